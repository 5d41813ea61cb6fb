"""R3 the long way: every position revalued by QuantLib in every scenario, from nothing."""

import datetime
import functools
from collections import defaultdict

import QuantLib as ql  # noqa: N813

MOVES = [(thirds / 3, turn, 1.0) for thirds in range(-3, 4) for turn in (1, -1)]
MOVES += [(2.0, 0, 0.35), (-2.0, 0, 0.35)]


@functools.cache
def quantlib_value(right, american, strike, future, days, volatility, rate, engine=None):
    """`right` is "C" or "P". An American option is by Barone-Adesi and Whaley, or by `engine`."""
    today = ql.Settings.instance().evaluationDate = ql.Date(2, 3, 2026)
    count = ql.Actual365Fixed()
    flat = ql.BlackConstantVol(today, ql.NullCalendar(), volatility, count)
    process = ql.BlackProcess(
        ql.QuoteHandle(ql.SimpleQuote(future)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, rate, count)),
        ql.BlackVolTermStructureHandle(flat),
    )
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if right == "C" else ql.Option.Put, strike)
    if american:
        option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + days))
        option.setPricingEngine((engine or ql.BaroneAdesiWhaleyApproximationEngine)(process))
    else:
        option = ql.VanillaOption(payoff, ql.EuropeanExercise(today + days))
        option.setPricingEngine(ql.AnalyticEuropeanEngine(process))
    return option.NPV()


def slow_margin(product, today, futures, positions):
    """In pesos, just after a close, for one product that is quoted in pesos.

    `product` is its configuration, `futures` is {symbol: (closing price, expiry)}, and `positions`
    is {symbol: contracts}.
    """
    rules, size, share = product["options"], product["size"], float(product["var_percent"]) / 100
    losses = [0.0] * len(MOVES)
    exposures = defaultdict(float)
    worth = minimum = 0.0
    for symbol, quantity in positions.items():
        future, *option = symbol.split()
        price, expiry = futures[future]
        reach = price * share
        days = (datetime.date.fromisoformat(expiry) - datetime.date.fromisoformat(today)).days
        value = functools.partial(_value, rules, option, days)
        now, delta = price, 1.0
        if option:
            tick = float(rules["tick"])
            now = max(round(value(price, 0) / tick), 1) * tick
            delta = (value(price + reach / 100, 0) - value(price - reach / 100, 0)) / (reach / 50)
            worth += quantity * size * now
            minimum += (
                max(-quantity, 0) * size * reach * float(rules["short_minimum_percent"]) / 100
            )
        exposures[future] += quantity * size * delta * reach
        for at, (move, turn, counted) in enumerate(MOVES):
            losses[at] += quantity * size * counted * (now - value(price + move * reach, turn))
    long = sum(each for each in exposures.values() if each > 0)
    short = -sum(each for each in exposures.values() if each < 0)
    charge = min(long, short) * product["calendar_spread_percent"] / 100
    return max(max(max(*losses, 0) + charge, minimum) - worth, 0)


def _value(rules, option, days, price, turn):
    if not option:
        return price
    shift = turn * float(rules["volatility_range_percent"]) / 100
    volatility, rate = float(rules["volatility"]) / 100, float(rules["interest_percent"]) / 100
    american = rules["style"] == "american"
    strike, right = float(option[0]), option[1]
    return quantlib_value(right, american, strike, price, days, volatility * (1 + shift), rate)
