"""Block trades: both sides' limits, and their place in the day."""

import pytest

from market import records
from support.floor import MARCH, Floor, sandbox
from support.floors.off_screen import accept, booked, code, held, make_closing_price, report


@pytest.fixture
def floor():
    return Floor()


def test_a_block_is_settled_and_published_but_sets_no_price(floor):
    make_closing_price(floor, 1410)
    report(floor, "ALFA", 2000, 1400, "BETA")
    assert [row["awaits"] for row in floor.do("reported-trades")] == ["BETA"]
    floor.restart()
    assert code(accept(floor, "BETA", "R1")) == "accepted"
    assert code(accept(floor, "BETA", "R1")) == "UNKNOWN_REPORT"
    floor.do("close")
    [line] = [row for row in floor.do("bulletin") if row["symbol"] == MARCH]
    figures = [line[key] for key in ("close", "low", "volume", "block_volume")]
    assert figures == ["1410.000", "1410.000", 3000, 2000]
    assert floor.do("statement", agent="ALFA")["mtm"] == "20000000.00"  # 2,000 x 1,000 x 10


def test_only_the_side_that_is_asked_can_accept_and_only_what_was_reported(floor):
    report(floor, "ALFA", 10, 1400, "BETA", client_id="mine")
    assert code(report(floor, "ALFA", 10, 1400, "BETA", client_id="mine")) == "DUPLICATE_CLORDID"
    assert code(accept(floor, "ALFA", "R1")) == "UNKNOWN_REPORT"
    assert code(accept(floor, "GAMMA", "R1")) == "UNKNOWN_REPORT"
    assert code(accept(floor, "BETA", "R1", quantity=11)) == "BAD_ORDER"
    assert code(accept(floor, "BETA", "R1", side=records.BUY)) == "BAD_ORDER"
    assert held(floor) == {}


def test_a_side_that_cannot_afford_it_may_accept_with_another_account(floor):
    report(floor, "ALFA", 72, 1400, "BETA")
    assert code(accept(floor, "BETA-C1", "R1")) == "MARGIN_INSUFFICIENT"
    accept(floor, "BETA", "R1")
    assert held(floor) == {("ALFA", MARCH): 72, ("BETA", MARCH): -72}


def test_the_maker_is_checked_again_and_its_figures_stay_its_own(floor):
    report(floor, "ALFA", 10_000, 1400, "BETA")
    floor.buy("ALFA", 5001, 1300)
    failed = accept(floor, "BETA", "R1")
    assert (failed["status"], failed["text"].split()[0]) == ("failed", "CUPO_EXCEEDED")
    [refusal] = floor.since(0, "REFUSED")
    assert (code(refusal), refusal["text"]) == (
        "COUNTERPARTY_REFUSED",
        "ALFA cannot take the trade",
    )
    assert booked(floor) == []


@pytest.mark.parametrize(
    ("verb", "arguments", "refusal"),
    [
        ("block", {"agent": "ALFA"}, "failed"),
        ("block", {"agent": "BETA"}, "AGENT_BLOCKED"),
        ("halt", {"symbol": MARCH}, "HALTED"),
        ("clock", {"time": "15:00"}, "UNKNOWN_REPORT"),
    ],
)
def test_nothing_is_confirmed_after_a_block_a_halt_or_the_close(floor, verb, arguments, refusal):
    report(floor, "ALFA", 10, 1400, "BETA")
    floor.do(verb, reason="a test", **arguments)
    assert (code(accept(floor, "BETA", "R1")), booked(floor)) == (refusal, [])


def test_a_block_keeps_to_the_band_the_least_size_and_two_holders():
    floor = Floor(sandbox(lambda data: data["products"]["DLR"].update(min_block_quantity=50)))
    floor.close_at(1400)
    floor.do("open")
    assert code(report(floor, "ALFA", 49, 1400, "BETA")) == "BAD_QUANTITY"
    assert code(report(floor, "ALFA", 50, "1540.001", "BETA")) == "PRICE_BAND"
    report(floor, "ALFA", 50, 1540, "ALFA")
    assert code(accept(floor, "ALFA", "R1")) == "SELF_TRADE"
    assert code(accept(floor, "ALFA-C1", "R1")) == "accepted"


def test_a_report_fails_if_its_account_has_been_removed(floor):
    report(floor, "ALFA-C1", 10, 1400, "BETA")
    floor.do("withdraw", account="ALFA-C1", amount="10000000")
    floor.do(
        "apply", config=sandbox(lambda data: data["agents"]["ALFA"]["accounts"].pop("ALFA-C1"))
    )
    assert accept(floor, "BETA", "R1")["text"].split()[0] == "UNKNOWN_ACCOUNT"
