"""A default, a holiday or an `apply` while a delivery, a call or a pledge is open."""

import pytest

from market.errors import RuedaError
from support.floor import Floor, sandbox, through_json
from support.floors.bilateral import FORWARD, exposure, floor_with, pay_and_open, status
from support.floors.equities import EquitiesFloor, trade

BOND = "TX28/MAR26"


def delivering(buyer, seller, contracts, final_price):
    """Traded at 1,500 on the last day. Delivery is due on 6 April, and its margin is 15%."""
    floor = Floor(date="2026-03-31")
    floor.trade(buyer, seller, contracts, 1500, BOND)
    floor.close_at(final_price, BOND)
    return floor


def delivering_bilaterally(seller):
    """ALFA is owed five contracts of a bond at 40,000, since yesterday."""
    floor, bond = floor_with("OCT-DICP", date="2026-03-26"), "OCT-DICP/MAR26"
    floor.trade("ALFA", seller, 5, 40_000, bond)
    floor.close_at(40_000, bond)
    for _ in range(4):
        pay_and_open(floor)
    assert [row["seller"] for row in floor.do("deliveries")] == [seller]
    return floor


def layers(outcome):
    return {row["layer"]: row["amount"] for row in outcome["waterfall"] if row["amount"] != "0.00"}


def test_a_client_whose_delivery_pledges_all_it_has_gives_nothing_in_a_default():
    # It loses 4,000 × 10 × 200, and 15% of 4,000 × 10 × 1,700 is more than its 10 million.
    floor = delivering("BETA", "ALFA-C1", 4000, 1700)
    assert [row["failing"] for row in floor.do("stress", move=[10])] == [[]]
    assert layers(floor.do("default", agent="ALFA", to="GAMMA")) == {
        "defaulter_fund_1": "8000000.00"
    }
    assert floor.house.ledger.balance("margin:ALFA-C1") == 10_000_000_00


def test_a_default_leaves_the_agents_own_pledge_to_meet_its_delivery():
    def poor(data):
        data["agents"]["ALFA"]["accounts"]["ALFA"]["collateral"] = "2600000"

    floor = Floor(sandbox(poor), "2026-03-31")
    floor.trade("BETA", "ALFA", 1000, 1500, BOND)
    floor.close_at(1700, BOND)  # a debit of 2,000,000, and a pledge of 2,550,000
    floor.do("default", agent="ALFA", to="GAMMA")
    balance = floor.house.ledger.balance
    assert (balance("margin:ALFA"), balance("initial:ALFA")) == (2_550_000_00, 3_050_000_00)

    floor.do("pay-delivery", delivery="D1")
    for _ in range(3):
        floor.do("open")
    floor.do("fail-delivery", delivery="D1", price=1800)  # 1,000,000, and 1% of 17,000,000
    assert layers(floor.do("default", agent="ALFA", to="GAMMA")) == {
        "defaulter_fund_1": "1170000.00"
    }
    assert floor.do("agent", agent="ALFA")["debit"] == "0.00"
    with pytest.raises(RuedaError, match="already in default"):
        floor.do("default", agent="ALFA", to="GAMMA")


def test_the_initial_guarantee_stays_while_a_delivery_is_open():
    floor = delivering("ALFA", "BETA", 10, 1500)
    floor.do("open")
    with pytest.raises(RuedaError, match="BETA has ARS 0 free"):
        floor.do("withdraw", account="BETA", amount=5_000_000, fund="initial")


@pytest.mark.parametrize("calendar", ["argentina", "byma"])
def test_a_delivery_due_on_a_new_holiday_is_due_on_the_next_business_day(calendar):
    floor = delivering("ALFA", "BETA", 10, 1500)
    floor.do("add-holiday", date="2026-04-06", calendar=calendar)
    assert floor.do("deliveries")[0]["due"] == "2026-04-07"
    while floor.house.day.date < "2026-04-07":
        floor.do("open")
    assert status(floor, "BETA") == "active"
    floor.do("open")
    assert status(floor, "BETA") == "blocked"


def test_collateral_to_be_replaced_on_a_new_holiday_is_due_on_the_next_business_day():
    floor = floor_with()
    floor.do("pledge", agent="ALFA", counterparty="BETA", amount=500)
    floor.trade("ALFA", "BETA", 10, 1400, FORWARD)
    floor.close_at("1399.95", FORWARD)
    floor.do("clock", time="18:00")  # unpaid, so the pledge is used
    floor.do("add-holiday", date="2026-03-03")
    assert floor.notices("ALFA")[-1][1] == "pledge ARS 500 more to BETA by 12:00 on 2026-03-04"
    floor.do("open")
    assert "overdue" not in floor.notices("")[-1][1]
    floor.do("clock", time="12:00")
    assert "collateral is overdue" in floor.notices("")[-1][1]


def test_an_equities_call_due_on_a_new_holiday_is_due_on_the_next_business_day():
    floor = EquitiesFloor()
    floor.register(trade("C1", "cash", 233_333, "CARIBE-C1", "ANDES"))
    floor.do("clock", time="22:00")
    floor.do("set-equity-price", asset="ECOPETROL", price="1900")
    day, hour = floor.member("CARIBE")["call_due"].split("T")
    floor.do("add-holiday", date=day)
    assert (day, floor.member("CARIBE")["call_due"]) == ("2026-03-03", f"2026-03-04T{hour}")


def test_an_account_that_owes_a_bilateral_delivery_cannot_be_removed():
    floor = delivering_bilaterally("BETA-C2")
    config = through_json(floor.house.config)
    del config["agents"]["BETA"]["accounts"]["BETA-C2"]
    with pytest.raises(RuedaError, match="account BETA-C2 cannot be removed"):
        floor.command("apply", {"config": config})


def test_a_trade_of_an_agent_that_has_defaulted_and_gone_cannot_be_voided():
    floor = Floor()
    floor.trade("DELTA-C1", "BETA", 1, 1400)
    floor.do("default", agent="DELTA", to="GAMMA")
    for fund, amount in (("margin", 24_000_000_000), ("initial", 5_000_000), ("fund-2", 10**7)):
        floor.do("withdraw", account="DELTA", amount=amount, fund=fund)
    config = through_json(floor.house.config)
    clients = config["agents"].pop("DELTA")["accounts"]
    config["agents"]["GAMMA"]["accounts"] |= {key: clients[key] for key in ("DELTA-C1", "DELTA-C2")}
    floor.command("apply", {"config": config})
    with pytest.raises(RuedaError, match="DELTA is in default"):
        floor.do("void-trade", trade_id="1", reason="in error")


def test_an_apply_during_a_held_settlement_does_not_list_an_expired_forward_again():
    floor = Floor(date="2026-03-18")
    floor.trade("ALFA", "BETA", 1, 1400)
    assert floor.do("close")["settlement"] == "held"
    assert FORWARD not in floor.house.series
    config = through_json(floor.house.config)
    config["market"]["name"] = "Another name"
    floor.command("apply", {"config": config})
    assert FORWARD not in floor.house.series


def test_a_ported_clients_bilateral_delivery_stays_with_the_defaulter():
    floor = delivering_bilaterally("BETA-C2")
    floor.do("default", agent="BETA", to="GAMMA")
    floor.do("pay-delivery", delivery="D1")
    floor.do("open")
    floor.do("fail-delivery", delivery="D1", price=40_100)  # 100 on 5 × 1,000 hundreds
    assert status(floor, "GAMMA") == "active"
    assert exposure(floor, "ALFA", "BETA")["arrears"] == "500000.00"


def test_orders_beyond_a_lowered_position_limit_are_cancelled():
    floor = Floor()
    first, _ = (floor.buy("ALFA", 6, 1600, "EUR/MAR26") for _ in range(2))
    config = through_json(floor.house.config)
    config["products"]["EUR"]["position_limit"] = 10
    floor.command("apply", {"config": config})
    assert [row["order_id"] for row in floor.do("orders", agent="ALFA")] == [first["order_id"]]
