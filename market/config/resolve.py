"""Holidays and time zones, turned from names into the plain data that goes in the log."""

from bisect import bisect_left
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Annotated, Final, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from market.calendar import FIRST_YEAR, LAST_YEAR, is_weekend
from market.values import ConflictError, Day, Name, Section

_YEARS: Final = range(FIRST_YEAR, LAST_YEAR + 1)
_WEEK_S: Final = 7 * 86_400

Days = Annotated[tuple[Day, ...], Field(max_length=5000)]


class CalendarSource(Section):
    """A country's holidays as the `holidays` library has them, with the operator's corrections."""

    country: Name | None = None
    exchange: Name | None = None
    """A market identifier code, such as XCME: that exchange's holidays are closed too."""
    categories: Annotated[tuple[Name, ...], Field(min_length=1, max_length=8)] = ("public",)
    closed_on_24_and_31_december: bool = True
    add: Days = ()
    remove: Days = ()

    @model_validator(mode="after")
    def _can_be_resolved(self) -> Self:
        _holidays(self.country, self.categories)
        _exchange_holidays(self.exchange)
        for day in self.remove:
            if day in self.add:
                raise ConflictError(f"{day} is also in add", "remove")
            if is_weekend(day):
                raise ConflictError(f"{day} is on a weekend, which cannot be opened", "remove")
        return self

    def closed_dates(self) -> tuple[date, ...]:
        """The weekdays on which it is closed."""
        closed = {*_holidays(self.country, self.categories), *self.add}
        closed.update(_exchange_holidays(self.exchange))
        if self.closed_on_24_and_31_december:
            closed.update(date(year, 12, day) for year in _YEARS for day in (24, 31))
        return tuple(sorted(day for day in closed.difference(self.remove) if not is_weekend(day)))


@cache
def _holidays(country: str | None, categories: tuple[str, ...]) -> frozenset[date]:
    if country is None:
        return frozenset()
    import holidays  # slow to import, and most commands never get here

    try:
        days = holidays.country_holidays(country, years=_YEARS, categories=categories)
    except NotImplementedError:
        raise ConflictError('must be an ISO 3166 code, such as "AR"', "country") from None
    except ValueError:
        known = ", ".join(holidays.country_holidays(country).supported_categories)
        raise ConflictError(f"those of {country} are: {known}", "categories") from None
    return frozenset(day for day in days if day.year in _YEARS)


@cache
def _exchange_holidays(exchange: str | None) -> frozenset[date]:
    if exchange is None:
        return frozenset()
    import holidays

    if exchange not in holidays.list_supported_financial():
        raise ConflictError('must be a market identifier code, such as "XCME"', "exchange")
    days = holidays.financial_holidays(exchange, years=_YEARS)
    return frozenset(day for day in days if day.year in _YEARS)


@cache
def utc_offsets(timezone: str) -> tuple[tuple[int, int], ...]:
    """Each offset of a zone and the Unix second at which it begins, for `LocalTime`."""
    try:
        zone = ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise ConflictError(
            'must be a time zone, such as "America/Argentina/Buenos_Aires"', "market", "timezone"
        ) from None

    def offset_s(seconds: int) -> int:
        return (datetime.fromtimestamp(seconds, zone).utcoffset() or timedelta()) // timedelta(0, 1)

    start = int(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC).timestamp())
    end = int(datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp())
    offsets = [(start, offset_s(start))]
    for low in range(start, end, _WEEK_S):
        high = low + _WEEK_S
        if offset_s(high) != offsets[-1][1]:
            change = _first_change(offset_s, low, high)
            offsets.append((change, offset_s(change)))
    return tuple(offsets)


def _first_change(offset_s: Callable[[int], int], low: int, high: int) -> int:
    return low + bisect_left(range(low, high), True, key=lambda at: offset_s(at) != offset_s(low))
