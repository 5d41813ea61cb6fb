"""Verbs for one agent: what it holds, and what it may do."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field

from clearing.verbs.chosen_agents import chosen_agents
from clearing.verbs.fields import (
    AgentName,
    Amount,
    AnyAccount,
    AnyAgent,
    AnySymbol,
    Day,
    Limit,
)
from clearing.verbs.verb import Command, Query
from market.units import money_text
from market.values import Name

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_CalledFund = Annotated[
    Literal["extraordinary", "fund-1", "fund-2"],
    Field(description="Extraordinary margin, or more for Fondo I or Fondo II."),
]
_CupoName = Annotated[Name, Field(description="Tells an agent's special cupos apart.")]


class _AboutAgent(Query):
    example = "ALFA"
    positional = ("agent",)


class _OnAgent(Command):
    example = "ALFA"
    positional: ClassVar[tuple[str, ...]] = ("agent",)
    agent: AgentName


class Agents(Query):
    """Every agent's status, cupo and PAN in dollars, and its margin and debts in pesos."""

    verb = "agents"
    example = ""

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import agent_summary

        return [agent_summary(clearing.house, agent) for agent in clearing.house.agents.values()]


class OneAgent(_AboutAgent):
    """An agent's status, cupo and PAN in dollars, and its margin and debts in pesos."""

    verb = "agent"
    agent: AgentName

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import agent_summary

        return agent_summary(clearing.house, clearing.house.agent_named(self.agent))


class Accounts(_AboutAgent):
    """Each account's collateral and margin as they stand now, in pesos."""

    verb = "accounts"
    agent: AnyAgent = None
    limit: Limit = 1_000_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import account_summary

        agents = chosen_agents(clearing, self.agent)
        accounts = [account for agent in agents for account in agent.accounts.values()]
        return [account_summary(clearing.house, account) for account in accounts[-self.limit :]]


class Orders(_AboutAgent):
    """An agent's open orders and quotes."""

    verb = "orders"
    agent: AgentName
    limit: Limit = 10_000

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        from clearing.reports import order_summary

        orders = clearing.house.agent_named(self.agent).latest_orders(self.limit)
        return [order_summary(order) for order in orders]


class SpecialCupos(_AboutAgent):
    """The special cupos in force, in dollars."""

    verb = "special-cupos"
    agent: AnyAgent = None

    def answer(self, clearing: "Clearing", _: "History") -> Any:
        return [
            {
                "agent": agent.name,
                "name": name,
                "cupo": money_text(cupo.amount),
                "deductions": money_text(cupo.deductions),
                "pan": money_text(cupo.pan),
                "until": agent.standing.special_cupos[name]["until"],
                "accounts": agent.standing.special_cupos[name]["accounts"],
            }
            for agent in chosen_agents(clearing, self.agent)
            for name, cupo in agent.special_cupos.items()
        ]


class Block(_OnAgent):
    """Cancel an agent's orders and quotes, and refuse new ones."""

    verb = "block"
    example = 'ALFA --reason "risk committee"'
    needs_reason = True


class Unblock(_OnAgent):
    """Lift the operator's block. One for an unpaid debt is lifted by paying."""

    verb = "unblock"
    cause: Literal["operator", "default"] = Field(
        "operator", description="`default` readmits an agent that has defaulted."
    )


class Cancel(_OnAgent):
    """Cancel an agent's orders and quotes: all of them, unless narrowed."""

    verb = "cancel"
    example = "ALFA --order-id 42"
    order_id: int | None = Field(None, ge=1, lt=2**63, description="Only this order.")
    account: AnyAccount = None
    symbol: AnySymbol = None


class Call(_OnAgent):
    """Call for more collateral. Until it pays extraordinary margin, the agent is reduce-only."""

    verb = "call"
    example = "ALFA 50000000 --fund fund-2"
    positional = ("agent", "amount")
    amount: Amount = Field(description="In pesos.")
    fund: _CalledFund = "extraordinary"


class ReleaseCall(_OnAgent):
    """Stop requiring anything in one of an agent's funds, so that it may be withdrawn."""

    verb = "release-call"
    fund: _CalledFund = "extraordinary"


class CallMargin(_OnAgent):
    """Tell an agent now what it owes, at today's VaR and the present value of its collateral."""

    verb = "call-margin"


class SetSegment(_OnAgent):
    """Move an agent to another segment of the cupo table."""

    verb = "set-segment"
    example = "ALFA 2"
    positional = ("agent", "segment")
    segment: Name | None = Field(None, description="With none, the configuration decides again.")


class GrantCupo(_OnAgent):
    """Grant a special cupo to some client accounts, whose positions then count against it."""

    verb = "grant-cupo"
    example = "ALFA 20000000 --accounts ALFA-C1 --until 2026-06-30"
    positional = ("agent", "amount")
    amount: Amount = Field(description="In dollars.")
    accounts: list[Name] = Field(min_length=1, max_length=10_000, description="The clients.")
    until: Day = Field(description="Its last day.")
    name: _CupoName = "special"


class EndCupo(_OnAgent):
    """End a special cupo early."""

    verb = "end-cupo"
    name: _CupoName = "special"


class Leave(_OnAgent):
    """Record that an agent called for more Fondo II withdraws from the market instead."""

    verb = "leave"


class Rejoin(_OnAgent):
    """Take back an agent's withdrawal. The call that it declined is made again."""

    verb = "rejoin"
