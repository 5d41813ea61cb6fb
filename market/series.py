"""A product's monthly series: their symbols, when they expire, and which are listed."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Final, NamedTuple

from market.calendar import Calendar

MONTH_CODES: Final = (
    *("ENE", "FEB", "MAR", "ABR", "MAY", "JUN"),
    *("JUL", "AGO", "SEP", "OCT", "NOV", "DIC"),
)


class Month(NamedTuple):
    year: int
    month: int

    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.month - 1 + months, 12)
        return Month(year, index + 1)

    def last_day(self) -> date:
        return date(*self.plus(1), 1) - timedelta(days=1)


def symbol(product: str, month: Month) -> str:
    """`DLR/MAR26`."""
    return f"{product}/{MONTH_CODES[month.month - 1]}{month.year % 100:02d}"


ExpiryRule = Callable[[Month, Sequence[Calendar]], date]
"""A month's expiry, given the product's calendars in the order configured: the local one first."""


def last_business_day(month: Month, calendars: Sequence[Calendar]) -> date:
    return calendars[0].on_or_before(month.last_day())


EXPIRY_RULES: Final[dict[str, ExpiryRule]] = {
    "last-business-day": last_business_day,
}


def expiry(rule: str, month: Month, calendars: Sequence[Calendar]) -> date:
    return EXPIRY_RULES[rule](month, calendars)


def moved_expiry(listed: date, calendar: Calendar) -> date:
    """T3: an expiry is fixed at listing, and moves forward if that day is later closed."""
    return calendar.on_or_after(listed)


def listing(
    product: str, rule: str, months: int, calendars: Sequence[Calendar], today: date
) -> list[tuple[str, date]]:
    """T3: the symbol and expiry of the nearest `months` series that have not yet expired."""
    # A rule may put a month's expiry in the first days of the next.
    first = Month(today.year, today.month).plus(-1)
    while expiry(rule, first, calendars) < today:
        first = first.plus(1)
    listed = [first.plus(ahead) for ahead in range(months)]
    return [(symbol(product, month), expiry(rule, month, calendars)) for month in listed]
