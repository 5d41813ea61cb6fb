"""A price that one market lacks does not hold up the other."""

import pytest

from market.errors import RuedaError
from support.floor import MARCH
from support.floors.bilateral import FORWARD, floor_with, mtm, status


@pytest.fixture
def floor():
    """GAMMA and DELTA have futures only, and BETA has both. ALFA has only the forward."""
    floor = floor_with("DLR", "OCT-DLR")
    floor.trade("ALFA", "BETA", 5, "1400", FORWARD)
    floor.trade("GAMMA", "DELTA", 1, "1400")
    floor.trade("GAMMA", "BETA", 2, "1400")
    return floor


def prices(floor):
    return {row["symbol"] for row in floor.do("prices")} & {MARCH, FORWARD}


def trade_boletos(floor, agent):
    return sorted(row["symbol"] for row in floor.do("boletos", agent=agent) if row["trade_id"])


def test_futures_settle_while_a_forward_has_no_price(floor):
    outcome = floor.close_at(1410)
    assert outcome["message"].startswith("the bilateral settlement of 2026-03-02 is held")
    assert (mtm(floor, "GAMMA"), mtm(floor, "DELTA"), prices(floor)) == (30_000, -10_000, {MARCH})
    assert ("PAYMENT_DUE", "due before the next opening: debit ARS 20,000") in floor.notices("BETA")
    assert trade_boletos(floor, "BETA") == [MARCH, FORWARD]
    with pytest.raises(RuedaError, match=f"held for a closing price for {FORWARD}"):
        mtm(floor, "BETA")
    with pytest.raises(RuedaError, match="cannot open"):
        floor.do("open")
    with pytest.raises(RuedaError, match="the last close is settled"):
        floor.do("set-price", symbol=MARCH, price="1420")

    floor.restart()
    assert floor.do("set-price", symbol=FORWARD, price="1390")["settlement"] == "done"
    assert (mtm(floor, "ALFA"), mtm(floor, "BETA")) == (-50_000, 50_000 - 20_000)
    assert floor.do("agent", agent="BETA")["debit"] == "20000.00"
    assert prices(floor) == {MARCH, FORWARD}
    assert trade_boletos(floor, "BETA") == [MARCH, FORWARD]
    assert sorted(row["agent"] for row in floor.history.rows("statement")) == sorted(
        floor.house.agents
    )


def test_forwards_are_paid_on_time_while_a_future_has_no_price(floor):
    assert floor.close_at(1390, FORWARD)["missing"] == [f"a closing price for {MARCH}"]
    assert floor.do("agent", agent="ALFA")["bilateral_due"] == "50000.00"
    floor.do("pay", agent="ALFA", amount="50000")
    floor.restart()
    floor.do("clock", time="18:00")
    paid_out = {row["agent"]: row["paid_out"] for row in floor.do("payments")}
    assert paid_out == {"ALFA": "0.00", "BETA": "50000.00"}

    floor.do("set-price", symbol=MARCH, price="1410")
    assert (mtm(floor, "ALFA"), mtm(floor, "BETA")) == (-50_000, 50_000 - 20_000)


def test_a_default_that_ends_the_unpriced_contracts_lets_the_day_settle(floor):
    floor.close_at(1410)
    floor.do("default", agent="ALFA", to="GAMMA")
    assert (floor.do("status")["settlement"], mtm(floor, "BETA")) == ("done", -20_000)


def test_an_opening_that_is_refused_puts_nobody_in_default(floor):
    floor.do("set-price", symbol=FORWARD, price="1390")
    with pytest.raises(RuedaError, match="2026-03-02 has been closed, and stays closed"):
        floor.do("open")
    assert floor.do("status")["time"] == "2026-03-02T15:30:00"
    assert status(floor, "ALFA") == "active"
    floor.do("pay", agent="ALFA", amount="50000")


def test_an_agent_blocked_for_a_forward_is_shown_what_it_owes():
    floor = floor_with()
    floor.trade("ALFA", "BETA", 5, "1400", FORWARD)
    floor.close_at(1390, FORWARD)
    floor.do("open")
    before = floor.do("agent", agent="ALFA")
    after = floor.do("pay", agent="ALFA", amount=before["bilateral_due"])
    assert (before["status"], before["bilateral_due"]) == ("blocked", "50000.00")
    assert (after["status"], after["bilateral_due"]) == ("active", "0.00")
