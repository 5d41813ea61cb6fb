"""Whatever changes a position, a price or a parameter ends here."""

from collections.abc import Iterable

from clearing.equities import exposure, limits
from clearing.risk import status
from clearing.state.house import House


def review_accounts(house: House, accounts: Iterable[str]) -> None:
    """Work out these accounts again and no others, then their members' standing."""
    names = sorted(set(accounts))
    for name in names:
        exposure.recalculate(house, name)
    for member in sorted({house.accounts[name].agent.name for name in names}):
        agent = house.agents[member]
        before = dict(agent.standing.blocks)
        limits.watch(house, agent)
        if agent.standing.blocks != before:  # a whole review reads every account of the agent
            status.review(house, agent)


def review_segment(house: House, accounts: Iterable[str] | None = None) -> None:
    """After a change of terms, which may also be in the worth of a member's own guarantees."""
    if house.config.get("equities") is None:
        return
    exposure.load_terms(house)
    for name in sorted(house.equities.accounts if accounts is None else accounts):
        exposure.recalculate(house, name)
    for member in limits.members(house):
        status.review(house, house.agents[member])


def block_late_payers(house: House) -> None:
    """The clock has moved."""
    for member, due in list(house.equities.saved.calls.items()):
        agent = house.agents[member]
        if due <= house.now and limits.UNPAID_CALL not in agent.standing.blocks:
            status.review(house, agent)
