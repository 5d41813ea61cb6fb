"""M2 and M4: a member's limits, its calls and its minimum guarantee.

CARIBE may leave COP 50 million of intraday risk uncovered, and 100 million of the margin-call
figure. CARIBE-C1 has 20 million. A share of ECOPETROL asks for 300, and 500 at the most.
"""

import pytest

from clearing import gauges
from market.errors import RuedaError
from support.floors.equities import TUESDAY, EquitiesFloor, equities_config, trade


@pytest.fixture
def floor():
    return EquitiesFloor()


def buy(floor, quantity, name="C1"):
    floor.register(trade(name, "cash", quantity, "CARIBE-C1", "ANDES"))


def calls(floor):
    return [text for code, text in floor.notices("CARIBE") if code == "MARGIN_CALL"]


def test_a_breach_calls_for_collateral_and_unpaid_blocks_until_it_is_paid(floor):
    buy(floor, 233_333)  # 69,999,900 − 20,000,000
    assert (floor.member("CARIBE")["intraday_used"], calls(floor)) == ("49999900.00", [])
    buy(floor, 1, "C2")
    assert calls(floor) == ["COP 200 over its equities limits, due by 09:00 on 2026-03-02"]
    (call,) = [each for each in gauges.families(floor.clearing) if each.name.endswith("_call_cop")]
    assert {each.labels["agent"]: each.value for each in call.samples} == {
        "ANDES": 0,
        "CARIBE": 200,
    }

    floor.do("clock", time="08:59")
    floor.restart()
    assert floor.do("agent", agent="CARIBE")["status"] == "active"
    floor.do("clock", time="09:00")
    floor.do("unblock", agent="CARIBE")
    floor.do("deposit", account="CARIBE-C1", amount="199.99")
    assert floor.do("agent", agent="CARIBE")["blocks"] == ["equities-call"]
    with pytest.raises(RuedaError, match="AGENT_BLOCKED"):
        buy(floor, 1, "C3")
    floor.do("deposit", account="CARIBE", amount="0.01", fund="extraordinary")
    assert floor.do("agent", agent="CARIBE")["status"] == "active"


def test_a_price_can_breach_the_margin_call_limit_alone():
    def tighten(data):
        data["equities"]["members"]["CARIBE"]["margin_call_limit"] = "30000000"

    floor = EquitiesFloor(equities_config(tighten))
    buy(floor, 100_000)  # 50,000,000 − 20,000,000
    assert calls(floor) == []
    floor.do("set-equity-price", asset="ECOPETROL", price="1900")
    member = floor.member("CARIBE")  # 190,000,000 × 25% + 10,000,000 − 20,000,000
    assert (member["intraday_used"], member["call"]) == ("18500000.00", "7500000.00")
    floor.do("set-equity-price", asset="ECOPETROL", price="2000")
    floor.do("clock", time="10:00")
    assert (floor.member("CARIBE")["call_due"], floor.member("CARIBE")["status"]) == (
        None,
        "active",
    )


def test_intraday_risk_sees_through_a_hedge_that_was_made_today(floor):
    floor.register(
        trade("R1", "repo", 300_000, "CARIBE-C1", "ANDES"),
        trade("R2", "repo", 300_000, "ANDES", "CARIBE-C1"),
    )
    assert floor.account("CARIBE-C1")["margin"] == "0.00"
    assert floor.member("CARIBE")["call"] == "20000000.00"  # 90 − 20 − 50 million
    rows = floor.do("equity-scenarios", account="CARIBE-C1")
    assert [row["scenario"] for row in rows if row["worst"]] == [1, 2]


def test_a_late_breach_leaves_the_member_its_hour_on_the_next_day(floor):
    buy(floor, 100_000)
    floor.do("clock", time="18:30")
    floor.do("set-equity-price", asset="ECOPETROL", price="1000")
    assert floor.member("CARIBE")["call_due"] == f"{TUESDAY}T09:00:00"


def test_margin_left_short_at_the_close_is_due_before_the_opening(floor):
    buy(floor, 100_000)
    floor.do("close")
    assert calls(floor) == ["equities margin of COP 10,000,000, due before the next opening"]
    lines = floor.do("statement", agent="CARIBE")["equities"]
    assert [line["margin_short"] for line in lines] == ["0.00", "10000000.00"]
    floor.do("open")
    assert floor.member("CARIBE")["status"] == "blocked"
    floor.do("deposit", account="CARIBE-C1", amount="714", asset="ISA")  # at 20,000 less 30%
    assert floor.member("CARIBE")["status"] == "blocked"
    floor.do("deposit", account="CARIBE-C1", amount="1", asset="ISA")
    assert floor.member("CARIBE")["status"] == "active"


def test_only_free_collateral_can_be_withdrawn(floor):
    buy(floor, 50_000)
    with pytest.raises(RuedaError, match="has COP 5,000,000 free"):
        floor.do("withdraw", account="CARIBE-C1", amount="5000000.01")
    assert floor.do("withdraw", account="CARIBE-C1", amount="5000000")["free"] == "0.00"
    with pytest.raises(RuedaError, match="has COP 0 free"):
        floor.do("withdraw", account="CARIBE", amount="1", fund="initial")


@pytest.mark.parametrize(("member", "minimum"), [("CARIBE", 500_000_000), ("ANDES", 1_000_000_000)])
def test_nothing_is_registered_below_the_minimum_guarantee(floor, member, minimum):
    floor.do("withdraw", account=member, amount="1", fund="initial")
    assert floor.member(member)["minimum_guarantee"] == f"{minimum}.00"
    with pytest.raises(RuedaError, match=f"NO_INITIAL_GUARANTEE {member}"):
        buy(floor, 1)
    floor.do("deposit", account=member, amount="1", fund="initial")
    buy(floor, 1)


def test_a_defaulters_clients_count_against_the_member_that_takes_them(floor):
    buy(floor, 100_000)
    floor.do("default", agent="CARIBE", to="ANDES", reason="insolvent")
    before = floor.do("equity-members")
    assert [row["intraday_used"] for row in before] == ["10000000.00", "0.00"]
    floor.restart()
    assert floor.do("equity-members") == before
