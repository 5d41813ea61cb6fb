"""Verbs for what befalls an underlying: its spot trades, a halt, a payment, an event, delivery."""

from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Final

from pydantic import Field

from clearing.verbs.chosen_agents import known_agent
from clearing.verbs.fields import (
    AnyAgent,
    ClockTime,
    Day,
    FixingValue,
    Limit,
    Price,
    Replace,
    SignedPrice,
)
from clearing.verbs.verb import Command, Query
from market.values import Name, shaped

if TYPE_CHECKING:
    from clearing.core import Clearing
    from clearing.history import History

MAX_SPOT_ROWS: Final = 200_000

_Positive = Annotated[FixingValue, Field(gt=0)]
_TimeMs = Annotated[int, Field(ge=0, lt=86_400_000)]
_Ratio = Annotated[
    str,
    shaped(
        r"[0-9]{1,4}(\.[0-9]{1,12})?|[0-9]{1,9}/[1-9][0-9]{0,8}",
        "a number such as 2 or 1.05, or a fraction such as 1/3",
    ),
]


class _OnUnderlying(Command):
    example = "GGAL"
    positional: ClassVar[tuple[str, ...]] = ("underlying",)
    underlying: Name = Field(description="The security, such as GGAL.")


class _OnDelivery(Command):
    example = "D1"
    positional: ClassVar[tuple[str, ...]] = ("delivery",)
    delivery: Name = Field(description="Its id, such as D1.")


class ImportSpot(Command):
    """Work out a day's fixing from its spot trades or index values, by the product's rule."""

    verb = "import-spot"
    example = "GGAL 2026-03-31 trades.csv"
    name: Name = Field(description="The fixing, such as GGAL.")
    date: Day = Field(description="The day of the trades.")
    rows: list[tuple[_TimeMs, _Positive, _Positive | None]] = Field(
        min_length=1,
        max_length=MAX_SPOT_ROWS,
        description="Each is milliseconds since midnight, a price, and a quantity or null.",
    )
    closes: ClockTime | None = Field(
        None, description="When that day's spot session ended, if not at the usual time."
    )
    utc_offset_s: int | None = Field(
        None, gt=-86_400, lt=86_400, description="Of the rows' times, if they are not local."
    )
    replace: Replace = False


class HaltUnderlying(_OnUnderlying):
    """A security is halted in its spot market: halt its futures and options."""

    verb = "halt-underlying"


class ResumeUnderlying(_OnUnderlying):
    """A security trades again in its spot market, and so do its futures and options."""

    verb = "resume-underlying"


class WarrantPayment(_OnUnderlying):
    """A warrant pays today: at the close, shorts pay longs as much, and strikes fall by it."""

    verb = "warrant-payment"
    example = "TVPP 1.25"
    positional = ("underlying", "amount")
    amount: Price = Field(description="As the future is quoted: pesos per 100 of face value.")


class CorporateEvent(_OnUnderlying):
    """Adjust a share's futures and options for a split or a dividend, on the eve of its ex date."""

    verb = "corporate-event"
    example = "GGAL --ratio 2"
    ratio: _Ratio = Field("1", description="The shares that one becomes, such as 2, 1.05 or 1/3.")
    cash: SignedPrice = Field(
        Decimal(0),
        ge=0,
        description="The pesos paid on each share, before the ratio.",
        json_schema_extra={"pattern": "^[^-]"},
    )


class CancelAdjustment(_OnUnderlying):
    """Take back a warrant payment or a corporate event before the settlement applies it."""

    verb = "cancel-adjustment"


class Adjustments(Query):
    """What warrant payments and corporate events have done to each position."""

    verb = "adjustments"
    example = "--agent ALFA"
    agent: AnyAgent = None
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        agent = known_agent(clearing, history, self.agent)
        return history.rows("adjustment", None, agent, self.limit)


class Deliveries(Query):
    """The open deliveries, or those that are over."""

    verb = "deliveries"
    example = "--agent ALFA"
    agent: AnyAgent = None
    finished: bool = Field(False, description="Those that were delivered, or failed.")
    limit: Limit = 1000

    def answer(self, clearing: "Clearing", history: "History") -> Any:
        from clearing.contracts.delivery import row_of

        house, agent = clearing.house, known_agent(clearing, history, self.agent)
        if self.finished:
            rows = history.rows("delivery")
        else:
            rows = [row_of(house, each) for each in house.contracts.deliveries.values()]
        its = [row for row in rows if agent in (None, row["selling_agent"], row["buying_agent"])]
        return its[-self.limit :]


class Deliver(_OnDelivery):
    """Record that the seller's securities have come in."""

    verb = "deliver"


class PayDelivery(_OnDelivery):
    """Record that the buyer's money has come in."""

    verb = "pay-delivery"


class FailDelivery(_OnDelivery):
    """Settle an overdue delivery in cash, at the cost of the side that failed."""

    verb = "fail-delivery"
    example = "D1 1512.5"
    positional = ("delivery", "price")
    price: Price = Field(description="At which the other side can now replace the trade.")
