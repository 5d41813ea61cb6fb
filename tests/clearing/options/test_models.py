"""Option values against QuantLib. docs/rules/options.md states these tolerances."""

import itertools
import math

import pytest
import QuantLib as ql  # noqa: N813

from clearing.options import arithmetic
from clearing.options.models import CALL, MODELS, PUT, Option
from support.oracles.slow_margin import quantlib_value

BLACK, BACHELIER = MODELS["black-76"], MODELS["bachelier"]
FUTURE = 1400.0
RIGHTS = {CALL: ql.Option.Call, PUT: ql.Option.Put}
GRID = list(
    itertools.product(
        (CALL, PUT),
        (1000.0, 1300.0, 1400.0, 1520.0, 2000.0),  # strike
        (1, 30, 180, 730),  # days
        (0.05, 0.2, 0.8),  # volatility
        (0.0, 0.04, 0.3),  # rate
    )
)
NEGATIVE_GRID = list(
    itertools.product(
        (CALL, PUT), (-37.63, 0.0, 18.27), (-40.0, -5.0, 20.0), (7, 180), (15.0, 90.0)
    )
)


def quantlib(engine, right, strike, days, volatility, rate):
    american = engine is not ql.AnalyticEuropeanEngine
    letter = "C" if right == CALL else "P"
    return quantlib_value(letter, american, strike, FUTURE, days, volatility, rate, engine)


def ours(american, right, strike, days, rate, model=BLACK):
    return Option(model, right, american, strike, days / 365, rate)


def test_the_arithmetic_agrees_with_the_c_library():
    for step in range(-900, 900):
        x = step / 97
        assert arithmetic.exp(x) == pytest.approx(math.exp(x), rel=1e-14)
        assert arithmetic.log(math.exp(x)) == pytest.approx(x, abs=1e-14)
        assert arithmetic.normal_below(x) == pytest.approx(math.erfc(-x / 2**0.5) / 2, abs=1e-14)


def test_european_values_are_black_76():
    for right, strike, days, volatility, rate in GRID:
        expected = quantlib(ql.AnalyticEuropeanEngine, right, strike, days, volatility, rate)
        value = ours(False, right, strike, days, rate).value(FUTURE, volatility)
        assert value == pytest.approx(expected, abs=1e-12 * FUTURE)


def test_american_values_are_barone_adesi_and_whaleys():
    engine = ql.BaroneAdesiWhaleyApproximationEngine
    for right, strike, days, volatility, rate in GRID:
        # With no interest nobody exercises early, and QuantLib's search for a boundary fails.
        method = engine if rate else ql.AnalyticEuropeanEngine
        expected = quantlib(method, right, strike, days, volatility, rate)
        value = ours(True, right, strike, days, rate).value(FUTURE, volatility)
        assert value == pytest.approx(expected, abs=2e-6 * FUTURE)


def test_the_approximation_stays_near_the_exact_american_value():
    share_by_days = {1: 0.0005, 30: 0.0005, 180: 0.004, 730: 0.02}
    for right, strike, days, volatility, rate in GRID:
        exact = quantlib(ql.QdFpAmericanEngine, right, strike, days, volatility, rate)
        value = ours(True, right, strike, days, rate).value(FUTURE, volatility)
        assert value == pytest.approx(exact, abs=share_by_days[days] * FUTURE)


@pytest.mark.parametrize(
    ("american", "engine", "tolerance"),
    [
        (False, ql.AnalyticEuropeanEngine, 1e-8),
        (True, ql.BaroneAdesiWhaleyApproximationEngine, 1e-4),
    ],
)
def test_implied_volatility_is_the_one_that_quantlib_priced_with(american, engine, tolerance):
    solved = 0
    for right, strike, days, volatility, rate in GRID:
        if rate == 0:
            continue
        premium = quantlib(engine, right, strike, days, volatility, rate)
        option = ours(american, right, strike, days, rate)
        if premium - option.value(FUTURE, 0.0) > 0.1:  # else the premium says too little
            solved += 1
            implied = option.implied_volatility(FUTURE, premium, 0.001, 10.0)
            assert implied == pytest.approx(volatility, abs=tolerance)
    assert solved > 100


@pytest.mark.parametrize("premium", [99.0, 100.0, 1401.0])
def test_a_premium_that_no_volatility_explains_implies_none(premium):
    assert ours(True, CALL, 1300.0, 30, 0.3).implied_volatility(FUTURE, premium, 0.001, 10) is None


def test_negative_prices_are_valued_by_bachelier():
    for right, price, strike, days, volatility in NEGATIVE_GRID:
        option = ours(False, right, strike, days, 0.04, BACHELIER)
        deviation, discount = volatility * math.sqrt(option.years), math.exp(-0.04 * option.years)
        expected = ql.bachelierBlackFormula(RIGHTS[right], strike, price, deviation, discount)
        assert option.value(price, volatility) == pytest.approx(expected, abs=1e-10)
        if expected - option.value(price, 0.0) > 0.01:
            implied = option.implied_volatility(price, expected, 0.01, 1000.0)
            assert implied == pytest.approx(volatility, abs=1e-6)


def normal_tree(option, price, volatility, steps=150):
    move = volatility * math.sqrt(option.years / steps)
    half = math.exp(-option.rate * option.years / steps) / 2
    values = [0.0] * (steps + 2)
    for step in range(steps, -1, -1):
        values = [
            max(
                half * (values[ups] + values[ups + 1]),
                option.right * (price + (2 * ups - step) * move - option.strike),
            )
            for ups in range(step + 1)
        ]
    return values[0]


def test_american_values_at_negative_prices_agree_with_a_tree():
    for right, price, strike, days, volatility in NEGATIVE_GRID:
        option = ours(True, right, strike, days, 0.1, BACHELIER)
        within = 0.003 * volatility * math.sqrt(option.years)
        expected = normal_tree(option, price, volatility)
        assert option.value(price, volatility) == pytest.approx(expected, abs=within)


def test_no_input_within_the_configurations_bounds_raises():
    extremes = (-1e9, 0.0, 1e-4, 1.0, 1e9)
    for model, right, price, strike, days, volatility, rate in itertools.product(
        (BLACK, BACHELIER), (CALL, PUT), extremes, extremes, (0, 1, 3700), (1e-8, 40), (1e-6, 1)
    ):
        value = ours(True, right, strike, days, rate, model).value(price, volatility)
        assert max(right * (price - strike), 0) <= value < math.inf
