"""Business days and local time, from plain data, so that a replay needs no library's tables."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from typing import Final

# The years for which the configuration resolves holidays and UTC offsets.
FIRST_YEAR: Final = 2000
LAST_YEAR: Final = 2060

_DAY: Final = timedelta(days=1)
_SATURDAY: Final = 5
_EPOCH: Final = datetime(1970, 1, 1)


def is_weekend(day: date) -> bool:
    return day.weekday() >= _SATURDAY


class Calendar:
    """Open from Monday to Friday, but for the `closed` dates."""

    def __init__(self, closed: Iterable[date | str] = ()) -> None:
        self.closed = frozenset(
            date.fromisoformat(day) if isinstance(day, str) else day for day in closed
        )

    def is_business_day(self, day: date) -> bool:
        return not is_weekend(day) and day not in self.closed

    def on_or_after(self, day: date) -> date:
        while not self.is_business_day(day):
            day += _DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_business_day(day):
            day -= _DAY
        return day

    def after(self, day: date, count: int = 1) -> date:
        """The business day that comes `count` after `day`."""
        for _ in range(count):
            day = self.on_or_after(day + _DAY)
        return day

    def before(self, day: date, count: int = 1) -> date:
        """The business day that comes `count` before `day`."""
        for _ in range(count):
            day = self.on_or_before(day - _DAY)
        return day


def open_on_all(calendars: Sequence[Calendar]) -> Calendar:
    if len(calendars) == 1:
        return calendars[0]
    joint = Calendar()
    joint.closed = joint.closed.union(*(each.closed for each in calendars))
    return joint


class LocalTime:
    """A time zone, as `[[from Unix seconds, seconds ahead of UTC], ...]` in order of time."""

    def __init__(self, utc_offsets: Sequence[Sequence[int]]) -> None:
        self._starts = [start for start, _ in utc_offsets]
        self._offsets = [offset for _, offset in utc_offsets]

    def offset_s(self, unix_seconds: int) -> int:
        return self._offsets[max(bisect_right(self._starts, unix_seconds) - 1, 0)]

    def from_unix(self, unix_seconds: int) -> datetime:
        """What the local clocks show then, with no zone attached."""
        return _EPOCH + timedelta(seconds=unix_seconds + self.offset_s(unix_seconds))

    def to_unix(self, local: datetime) -> int:
        seconds = (local - _EPOCH) // timedelta(seconds=1)
        return seconds - self.offset_s(seconds - self.offset_s(seconds))
