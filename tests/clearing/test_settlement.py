"""The close, and rules P and S as a whole market meets them."""

import csv
from collections import defaultdict
from decimal import Decimal

import pytest

from market.errors import RuedaError
from market.series import MONTH_CODES
from support.floor import APRIL, MARCH, MAY, START_S, Floor, sandbox
from support.floors.random_flow import sandbox_margin
from support.needs import reference

HOUR_S = 3600
DAY_S = 24 * HOUR_S


@pytest.fixture
def floor():
    return Floor()


def prices(floor):
    return {row["symbol"]: (row["price"], row["rule"]) for row in floor.do("prices")}


def mtm(floor, agent, **when):
    return floor.do("statement", agent=agent, **when)["mtm"]


@pytest.mark.parametrize(
    ("trades", "bid", "offer", "expected"),
    [
        ([(1000, 1400), (300, 1402)], ("1399.5", 1), ("1402.5", 1), ("1400.000", "a")),
        (
            [(2000, 1400), (600, 1401), (300, 1402), (400, 1403)],
            ("1400.5", 1),
            ("1403.5", 1),
            ("1401.846", "b"),
        ),
        ([(600, 1401), (300, 1402), (400, 1403)], ("1400.5", 1), ("1403.5", 1), ("1401.846", "c")),
        ([], (1420, 10), (1424, 30), ("1423.000", "d")),
    ],
)
def test_pa_to_pd_see_the_days_trades_and_the_closing_book(floor, trades, bid, offer, expected):
    for quantity, limit in trades:
        floor.trade("ALFA", "BETA", quantity, limit)
    floor.quote("GAMMA", bid, offer)
    floor.do("close")
    assert prices(floor) == {MARCH: expected}


def test_pe_draws_a_line_through_two_maturities(floor):
    floor.do("set-price", symbol=MAY, price="1459")
    floor.close_at(1400)
    assert prices(floor)[APRIL] == ("1430.000", "e")
    assert prices(floor)["DLR/JUN26"] == ("1491.000", "e")


@pytest.mark.parametrize("name", ["A3500", "CAM1"])
def test_pf_adds_the_days_change_in_the_fixing(floor, name):
    floor.close_at(1400)
    floor.do("open")
    floor.do("fixing", name=name, date="2026-03-02", value="1380")
    floor.do("fixing", name=name, date="2026-03-03", value="1382.4835")
    floor.do("close")
    assert prices(floor) == {MARCH: ("1402.484", "f")}


def test_p8_a_missing_price_holds_the_settlement_which_then_runs_once(floor):
    floor.trade("ALFA", "BETA", 10, 1400)
    outcome = floor.do("close")
    assert (outcome["settlement"], outcome["missing"]) == ("held", [f"a closing price for {MARCH}"])
    for verb, arguments in (("open", {}), ("statement", {"agent": "ALFA"})):
        with pytest.raises(RuedaError, match=MARCH):
            floor.do(verb, **arguments)
    assert floor.do("set-price", symbol=MARCH, price="1401")["settlement"] == "done"
    floor.do("close")
    with pytest.raises(RuedaError, match="is settled"):
        floor.do("set-price", symbol=MARCH, price="1402")
    assert (mtm(floor, "ALFA"), floor.do("agent", agent="BETA")["debit"]) == (
        "10000.00",
        "10000.00",
    )


def test_s1_each_trade_has_a_boleto_and_the_close_nets_them(floor):
    floor.trade("ALFA-C1", "BETA", 10, 1400)
    floor.do("clock", time="11:30")
    floor.trade("BETA", "ALFA-C1", 4, 1403)
    during = floor.do("boletos", agent="ALFA")
    floor.close_at(1402)
    floor.do("open")
    *trades, netting = floor.do("boletos", agent="ALFA", date="2026-03-02")
    assert trades == during
    assert [(each["time"][11:], each["side"], each["quantity"]) for each in trades] == [
        ("10:00:00", "buy", 10),
        ("11:30:00", "sell", 4),
    ]
    assert (trades[0]["cuit"], trades[0]["settlement_date"]) == ("20-00000002-8", "2026-03-31")
    assert [netting[key] for key in ("kind", "quantity", "price")] == ["netting", 6, "1402.000"]
    assert mtm(floor, "ALFA") == "24000.00"  # 4 × 3 + 6 × 2, in thousands
    (line,) = floor.do("bulletin")
    assert [line[key] for key in ("high", "volume", "open_interest")] == ["1403.000", 14, 6]
    assert floor.do("positions", agent="BETA", date="2026-03-02")[0]["quantity"] == -6


def test_s2_expiry_waits_for_a3500_and_settles_on_all_four_decimals():
    floor, december = Floor(date="2023-12-28"), "DLR/DIC23"
    floor.trade("ALFA", "BETA", 10, "809.5", december)
    floor.close_at("809.5", december)
    floor.do("open")
    floor.do("fixing", name="CAM1", date="2023-12-29", value="808")
    assert "A3500 fixing of 2023-12-29" in floor.do("close")["message"]
    floor.do("fixing", name="A3500", date="2023-12-29", value="808.4833")
    assert prices(floor) == {december: ("808.4833", "final")}
    assert (mtm(floor, "ALFA"), mtm(floor, "BETA")) == ("-10167.00", "10167.00")
    assert floor.do("positions") == []


def test_s2_rounding_goes_to_the_house():
    floor = Floor(sandbox(lambda data: data["products"]["DLR"].update(size=5)))
    floor.trade("ALFA", "BETA", 1, 1400)
    floor.trade("GAMMA", "BETA", 1, 1400)
    floor.close_at("1400.001")  # half a centavo for each buyer
    assert [mtm(floor, name) for name in ("ALFA", "GAMMA", "BETA")] == ["0.01", "0.01", "-0.01"]
    assert {"book": "house:rounding", "asset": "ARS", "balance": "-0.01"} in floor.do("balances")


def test_s3_collateral_counts_after_its_haircut_and_only_the_free_part_leaves(floor):
    outcome = floor.do("deposit", account="ALFA-C2", amount="1000", asset="USD")
    assert outcome["collateral"] == "1330000.00"  # 1,000 × 1,400 less 5%
    floor.buy("ALFA-C2", 9, 1400)
    with pytest.raises(RuedaError, match="ARS 70,000 free"):
        floor.do("withdraw", account="ALFA-C2", amount="53", asset="USD")
    assert floor.do("withdraw", account="ALFA-C2", amount="52", asset="USD")["free"] == "840.00"
    floor.do("set-asset-price", asset="USD", price="1300")
    assert floor.do("orders", agent="ALFA") == []
    floor.do("clock", time="17:01")
    with pytest.raises(RuedaError, match="from 10:00 to 17:00"):
        floor.do("deposit", account="ALFA", amount="1")


def test_s3_what_an_account_has_lost_is_not_free(floor):
    floor.trade("ALFA-C1", "BETA", 10, 1400)
    floor.trade("BETA", "ALFA-C1", 10, 1300)
    for _ in ("before the close", "after it"):
        with pytest.raises(RuedaError, match="ARS 9,000,000 free"):
            floor.do("withdraw", account="ALFA-C1", amount="9000000.01")
        floor.do("close")


def test_s4_whoever_has_not_paid_is_blocked_at_the_opening_with_collateral_untouched(floor):
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.buy("ALFA", 1, 1380, time_in_force=1)
    floor.close_at(1390)
    assert ("PAYMENT_DUE", "due before the next opening: debit ARS 100,000") in floor.notices(
        "ALFA"
    )
    assert floor.do("pay", agent="ALFA", amount="99999.99")["status"] == "active"
    floor.do("open")
    agent = floor.do("agent", agent="ALFA")
    assert (agent["status"], agent["open_orders"]) == ("blocked", 0)
    assert agent["collateral"] == "3010000000.00"
    with pytest.raises(RuedaError, match=r"owes ARS 0\.01"):
        floor.do("pay", agent="ALFA", amount="1")
    assert floor.do("pay", agent="ALFA", amount="0.01")["status"] == "active"


def test_s4_a_margin_call_is_due_even_from_a_winner(floor):
    floor.trade("ALFA-C1", "BETA", 71, 1400)
    floor.close_at(1500)
    assert floor.do("statement", agent="ALFA")["margin_call"] == "650000.00"  # 71 × 150,000 - 10M
    floor.do("open")
    assert floor.buy("ALFA", 1, 1500)["code"] == "AGENT_BLOCKED"
    floor.do("deposit", account="ALFA-C1", amount="650000")
    assert floor.buy("ALFA", 1, 1500)["kind"] == "ACCEPTED"


def test_s4_yesterdays_credit_has_been_paid_out_and_does_not_cover_todays_debit(floor):
    floor.trade("ALFA", "BETA", 1, 1400)
    floor.close_at(1410)
    floor.do("open")
    floor.close_at(1405)
    assert floor.do("agent", agent="ALFA")["debit"] == "5000.00"


def test_s4_an_agent_may_have_its_debits_taken_from_its_free_pesos():
    floor = Floor(sandbox(lambda data: data["agents"]["ALFA"].update(auto_debit=True)))
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.close_at(1390)
    floor.do("open")
    assert floor.do("agent", agent="ALFA")["status"] == "active"
    collateral = [row["collateral"] for row in floor.do("accounts", agent="ALFA")]
    assert collateral == ["2999900000.00", "10000000.00", "0.00"]


def test_a_close_waits_for_the_orders_in_flight(floor):
    floor.do("set-price", symbol=MARCH, price="1401")
    floor.pause()
    floor.sell("BETA", 10, 1400)
    floor.buy("ALFA", 6, 1400)
    floor.do("close")
    floor.buy("ALFA", 4, 1400)
    floor.step_clearing()
    assert floor.do("status")["settlement"] == "pending"
    floor.restart()
    floor.settle()
    assert [each["code"] for each in floor.since(0, "REFUSED")] == ["MARKET_CLOSED"]
    assert (mtm(floor, "ALFA"), floor.do("status")["open_orders"]) == ("6000.00", 0)


def test_a_voided_trade_leaves_no_position_price_or_mtm(floor):
    floor.trade("ALFA", "BETA", 1000, 1400)
    floor.quote("GAMMA", (1390, 1), (1430, 1))
    floor.do("void-trade", trade_id="1", reason="error")
    with pytest.raises(RuedaError, match="already void"):
        floor.do("void-trade", trade_id="1")
    floor.do("close")
    assert (floor.do("positions"), mtm(floor, "ALFA")) == ([], "0.00")
    assert prices(floor) == {MARCH: ("1410.000", "d")}


def real_market(time_s):
    return Floor(sandbox(lambda data: data["market"].update(sandbox=False)), None, time_s)


def phases(floor):
    return [(each["date"][5:], each["phase"]) for each in floor.since(0, "PHASE")]


def test_a_real_market_follows_the_wall_clock():
    floor = real_market(START_S - DAY_S)  # a Sunday
    floor.tick(START_S - 1)
    assert floor.buy("ALFA", 1, 1400)["code"] == "MARKET_CLOSED"
    floor.tick(START_S)
    assert floor.buy("ALFA", 1, 1400)["kind"] == "ACCEPTED"
    with pytest.raises(RuedaError, match="only a sandbox"):
        floor.do("close")
    floor.tick(START_S + 5 * HOUR_S)
    assert phases(floor) == [("03-02", "closed"), ("03-02", "open"), ("03-02", "closed")]


def test_a_sandbox_does_not(floor):
    floor.tick(START_S + 9 * DAY_S)
    assert floor.do("status")["time"] == "2026-03-02T10:00:00"


def test_a_real_market_that_was_down_catches_up_in_order():
    floor = real_market(START_S)
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.do("set-price", symbol=MARCH, price="1401")
    floor.tick(START_S + 2 * DAY_S + HOUR_S)
    assert floor.do("status")["missing"] == [f"a closing price for {MARCH}"]
    assert floor.buy("GAMMA", 1, 1400)["code"] == "MARKET_CLOSED"
    rows = [{"date": "2026-03-02", "value": "1380"}, {"date": "2026-03-03", "value": "1383"}]
    floor.do("import-fixings", name="A3500", rows=rows)
    assert [day for day, phase in phases(floor) if phase == "open"] == ["03-02", "03-03", "03-04"]
    assert [mtm(floor, "ALFA", date=f"2026-03-0{day}") for day in (2, 3)] == [
        "10000.00",
        "30000.00",
    ]
    assert floor.buy("BETA", 1, 1400)["code"] == "AGENT_BLOCKED"


def december_2023():
    days = defaultdict(dict)
    with reference("futures/dlr_settlements_2023-12.csv").open() as file:
        for row in csv.DictReader(file):
            month, year = int(row["contrato"][3:5]), row["contrato"][7:]
            days[row["fecha"]][f"DLR/{MONTH_CODES[month - 1]}{year}"] = Decimal(
                row["precio_ajuste"]
            )
    return days


def test_december_2023_settles_to_the_centavo_on_the_real_prices():
    days = december_2023()
    floor, last, held = Floor(date=min(days)), {}, defaultdict(int)
    for number, (day, closes) in enumerate(sorted(days.items())):
        assert floor.do("status")["date"] == day
        expected = sum(held[symbol] * (closes[symbol] - last[symbol]) * 1000 for symbol in last)
        for rank, (symbol, close) in enumerate(closes.items()):
            quantity = (number * 7 + rank * 13) % 41 - 17 or 5
            at = last.get(symbol, close) + Decimal("0.125")
            buyer, seller = ("ALFA", "BETA") if quantity > 0 else ("BETA", "ALFA")
            floor.trade(buyer, seller, abs(quantity), at, symbol)
            held[symbol] += quantity
            expected += quantity * (close - at) * 1000
            if (day, symbol) != ("2023-12-29", "DLR/DIC23"):
                floor.do("set-price", symbol=symbol, price=close)
        if day == "2023-12-29":
            floor.do("fixing", name="A3500", date=day, value="808.4833")
            del held["DLR/DIC23"]
        floor.do("close")
        statement = floor.do("statement", agent="ALFA")
        assert Decimal(statement["mtm"]) == expected == -Decimal(mtm(floor, "BETA"))
        margin = sandbox_margin((quantity, closes[symbol]) for symbol, quantity in held.items())
        assert Decimal(statement["margin"]) == margin
        floor.pay_up()
        floor.do("open")
        last = closes
    assert (len(days), floor.do("status")["date"]) == (15, "2024-01-02")
