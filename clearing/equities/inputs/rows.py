"""What a row of each file holds. The same models check what the operator's API is sent."""

from decimal import Decimal
from typing import Annotated, ClassVar, Final, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from market.values import (
    Amount,
    ConflictError,
    Day,
    Label,
    Name,
    Percent,
    Price,
    Quantity,
    Section,
)

MAX_ASSETS: Final = 10_000
MAX_CREDITS: Final = 50_000
MAX_CURVE_POINTS: Final = 10_000
MAX_TRADES_AT_ONCE: Final = 50_000

Text = Annotated[Label, Field(min_length=1, max_length=64)]
Ticker = Annotated[Text, AfterValidator(str.upper)]
Delta = Annotated[Price, Field(le=1_000_000)]


class Line(Section):
    percentages: ClassVar[tuple[str, ...]] = ()

    row: Annotated[int, Field(ge=0, le=10_000_000)] = 0
    """Its number in the file, for messages."""


class AssetLine(Line):
    percentages = (
        "fluctuation",
        "extraordinary_fluctuation",
        "haircut",
        "ttv_haircut",
        "block_credit",
    )

    asset: Ticker
    price: Price
    fluctuation: Percent
    group: Ticker | None = None
    extraordinary_fluctuation: Percent | None = None
    haircut: Percent | None = None
    ttv_haircut: Percent | None = None
    block_credit: Percent = Decimal(0)
    multiplier: Annotated[Quantity, Field(le=100_000)] = 1


class CreditLine(Line):
    percentages = ("credit",)

    priority: Quantity
    group_a: Ticker
    group_b: Ticker
    credit: Percent
    correlation: Annotated[Decimal, Field(ge=-100, le=100)] = Decimal(1)
    """Only its sign counts."""
    delta_a: Delta = Decimal(1)
    delta_b: Delta = Decimal(1)

    @model_validator(mode="after")
    def _is_a_pair(self) -> Self:
        if self.group_a == self.group_b:
            raise ConflictError("must differ from group_a", "group_b")
        if not self.correlation:
            raise ConflictError("must be positive or negative", "correlation")
        return self


class CurveLine(Line):
    percentages = ("rate",)

    days: Annotated[int, Field(strict=True, ge=0, le=36_500)]
    rate: Annotated[Decimal, Field(ge=0, le=1000, decimal_places=15)]


class PriceLine(Line):
    asset: Ticker
    price: Price


class _Deal(Line):
    kind: str
    asset: Ticker
    quantity: Quantity
    price: Price
    settles: Day
    traded: Day | None = None
    premium: Amount = Decimal(0)

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.premium and self.kind != "ttv":
            raise ConflictError("only a TTV has one", "premium")
        if self.traded and self.traded > self.settles:
            raise ConflictError("must not be later than settles", "traded")
        return self


class PositionLine(_Deal):
    """One account's side of a trade, for `rueda margin`."""

    account: Text
    account_type: Literal["net", "gross"]
    kind: Literal["cash", "repo", "ttv", "dividend"]
    side: Literal["buy", "sell"]
    trade: Text | None = None


class TradeLine(_Deal):
    """A whole trade, to register."""

    trade: Text
    kind: Literal["cash", "repo", "ttv"]
    buyer: Name
    seller: Name
