"""Schedules, payments and values against QuantLib's, on the BCRA's published series."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
import QuantLib as ql  # noqa: N813

from clearing.bilateral.formulas import swaps
from clearing.bilateral.formulas.published import MissingFixingError, Published
from clearing.bilateral.formulas.swaps import RESET_RULES, Index, Period
from market.calendar import Calendar
from support.oracles import rates

HOLIDAYS = ["2023-04-06", "2023-04-07", "2023-05-01", "2024-03-28", "2024-03-29", "2024-12-31"]
CALENDAR = Calendar(HOLIDAYS)
NOTIONAL = 100_000_000
YEAR = ql.Actual365Fixed()
TRADED, MATURITY = date(2023, 3, 14), date(2024, 3, 27)


def their(day):
    return ql.Date.from_date(day)


@pytest.fixture(autouse=True)
def their_calendar():
    calendar = ql.BespokeCalendar("Buenos Aires")
    calendar.addWeekend(ql.Saturday)
    calendar.addWeekend(ql.Sunday)
    for day in CALENDAR.closed:
        calendar.addHoliday(their(day))
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2026)
        yield calendar
    ql.IndexManager.instance().clearHistories()


def their_schedule(calendar, traded, maturity, months):
    end = ql.Date.endOfMonth(their(maturity))
    tenor = ql.Period(months, ql.Months)
    rule = ql.DateGeneration.Backward
    dates = ql.Schedule(their(traded), end, tenor, calendar, ql.Preceding, ql.Preceding, rule, True)
    return ql.Schedule([their(traded), *(day for day in list(dates)[1:] if day > their(traded))])


def our_payments(rule_name, series, fixed_rate):
    rule = RESET_RULES[rule_name]
    index = Index(Published({"X": series}), "X", CALENDAR)
    return [
        float(NOTIONAL * swaps.net_payment(rule, index, Decimal(fixed_rate), period))
        for period in swaps.schedule(TRADED, MATURITY, rule.months, CALENDAR)
    ]


def their_payments(schedule, fixed_rate, floating):
    fixed = ql.FixedRateLeg(schedule, YEAR, [NOTIONAL], [fixed_rate], ql.Unadjusted)
    net = [mine.amount() - its for mine, its in zip(fixed, floating, strict=True)]
    return pytest.approx(net, abs=0.001)


def with_fixings(index, series, calendar):
    """A day without a publication takes the one before."""
    day, value = date(2023, 3, 1), None
    while day <= MATURITY:
        value = series.get(day.isoformat(), value)
        if calendar.isBusinessDay(their(day)):
            index.addFixing(their(day), float(value) / 100)
        day += timedelta(days=1)
    return index


@pytest.mark.parametrize("months", [1, 6])
@pytest.mark.parametrize("traded", [TRADED, date(2023, 3, 31), date(2023, 9, 28)])
@pytest.mark.parametrize("maturity", [MATURITY, date(2024, 12, 30), date(2030, 2, 28)])
def test_schedules(their_calendar, months, traded, maturity):
    periods = swaps.schedule(traded, maturity, months, CALENDAR)
    expected = [day.to_date() for day in their_schedule(their_calendar, traded, maturity, months)]
    assert [periods[0].start, *(period.end for period in periods)] == expected


def test_a_maturity_moved_into_the_next_month_keeps_its_resets():
    periods = swaps.schedule(date(2024, 10, 15), date(2025, 1, 2), 1, CALENDAR)
    assert [str(period.end) for period in periods] == ["2024-10-31", "2024-11-29", "2025-01-02"]


def test_badlar_pays_the_mean_of_the_five_before_each_reset(their_calendar):
    series = rates.badlar()
    schedule = their_schedule(their_calendar, TRADED, MATURITY, 1)
    means = [
        sum([float(value) for day, value in series.items() if day < end.ISO()][-5:]) / 500
        for end in list(schedule)[1:]
    ]
    floating = [each.amount() for each in ql.FixedRateLeg(schedule, YEAR, [NOTIONAL], means)]
    assert our_payments("mean-of-five", series, "85.5") == their_payments(schedule, 0.855, floating)


def test_cer_pays_the_ratio_of_the_index(their_calendar):
    series = rates.cer()
    schedule = their_schedule(their_calendar, TRADED, MATURITY, 1)
    index = ql.EquityIndex("CER", ql.NullCalendar(), ql.ARSCurrency())
    days = list(schedule)
    for day in days:
        index.addFixing(day, float(series[day.ISO()]))
    floating = [
        ql.IndexedCashFlow(NOTIONAL, index, start, end, end, True).amount()
        for start, end in pairwise(days)
    ]
    assert our_payments("index-ratio", series, "110") == their_payments(schedule, 1.1, floating)


def test_a_rate_set_in_advance_pays_half_yearly(their_calendar):
    series = rates.badlar()
    schedule = their_schedule(their_calendar, TRADED, MATURITY, 6)
    terms = ql.Period("6M"), 0, ql.ARSCurrency(), their_calendar, ql.Preceding, True, YEAR
    index = with_fixings(ql.IborIndex("X", *terms), series, their_calendar)
    floating = [each.amount() for each in ql.IborLeg([NOTIONAL], schedule, index, YEAR)]
    assert our_payments("set-in-advance", series, "80") == their_payments(schedule, 0.8, floating)


def test_an_overnight_rate_compounds_on_both_legs(their_calendar):
    series = rates.badlar()  # stands in for BAIBAR
    schedule = their_schedule(their_calendar, TRADED, MATURITY, 1)

    def leg(name, values):
        index = ql.OvernightIndex(name, 0, ql.ARSCurrency(), their_calendar, YEAR)
        with_fixings(index, values, their_calendar)
        return [each.amount() for each in ql.OvernightLeg([NOTIONAL], schedule, index, YEAR)]

    fixed, floating = leg("fixed", {"2023-03-01": "90"}), leg("floating", series)
    expected = [mine - its for mine, its in zip(fixed, floating, strict=True)]
    assert our_payments("compounded", series, "90") == pytest.approx(expected, abs=0.001)


def test_the_value_is_that_of_a_swap_on_the_bootstrapped_curve(their_calendar):
    today = date(2023, 3, 31)
    ql.Settings.instance().evaluationDate = their(today)
    periods = swaps.schedule(today, MATURITY, 1, CALENDAR)
    curve = {period.end: Decimal(30 + at) for at, period in enumerate(periods)}

    def bond(end, rate):
        schedule = their_schedule(their_calendar, today, end, 1)
        return ql.Bond(
            0, their_calendar, their(today), ql.FixedRateLeg(schedule, YEAR, [1], [rate])
        )

    # A swap at its closing rate is worth nothing, so its fixed leg is a bond at par.
    par = ql.QuoteHandle(ql.SimpleQuote(100))
    helpers = [ql.BondHelper(par, bond(end, float(rate) / 100)) for end, rate in curve.items()]
    discount = ql.YieldTermStructureHandle(
        ql.PiecewiseLogLinearDiscount(their(today), helpers, YEAR)
    )
    schedule = their_schedule(their_calendar, today, MATURITY, 1)
    overnight = ql.OvernightIndex("X", 0, ql.ARSCurrency(), their_calendar, YEAR, discount)
    swap = ql.OvernightIndexedSwap(ql.Swap.Receiver, NOTIONAL, schedule, 0.35, YEAR, overnight)
    swap.setPricingEngine(ql.DiscountingSwapEngine(discount))

    rule, index = RESET_RULES["mean-of-five"], Index(Published({}), "X", CALENDAR)
    factors = swaps.discount_factors(rule, curve, periods, CALENDAR)
    value = swaps.value(rule, index, Decimal(35), periods, factors, today)
    assert float(NOTIONAL * value) == pytest.approx(swap.NPV(), abs=0.01)


def test_between_resets_the_running_flow_is_the_one_already_set():
    rule = RESET_RULES["set-in-advance"]
    index = Index(Published({"X": {"2023-03-31": "10"}}), "X", CALENDAR)
    period = Period(date(2023, 3, 31), date(2023, 9, 29))
    value = swaps.value(rule, index, Decimal(12), [period], [Decimal("0.9")], date(2023, 5, 31))
    assert float(value) == pytest.approx(0.02 * 182 / 365 * 0.9)


def test_a_stale_series_is_a_missing_fixing():
    series = {f"2023-03-0{day}": "70" for day in range(1, 8)}
    with pytest.raises(MissingFixingError, match="the X fixing of 2023-03-30"):
        our_payments("mean-of-five", series, "70")
