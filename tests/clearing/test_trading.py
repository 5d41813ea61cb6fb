"""Requests of every kind, and rules T3 and T4."""

import pytest

from market import records
from market.errors import RuedaError
from market.records import GOOD_TILL_CANCEL, GOOD_TILL_DATE, MARKET_ORDER, STOP_ORDER
from support.floor import APRIL, MARCH, Floor, price


@pytest.fixture
def floor():
    return Floor()


def open_ids(floor, agent="ALFA"):
    return [row["order_id"] for row in floor.do("orders", agent=agent)]


def traded(floor):
    return [(each["quantity"], each["price"] / 10_000) for each in floor.since(0, "TRADE")]


@pytest.mark.parametrize(
    ("account", "quantity", "limit", "options", "code"),
    [
        ("BETA", 1, 1400, {"session": "ALFA"}, "UNKNOWN_ACCOUNT"),
        ("ALFA", 1, 1400, {"session": "NOBODY"}, "UNKNOWN_SESSION"),
        ("ALFA", 1, 1400, {"symbol": "DLR/FEB26"}, "UNKNOWN_SYMBOL"),
        ("ALFA", 0, 1400, {}, "BAD_QUANTITY"),
        ("ALFA", 2**62, 1400, {}, "BAD_QUANTITY"),
        ("ALFA", 1, "1400.0005", {}, "BAD_TICK"),
        ("ALFA", 1, 0, {}, "BAD_PRICE"),
        ("ALFA", 1, -5, {}, "BAD_PRICE"),
        ("ALFA", 1, None, {}, "BAD_PRICE"),
        ("ALFA", 1, 1400, {"type": MARKET_ORDER}, "BAD_ORDER"),
        ("ALFA", 1, None, {"type": STOP_ORDER}, "BAD_ORDER"),
        ("ALFA", 1, None, {"type": STOP_ORDER, "stop_price": 14_000_005}, "BAD_TICK"),
        ("ALFA", 1, None, {"type": MARKET_ORDER, "post_only": True}, "BAD_ORDER"),
        ("ALFA", 1001, 1400, {"display": 1}, "BAD_QUANTITY"),
        ("ALFA", 1, 1400, {"time_in_force": GOOD_TILL_DATE}, "BAD_ORDER"),
        ("ALFA", 1, 1400, {"time_in_force": GOOD_TILL_DATE, "expires": "2026-03-01"}, "BAD_ORDER"),
        ("ALFA", 1, 1400, {"time_in_force": 9}, "UNSUPPORTED"),
    ],
)
def test_a_bad_order_is_refused_with_its_code(floor, account, quantity, limit, options, code):
    assert floor.buy(account, quantity, limit, **options)["code"] == code
    assert floor.house.refusals == {code: 1}


def test_an_order_with_no_account_is_the_agents_own(floor):
    floor.sell("", 1, 1400, session="ALFA")
    floor.buy("", 1, 1400, session="BETA")
    assert [row["account"] for row in floor.do("positions")] == ["ALFA", "BETA"]


def test_a_client_id_is_used_once_a_day_or_for_as_long_as_its_order_lasts(floor):
    floor.buy("ALFA", 1, 1390, client_id="day")
    floor.buy("ALFA", 1, 1390, client_id="gtc", time_in_force=GOOD_TILL_CANCEL)
    assert floor.buy("ALFA", 1, 1390, client_id="day")["code"] == "DUPLICATE_CLORDID"
    assert floor.buy("BETA", 1, 1390, client_id="day")["kind"] == "ACCEPTED"
    floor.do("open")
    assert floor.buy("ALFA", 1, 1390, client_id="day")["kind"] == "ACCEPTED"
    assert floor.buy("ALFA", 1, 1390, client_id="gtc")["code"] == "DUPLICATE_CLORDID"


def test_requests_may_name_an_order_before_it_is_answered(floor):
    floor.pause()
    floor.buy("ALFA", 1, 1390, client_id="a")
    fields = [None, None, None, 2, price(1391), None, None]
    floor.request(records.REPLACE, "ALFA", *fields, "a", 0, client_id="b")
    floor.cancel("ALFA", original_id="b")
    start = len(floor.log)
    floor.settle()
    kinds = [each["kind"] for each in floor.since(start) if each["kind"] != "LEVEL"]
    assert kinds == ["ACCEPTED", "AMENDED", "CANCELED"]


def test_an_agent_cannot_touch_or_learn_of_anothers_order(floor):
    order_id = floor.buy("ALFA", 1, 1390)["order_id"]
    (refused,) = floor.cancel("BETA", order_id)
    assert (refused["code"], refused["order_id"]) == ("UNKNOWN_ORDER", 0)
    assert floor.request(records.INQUIRY, "BETA", "order", {"order_id": order_id})[0]["rows"] == []
    floor.cancel("ALFA", order_id)
    (late,) = floor.cancel("ALFA", order_id)
    assert (late["code"], late["order_id"]) == ("UNKNOWN_ORDER", order_id)


def test_a_replace_cannot_change_the_side(floor):
    order_id = floor.buy("ALFA", 1, 1390)["order_id"]
    fields = ["ALFA", MARCH, records.SELL, 1, price(1390), 0, None]
    (refused,) = floor.request(records.REPLACE, "ALFA", *fields, "", order_id)
    assert refused["text"] == "a replace cannot change the side"


@pytest.mark.parametrize(("side", "prices"), [(1, (1500, 2500)), (2, (1300, 700))])
def test_with_no_band_a_market_order_sweeps_whatever_is_in_the_book(floor, side, prices):
    for each in prices:
        floor.order("BETA", 3 - side, 1, each)
    floor.order("ALFA", side, 3, None, type=MARKET_ORDER)
    assert traded(floor) == [(1, each) for each in prices]
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "2000.00"


@pytest.mark.parametrize("side", [records.BUY, records.SELL])
@pytest.mark.parametrize(
    "terms", [{"type": MARKET_ORDER}, {"type": STOP_ORDER, "stop_price": 10**7}]
)
def test_an_order_with_no_price_is_margined_at_the_reference(floor, side, terms):
    assert floor.order("ALFA-C1", side, 72, None, **terms)["code"] == "MARGIN_INSUFFICIENT"
    assert floor.order("ALFA-C1", side, 71, None, **terms)["kind"] == "ACCEPTED"


def test_a_stop_counts_from_entry_and_reaches_offers_that_came_after_it(floor):
    floor.buy("ALFA", 15_000, None, type=STOP_ORDER, stop_price=price(1405))
    assert floor.buy("ALFA", 1, 1390)["code"] == "CUPO_EXCEEDED"
    floor.sell("BETA", 5, 1420)
    floor.sell("BETA", 1, 1405)
    floor.buy("GAMMA", 1, 1405)
    assert traded(floor) == [(1, 1405), (5, 1420)]


def test_sweeps_take_only_what_they_name(floor):
    floor.buy("ALFA", 1, 1390)
    floor.sell("ALFA", 1, 1410)
    floor.buy("ALFA", 1, 1390, APRIL, cancel_on_disconnect=True)
    floor.quote("ALFA", (1391, 5), (1409, 5))
    floor.buy("ALFA", 1, 1389, cancel_previous=True)
    assert open_ids(floor) == [2, 3, 4, 5, 6]
    floor.write([records.LOGOUT, "ALFA", 9, "gone"])
    assert open_ids(floor) == [2, 4, 5, 6]
    assert floor.request(records.MASS_CANCEL, "ALFA", "", MARCH, records.SELL)[-1]["count"] == 1
    assert floor.request(records.QUOTE_CANCEL, "ALFA", "", [])[-1]["count"] == 1
    assert open_ids(floor) == [6]


def test_a_mass_quote_is_answered_entry_by_entry_and_never_trades_with_the_last(floor):
    floor.quote("ALFA", (1399, 5), (1401, 5))
    entries = [
        ["1", MARCH, price(1402), 5, price(1404), 5],
        ["2", APRIL, price(1404), 5, price(1404), 5],
        ["3", APRIL, price(1400), 15_000, 0, 0],
    ]
    answer, *events = floor.request(records.QUOTE, "ALFA", "", entries)
    assert [code for code, _ in answer["results"]] == ["", "BAD_QUOTE", "CUPO_EXCEEDED"]
    kinds = [each["kind"] for each in events if each["kind"] != "LEVEL"]
    assert kinds == ["CANCELED", "CANCELED", "ACCEPTED", "ACCEPTED"]


def test_inquiries_give_positions_and_limits(floor):
    floor.trade("ALFA-C1", "BETA", 10, 1400)
    floor.close_at(1400)
    floor.do("open")
    floor.trade("BETA", "ALFA-C1", 3, 1400)
    (row,) = floor.request(records.INQUIRY, "ALFA", "positions", {})[0]["rows"]
    assert [row[key] for key in ("quantity", "opening_quantity", "bought", "sold")] == [7, 10, 0, 3]
    (row,) = floor.request(records.INQUIRY, "ALFA", "limits", {"account": "ALFA-C1"})[0]["rows"]
    assert (row["margin"], row["free"], row["pan"]) == ("980000.00", "9020000.00", "7000.00")
    (refused,) = floor.request(records.INQUIRY, "ALFA", "limits", {"account": "BETA"})
    assert refused["code"] == "UNKNOWN_ACCOUNT"


def test_t3_the_market_takes_orders_from_ten_to_three(floor):
    floor.do("clock", time="14:59")
    gtc = floor.buy("ALFA", 1, 1390, time_in_force=GOOD_TILL_CANCEL)
    floor.do("clock", time="15:00")
    assert floor.buy("ALFA", 1, 1390)["code"] == "MARKET_CLOSED"
    assert floor.cancel("ALFA", gtc["order_id"])[0]["kind"] == "CANCELED"
    with pytest.raises(RuedaError, match="only goes forward"):
        floor.do("clock", time="9:00")


def test_t3_orders_last_as_long_as_they_say():
    floor = Floor(date="2026-03-05")
    floor.buy("ALFA", 1, 1390)
    floor.buy("ALFA", 1, 1390, time_in_force=GOOD_TILL_DATE, expires="2026-03-07")  # a Saturday
    floor.buy("ALFA", 1, 1390, time_in_force=GOOD_TILL_CANCEL)
    floor.do("open")
    assert open_ids(floor) == [2, 3]
    floor.do("close")
    assert open_ids(floor) == [3]


def test_t3_a_series_expires_with_its_orders_and_another_is_listed():
    floor = Floor(date="2026-03-31")
    floor.buy("ALFA", 1, 1390, time_in_force=GOOD_TILL_CANCEL)
    floor.do("open")
    symbols = [
        row["symbol"] for row in floor.do("series", product="DLR") if " " not in row["symbol"]
    ]
    assert (len(symbols), symbols[0], symbols[-1]) == (24, APRIL, "DLR/MAR28")
    assert open_ids(floor) == []


def test_t3_an_expiry_moves_on_when_its_day_becomes_a_holiday():
    floor = Floor(date="2026-03-30")
    assert (
        f"{MARCH} now expires on 2026-04-01" in floor.do("add-holiday", date="2026-03-31")["moved"]
    )
    assert floor.do("open")["date"] == "2026-04-01"
    assert floor.buy("ALFA", 1, 1390)["kind"] == "ACCEPTED"
    floor.do("remove-holiday", date="2026-04-02")
    assert floor.do("open")["date"] == "2026-04-02"
    with pytest.raises(RuedaError, match="not in the future"):
        floor.do("add-holiday", date="2026-04-02")


def test_t4_the_band_lies_either_side_of_the_last_close(floor):
    floor.buy("ALFA", 1, 1200, time_in_force=GOOD_TILL_CANCEL)
    floor.close_at("1400.005")
    floor.do("open")
    assert open_ids(floor) == []
    assert floor.buy("ALFA", 1, "1260.004")["text"] == "price 1260.004, band 1260.005 to 1540.005"
    assert floor.sell("ALFA", 1, "1540.006")["code"] == "PRICE_BAND"
    floor.trade("ALFA", "BETA", 1, "1540.005")
    assert floor.do("status")["band_reached"] == [MARCH]


def test_a_halt_refuses_orders_and_keeps_the_book(floor):
    floor.buy("ALFA", 1, 1390)
    floor.do("halt", symbol=MARCH)
    assert floor.sell("BETA", 1, 1390)["code"] == "HALTED"
    assert floor.sell("BETA", 1, 1390, APRIL)["kind"] == "ACCEPTED"
    assert floor.do("halt")["phase"] == "halted"
    floor.do("resume", symbol=MARCH)
    assert floor.sell("BETA", 1, 1390)["code"] == "HALTED"
    floor.do("resume")
    floor.sell("BETA", 1, 1390)
    assert traded(floor) == [(1, 1390)]
