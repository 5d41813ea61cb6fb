"""A day's spot trades or index values, averaged into the fixing on which a future settles.

Times are milliseconds since local midnight. A window includes both of its ends.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Final, NamedTuple

from market.errors import RuedaError

_MINUTE_MS: Final = 60_000
_HOUR_MS: Final = 60 * _MINUTE_MS


class Print(NamedTuple):
    """One spot trade, or one value of an index, which has no quantity."""

    time_ms: int
    price: Fraction
    quantity: Fraction | None = None


class Average(NamedTuple):
    value: Fraction
    start_ms: int
    end_ms: int
    prints: int


def clock_text(time_ms: int) -> str:
    minutes, seconds = divmod(max(time_ms, 0) // 1000, 60)
    return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}"


def last_hour_mean(prints: Sequence[Print], closes_ms: int) -> Average:
    """ROFEX 20 §1.10.1: the plain mean of the values in the last 60 minutes of trading."""
    unweighted = [each._replace(quantity=Fraction(1)) for each in prints]
    return _weighted(unweighted, closes_ms - _HOUR_MS, closes_ms)


def last_hour_weighted(prints: Sequence[Print], closes_ms: int) -> Average:
    """GDP warrants §1.8.1: the session's last 60 minutes, or else the 60 up to its last trade."""
    last_ms = max((each.time_ms for each in prints if each.time_ms <= closes_ms), default=closes_ms)
    end_ms = closes_ms if last_ms >= closes_ms - _HOUR_MS else last_ms
    return _weighted(prints, end_ms - _HOUR_MS, end_ms)


def last_ten_minutes_weighted(prints: Sequence[Print], closes_ms: int) -> Average:
    """Single stocks §1.10.1: the 10 minutes up to the last trade, whenever that was."""
    last_ms = max((each.time_ms for each in prints), default=closes_ms)
    return _weighted(prints, last_ms - 10 * _MINUTE_MS, last_ms)


def _weighted(prints: Sequence[Print], start_ms: int, end_ms: int) -> Average:
    inside = [each for each in prints if start_ms <= each.time_ms <= end_ms]
    if not inside:
        raise RuedaError(f"no row is between {clock_text(start_ms)} and {clock_text(end_ms)}")
    amount = volume = Fraction()
    for each in inside:
        if each.quantity is None:
            raise RuedaError("a weighted average needs each trade's quantity")
        amount += each.price * each.quantity
        volume += each.quantity
    return Average(amount / volume, start_ms, end_ms, len(inside))


SPOT_RULES: Final[dict[str, Callable[[Sequence[Print], int], Average]]] = {
    "last-hour-mean": last_hour_mean,
    "last-hour-weighted": last_hour_weighted,
    "last-ten-minutes-weighted": last_ten_minutes_weighted,
}
