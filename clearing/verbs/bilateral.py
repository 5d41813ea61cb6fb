"""Verbs for the bilateral market: agreements, pledges, defaults and its papers."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Final, Literal, Self

from pydantic import Field, model_validator

from clearing.verbs.chosen_agents import known_agent
from clearing.verbs.fields import (
    AgentName,
    Amount,
    AnyAgent,
    LatestDay,
    Limit,
    Reference,
    SignedAmount,
    Text,
    iso,
)
from clearing.verbs.verb import Command, Query
from market.errors import RuedaError
from market.values import Name, shaped

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

_PESOS: Final = r"[0-9]{1,15}(\.[0-9]{1,2})?"
_PERCENT: Final = r"(100|[1-9][0-9]?(\.[0-9]{1,4})?|0\.[0-9]{0,3}[1-9])%"
_TERMS: Final = "none, a sum of pesos, a share of the notional such as 5%, or engine"

Terms = Annotated[str, shaped(f"none|engine|{_PESOS}|{_PERCENT}", _TERMS)]
PairLimit = Annotated[str, shaped(f"none|{_PESOS}", "none, or a sum of pesos such as 500000000")]
Due = Literal["before-trade", "day-end"]


def _collateral_terms(text: str, due: str | None) -> dict[str, Any]:
    terms = {"kind": text, "amount": None, "percent": None, "due": due or "before-trade"}
    if text.endswith("%"):
        return terms | {"kind": "percent", "percent": text[:-1]}
    return terms | {"kind": "fixed", "amount": text} if text[0].isdigit() else terms


class _Pair(Command):
    example = "ALFA BETA"
    positional: ClassVar[tuple[str, ...]] = ("agent", "counterparty")
    agent: AgentName
    counterparty: Name = Field(description="The other agent.")


class AddAgreement(_Pair):
    """Register an Acuerdo Marco, under which two agents may trade in the bilateral market."""

    verb = "add-agreement"
    example = "ALFA GAMMA --collateral 5% --limit 500000000"
    limit: PairLimit | None = Field(
        None, description="The most that they may have open, in pesos of notional; or none."
    )
    dollar_fixing: Name | None = Field(
        None, description="Their own source for the dollar, in trades from now on; or none."
    )
    collateral: Terms | None = Field(None, description=f"What the agent pledges: {_TERMS}.")
    due: Due | None = Field(None, description="When it does; by default before-trade.")
    counterparty_collateral: Terms | None = Field(None, description="What the other pledges.")
    counterparty_due: Due | None = Field(None, description="When the other does.")

    @model_validator(mode="after")
    def _due_goes_with_collateral(self) -> Self:
        if any(due and not terms for _, terms, due in self._sides()):
            raise RuedaError("say what the collateral is, together with when it is due")
        return self

    def _sides(self) -> list[tuple[str, str | None, str | None]]:
        return [
            (self.agent, self.collateral, self.due),
            (self.counterparty, self.counterparty_collateral, self.counterparty_due),
        ]

    def arguments(self) -> dict[str, Any]:
        """What is not given is left out, and stays as it is."""
        sides = self._sides()
        given = {"limit": self.limit, "dollar_fixing": self.dollar_fixing}
        return {
            "agent": self.agent,
            "counterparty": self.counterparty,
            "collateral": {name: _collateral_terms(text, due) for name, text, due in sides if text},
            **{key: None if value == "none" else value for key, value in given.items() if value},
        }


class ChangeAgreement(AddAgreement):
    """Change an agreement's terms. Those that are not given stay."""

    verb = "change-agreement"
    example = "ALFA BETA --collateral engine --due day-end"


class SuspendAgreement(_Pair):
    """Stop two agents from trading with each other for now."""

    verb = "suspend-agreement"


class ResumeAgreement(_Pair):
    """Let two agents trade with each other again."""

    verb = "resume-agreement"


class EndAgreement(_Pair):
    """End an agreement. The contracts made under it run to their maturity."""

    verb = "end-agreement"


class SetGiro(Command):
    """Say whether the central bank may stand between this agent and others that allow it."""

    verb = "set-giro"
    example = "ALFA on"
    positional = ("agent", "state")
    agent: AgentName
    state: Literal["on", "off"] = Field(description="Whether it may.")


class SetLiquidador(Command):
    """Name the agent that pays and is paid for another in the bilateral market."""

    verb = "set-liquidador"
    example = "ALFA OMEGA"
    positional = ("agent", "liquidador")
    agent: AgentName
    liquidador: Name | None = Field(None, description="With none, the agent settles for itself.")


class Pledge(_Pair):
    """Record pesos that an agent pledges to a counterparty."""

    verb = "pledge"
    example = "ALFA BETA 5000000"
    positional = ("agent", "counterparty", "amount")
    amount: Amount = Field(description="In pesos.")
    reference: Reference = None


class ReleasePledge(Pledge):
    """Give back the part of a pledge that is free."""

    verb = "release-pledge"


class BilateralDefault(Command):
    """Declare a default other than a failure to pay. The first two causes end all contracts."""

    verb = "bilateral-default"
    example = 'ALFA suspended --reason "Resolution 123"'
    positional = ("agent", "cause")
    needs_reason = True
    agent: AgentName
    cause: Literal["suspended", "revoked", "barred", "agreement"] = Field(
        description="Suspended by the BCRA, its authorisation revoked, otherwise barred from the "
        "market, or in default under an agreement."
    )


class Reinstate(Command):
    """Lift the block of `bilateral-default`."""

    verb = "reinstate"
    example = "ALFA"
    positional = ("agent",)
    agent: AgentName


class Terminate(_Pair):
    """End a defaulter's contracts with a counterparty that asks for it, with one final balance."""

    verb = "terminate"
    example = "ALFA BETA --amount 250000"
    amount: SignedAmount | None = Field(
        None, description="What the counterparty works out that the defaulter owes on them."
    )


class EndSwap(Command):
    """End a swap on the next business day, as both sides have asked."""

    verb = "end-swap"
    example = "17 --amount 1500"
    positional = ("deal",)
    deal: Text = Field(description="As `deals` lists it.")
    amount: SignedAmount = Field(
        Decimal(0), description="What the payer of the fixed rate pays; negative if it receives."
    )


class _ByAgent(Query):
    example = "BETA"
    positional = ("agent",)
    agent: AnyAgent = None


class Agreements(_ByAgent):
    """The Acuerdos Marco, from each side."""

    verb = "agreements"

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.bilateral import papers

        sides = papers.sides_of(clearing.house, known_agent(clearing, history, self.agent))
        return [papers.agreement_row(clearing.house, *side) for side in sides]


class Exposure(_ByAgent):
    """Exposure and collateral by counterparty, in pesos; positive when the counterparty owes."""

    verb = "exposure"

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.bilateral import papers

        sides = papers.sides_of(clearing.house, known_agent(clearing, history, self.agent))
        return [papers.exposure_row(clearing.house, *side) for side in sides]


class Deals(_ByAgent):
    """Open bilateral contracts, each between two agents."""

    verb = "deals"
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.bilateral.papers import deal_row

        agent, house = known_agent(clearing, history, self.agent), clearing.house
        deals = house.bilateral.deals.values()
        chosen = [deal for deal in deals if agent in (None, deal["buyer"], deal["seller"])]
        return [deal_row(house, deal) for deal in chosen[-self.limit :]]


class Payments(_ByAgent):
    """The bilateral market's paying in and out: as it stands, or as a past day ended."""

    verb = "payments"
    date: LatestDay = None

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.bilateral.papers import payment_rows

        agent, payments = (
            known_agent(clearing, history, self.agent),
            clearing.house.bilateral.payments,
        )
        if iso(self.date) not in (None, payments.date):
            return history.rows("payment", iso(self.date), agent)
        return [row for row in payment_rows(payments) if agent in (None, row["agent"])]


class _Papers(_ByAgent):
    kind: ClassVar[str]
    date: LatestDay = None
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        day = iso(self.date) or history.last_date(self.kind)
        return history.rows(self.kind, day, known_agent(clearing, history, self.agent), self.limit)


class Valuations(_Papers):
    """A day's MTM on each bilateral contract, positive for the side that receives."""

    verb = "valuations"
    kind = "valuation"


class Netting(_Papers):
    """A day's bilateral statements by counterparty: the first, and one after each failure."""

    verb = "netting"
    kind = "netting"


class Confirmations(_Papers):
    """A day's confirmations of bilateral trades, one for each side."""

    verb = "confirmations"
    kind = "confirmation"


class Terminations(_Papers):
    """The final balance of each pair whose contracts a default has ended."""

    verb = "terminations"
    kind = "termination"
