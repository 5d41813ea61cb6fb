"""The agent that a query names. A name that the market has never had is refused."""

from typing import TYPE_CHECKING

from market.errors import RuedaError

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History
    from clearing.state.members import Agent


def chosen_agents(clearing: "Clearing", name: str | None) -> list["Agent"]:
    """That one, or with no name all of them."""
    house = clearing.house
    return [house.agent_named(name)] if name else list(house.agents.values())


def known_agent(clearing: "Clearing", history: "History", name: str | None) -> str | None:
    """An agent that has since been removed still has its papers."""
    if name and name not in clearing.house.agents and not history.rows("statement", None, name, 1):
        raise RuedaError(f"there is no agent {name}")
    return name
