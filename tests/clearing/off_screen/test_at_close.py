"""Aviso 523: rules C1 to C4, and each answer in its annex."""

import random

import pytest

from market import records
from market.errors import RuedaError
from support.floor import APRIL, MARCH, Floor, sandbox
from support.floors.off_screen import (
    accept,
    at_close,
    booked,
    code,
    held,
    make_closing_price,
    report,
)

BOND = "AL30/MAR26"


@pytest.fixture
def floor():
    return Floor()


def test_c2_the_example_crosses_first_in_first_out_past_a_holders_own_orders(floor):
    for account, quantity in (("ALFA", 10), ("BETA", 5), ("ALFA", -8), ("GAMMA", -12)):
        at_close(floor, account, quantity)
    floor.restart()
    floor.close_at("1410.5")
    assert booked(floor) == [
        ("AT_CLOSE", MARCH, "ALFA", "GAMMA", 10, "1410.5"),
        ("AT_CLOSE", MARCH, "BETA", "ALFA", 5, "1410.5"),
    ]
    assert held(floor) == {("ALFA", MARCH): 5, ("BETA", MARCH): 5, ("GAMMA", MARCH): -10}
    register = [(row["filled"], row["outcome"]) for row in floor.do("at-close-register")]
    assert register == [(10, "FILLED"), (5, "FILLED"), (5, "EXPIRED"), (10, "EXPIRED")]
    assert all(row["worst_case_pan"] == row["pan"] for row in floor.do("agents"))


@pytest.mark.parametrize("seed", range(5))
def test_c2_the_cross_equals_a_plain_search(floor, seed):
    pick = random.Random(seed)
    accounts = ("ALFA", "ALFA", "ALFA", "BETA", "BETA", "GAMMA")
    orders = [[pick.choice(accounts), pick.choice((1, -1)) * pick.randint(1, 9)] for _ in range(60)]
    for account, quantity in orders:
        at_close(floor, account, quantity)
    expected = []
    for buy in orders:
        for sell in orders:
            if buy[1] > 0 > sell[1] and buy[0] != sell[0]:
                quantity = min(buy[1], -sell[1])
                buy[1], sell[1] = buy[1] - quantity, sell[1] + quantity
                expected.append((buy[0], sell[0], quantity))
    floor.close_at(1400)
    assert [trade[2:5] for trade in booked(floor)] == expected


def test_annex_one_agents_accounts_cross_and_one_holders_do_not():
    def same_client(data):
        cuit = data["agents"]["ALFA"]["accounts"]["ALFA-C1"]["cuit"]
        data["agents"]["BETA"]["accounts"]["BETA-C1"]["cuit"] = cuit

    floor = Floor(sandbox(same_client))
    for account, quantity in (("ALFA-C1", 3), ("BETA-C1", -3), ("ALFA", -3)):
        at_close(floor, account, quantity)
    floor.close_at(1400)
    assert booked(floor) == [("AT_CLOSE", MARCH, "ALFA-C1", "ALFA", 3, "1400")]


def test_annex_the_trades_are_settled_and_published_but_set_no_price(floor):
    make_closing_price(floor, 1420)
    at_close(floor, "ALFA", 700)
    at_close(floor, "BETA", -700)
    floor.do("close")
    [line] = [row for row in floor.do("bulletin") if row["symbol"] == MARCH]
    figures = ("close", "trades", "volume", "at_close_volume", "open_interest")
    assert [line[key] for key in figures] == ["1420.000", 2, 1700, 700, 1700]
    statement = floor.do("statement", agent="ALFA")
    assert (statement["mtm"], statement["margin"]) == ("0.00", "99400000.00")  # 700 x 1,420 x 100
    assert floor.do("boletos", agent="ALFA")[0]["kind"] == "at-close"


def test_orders_that_would_cross_wait_for_a_price_that_they_cannot_make(floor):
    at_close(floor, "ALFA", 1000)
    at_close(floor, "BETA", -1000)
    at_close(floor, "BETA", 5, APRIL)
    floor.do("close")
    assert floor.house.day.missing == [f"a closing price for {MARCH}"]
    floor.do("set-price", symbol=MARCH, price="1390")
    assert booked(floor) == [("AT_CLOSE", MARCH, "ALFA", "BETA", 1000, "1390")]


def test_annex_orders_are_taken_until_15_minutes_before_the_close_and_last_the_day(floor):
    floor.do("clock", time="14:44")
    assert code(at_close(floor, "ALFA", 1)) == "QUEUED"
    floor.do("clock", time="14:45")
    assert code(at_close(floor, "BETA", -1)) == "MARKET_CLOSED"
    floor.do("clock", time="15:29")
    assert len(floor.do("at-close")) == 1
    floor.do("open")
    assert (floor.do("at-close"), booked(floor)) == ([], [])


def test_annex_an_order_cannot_be_cancelled_and_only_a_block_removes_it(floor):
    order_id = at_close(floor, "ALFA", 10)["order_id"]
    assert code(floor.cancel("ALFA", order_id)[0]) == "NOT_CANCELLABLE"
    assert code(floor.replace("ALFA", order_id, 5)[0]) == "NOT_CANCELLABLE"
    assert code(floor.cancel("BETA", order_id)[0]) == "UNKNOWN_ORDER"
    floor.request(records.MASS_CANCEL, "ALFA", "", "", 0)
    floor.do("cancel", agent="ALFA")
    floor.do("call", agent="ALFA", amount="1000")
    assert len(floor.do("at-close")) == 1
    floor.do("block", agent="ALFA", reason="a test")
    assert [each["reason"] for each in floor.since(0, "DROPPED")] == ["AGENT_BLOCKED"]
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "0.00"
    assert code(at_close(floor, "ALFA", 10)) == "AGENT_BLOCKED"


def test_annex_limits_by_order_and_by_agent_count_both_sides_and_all_months(floor):
    assert code(at_close(floor, "OMEGA", 1001)) == "BAD_QUANTITY"
    for quantity, symbol in [(1000, MARCH), (-1000, APRIL)] * 5:
        assert code(at_close(floor, "OMEGA", quantity, symbol)) == "QUEUED"
    assert code(at_close(floor, "OMEGA-C1", 1)) == "AT_CLOSE_LIMIT"
    floor.do("clock", time="15:00")
    with pytest.raises(RuedaError, match="AT_CLOSE_LIMIT 10,001"):
        floor.do("register-at-close", buyer="ALFA", seller="OMEGA", symbol=MARCH, quantity=1)
    floor.do("open")
    assert code(at_close(floor, "OMEGA", 1000)) == "QUEUED"


def test_annex_only_eligible_futures_for_a_final_account_and_with_no_price(floor):
    assert code(at_close(floor, "ALFA", 1, "EUR/MAR26")) == "UNSUPPORTED"
    assert code(at_close(floor, "ALFA", 1, f"{MARCH} 1400 C")) == "UNSUPPORTED"
    assert code(at_close(floor, "ALFA", 1, "DLR/MAR26/ABR26")) == "UNSUPPORTED"
    assert code(at_close(floor, "ALFA-PENDING", 1)) == "UNKNOWN_ACCOUNT"
    assert code(floor.buy("ALFA", 1, 1400, time_in_force=records.AT_THE_CLOSE)) == "BAD_ORDER"


def test_c1_an_order_counts_against_cupo_and_margin_from_entry(floor):
    # ARS 10 million covers 71 at the reference of 1,400, and 64 at the band's top of 1,540.
    assert code(at_close(floor, "BETA-C1", 72)) == "MARGIN_INSUFFICIENT"
    assert code(at_close(floor, "BETA-C1", 71)) == "QUEUED"
    floor.buy("ALFA", 14_001, 1000)
    assert code(at_close(floor, "ALFA", 1000)) == "CUPO_EXCEEDED"
    assert code(at_close(floor, "ALFA", 999)) == "QUEUED"
    floor.restart()
    assert code(floor.buy("ALFA", 1, 1000)) == "CUPO_EXCEEDED"
    assert code(floor.buy("BETA-C1", 1, 1400)) == "MARGIN_INSUFFICIENT"
    floor.close_at(1400)
    floor.do("open")
    assert code(at_close(floor, "BETA-C1", -65)) == "MARGIN_INSUFFICIENT"
    assert code(at_close(floor, "BETA-C1", -64)) == "QUEUED"


def test_annex_orders_and_totals_are_public_and_name_agents_only_with_delivery(floor):
    for account, quantity, symbol in (("ALFA", 4, MARCH), ("BETA", 6, MARCH), ("GAMMA", -7, BOND)):
        at_close(floor, account, quantity, symbol)
    shown = [(row["agent"], row["side"], row["quantity"]) for row in floor.do("at-close")]
    assert shown == [(None, "buy", 4), (None, "buy", 6), ("GAMMA", "sell", 7)]
    totals = [list(row.values()) for row in floor.do("at-close-totals")]
    assert sorted(totals) == [[BOND, 0, 0, 1, 7], [MARCH, 2, 10, 0, 0]]
    assert [row["account"] for row in floor.do("at-close", agent="ALFA")] == ["ALFA"]
    floor.do("close")
    assert floor.do("at-close") == floor.do("at-close-totals") == []


def test_annex_the_desk_enters_both_and_confirms_30_minutes_after_the_close(floor):
    floor.do("enter-at-close", account="ALFA-C1", side="buy", symbol=MARCH, quantity=2)
    floor.do("enter-at-close", account="BETA", side="sell", symbol=MARCH, quantity=2)
    floor.do("set-price", symbol=MARCH, price="1405")
    agreed = {"buyer": "GAMMA", "seller": "DELTA", "symbol": MARCH, "quantity": 9}
    with pytest.raises(RuedaError, match="from the close until 15:30"):
        floor.do("register-at-close", **agreed)
    floor.do("clock", time="15:29")
    floor.do("register-at-close", **agreed)
    floor.restart()
    assert floor.do("agent", agent="GAMMA")["worst_case_pan"] == "9000.00"
    assert booked(floor) == []
    floor.do("clock", time="15:30")
    assert booked(floor) == [
        ("AT_CLOSE", MARCH, "ALFA-C1", "BETA", 2, "1405"),
        ("PRE_AGREED", MARCH, "GAMMA", "DELTA", 9, "1405"),
    ]
    with pytest.raises(RuedaError, match="MARKET_CLOSED"):
        floor.do("register-at-close", **agreed)


def test_c3_a_pre_agreed_trade_needs_the_other_side_and_goes_with_a_block(floor):
    floor.do("clock", time="15:10")
    for other, quantity in (("BETA", 1), ("GAMMA", 2), ("DELTA", 3)):
        report(floor, "ALFA", quantity, None, other, trade_type=records.AFTER_HOURS)
    priced = report(floor, "ALFA", 1, 1400, "BETA", trade_type=records.AFTER_HOURS)
    assert code(priced) == "BAD_PRICE"
    accept(floor, "BETA", "R1")
    accept(floor, "GAMMA", "R2")
    floor.do("block", agent="GAMMA", reason="a test")
    floor.close_at(1400)
    assert booked(floor) == [("PRE_AGREED", MARCH, "ALFA", "BETA", 1, "1400")]
    lapsed = [r["report"]["id"] for r in floor.since(0, "REPORTED") if r["status"] == "lapsed"]
    assert lapsed == ["R2", "R3"]
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "1000.00"


def test_nothing_crosses_in_a_halted_series(floor):
    at_close(floor, "ALFA", 1)
    at_close(floor, "BETA", -1)
    floor.do("halt", symbol=MARCH)
    floor.close_at(1400)
    assert (booked(floor), len(floor.since(0, "DROPPED"))) == ([], 2)


def test_on_its_last_day_a_series_crosses_at_its_final_price():
    floor = Floor(date="2026-03-31")
    floor.trade("ALFA", "BETA", 1, 1400)
    at_close(floor, "ALFA", -1)
    at_close(floor, "GAMMA", 1)
    floor.do("fixing", name="A3500", date="2026-03-31", value="1402.1234")
    floor.do("close")
    assert booked(floor) == [("AT_CLOSE", MARCH, "GAMMA", "ALFA", 1, "1402.1234")]
    assert (floor.do("statement", agent="ALFA")["mtm"], held(floor)) == ("2123.40", {})
