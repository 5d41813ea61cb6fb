"""A future's final price, from published fixings: one rule for each kind of underlying."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from fractions import Fraction
from math import ceil
from typing import Any, Final, NamedTuple

from market.calendar import Calendar, is_weekend
from market.units import MAX_PRICE, PRICE_SCALE, nearest

Terms = Mapping[str, Any]
"""A product, as configured."""

_AVERAGED_DAYS: Final = 30


class Fixing(NamedTuple):
    name: str
    date: str


class FixingsRead:
    """The fixings, as one rule reads them. It notes each that was used, and each that is missing.

    A missing one reads as 1, so that the rule goes on and all that it lacks is named at once.
    """

    def __init__(self, fixings: Mapping[str, Mapping[str, str]], calendar: Calendar) -> None:
        self._fixings = fixings
        self.calendar = calendar
        self.used: dict[Fixing, str] = {}
        self.missing: list[Fixing] = []

    def has(self, name: str, day: date) -> bool:
        return day.isoformat() in self._fixings.get(name, {})

    def value(self, name: str, day: date) -> Fraction:
        fixing = Fixing(name, day.isoformat())
        if not self.has(name, day):
            self.missing.append(fixing)
            return Fraction(1)
        self.used[fixing] = self._fixings[name][fixing.date]
        return Fraction(self.used[fixing])

    def rate(self, name: str, day: date) -> Fraction:
        """One stored before its product was configured may be zero, which is no rate at all."""
        value = self.value(name, day)
        if value > 0:
            return value
        self.missing.append(Fixing(name, day.isoformat()))
        return Fraction(1)


def fixing(read: FixingsRead, terms: Terms, day: date) -> Fraction:
    """Dollar §1.2.1, gold and WTI §1.10.1; and any average that `spot` has made into a fixing."""
    return read.value(terms["fixing"], day)


def fixing_times_dollar(read: FixingsRead, terms: Terms, day: date) -> Fraction:
    """Euro §1.2.1: dollars for one unit, times pesos for one dollar."""
    return _mid(read, terms, day) * read.rate(terms["dollar_fixing"], day)


def dollar_over_fixing(read: FixingsRead, terms: Terms, day: date) -> Fraction:
    """Real §1.2.1, yuan §1.10.1: pesos for one dollar, over units for one dollar."""
    return read.rate(terms["dollar_fixing"], day) / _mid(read, terms, day)


def _mid(read: FixingsRead, terms: Terms, day: date) -> Fraction:
    bid = read.rate(terms["fixing"], day)
    offer_fixing = terms["offer_fixing"]
    return bid if offer_fixing is None else (bid + read.rate(offer_fixing, day)) / 2


def thirty_day_mean(read: FixingsRead, terms: Terms, day: date) -> Fraction:
    """BADLAR §1.2.1: the mean of the thirty days before, rounded up to two decimals."""
    name = terms["fixing"]
    window = (day - timedelta(days=back) for back in range(_AVERAGED_DAYS, 0, -1))
    values = [
        read.value(name, each)
        for each in window
        if read.calendar.is_business_day(each) or (read.has(name, each) and not is_weekend(each))
    ] or [read.value(name, day - timedelta(days=1))]
    return Fraction(ceil(100 * sum(values, Fraction()) / len(values)), 100)


FINAL_PRICE_RULES: Final[dict[str, Callable[[FixingsRead, Terms, date], Fraction]]] = {
    "fixing": fixing,
    "fixing-times-dollar": fixing_times_dollar,
    "dollar-over-fixing": dollar_over_fixing,
    "thirty-day-mean": thirty_day_mean,
}


def underlying_price(read: FixingsRead, terms: Terms, day: date) -> int | None:
    """What a series that expired on `day` would settle at, if the fixings give a price."""
    value = FINAL_PRICE_RULES[terms["final_price_rule"]](read, terms, day)
    price = nearest(value * PRICE_SCALE)
    return None if read.missing or abs(price) > MAX_PRICE else price


def fixings_awaited(products: Iterable[Terms]) -> set[str]:
    """Every name that a settlement may wait for."""
    keys = ("fixing", "offer_fixing", "dollar_fixing")
    return {terms[key] for terms in products for key in keys if terms[key]}
