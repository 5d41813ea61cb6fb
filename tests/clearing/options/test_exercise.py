"""R2: exercise, assignment, expiry and adjustment."""

from decimal import Decimal

import pytest

from clearing.options.assignment import assign
from market.errors import RuedaError
from market.records import EXERCISE, GOOD_TILL_CANCEL
from support.floor import APRIL, MARCH, Floor

CALL, PUT = f"{MARCH} 1400 C", f"{MARCH} 1400 P"
SHARE, WARRANT = "GGAL/MAR26", "TVPP/MAR26"
EXPIRY = "2026-03-31"


def positions(floor, agent=None):
    rows = floor.do("positions", agent=agent)
    return {(row["account"], row["symbol"]): row["quantity"] for row in rows}


def mtm(floor, agent):
    return Decimal(floor.do("statement", agent=agent)["mtm"])


def ask(floor, account, symbol, quantity, is_contrary=False):
    return floor.request(EXERCISE, account.split("-")[0], account, symbol, quantity, is_contrary)[0]


def test_a_put_gives_its_holder_a_short_future_at_the_strike():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, 30, PUT)
    floor.do("exercise", account="ALFA", symbol=PUT, quantity=4)
    assert positions(floor) == {
        ("ALFA", PUT): 6,
        ("ALFA", MARCH): -4,
        ("BETA", PUT): -6,
        ("BETA", MARCH): 4,
    }
    assert floor.do("agent", agent="ALFA")["pan"] == "10000.00"
    floor.close_at(1380)
    assert mtm(floor, "ALFA") == -mtm(floor, "BETA") == 4 * 20_000 - 10 * 30_000


def test_the_assignment_follows_from_the_seed_in_the_log():
    floor = Floor()
    written = {"BETA": 30, "GAMMA": 50, "DELTA-C1": 20}
    for writer, quantity in written.items():
        floor.trade("ALFA", writer, quantity, 30, CALL)
    seeds = set()
    for _ in range(5):
        floor.restart()
        start = len(floor.log)
        ask(floor, "ALFA", CALL, 15)
        (draw,) = floor.since(start, "ASSIGNED")
        seeds.add(draw["seed"])
        for name, quantity in assign(draw["seed"], written, 15).items():
            written[name] -= quantity
        written = {name: left for name, left in written.items() if left}
        held = {name: n for (name, symbol), n in positions(floor).items() if symbol == CALL}
        assert {name: -n for name, n in held.items() if n < 0} == written
    assert len(seeds) == 5


@pytest.mark.parametrize(
    ("account", "symbol", "quantity", "code"),
    [
        ("ALFA-C1", CALL, 101, "BAD_QUANTITY"),
        ("ALFA-C1", CALL, 100, "MARGIN_INSUFFICIENT"),
        ("BETA", CALL, 1, "BAD_QUANTITY"),
        ("ALFA-C1", MARCH, 1, "NOT_EXERCISABLE"),
        ("ALFA-C1", f"{MARCH} 1600 C", 1, "NOT_EXERCISABLE"),
        ("ALFA-C1", f"{MARCH} 1 C", 1, "UNKNOWN_SYMBOL"),
        ("ALFA-C9", CALL, 1, "UNKNOWN_ACCOUNT"),
    ],
)
def test_an_exercise_that_cannot_be_made_changes_nothing(account, symbol, quantity, code):
    floor = Floor()
    floor.trade("ALFA-C1", "BETA", 100, 10, CALL)
    floor.trade("ALFA-C1", "BETA", 1, 1, f"{MARCH} 1600 C")
    before = positions(floor)
    assert ask(floor, account, symbol, quantity)["code"] == code
    assert positions(floor) == before


def test_only_the_operator_exercises_for_a_blocked_agent_and_nobody_after_the_close():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, 30, CALL)
    floor.do("block", agent="ALFA", reason="a test")
    assert ask(floor, "ALFA", CALL, 1)["code"] == "AGENT_BLOCKED"
    assert floor.do("exercise", account="ALFA", symbol=CALL, quantity=1)["position"] == 9
    floor.close_at(1400)
    with pytest.raises(RuedaError, match="MARKET_CLOSED"):
        floor.do("exercise", account="ALFA", symbol=CALL, quantity=1)


def test_a_future_from_a_low_strike_is_margined_at_the_market():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, 1399, f"{MARCH} 1 C")
    ask(floor, "ALFA", f"{MARCH} 1 C", 10)
    assert floor.do("account-margin", account="BETA")[0]["margin"] == "1400000.00"


def test_at_expiry_only_options_with_intrinsic_value_at_the_fixing_are_exercised():
    floor = Floor(date=EXPIRY)
    for strike in ("1408.48 C", "1408.49 C", "1408.48 P", "1408.49 P"):
        floor.trade("ALFA", "BETA", 10, 1, f"{MARCH} {strike}")
    floor.buy("ALFA", 1, 1, CALL, time_in_force=GOOD_TILL_CANCEL)
    assert "A3500" in floor.do("close")["message"]
    floor.do("fixing", name="A3500", date=EXPIRY, value="1408.4833")
    assert mtm(floor, "ALFA") == -40_000 + 33 + 67
    exercised = [row["symbol"] for row in floor.do("assignments", agent="ALFA")]
    assert exercised == [f"{MARCH} 1408.48 C", f"{MARCH} 1408.49 P"]
    assert (positions(floor), floor.house.orders.values()) == ({}, [])
    assert not any(symbol.startswith(MARCH) for symbol in floor.house.series)
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "0.00"


@pytest.mark.parametrize(("instructions", "exercised"), [([10], 0), ([10, 3], 7), ([10, 0], 10)])
def test_the_last_contrary_instruction_stands(instructions, exercised):
    floor, call = Floor(date=EXPIRY), f"{SHARE} 7000 C"
    floor.trade("ALFA", "BETA", 10, 100, call)
    for quantity in instructions:
        floor.do("do-not-exercise", account="ALFA", symbol=call, quantity=quantity)
    floor.restart()
    floor.close_at(7200, SHARE)
    assert mtm(floor, "ALFA") == 100 * (exercised * 200 - 10 * 100)


def test_a_european_option_may_be_exercised_on_its_last_day():
    floor, call = Floor(date=EXPIRY), "CNH/MAR26 200 C"
    floor.trade("ALFA", "BETA", 2, 1, call)
    assert ask(floor, "ALFA", call, 2)["kind"] == "REPLY"


def test_a_warrants_payment_lowers_every_strike():
    floor = Floor()
    floor.trade("ALFA", "BETA", 3, 1, f"{WARRANT} 10 C")
    floor.trade("BETA", "ALFA", 5, 1, f"{WARRANT} 11.25 C")
    floor.buy("ALFA", 1, 1, f"{WARRANT} 10 C", time_in_force=GOOD_TILL_CANCEL)
    floor.do("warrant-payment", underlying="TVPP", amount="1.25")
    floor.close_at(9, WARRANT)
    floor.restart()
    assert positions(floor, "ALFA") == {
        ("ALFA", f"{WARRANT} 8.75 C"): 3,
        ("ALFA", f"{WARRANT} 10 C"): -5,
    }
    assert (mtm(floor, "ALFA"), floor.house.orders.values()) == (200, [])


def test_a_payment_on_the_last_day_counts_towards_intrinsic_value():
    floor = Floor(date=EXPIRY)
    floor.trade("ALFA", "BETA", 1, "0.1", f"{WARRANT} 10 C")
    floor.do("warrant-payment", underlying="TVPP", amount="1.25")
    floor.close_at(9, WARRANT)
    assert mtm(floor, "ALFA") == 25 - 10  # 9, against a strike of 8.75


@pytest.mark.parametrize(("ratio", "strike", "quantity"), [("2", 3500, 20), ("1.25", 5600, 10)])
def test_a_split_leaves_an_option_worth_the_same(ratio, strike, quantity):
    floor = Floor(date="2026-03-30")
    floor.trade("ALFA", "BETA", 10, 100, f"{SHARE} 7000 C")
    floor.close_at(7100, SHARE)
    floor.pay_up()
    margin = Decimal(floor.do("account-margin", account="BETA")[0]["margin"])
    floor.do("corporate-event", underlying="GGAL", ratio=ratio)
    assert positions(floor, "ALFA") == {("ALFA", f"{SHARE} {strike} C"): quantity}
    assert Decimal(floor.do("account-margin", account="BETA")[0]["margin"]) == pytest.approx(
        margin, abs=1
    )
    floor.do("open")
    floor.close_at(7500 / float(ratio), SHARE)
    assert mtm(floor, "ALFA") == 10 * 100 * 500


def test_a_defaulters_options_pass_at_their_closing_price():
    floor, call = Floor(), f"{APRIL} 1400 C"
    floor.trade("ALFA", "BETA", 10, 40, call)
    floor.do("set-price", symbol=call, price="55")
    floor.close_at(1420, APRIL)
    floor.pay_up()
    floor.do("open")
    assert floor.do("default", agent="BETA", to="OMEGA")["loss"] == "550000.00"
    floor.close_at(1420, APRIL)
    assert (mtm(floor, "OMEGA"), positions(floor, "OMEGA")) == (550_000, {("OMEGA", call): -10})


def test_an_agent_that_may_only_reduce_may_close_an_option_and_not_write_one():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.trade("ALFA", "BETA", 5, 30, CALL)
    floor.do("call", agent="ALFA", amount="1000", fund="extraordinary")
    assert floor.sell("ALFA", 6, 30, CALL)["code"] == "REDUCE_ONLY"
    assert floor.sell("ALFA", 5, 30, CALL)["kind"] == "ACCEPTED"
