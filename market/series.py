"""A product's series: their symbols, when they expire, and which are listed."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Final, NamedTuple

from market.calendar import Calendar, open_on_all

MONTH_CODES: Final = (
    *("ENE", "FEB", "MAR", "ABR", "MAY", "JUN"),
    *("JUL", "AGO", "SEP", "OCT", "NOV", "DIC"),
)

_WEDNESDAY: Final = 2
_FRIDAY: Final = 4
_WEEK: Final = timedelta(days=7)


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


def month_of(name: str) -> Month | None:
    """The first month that a symbol names. Its expiry may fall in the next."""
    found = re.search(rf"/[0-9]*({'|'.join(MONTH_CODES)})([0-9]{{2}})", name)
    return Month(2000 + int(found[2]), MONTH_CODES.index(found[1]) + 1) if found else None


ExpiryRule = Callable[[Month, Sequence[Calendar]], date]
"""A month's expiry, given the product's calendars in the order configured: the local one first."""


def last_business_day(month: Month, calendars: Sequence[Calendar]) -> date:
    """Given the stock market's calendar too, this is the last day on which both are open."""
    return open_on_all(calendars).on_or_before(month.last_day())


def month_end_or_next(month: Month, calendars: Sequence[Calendar]) -> date:
    """Circular 580-20, BADLAR §1.4."""
    return open_on_all(calendars).on_or_after(month.last_day())


def comex_gold(month: Month, calendars: Sequence[Calendar]) -> date:
    """Circular 580-20, gold §1.6."""
    _, united_states, cme = calendars
    day = united_states.before(date(*month.plus(1), 1), 4)
    if not cme.is_business_day(day + timedelta(days=1)):  # as is so of any Friday
        day = united_states.before(day)
    return open_on_all(calendars).on_or_before(day)


def nymex_crude(month: Month, calendars: Sequence[Calendar]) -> date:
    """Circular 580-20, crude oil §1.6."""
    _, united_states = calendars
    day = united_states.before(united_states.on_or_before(date(*month, 25)), 6)
    return open_on_all(calendars).on_or_before(day)


def third_wednesday(month: Month, calendars: Sequence[Calendar]) -> date:
    """OCT-MAE art. 8: or the next business day."""
    earliest = date(*month, 15)
    day = earliest + timedelta(days=(_WEDNESDAY - earliest.weekday()) % 7)
    return open_on_all(calendars).on_or_after(day)


EXPIRY_RULES: Final[dict[str, ExpiryRule]] = {
    "last-business-day": last_business_day,
    "month-end-or-next": month_end_or_next,
    "comex-gold": comex_gold,
    "nymex-crude": nymex_crude,
    "third-wednesday": third_wednesday,
}

CALENDARS_READ: Final = {
    "comex-gold": ("the local one", "that of the United States", "CME's"),
    "nymex-crude": ("the local one", "that of the United States"),
}
"""For the rules that tell their calendars apart."""


def expiry(rule: str, month: Month, calendars: Sequence[Calendar]) -> date:
    return EXPIRY_RULES[rule](month, calendars)


def moved_expiry(listed: date, calendar: Calendar) -> date:
    """T3: an expiry is fixed at listing, and moves forward if that day is later closed."""
    return calendar.on_or_after(listed)


Listed = list[tuple[str, date]]
"""Symbols, each with its expiry."""


def monthly(product: str, rule: str, month: Month, calendars: Sequence[Calendar]) -> Listed:
    return [(symbol(product, month), expiry(rule, month, calendars))]


def weekly(product: str, rule: str, month: Month, calendars: Sequence[Calendar]) -> Listed:
    """Circular 580-20, dollar §1.3 and §1.4. Each is named for its Friday: `DLR-W/06MAR26`."""
    monthlies = [expiry(rule, month.plus(ahead), calendars) for ahead in (-1, 0)]
    calendar, listed = open_on_all(calendars), []
    first = date(*month, 1)
    friday = first + timedelta(days=(_FRIDAY - first.weekday()) % 7)
    while friday <= month.last_day():
        day = calendar.on_or_after(friday)
        if all(abs(day - other) >= _WEEK for other in monthlies):
            listed.append((symbol(product, month).replace("/", f"/{friday.day:02d}"), day))
        friday += _WEEK
    return listed


LISTING_RULES: Final = {"monthly": monthly, "weekly": weekly}
"""Each gives the series of one month."""


def listing(
    product: str,
    rule: str,
    months: int,
    calendars: Sequence[Calendar],
    today: date,
    listing_rule: str = "monthly",
) -> Listed:
    """T3: the series that have not yet expired, of the nearest `months` months."""
    # A rule may put a month's expiry in the first days of the next.
    first = Month(today.year, today.month).plus(-1)
    while expiry(rule, first, calendars) < today:
        first = first.plus(1)
    return [
        (name, day)
        for ahead in range(months)
        for name, day in LISTING_RULES[listing_rule](product, rule, first.plus(ahead), calendars)
        if day >= today
    ]
