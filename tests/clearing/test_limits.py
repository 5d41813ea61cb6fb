"""Rules L1 to L9, with the examples of docs/rules/limits.md."""

import pytest

from market import records
from market.errors import RuedaError
from support.floor import APRIL, MARCH, Floor, sandbox


@pytest.fixture
def floor():
    return Floor()


def code(answer):
    return answer.get("code", "passed")


def cancels(floor, start):
    return [(each["order_id"], each["reason"]) for each in floor.since(start, "CANCELED")]


def with_limits(**limits):
    return sandbox(lambda data: data["limits"].update(limits))


@pytest.mark.parametrize(
    ("net_worth", "cupo"),
    [
        (100_000_000, 15),
        (100_000_001, 30),
        (500_000_000, 30),
        (2_500_000_000, 60),
        (12_500_000_000, 120),
        (12_500_000_001, 400),
    ],
)
def test_l1_the_cupo_follows_net_worth(net_worth, cupo):
    floor = Floor(sandbox(lambda data: data["agents"]["ALFA"].update(net_worth=net_worth)))
    assert floor.do("agent", agent="ALFA")["cupo"] == f"{cupo}000000.00"
    assert floor.do("agent", agent="BCRA")["cupo"] == "4000000000.00"


def test_l1_the_lowest_of_the_committees_limits_applies_at_the_latest_a3500():
    floor = Floor(with_limits(cupo_percent_of_net_worth=1000, cupo_cap_pesos=8_000_000_000))
    floor.do("fixing", name="A3500", date="2026-02-27", value="1600")
    floor.do("fixing", name="A3500", date="2026-03-03", value="2000")  # tomorrow's
    assert floor.do("agent", agent="ALFA")["cupo"] == "500000.00"  # 10 × 80 million / 1,600
    assert floor.do("agent", agent="OMEGA")["cupo"] == "5000000.00"  # 8,000 million / 1,600


def test_l1_a_lower_segment_cancels_the_newest_orders_that_no_longer_fit(floor):
    ids = [floor.buy("BETA", quantity, 1400)["order_id"] for quantity in (10_000, 6_000, 5_000)]
    start = len(floor.log)
    assert floor.do("set-segment", agent="BETA", segment="1")["cupo"] == "15000000.00"
    assert cancels(floor, start) == [(ids[1], "CUPO_EXCEEDED")]
    assert floor.notices("BETA") == [("CUPO_CHANGED", "cupo USD 15,000,000, was USD 30,000,000")]


def test_l2_a_special_cupo_takes_its_clients_positions_until_it_ends(floor):
    floor.do("deposit", account="ALFA-C1", amount="3000000000")
    floor.do(
        "grant-cupo", agent="ALFA", amount="20000000", accounts=["ALFA-C1"], until="2026-03-02"
    )
    floor.trade("ALFA-C1", "OMEGA", 20_000, 1400)
    assert code(floor.buy("ALFA-C1", 1, 1400)) == "CUPO_EXCEEDED"
    assert code(floor.buy("ALFA", 15_000, 1300)) == "passed"
    floor.close_at(1400)
    floor.do("open")
    agent = floor.do("agent", agent="ALFA")
    assert (agent["pan"], agent["status"]) == ("20000000.00", "reduce-only")


def test_l3_pan_nets_accounts_but_not_maturities(floor):
    floor.trade("ALFA", "BETA", 9_050, 1400)
    floor.trade("BETA", "ALFA-C1", 50, 1400)
    floor.trade("BETA", "ALFA", 6_000, 1400, APRIL)
    assert floor.do("agent", agent="ALFA")["pan"] == "15000000.00"


def test_l4_both_sides_may_fill_the_cupo_and_neither_may_pass_it(floor):
    bid = floor.buy("ALFA", 15_000, 1399)
    assert code(floor.sell("ALFA", 15_000, 1401)) == "passed"
    refused = floor.buy("ALFA", 1, 1399)
    assert refused["code"] == "CUPO_EXCEEDED"
    assert refused["text"] == "worst-case PAN USD 15,001,000, cupo USD 15,000,000"
    assert code(floor.sell("ALFA", 1, 1401)) == "CUPO_EXCEEDED"
    assert code(floor.replace("ALFA", bid["order_id"], 15_001)[0]) == "CUPO_EXCEEDED"
    floor.replace("ALFA", bid["order_id"], 14_999)
    assert code(floor.buy("ALFA", 1, 1399)) == "passed"


def test_l4_room_is_not_freed_until_the_matcher_has_answered(floor):
    bid = floor.buy("ALFA", 15_000, 1399)
    floor.pause()
    floor.cancel("ALFA", bid["order_id"])
    floor.buy("ALFA", 1, 1399)
    floor.settle()
    assert [each["code"] for each in floor.since(0, "REFUSED")] == ["CUPO_EXCEEDED"]
    assert code(floor.buy("ALFA", 15_000, 1399)) == "passed"


@pytest.mark.parametrize("side", [records.BUY, records.SELL])
def test_l5_ten_million_pesos_cover_71_contracts_and_not_72(floor, side):
    refused = floor.order("ALFA-C1", side, 72, 1400)
    assert refused["code"] == "MARGIN_INSUFFICIENT"
    assert (
        refused["text"] == "worst-case margin ARS 10,080,000, collateral ARS 10,000,000 in ALFA-C1"
    )
    assert code(floor.order("ALFA-C1", side, 71, 1400)) == "passed"
    assert code(floor.order("ALFA-C2", side, 1, 1400)) == "MARGIN_INSUFFICIENT"


def test_l5_closing_a_position_needs_no_margin_and_turning_it_needs_only_the_rest(floor):
    floor.trade("ALFA-C1", "BETA", 71, 1400)
    assert code(floor.sell("ALFA-C1", 71, 2000)) == "passed"
    assert code(floor.sell("ALFA-C1", 51, 2000)) == "MARGIN_INSUFFICIENT"
    assert code(floor.sell("ALFA-C1", 50, 2000)) == "passed"  # 50 × 200,000


def test_l5_a_sell_is_margined_at_the_bid_that_it_would_meet_while_that_bid_stands(floor):
    absurd = floor.buy("OMEGA", 1, 1_000_000)
    assert code(floor.sell("ALFA-C1", 71, 1400)) == "MARGIN_INSUFFICIENT"
    floor.cancel("OMEGA", absurd["order_id"])
    assert code(floor.sell("ALFA-C1", 71, 1400)) == "passed"


def test_l5_what_is_left_of_a_sell_comes_down_to_its_own_price(floor):
    floor.buy("OMEGA", 1, 2000)
    floor.sell("ALFA-C1", 50, 1400)
    margin = floor.do("accounts", agent="ALFA")[1]["worst_case_margin"]
    assert margin == "7060000.00"  # 1 × 200,000 + 49 × 140,000


def test_l5_with_no_band_a_sell_stop_leaves_before_a_bid_that_it_cannot_cover(floor):
    stop = floor.sell("ALFA-C1", 71, None, type=records.STOP_ORDER, stop_price=13_900_000)
    answers = floor.request(records.NEW, "BETA", "BETA", MARCH, records.BUY, 1, 15_000_000, 0, None)
    assert [(each["kind"], each.get("reason")) for each in answers[:2]] == [
        ("CANCELED", "MARGIN_INSUFFICIENT"),
        ("ACCEPTED", None),
    ]
    assert answers[0]["order_id"] == stop["order_id"]


def test_l6_nobody_trades_before_lodging_the_initial_guarantee():
    floor = Floor(sandbox(lambda data: data["agents"]["ALFA"].update(initial_guarantee=0)))
    assert code(floor.buy("ALFA", 1, 1400)) == "NO_INITIAL_GUARANTEE"
    floor.do("deposit", account="ALFA", amount="5000000", fund="initial")
    assert code(floor.buy("ALFA", 1, 1400)) == "passed"
    with pytest.raises(RuedaError, match="ARS 0 free"):
        floor.do("withdraw", account="ALFA", amount="1", fund="initial")


def test_l7_an_agent_is_warned_once_as_it_nears_its_cupo(floor):
    floor.trade("ALFA", "OMEGA", 13_499, 1400)
    assert floor.notices("ALFA") == []
    floor.trade("ALFA", "OMEGA", 1, 1400)
    floor.trade("ALFA", "OMEGA", 1, 1400)
    assert floor.notices("ALFA") == [("CUPO_WARNING", "PAN USD 13,500,000, cupo USD 15,000,000")]


def test_l7_until_it_pays_extraordinary_margin_an_agent_may_only_reduce(floor):
    floor.trade("ALFA", "BETA", 100, 1400)
    bid = floor.buy("ALFA", 1, 1390)
    floor.sell("ALFA", 60, 1410)
    start = len(floor.log)
    assert floor.do("call", agent="ALFA", amount="1000")["status"] == "reduce-only"
    assert cancels(floor, start) == [(bid["order_id"], "REDUCE_ONLY")]
    assert code(floor.buy("ALFA", 1, 1390)) == "REDUCE_ONLY"
    assert code(floor.sell("ALFA", 1, 1410, APRIL)) == "REDUCE_ONLY"
    assert code(floor.sell("ALFA", 41, 1410)) == "REDUCE_ONLY"
    assert code(floor.sell("ALFA", 40, 1410)) == "passed"
    assert floor.do("pay", agent="ALFA", amount="1000")["status"] == "active"
    assert [each for each, _ in floor.notices("ALFA")] == [
        "MARGIN_CALL",
        "REDUCE_ONLY",
        "AGENT_ACTIVE",
    ]


def test_l7_an_agent_above_its_cupo_is_active_again_once_it_has_traded_back(floor):
    floor.trade("ALFA", "OMEGA", 15_000, 1400)
    floor.close_at(1400)
    floor.do("open")
    assert floor.do("agent", agent="ALFA")["status"] == "reduce-only"
    floor.trade("OMEGA", "ALFA", 1_500, 1400)
    assert floor.do("agent", agent="ALFA")["status"] == "active"


def test_l7_an_agent_may_withdraw_instead_of_paying_and_is_closed_out_after_ten_days(floor):
    floor.trade("ALFA", "BETA", 10, 1400)
    with pytest.raises(RuedaError, match="no call for Fondo II"):
        floor.do("leave", agent="ALFA")
    for agent in ("ALFA", "GAMMA"):
        floor.do("call", agent=agent, amount="1000", fund="fund-2")
    assert floor.do("leave", agent="ALFA")["reason"] == "withdrawing from the market, by 2026-03-16"
    for _ in range(10):
        floor.close_at(1400)
        floor.do("open")
    assert floor.do("agent", agent="GAMMA")["status"] == "blocked"
    assert code(floor.buy("ALFA", 1, 1400)) == "REDUCE_ONLY"
    with pytest.raises(RuedaError, match="until the close of 2026-03-16"):
        floor.do("close-out", agent="ALFA", to="DELTA")
    floor.close_at(1400)
    outcome = floor.do("close-out", agent="ALFA", to="DELTA", price=[f"{MARCH}=1399"])
    assert outcome["result"] == "-10000.00"
    assert floor.do("positions", agent="DELTA")[0]["quantity"] == 10


def test_l8_exposure_comes_off_the_cupo_and_a_debit_until_it_is_paid(floor):
    floor.trade("ALFA", "BETA", 10_000, 1414)
    floor.do("fixing", name="A3500", date="2026-03-02", value="1400")
    floor.close_at(1400)
    assert floor.do("agent", agent="BETA")["deductions"] == "1000000.00"  # a credit adds nothing
    assert floor.do("agent", agent="ALFA")["deductions"] == "1100000.00"
    assert floor.do("pay", agent="ALFA", amount="140000000")["available"] == "14000000.00"
    floor.do("open")
    assert floor.buy("ALFA", 4_001, 1400)["text"].endswith("14,001,000, cupo USD 14,000,000")
    assert code(floor.buy("ALFA", 4_000, 1400)) == "passed"


def test_l9_a_block_cancels_everything_before_it_is_answered(floor):
    floor.buy("ALFA", 1, 1390, time_in_force=records.GOOD_TILL_CANCEL)
    floor.quote("ALFA-C1", (1391, 5), (1409, 5))
    start = len(floor.log)
    outcome = floor.do("block", agent="ALFA", reason="committee")
    assert (outcome["status"], outcome["open_orders"]) == ("blocked", 0)
    assert cancels(floor, start) == [(order_id, "AGENT_BLOCKED") for order_id in (1, 2, 3)]
    assert code(floor.buy("ALFA", 1, 1390)) == "AGENT_BLOCKED"
    assert floor.quote("ALFA", (1391, 5), (1409, 5))[0]["results"][0][0] == "AGENT_BLOCKED"
    assert floor.do("unblock", agent="ALFA")["status"] == "active"


def test_l9_each_cause_of_a_block_is_lifted_on_its_own(floor):
    floor.trade("ALFA", "BETA", 1, 1400)
    floor.close_at(1399)
    floor.do("open")
    assert floor.do("unblock", agent="ALFA")["blocks"] == ["unpaid"]
    floor.do("block", agent="ALFA", reason="committee")
    assert floor.do("pay", agent="ALFA", amount="1000")["blocks"] == ["operator"]


def test_the_cap_on_open_orders_counts_quotes_and_lets_one_be_renewed():
    floor = Floor(with_limits(max_open_orders=3))
    floor.buy("ALFA", 1, 1390)
    floor.quote("ALFA", (1391, 5), (1409, 5))
    assert code(floor.buy("ALFA", 1, 1390)) == "TOO_MANY_ORDERS"
    assert floor.quote("ALFA", (1392, 5), (1408, 5))[0]["results"] == [["", ""]]


@pytest.mark.parametrize("is_restarted", [False, True])
def test_l4_an_order_cannot_shelter_behind_those_that_a_lower_cupo_is_cancelling(
    floor, is_restarted
):
    floor.buy("BETA", 30_000, 1400)
    start = len(floor.log)
    floor.pause()
    floor.do("set-segment", agent="BETA", segment="1")
    floor.step_clearing()
    if is_restarted:
        floor.restart()
    floor.sell("BETA", 20_000, 1401)
    floor.settle()
    assert [each["code"] for each in floor.since(start, "REFUSED")] == ["CUPO_EXCEEDED"]
    assert floor.house.agents["BETA"].leaving_orders == 0
    assert code(floor.sell("BETA", 15_000, 1401)) == "passed"


def test_l5_an_order_cannot_shelter_behind_those_that_less_collateral_is_cancelling(floor):
    floor.do("deposit", account="ALFA-C2", amount=10_000, asset="USD")  # ARS 13.3 million
    floor.buy("ALFA-C2", 90, 1400)
    start = len(floor.log)
    floor.pause()
    floor.do("set-asset-price", asset="USD", price=700)
    floor.sell("ALFA-C2", 80, 1401)
    floor.settle()
    assert [each["code"] for each in floor.since(start, "REFUSED")] == ["MARGIN_INSUFFICIENT"]
