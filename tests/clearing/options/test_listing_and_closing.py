"""Which strikes exist, and R4's closing prices."""

from decimal import Decimal

import pytest

from clearing.options import listing
from market.errors import RuedaError
from market.records import GOOD_TILL_CANCEL
from support.floor import APRIL, MARCH, MAY, Floor, sandbox
from support.oracles.slow_margin import quantlib_value

CALL = f"{MARCH} 1400 C"


def strikes(floor, future):
    return [row["strike"] for row in floor.do("options", symbol=future) if row["right"] == "call"]


def closes(floor):
    return {row["symbol"]: row for row in floor.do("prices")}


def test_strikes_around_the_price_are_listed_unasked_and_others_while_they_are_used():
    floor = Floor()
    assert strikes(floor, APRIL) == ["1360", "1380", "1400", "1420", "1440"]
    assert strikes(floor, MAY) == []
    floor.buy("ALFA", 1, 5, f"{MARCH} 1234.56 C", time_in_force=GOOD_TILL_CANCEL)
    floor.quote("ALFA", (5, 1), (6, 1), f"{MARCH} 1700 C")
    assert strikes(floor, MARCH)[5:] == ["1234.56", "1700"]
    floor.close_at(1475)
    floor.do("open")
    assert strikes(floor, MARCH) == ["1440", "1234.56", "1460", "1480", "1500", "1520"]


@pytest.mark.parametrize(
    ("symbol", "why"),
    [
        (f"{MARCH} 1400.001 C", "multiples of 0.01"),
        ("EUR/MAR26 1600.05 C", "multiples of 0.1"),
        (f"{MARCH} 1400.50 C", f"it is written {MARCH} 1400.5 C"),
        (f"{MARCH} 0 P", "out of range"),
        (f"{MARCH} -5 P", "out of range"),
        (f"{MARCH} 9999999999 P", "out of range"),
        (f"{MARCH} 1400 X", "is not listed"),
        ("DLR/MAR20 1400 C", "is not listed"),
        (f"{CALL} 5 C", "is not listed"),
    ],
)
def test_a_strike_that_the_product_does_not_allow_is_unknown(symbol, why):
    refused = Floor().buy("ALFA", 1, 5, symbol)
    assert refused["code"] == "UNKNOWN_SYMBOL"
    assert why in refused["text"]


@pytest.mark.parametrize(
    ("symbol", "premium", "code"),
    [
        ("EUR/MAR26 1600 C", "0.001", None),  # finer than the future's tick
        ("RFX20/MAR26 4000000 C", "7", "BAD_TICK"),
        ("WTI/MAR26 -5 P", "-1", "BAD_PRICE"),
    ],
)
def test_a_premium_has_its_own_tick_and_is_positive(symbol, premium, code):
    assert Floor().buy("ALFA", 1, premium, symbol).get("code") == code


def test_an_agent_may_list_only_so_many_a_day(monkeypatch):
    monkeypatch.setattr(listing, "MAX_LISTED_BY_AN_AGENT", 2)
    floor = Floor()
    codes = [floor.buy("ALFA", 1, 1, f"{MARCH} {strike} C").get("code") for strike in (1, 2, 3, 2)]
    assert codes == [None, None, "TOO_MANY_ORDERS", None]


def test_a_halt_of_the_future_halts_its_options():
    floor = Floor()
    floor.do("halt", symbol=MARCH, reason="a test")
    assert [floor.buy("ALFA", 1, 1, s)["code"] for s in (CALL, f"{MARCH} 7 C")] == ["HALTED"] * 2
    floor.do("resume", symbol=MARCH)
    assert floor.buy("ALFA", 1, 1, f"{MARCH} 7 C")["kind"] == "ACCEPTED"


def test_until_a_future_has_closed_its_options_are_valued_from_its_first_trades():
    floor = Floor()
    floor.trade("ALFA", "BETA", 1, 810)
    floor.buy("ALFA", 1, 10, f"{MARCH} 800 P")
    assert {row["future_price"] for row in floor.do("options", symbol=MARCH)} == {"810.000"}


@pytest.mark.parametrize(("traded_at", "volatility"), [(0.23, 0.23), (0.9, 0.25), (0.02, 0.15)])
def test_the_days_volatility_is_implied_by_its_trades_within_the_scenarios(traded_at, volatility):
    floor, put = Floor(), f"{MARCH} 1350 P"
    floor.trade("ALFA", "BETA", 1, 5, put)
    floor.do("set-volatility", symbol=MARCH, volatility=20)
    floor.close_at(1400)
    floor.pay_up()
    floor.do("open")
    premium = quantlib_value("C", True, 1400.0, 1410.0, 28, traded_at, 0.3)
    floor.trade("ALFA", "BETA", 10, f"{premium:.3f}", CALL)
    floor.close_at(1410)
    closing = closes(floor)[put]
    expected = quantlib_value("P", True, 1350.0, 1410.0, 28, volatility, 0.3)
    assert (closing["rule"], float(closing["price"])) == (
        "model",
        pytest.approx(expected, abs=3e-3),
    )
    assert [symbol for symbol in closes(floor) if " " in symbol] == [CALL, put]
    assert (
        floor.do("statement", agent="ALFA")["mtm"] == f"{-10_000 * Decimal(f'{premium:.3f}'):.2f}"
    )


def test_a_futures_mark_follows_its_closes_while_it_has_no_options_listed():
    floor = Floor()
    floor.buy("ALFA", 1, 5, f"{MAY} 1400 C")
    for close in (1450, 1500):
        floor.close_at(close, MAY)
        floor.do("open")
    told = floor.do("option-value", symbol=f"{MAY} 1400 C")
    assert (told["future_price"], told["days"]) == ("1500", 87)


def test_an_option_with_positions_waits_for_its_futures_price():
    floor = Floor()
    floor.trade("ALFA", "BETA", 1, 30, CALL)
    assert floor.do("close")["missing"] == [f"a closing price for {MARCH}"]
    assert floor.do("set-price", symbol=MARCH, price="1400")["settlement"] == "done"


def test_the_operator_can_ask_for_a_value_or_an_implied_volatility():
    floor, call = Floor(), "CNH/MAY26 210 C"
    expected = quantlib_value("C", False, 210.0, 205.0, 88, 0.31, 0.3)
    value = floor.do("option-value", symbol=call, future_price=205, volatility=31)["value"]
    assert float(value) == pytest.approx(expected, abs=1e-4)
    implied = floor.do("option-value", symbol=call, future_price=205, premium=value)["volatility"]
    assert float(implied) == pytest.approx(31, abs=1e-3)
    with pytest.raises(RuedaError, match="no volatility"):
        floor.do("option-value", symbol=call, premium=500)


def test_a_products_options_can_be_withdrawn_only_while_unused():
    floor = Floor()
    floor.trade("ALFA", "BETA", 1, 30, CALL)

    def without(code):
        return sandbox(lambda data: data["products"][code].update(options=None))

    with pytest.raises(RuedaError, match=r"products\.DLR\.options cannot be removed"):
        floor.do("apply", config=without("DLR"))
    floor.do("apply", config=without("EUR"))
    floor.restart()
    assert floor.buy("ALFA", 1, 1, "EUR/MAR26 1600 C")["code"] == "UNKNOWN_SYMBOL"
