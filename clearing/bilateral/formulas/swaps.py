"""Swaps of an index against a fixed rate: schedules, resets and values (B8, art. 41-48).

The buyer pays the fixed rate and receives the floating one. Rates are yearly percentages, on
actual/365; flows and values are for one unit of notional.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Final, NamedTuple

from clearing.bilateral.formulas.published import MissingFixingError, Published
from market.calendar import Calendar
from market.series import Month, last_business_day

_PERCENT_DAYS: Final = 36_500


class Period(NamedTuple):
    start: date
    end: date


class Index(NamedTuple):
    """Where a swap's floating rate comes from."""

    published: Published
    name: str
    calendar: Calendar


def _simple(rate: Decimal, period: Period, _: Calendar) -> Decimal:
    return rate * (period.end - period.start).days / _PERCENT_DAYS


def _compound(rate_on: Callable[[date], Decimal], period: Period, calendar: Calendar) -> Decimal:
    """Art. 46.4: from each business day to the next."""
    growth, day = Decimal(1), period.start
    while day < period.end:
        following = min(calendar.after(day), period.end)
        growth *= 1 + _simple(rate_on(day), Period(day, following), calendar)
        day = following
    return growth - 1


def _compounded_daily(rate: Decimal, period: Period, calendar: Calendar) -> Decimal:
    return _compound(lambda _: rate, period, calendar)


def _set_in_advance(index: Index, period: Period) -> Decimal:
    """Art. 46.1, as LIBO was."""
    return _simple(index.published.latest(index.name, period.start), period, index.calendar)


def _index_ratio(index: Index, period: Period) -> Decimal:
    """Art. 46.2, CER."""
    first, last = (index.published.on(index.name, day) for day in period)
    if first <= 0:
        raise MissingFixingError(index.name, period.start)
    return last / first - 1


def _mean_before_reset(index: Index, period: Period) -> Decimal:
    """Art. 46.3, BADLAR."""
    rate = index.published.mean_of_last_five(index.name, period.end - timedelta(days=1))
    return _simple(rate, period, index.calendar)


def _overnight(index: Index, period: Period) -> Decimal:
    """Art. 46.4, BAIBAR."""
    return _compound(lambda day: index.published.latest(index.name, day), period, index.calendar)


class ResetRule(NamedTuple):
    months: int
    floating: Callable[[Index, Period], Decimal]
    fixed: Callable[[Decimal, Period, Calendar], Decimal]


RESET_RULES: Final = {
    "set-in-advance": ResetRule(6, _set_in_advance, _simple),
    "index-ratio": ResetRule(1, _index_ratio, _simple),
    "mean-of-five": ResetRule(1, _mean_before_reset, _simple),
    "compounded": ResetRule(1, _overnight, _compounded_daily),
}


def schedule(traded: date, maturity: date, months: int, calendar: Calendar) -> list[Period]:
    """Art. 42: resets on months' last business days, counted back; the first may be short."""
    # A maturity that a late holiday has moved lies in the first days of the next month.
    month = Month(*(maturity - timedelta(days=15)).timetuple()[:2])
    ends, end = [], maturity
    while end > traded:
        ends.append(end)
        month = month.plus(-months)
        end = last_business_day(month, [calendar])
    ends.reverse()
    return [Period(start, end) for start, end in zip([traded, *ends], ends, strict=False)]


def net_payment(rule: ResetRule, index: Index, fixed_rate: Decimal, period: Period) -> Decimal:
    """Art. 41: the fixed flow less the floating one, which the buyer pays at the period's end."""
    return rule.fixed(fixed_rate, period, index.calendar) - rule.floating(index, period)


def par_rate(curve: Mapping[date, Decimal], day: date) -> Decimal:
    """On the straight line between two closing rates, and level beyond the first and the last."""
    days = sorted(curve)
    later = bisect_left(days, day)
    if later in (0, len(days)):
        return curve[days[min(later, len(days) - 1)]]
    near, far = days[later - 1], days[later]
    return curve[near] + (curve[far] - curve[near]) * (day - near).days / (far - near).days


def discount_factors(
    rule: ResetRule, curve: Mapping[date, Decimal], periods: Sequence[Period], calendar: Calendar
) -> list[Decimal]:
    """For each period's end: those at which a swap to that day at its closing rate is worth 0."""
    factors: list[Decimal] = []
    for period in periods:
        rate = par_rate(curve, period.end)
        earlier = sum(
            rule.fixed(rate, each, calendar) * factor
            for each, factor in zip(periods, factors, strict=False)
        )
        factors.append((1 - earlier) / (1 + rule.fixed(rate, period, calendar)))
    return factors


def value(
    rule: ResetRule,
    index: Index,
    fixed_rate: Decimal,
    periods: Sequence[Period],
    factors: Sequence[Decimal],
    today: date,
) -> Decimal:
    """Art. 48.2: the fixed flows still to come less the floating ones, both discounted.

    `periods` are those that end after today. Floating flows that are not yet set are worth the
    notional at their start less the notional at their end.
    """
    if not periods:
        return Decimal(0)
    fixed = sum(
        rule.fixed(fixed_rate, period, index.calendar) * factor
        for period, factor in zip(periods, factors, strict=True)
    )
    running = periods[0]
    if running.start == today:
        at_start = Decimal(1)
    elif rule.floating is _set_in_advance:
        at_start = (1 + rule.floating(index, running)) * factors[0]
    else:  # only when a change of calendar has moved a reset
        at_start = 1 + rule.floating(index, Period(running.start, today))
    return fixed - (at_start - factors[-1])
