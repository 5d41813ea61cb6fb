"""B2, B7, B8 and Pg: each product's closing and final prices."""

from decimal import Decimal

import pytest

from clearing.bilateral.formulas.ladders import closing_book
from clearing.day.closing_price import Book
from market import records
from market.errors import RuedaError
from support.floors.bilateral import (
    FORWARD,
    confirm,
    floor_with,
    mtm,
    pay_and_open,
    report,
    status,
    trades_since,
)

RATE, SWAP, BOND = "OCT-BADLAR/ABR26", "SWAP-BADLAR/JUN26", "OCT-DICP/MAR26"


def closed(floor, symbol):
    assert floor.do("close")["settlement"] == "done"
    row = next(row for row in floor.do("prices") if row["symbol"] == symbol)
    return Decimal(row["price"]), row["rule"]


def fix(floor, name, values):
    for day, value in values.items():
        floor.do("fixing", name=name, date=f"2026-{day}", value=value)


def test_B2_three_months_expire_on_the_third_wednesday_or_the_next_business_day():
    floor = floor_with()
    floor.do("add-holiday", date="2026-04-15")
    expiries = [series.expiry for series in floor.house.series.values()]
    assert expiries == ["2026-03-18", "2026-04-16", "2026-05-20"]


def test_B2_the_final_price_is_the_agreements_source_as_it_stood_at_the_trade():
    floor = floor_with(date="2026-03-18")
    floor.trade("ALFA", "BETA", 1, 1400, FORWARD)
    floor.do("change-agreement", agent="ALFA", counterparty="BETA", dollar_fixing="EMTA")
    floor.trade("ALFA", "BETA", 10, 1400, FORWARD)
    fix(floor, "A3500", {"03-18": "1401.2345"})
    assert "the EMTA fixing of 2026-03-18" in floor.do("close")["message"]
    fix(floor, "EMTA", {"03-18": "1402"})
    assert (mtm(floor, "ALFA"), floor.do("positions")) == (Decimal("21234.50"), [])


def test_B3_five_badlar_contracts_bought_at_30_and_closing_at_31_2():
    floor = floor_with("OCT-BADLAR")
    assert floor.buy("ALFA", 4, 30, RATE)["code"] == "BAD_QUANTITY"
    floor.trade("ALFA", "BETA", 5, 30, RATE)
    floor.close_at("31.2", RATE)
    assert (mtm(floor, "ALFA"), mtm(floor, "BETA")) == (500, -500)


def test_B7_a_dollar_forward_with_an_empty_book_goes_to_d():
    floor = floor_with()
    for symbol, level in ((FORWARD, 1400), ("OCT-DLR/MAY26", 1463)):
        floor.trade("ALFA", "BETA", 1000, level, symbol)
        floor.buy("ALFA", 1, level - 1, symbol)
    floor.trade("ALFA", "BETA", 1000, 1500, "OCT-DLR/ABR26")
    assert closed(floor, "OCT-DLR/ABR26") == (1428, "d")  # 28 of the 63 days
    assert closed(floor, FORWARD) == (1400, "a")


def test_B7_a_rate_may_lie_one_percent_from_a_one_sided_book():
    floor = floor_with("OCT-BADLAR")
    floor.trade("ALFA", "BETA", 5, "30.3", RATE)
    floor.buy("ALFA", 5, 30, RATE)
    assert closed(floor, RATE) == (Decimal("30.3"), "a")


def test_B7_rule_f_adds_the_rates_change_for_three_days_and_no_more():
    floor = floor_with("OCT-BADLAR")
    floor.trade("ALFA", "BETA", 5, 30, RATE)
    floor.close_at(30, RATE)
    fix(floor, "BADLAR", {"02-26": 28, "02-27": "28.5"})
    for expected in ("30.5", "31", "31.5"):
        pay_and_open(floor)
        assert closed(floor, RATE) == (Decimal(expected), "f")
    pay_and_open(floor)
    assert f"a closing price for {RATE}" in floor.do("close")["message"]


def test_B7_the_current_badlar_month_moves_with_its_expected_average():
    symbol = "OCT-BADLAR/MAR26"
    floor = floor_with("OCT-BADLAR", date="2026-03-03")
    floor.close_at(30, symbol)
    floor.do("open")
    # March 2026 has 20 business days, and the rate of the 2nd stands for the last 18.
    fix(floor, "BADLAR", {"02-26": 30, "02-27": 30, "03-02": 32})
    assert closed(floor, symbol) == (Decimal("31.8"), "f")


def test_Pg_a_crossed_book_counts_what_five_of_the_largest_could_trade():
    largest = list("ABCDEFGHIJ")
    reach = {"WIDE": "ABCDE", "NARROW": "ABCDXYZ"}

    def may_trade(buyer, seller):
        return seller in reach.get(buyer, "") or buyer in reach.get(seller, "")

    bids = [(105, [["NARROW", 9]]), (99, [["NARROW", 1], ["WIDE", 2]])]
    offers = [(101, [["WIDE", 3]])]
    assert closing_book(bids, offers, largest, may_trade) == Book(99, 2, 101, 3)
    assert closing_book(bids[1:], offers, largest, may_trade) == Book(99, 3, 101, 3)


def test_Pg_ranks_agents_by_last_months_volume():
    others = ("ALFA", "GAMMA", "DELTA", "OMEGA", "BCRA")
    floor = floor_with(date="2026-02-27", agreed=[f"BETA {name}" for name in others[2:]])
    for name in others:
        floor.trade(name, "BETA", 1, 1400, FORWARD)
    floor.close_at(1400, FORWARD)
    floor.do("open")
    floor.buy("BETA", 10, 1390, FORWARD)
    floor.sell("BETA", 30, 1410, FORWARD)
    floor.buy("ALFA", 1, 1405, FORWARD)
    floor.sell("GAMMA", 1, 1395, FORWARD)
    assert closed(floor, FORWARD) == (1405, "d")


@pytest.fixture
def month_end():
    """A swap traded in the morning of March's last business day."""
    floor = floor_with("SWAP-BADLAR", date="2026-03-31")
    floor.trade("ALFA", "BETA", 10, 30, SWAP)
    return floor


def test_B7_a_swap_takes_the_last_hours_trade_within_one_and_a_half_percent(month_end):
    month_end.do("clock", time="14:00")
    month_end.trade("ALFA", "BETA", 5, "32.48", SWAP)
    month_end.quote("GAMMA", (31, 1), (32, 1), SWAP)
    assert closed(month_end, SWAP) == (Decimal("32.48"), "a")
    assert "RONDA" not in dict(month_end.notices(""))


def test_B7_the_ronda_collects_orders_for_five_minutes_and_then_crosses_them(month_end):
    floor = month_end
    floor.do("clock", time="15:00")
    assert floor.notices("")[-1] == ("RONDA", f"until 15:05 in {SWAP}")
    start = len(floor.log)
    assert floor.buy("ALFA", 5, 31, "SWAP-BADLAR/JUL26")["code"] == "MARKET_CLOSED"
    assert floor.buy("ALFA", 4, 31, SWAP)["code"] == "BAD_QUANTITY"
    floor.sell("BETA", 8, 31, SWAP)
    floor.buy("ALFA", 6, "31.2", SWAP)
    floor.restart()
    assert trades_since(floor, start) == []
    floor.do("clock", time="15:05")
    assert trades_since(floor, start) == [("ALFA BETA", 6, 31)]
    assert floor.buy("ALFA", 5, 31, SWAP)["code"] == "MARKET_CLOSED"
    assert (closed(floor, SWAP), floor.do("orders", agent="BETA")) == ((31, "a"), [])


def test_B7_failing_the_ronda_a_swap_takes_the_quotes_of_the_last_65_minutes(month_end):
    month_end.buy("ALFA", 50, 20, SWAP)
    month_end.do("clock", time="14:30")
    month_end.cancel("ALFA", month_end.buy("ALFA", 10, 29, SWAP)["order_id"])
    month_end.do("clock", time="15:02")
    month_end.sell("BETA", 30, 33, SWAP)
    assert closed(month_end, SWAP) == (32, "d")


def test_B7_and_last_a_swap_waits_for_the_operator(month_end):
    assert f"a closing price for {SWAP}" in month_end.do("close")["message"]


def test_B8_a_swap_needs_its_tenor_pays_nothing_daily_and_ends_early_the_next_day():
    floor = floor_with("SWAP-BADLAR")
    assert "less than 3 months" in floor.buy("ALFA", 1, 30, "SWAP-BADLAR/MAY26")["text"]
    floor.trade("ALFA", "BETA", 10, 30, SWAP)
    assert floor.do("end-swap", deal="1", amount="-1500")["date"] == "2026-03-03"
    floor.do("close")
    assert (mtm(floor, "ALFA"), len(floor.do("positions"))) == (0, 2)
    floor.do("open")
    floor.do("close")
    assert (mtm(floor, "ALFA"), floor.do("positions")) == (1500, [])
    with pytest.raises(RuedaError, match="no swap 1 is open"):
        floor.do("end-swap", deal="1")


def test_B8_a_bond_warns_follows_its_bond_and_is_adjusted_for_a_coupon():
    floor = floor_with("OCT-DICP")
    floor.trade("ALFA", "BETA", 2, 40_000, BOND)
    floor.do("clock", time="14:50")
    assert floor.notices("") == [
        ("QUOTES_WANTED", f"trades do not yet give a closing price: {BOND}")
    ]
    fix(floor, "DICP.COUPON.ARS", {"03-02": 1000})
    fix(floor, "DICP.CLOSE.ARS", {"03-02": 39_500})
    floor.close_at(40_000, BOND)
    assert (mtm(floor, "ALFA"), floor.do("deals")[0]["price"]) == (0, "39000.00")
    floor.do("open")
    fix(floor, "DICP.AVERAGE.ARS", {"03-03": 38_510})
    assert closed(floor, BOND) == (39_010, "f")
    assert mtm(floor, "ALFA") == 2 * 1000 * 10


def test_B8_a_bond_stops_three_days_early_and_what_is_not_offset_is_delivered():
    floor = floor_with("OCT-DICP", date="2026-03-26")
    floor.trade("ALFA", "BETA", 5, 40_000, BOND)
    floor.sell("BETA", 1, 40_500, BOND, time_in_force=records.GOOD_TILL_CANCEL)
    fix(floor, "DICP.LAST-SALE.ARS", {"03-26": 40_100})
    assert closed(floor, BOND) == (40_100, "final")
    pay_and_open(floor)
    assert floor.do("orders", agent="BETA") == []
    assert floor.sell("ALFA", 1, 40_100, BOND)["code"] == "MARKET_CLOSED"
    assert report(floor, "BETA", "ALFA", 6, 40_100, BOND)["code"] == "MARKET_CLOSED"
    confirm(floor, report(floor, "BETA", "ALFA", 2, 40_100, BOND))
    for _ in range(3):
        floor.do("open")
    (delivery,) = floor.do("deliveries")
    terms = [delivery[key] for key in ("seller", "buyer", "nominal", "amount", "due")]
    assert terms == ["BETA", "ALFA", 300_000, "120300000.00", "2026-03-31"]

    before = floor.do("balances")
    floor.do("pay-delivery", delivery=delivery["delivery"])
    floor.do("fail-delivery", delivery=delivery["delivery"], price=40_200)
    assert floor.do("exposure", agent="ALFA")[0]["arrears"] == "300000.00"
    assert (floor.do("balances"), status(floor, "BETA")) == (before, "blocked")


def test_an_absurd_price_holds_the_settlement_until_it_is_corrected():
    floor = floor_with()
    assert floor.buy("ALFA", 1, 140_001, FORWARD)["code"] == "PRICE_BAND"
    floor.trade("ALFA", "BETA", 1_000_000, 1400, FORWARD)
    assert f"a plausible price for {FORWARD}" in floor.close_at(10**9, FORWARD)["message"]
    assert floor.do("set-price", symbol=FORWARD, price=1400)["settlement"] == "done"
