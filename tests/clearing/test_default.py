"""Rules D1 to D3, and the stress report."""

from decimal import Decimal

import pytest

from market.errors import RuedaError
from support.floor import MARCH, Floor, sandbox


def layers(outcome):
    return [Decimal(each["amount"]) for each in outcome["waterfall"]]


def accounts(floor, agent):
    return {row["account"]: row for row in floor.do("accounts", agent=agent)}


def small_market(data):
    """The figures of D2's example, in thousands of pesos."""
    data["limits"]["initial_guarantee"] = 0
    data["market"]["guarantee_fund"] = 200_000
    for name, agent in data["agents"].items():
        agent["fund_2"] = {"ALFA": 100_000, "BETA": 300_000, "GAMMA": 600_000}.get(name, 0)
    data["agents"]["ALFA"]["initial_guarantee"] = 100_000
    data["agents"]["ALFA"]["accounts"]["ALFA"]["collateral"] = 300_000
    data["agents"]["OMEGA"].update(kind="an", fund_2=900_000)


@pytest.fixture
def owing_a_million():
    floor = Floor(sandbox(small_market))
    floor.trade("DELTA", "ALFA", 2, 1400)
    floor.close_at(1900)
    floor.do("open")
    return floor


def test_d2_the_survivors_give_pro_rata_and_the_equity_nothing(owing_a_million):
    floor = owing_a_million
    before = floor.clearing.snapshot()
    preview = floor.do("preview-default", agent="ALFA", to="BETA")
    assert floor.clearing.snapshot() == before
    outcome = floor.do("default", agent="ALFA", to="BETA")
    assert outcome == preview
    assert outcome["loss"] == "1000000.00"
    assert layers(outcome) == [400_000, 100_000, 200_000, 300_000, 0]
    funds = {row["agent"]: row["fund_2"] for row in floor.do("agents")}
    assert [funds[name] for name in ("BETA", "GAMMA", "OMEGA")] == [
        "200000.00",
        "400000.00",
        "900000.00",
    ]
    assert accounts(floor, "BETA")["ALFA-C1"]["collateral"] == "10000000.00"
    with pytest.raises(RuedaError, match="already in default"):
        floor.do("default", agent="ALFA", to="BETA")


def test_d3_a_refill_covers_only_a_later_default(owing_a_million):
    floor = owing_a_million
    floor.do("default", agent="ALFA", to="DELTA")
    assert floor.do("call-refill") == [
        {"agent": "BETA", "amount": "100000.00"},
        {"agent": "GAMMA", "amount": "200000.00"},
    ]
    floor.pay_up()
    floor.do("withdraw", account="BETA", amount="5999000000")
    floor.trade("DELTA", "BETA", 5, 1900)
    floor.close_at(3400)
    second = floor.do("default", agent="BETA", to="GAMMA")
    assert layers(second) == [6_000_000, 300_000, 0, 600_000, 600_000]


def test_d1_clients_move_with_their_positions_collateral_and_credits():
    floor = Floor()
    floor.trade("ALFA-C1", "GAMMA", 10, 1400)
    floor.trade("GAMMA", "ALFA", 100, 1400)
    floor.close_at(1500)
    floor.do("open")
    start = len(floor.log)
    outcome = floor.do("default", agent="ALFA", to="BETA", price=[f"{MARCH}=1510"])
    assert (outcome["unpaid"], outcome["loss"]) == ("10000000.00", "11000000.00")
    assert [(row["account"], row["quantity"]) for row in floor.do("positions", agent="BETA")] == [
        ("ALFA-C1", 10),
        ("BETA", -100),
    ]
    client = accounts(floor, "BETA")["ALFA-C1"]
    assert (client["collateral"], client["unsettled"]) == ("10000000.00", "1000000.00")
    (booked,) = floor.since(start, "BOOKED")
    assert (booked["buyer"], booked["seller"]) == (["ALFA", "ALFA"], ["BETA", "BETA"])
    assert floor.do("agent", agent="BETA")["pan"] == "90000.00"
    assert floor.sell("ALFA-C1", 1, 1500, session="BETA")["kind"] == "ACCEPTED"
    assert floor.sell("ALFA-C1", 1, 1500, session="ALFA")["code"] == "UNKNOWN_ACCOUNT"
    floor.close_at(1500)
    assert floor.do("statement", agent="BETA")["mtm"] == "1000000.00"
    assert "account ALFA-C1: with BETA" in floor.do("apply", config=sandbox())["kept"]


@pytest.mark.parametrize(("paid", "left"), [(None, "9000000.00"), ("1000000", "10000000.00")])
def test_d2_a_clients_collateral_meets_only_its_own_unpaid_debit(paid, left):
    floor = Floor()
    floor.trade("GAMMA", "ALFA-C1", 10, 1400)
    floor.trade("GAMMA", "ALFA", 100, 1400)
    floor.close_at(1500)
    if paid:
        floor.do("pay", agent="ALFA", amount=paid)
    floor.do("default", agent="ALFA", to="BETA")
    client = accounts(floor, "BETA")["ALFA-C1"]
    assert (client["collateral"], client["unsettled"]) == (left, "0.00")
    assert accounts(floor, "ALFA")["ALFA"]["collateral"] == "2990000000.00"


def test_d1_insolvency_ends_every_contract_with_one_balance():
    floor = Floor()
    floor.trade("GAMMA", "ALFA-C1", 10, 1400)
    floor.trade("ALFA", "GAMMA", 30, 1400)
    outcome = floor.do("default", agent="ALFA", to="BETA", insolvent=True, price=[f"{MARCH}=1410"])
    assert (outcome["final_balance"], outcome["loss"]) == ("200000.00", "0.00")
    assert [row["quantity"] for row in floor.do("positions", agent="BETA")] == [20]
    assert floor.do("agent", agent="BETA")["debit"] == "0.00"


def test_a_default_counts_the_fills_that_were_in_flight():
    floor = Floor()
    floor.sell("ALFA", 10, 1400)
    floor.pause()
    floor.buy("GAMMA", 4, 1400)
    floor.do("default", agent="ALFA", to="BETA")
    floor.buy("GAMMA", 6, 1400)
    floor.settle()
    assert {row["account"]: row["quantity"] for row in floor.do("positions")} == {
        "BETA": -4,
        "GAMMA": 4,
    }


def test_a_blocked_agent_cannot_take_the_clients(owing_a_million):
    floor = owing_a_million
    with pytest.raises(RuedaError, match="ALFA cannot take positions"):
        floor.do("default", agent="BETA", to="ALFA")
    assert floor.do("agent", agent="BETA")["status"] == "active"


def test_the_stress_report_takes_the_two_largest_failures_together():
    floor = Floor()
    floor.trade("OMEGA", "ALFA", 10_000, 1000)
    floor.trade("OMEGA", "BETA", 20_000, 1000)
    calm, severe = floor.do("stress", move=["30", "30.3"])
    assert calm["failing"] == []
    # Losses of 3,030 and 6,060 million, against own resources of 3,015 and 6,015.
    assert (severe["two_largest"], severe["shortfall"]) == (["BETA", "ALFA"], "60000000.00")
    assert (severe["market_fund"], severe["survivors_fund_2"]) == ("20000000.00", "40000000.00")
    assert (severe["market_equity"], severe["deepest_layer"]) == ("0.00", "survivors_fund_2")
