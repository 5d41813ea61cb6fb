"""B1: who trades with whom, on the screen and by hand."""

import pytest

from market import records
from market.errors import RuedaError
from support.floor import MONDAY
from support.floors.bilateral import (
    FORWARD,
    confirm,
    exposure,
    floor_with,
    pay_and_open,
    report,
    trades_since,
)

CONTRACT = 1_400_000  # pesos of notional at the reference price
PAIR = {"agent": "ALFA", "counterparty": "BETA"}


@pytest.fixture
def floor():
    return floor_with()


def positions(floor):
    return {row["account"]: row["quantity"] for row in floor.do("positions")}


def test_an_order_passes_over_strangers_and_keeps_price_and_time_among_the_rest():
    floor = floor_with(agreed=["ALFA DELTA"])
    floor.sell("GAMMA", 5, 1398, FORWARD)
    floor.sell("DELTA", 2, 1400, FORWARD)
    floor.sell("OMEGA", 5, 1400, FORWARD)
    floor.sell("BETA", 2, 1400, FORWARD)
    floor.sell("BETA", 2, 1399, FORWARD)
    floor.sell("ALFA-C1", 5, 1397, FORWARD)
    floor.buy("ALFA", 10, 1400, FORWARD)
    expected = [("ALFA BETA", 2, 1399), ("ALFA DELTA", 2, 1400), ("ALFA BETA", 2, 1400)]
    assert trades_since(floor, 0) == expected


def test_the_central_counterparty_asks_nothing_and_pays_nothing(floor):
    before = floor.do("balances")
    floor.trade("ALFA-C2", "BETA", 50_000, 1400, FORWARD)  # past the cupo, with no collateral
    floor.close_at(1410, FORWARD)
    pay_and_open(floor)
    agent = floor.do("agent", agent="ALFA")
    assert (agent["pan"], agent["margin"], agent["deductions"]) == ("0.00", "0.00", "0.00")
    assert floor.do("balances") == before
    assert [row["kind"] for row in floor.do("boletos", agent="BETA", date=MONDAY)] == ["screen"]


def test_a_new_agreement_uncrosses_the_book_at_the_older_price(floor):
    floor.sell("GAMMA", 5, 1398, FORWARD)
    floor.buy("ALFA", 3, 1400, FORWARD)
    assert positions(floor) == {}
    floor.do("add-agreement", agent="ALFA", counterparty="GAMMA")
    assert trades_since(floor, 0) == [("ALFA GAMMA", 3, 1398)]


def test_an_agreement_made_overnight_or_in_a_halt_waits_for_trading(floor):
    floor.sell("GAMMA", 5, 1398, FORWARD, time_in_force=records.GOOD_TILL_CANCEL)
    floor.buy("ALFA", 3, 1400, FORWARD, time_in_force=records.GOOD_TILL_CANCEL)
    floor.do("close")
    floor.do("add-agreement", agent="ALFA", counterparty="GAMMA")
    floor.do("halt", symbol=FORWARD)
    floor.do("open")
    assert positions(floor) == {}
    floor.do("resume", symbol=FORWARD)
    assert positions(floor) == {"ALFA": 3, "GAMMA": -3}


@pytest.mark.parametrize("verb", ["suspend-agreement", "end-agreement"])
def test_nothing_trades_once_an_agreement_is_stopped_and_its_contracts_stay(floor, verb):
    floor.trade("ALFA", "BETA", 1, 1400, FORWARD)
    floor.do(verb, **PAIR)
    floor.sell("BETA", 5, 1400, FORWARD)
    floor.buy("ALFA", 5, 1400, FORWARD)
    assert positions(floor) == {"ALFA": 1, "BETA": -1}
    floor.do("resume-agreement" if verb == "suspend-agreement" else "add-agreement", **PAIR)
    assert positions(floor) == {"ALFA": 6, "BETA": -6}


def test_an_allowance_is_drawn_down_and_a_closing_trade_gives_it_back(floor):
    floor.do("change-agreement", **PAIR, limit=str(4 * CONTRACT))
    floor.sell("BETA", 10, 1400, FORWARD)
    floor.buy("ALFA", 10, 1400, FORWARD, time_in_force=records.FILL_OR_KILL)
    assert positions(floor) == {}
    floor.buy("ALFA", 10, 1400, FORWARD)
    assert positions(floor) == {"ALFA": 4, "BETA": -4}
    assert exposure(floor, "ALFA", "BETA")["room"] == "0.00"

    start = len(floor.log)
    floor.sell("BETA", 1, 1400, "OCT-DLR/ABR26")
    floor.buy("ALFA", 1, 1400, "OCT-DLR/ABR26")
    floor.do("change-agreement", **PAIR, limit="0")
    assert trades_since(floor, start) == []
    assert confirm(floor, report(floor, "BETA", "ALFA", 4, 1400))["status"] == "accepted"
    assert positions(floor) == {}


@pytest.mark.parametrize(
    ("terms", "pledge", "contracts"), [("5%", 210_000, 3), ("engine", 280_000, 2), ("900", 900, 10)]
)
def test_collateral_due_before_the_trade_bounds_it(floor, terms, pledge, contracts):
    floor.do("change-agreement", **PAIR, collateral=terms)
    floor.sell("BETA", 10, 1400, FORWARD)
    floor.buy("ALFA", 10, 1400, FORWARD)
    assert positions(floor) == {}
    floor.do("pledge", **PAIR, amount=pledge)
    assert positions(floor)["ALFA"] == contracts
    assert floor.do("confirmations", agent="BETA")[0]["collateral"] == "with"
    with pytest.raises(RuedaError, match="ALFA has ARS 0 free"):
        floor.do("release-pledge", **PAIR, amount=1)


def test_a_release_waits_for_trades_that_are_on_their_way(floor):
    floor.do("change-agreement", **PAIR, collateral="5%")
    floor.do("pledge", **PAIR, amount=140_000)
    floor.sell("BETA", 2, 1400, FORWARD)
    floor.pause()
    floor.buy("ALFA", 1, 1400, FORWARD)
    floor.do("release-pledge", **PAIR, amount=140_000)
    floor.step_clearing()
    floor.settle()
    assert "ARS 70,000 free" in floor.since(0, "ANSWER")[-1]["error"]
    floor.buy("ALFA", 1, 1400, FORWARD)
    assert positions(floor)["ALFA"] == 2


def test_a_release_refused_after_its_wait_leaves_its_reference_unused(floor):
    floor.do("change-agreement", **PAIR, collateral="5%")
    floor.do("pledge", **PAIR, amount=140_000)
    floor.sell("BETA", 1, 1400, FORWARD)
    floor.pause()
    floor.buy("ALFA", 1, 1400, FORWARD)
    floor.do("release-pledge", **PAIR, amount=140_000, reference="W1")
    floor.settle()
    left = floor.do("release-pledge", **PAIR, amount=70_000, reference="W1")
    assert left["pledged"] == "70000.00"  # 5% of 1,400,000


def test_giro_is_two_trades_at_one_price_once_the_direct_room_is_used():
    symbol = "OCT-BADLAR/MAR26"
    floor = floor_with("OCT-BADLAR", "OCT-DLR", agreed=["ALFA BCRA", "BETA BCRA"])
    floor.do("change-agreement", **PAIR, limit="500000")
    floor.do("set-giro", agent="ALFA", state="on")
    floor.sell("BETA", 12, 30, symbol)
    floor.buy("ALFA", 12, 30, symbol)
    floor.sell("BETA", 1, 1400, FORWARD)
    floor.buy("ALFA", 1, 1400, FORWARD)  # its screen has no Giro
    assert trades_since(floor, 0) == [("ALFA BETA", 5, 30)]
    floor.do("set-giro", agent="BETA", state="on")
    assert trades_since(floor, 0)[1:] == [("ALFA BCRA BETA", 7, 30)]
    legs = [(row["buyer"], row["seller"], row["price"]) for row in floor.do("deals", agent="BCRA")]
    assert legs == [("ALFA", "BCRA", "30.00"), ("BCRA", "BETA", "30.00")]
    assert positions(floor) == {"ALFA": 12, "BETA": -12}

    floor.do("bilateral-default", agent="ALFA", cause="revoked", reason="CNV")
    assert positions(floor) == {"BCRA": 7, "BETA": -7}
    with pytest.raises(RuedaError, match="it has been terminated"):
        floor.do("void-trade", trade_id="2", reason="an error")


def test_B9_a_confirmation_has_ten_items_and_goes_to_the_bcra_too(floor):
    floor.trade("ALFA", "BETA", 10, "1400.5", FORWARD)
    text = (
        "agent=ALFA sequence=1 side=buy time=2026-03-02T10:00:00 maturity=2026-03-18 "
        "counterparty=BETA symbol=OCT-DLR/MAR26 quantity=10 price=1400.500 amount=14005000.00 "
        "currency=ARS collateral=without status=confirmed"
    )
    assert floor.notices("ALFA") == [("CONFIRMATION", text)]
    assert ("CONFIRMATION", text) in floor.notices("BCRA")
    assert floor.notices("GAMMA") == []
    floor.close_at(1401, FORWARD)
    (line,) = floor.do("bulletin")
    assert line["volume"] == 10
    assert not any(name in str(line) for name in ("ALFA", "BETA"))


def test_a_trade_is_entered_changed_and_voided_by_hand_only_once_confirmed(floor):
    reported = report(floor, "ALFA", "BETA", 10, 1400)
    assert positions(floor) == {}
    confirm(floor, reported)
    assert positions(floor) == {"ALFA": 10, "BETA": -10}
    confirm(floor, report(floor, "BETA", "ALFA", 3, 1401, action="replace", trade_id="T1"))
    assert positions(floor) == {"ALFA": -3, "BETA": 3}
    confirm(floor, report(floor, "ALFA", "BETA", 0, None, "", "cancel", "T2"))
    assert (positions(floor), floor.do("deals")) == ({}, [])
    statuses = [(row["sequence"], row["status"]) for row in floor.do("confirmations", agent="ALFA")]
    assert statuses == [
        ("T1", "confirmed"),
        ("T1", "voided"),
        ("T2", "confirmed"),
        ("T2", "voided"),
    ]
    assert floor.do("close")["settlement"] == "done"


def test_by_hand_is_refused_without_an_agreement_room_or_time(floor):
    floor.do("change-agreement", **PAIR, limit=str(CONTRACT))
    floor.trade("BETA", "GAMMA", 1, 1400, FORWARD)
    assert report(floor, "ALFA", "GAMMA", 1, 1400)["code"] == "NO_AGREEMENT"
    assert report(floor, "ALFA", "BETA", 2, 1400)["code"] == "NO_ALLOWANCE"
    others = report(floor, "ALFA", "BETA", 0, None, FORWARD, "cancel", "1")
    assert others["code"] == "UNKNOWN_REPORT"
    waiting = report(floor, "ALFA", "BETA", 1, 1400)
    floor.do("clock", time="15:00")
    assert confirm(floor, waiting)["kind"] == "REFUSED"
    assert "ALFA" not in positions(floor)


def test_agents_cannot_trade_while_their_liquidador_is_blocked(floor):
    floor.do("set-liquidador", agent="ALFA", liquidador="OMEGA")
    floor.buy("ALFA", 5, 1400, FORWARD)
    floor.do("block", agent="OMEGA", reason="suspended")
    floor.sell("BETA", 5, 1400, FORWARD)
    assert floor.buy("ALFA", 1, 1400, FORWARD)["code"] == "AGENT_BLOCKED"
    assert positions(floor) == {}
    floor.do("set-liquidador", agent="ALFA", liquidador="DELTA")
    assert positions(floor) == {"ALFA": 5, "BETA": -5}


def test_an_agents_open_orders_in_a_series_are_bounded(floor):
    floor.pause()
    for number in range(2000):
        floor.buy("ALFA", 1, 1000 + number % 200, FORWARD)
    floor.settle()
    assert floor.buy("ALFA-C1", 1, 1000, FORWARD)["code"] == "TOO_MANY_ORDERS"
    assert floor.buy("ALFA", 1, 1000, "OCT-DLR/ABR26")["kind"] == "ACCEPTED"


@pytest.mark.parametrize("symbol", ["OCT-DLR/MAR26/ABR26", "OCT-DLR/MAR26 1400 C"])
def test_there_are_no_spreads_or_options_on_a_bilateral_series(floor, symbol):
    assert floor.buy("ALFA", 1, 10, symbol)["code"] == "UNKNOWN_SYMBOL"
