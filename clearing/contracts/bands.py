"""The days on which a product's price band is lifted (R1).

A series' first day needs no rule: it has no closing price to put a band around.
"""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Final, NamedTuple

from market.calendar import Calendar


class SeriesDay(NamedTuple):
    today: date
    expiry: date
    last_traded: date | None
    calendar: Calendar


def last_day(day: SeriesDay) -> bool:
    return day.today >= day.expiry


def after_holiday(day: SeriesDay) -> bool:
    """A weekday has been closed since the last session. An ordinary weekend does not count."""
    return day.calendar.before(day.today) != Calendar().before(day.today)


def after_no_trades(day: SeriesDay) -> bool:
    return day.last_traded is None or day.last_traded < day.calendar.before(day.today)


BAND_EXCEPTIONS: Final[dict[str, Callable[[SeriesDay], bool]]] = {
    "last-day": last_day,
    "after-holiday": after_holiday,
    "after-no-trades": after_no_trades,
}


def band_is_lifted(exceptions: Iterable[str], day: SeriesDay) -> bool:
    return any(BAND_EXCEPTIONS[name](day) for name in exceptions)
