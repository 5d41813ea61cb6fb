"""A forward's mark to market (B3), and the moves of its underlying that rule f adds (B7)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Final

from clearing.bilateral.formulas.published import Published
from market.calendar import Calendar
from market.units import PRICE_SCALE

QUOTED_PER: Final = {
    "forward": 1,  # dollars and index units, art. 12.2 and 38.2
    "rate-forward": 1200,  # a month's interest at a yearly percentage, art. 38.3
    "bond-forward": 1,  # its size is in hundreds of face value, art. 55.3 and 57.2
}

_PUBLICATION_DELAY: Final = 2  # business days


def mark_to_market(kind: str, amount: int, previous: int, today: int) -> Fraction:
    """The pesos that the buyer of `amount` units pays; when negative, the seller pays."""
    return Fraction(amount * (previous - today), QUOTED_PER[kind] * PRICE_SCALE)


def last_change(published: Published, name: str, today: date) -> Decimal:
    """Art. 39.2.6.a: the latest change that has been published."""
    latest, before = published.last(name, today, 2)
    return latest - before


def month_average_change(
    published: Published, name: str, calendar: Calendar, today: date, expiry: date
) -> Decimal:
    """Art. 39.2.6.b: the day's change in the average that the current month is heading for."""
    now, before = (
        _expected_average(published, name, calendar, day, expiry)
        for day in (today, calendar.before(today))
    )
    return now - before


def _expected_average(
    published: Published, name: str, calendar: Calendar, today: date, expiry: date
) -> Decimal:
    """Each business day of the month counts once: gone by at its own rate, to come at the last."""
    rates = []
    day = calendar.on_or_after(expiry.replace(day=1))
    while day <= expiry:
        known = calendar.before(min(day, today), _PUBLICATION_DELAY)
        rates.append(published.latest(name, known))
        day = calendar.after(day)
    return sum(rates, Decimal(0)) / len(rates)
