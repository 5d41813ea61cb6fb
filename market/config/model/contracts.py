"""The parts of a product that only some futures have: a band's rule, a spot average, delivery."""

from decimal import Decimal
from typing import Annotated, Final, Literal, NamedTuple

from pydantic import Field

from market.values import ConflictError, Name, Percent, Quantity, Section, TimeOfDay

FinalPriceRule = Literal[
    "fixing", "fixing-times-dollar", "dollar-over-fixing", "thirty-day-mean", "closing-price"
]
BandException = Literal["last-day", "after-holiday", "after-no-trades"]
BandRule = Literal["within-margin", "within-margin-and-a-half", "at-least-margin"]


class BandBounds(NamedTuple):
    """How wide a band may be, as multiples of the margin."""

    least: Decimal
    most: Decimal | None
    source: str

    def check(self, band_percent: Decimal, var_percent: Decimal) -> None:
        if band_percent < self.least * var_percent:
            cause = f"may not be below var_percent, {var_percent}"
        elif self.most is not None and band_percent > self.most * var_percent:
            times = "" if self.most == 1 else f"{self.most} times "
            cause = f"may not exceed {times}var_percent, {var_percent}"
        else:
            return
        raise ConflictError(f"{cause} ({self.source})", "band_percent")


BAND_RULES: Final = {
    "within-margin": BandBounds(Decimal(0), Decimal(1), "EX-81 §5.8"),
    "within-margin-and-a-half": BandBounds(Decimal(0), Decimal("1.5"), "Circular 580-20"),
    "at-least-margin": BandBounds(Decimal(1), None, "Circular 580-20"),
}


class Spot(Section):
    """How `import-spot` makes a day's spot trades or index values into the product's fixing."""

    rule: Literal["last-hour-mean", "last-hour-weighted", "last-ten-minutes-weighted"]
    closes: TimeOfDay
    """When the spot market's session ends."""


class Delivery(Section):
    nominal: Quantity
    """Of the underlying, in one contract."""
    days: Annotated[int, Field(strict=True, ge=0, le=30)]
    """Business days from expiry."""
    calendar: Name | None = None
    penalty_percent: Percent = Decimal(0)
    """Of the amount due: what a side that fails pays the other, beside any difference in price."""
