from decimal import Decimal

import pytest

from market.errors import RuedaError
from support.floor import Floor

BOND = "TX28/MAR26"


@pytest.fixture
def floor():
    """BETA is to deliver 10,000 of face value to ALFA-C1, at 1,500 per 100."""
    floor = Floor(date="2026-03-31")
    floor.trade("ALFA-C1", "BETA", 10, "1500", BOND)
    floor.close_at("1500", BOND)
    floor.restart()
    return floor


def pass_the_due_date(floor):
    for _ in range(3):
        floor.do("open")


def status(floor, agent):
    return floor.do("agent", agent=agent)["status"]


def in_delivery(floor):
    return [name for name in floor.house.ledger.books if name.startswith("delivery")]


def test_it_is_due_two_business_days_after_expiry(floor):
    (row,) = floor.do("deliveries", agent="BETA")
    wanted = ("due", "seller", "buyer", "security", "nominal", "amount")
    # 2 and 3 April are holidays.
    assert [row[key] for key in wanted] == [
        "2026-04-06",
        "BETA",
        "ALFA-C1",
        "TX28",
        10_000,
        "150000.00",
    ]
    assert (
        "DELIVERY_DUE",
        "D1: BETA owes TX28 10,000 by 2026-04-06, for TX28/MAR26",
    ) in floor.notices("BETA")


def test_the_margin_stays_pledged_until_both_parts_are_in(floor):
    floor.do("open")
    floor.do("pay-delivery", delivery="D1")
    with pytest.raises(RuedaError, match="already in"):
        floor.do("pay-delivery", delivery="D1")
    with pytest.raises(RuedaError):
        floor.do("withdraw", account="ALFA-C1", amount="9977500.01")  # 15% of 150,000 stays
    assert floor.do("deliver", delivery="D1")["status"] == "delivered"
    floor.do("withdraw", account="ALFA-C1", amount="10000000")
    assert (floor.do("deliveries"), in_delivery(floor)) == ([], [])
    assert [row["delivery"] for row in floor.do("deliveries", finished=True)] == ["D1"]


def test_a_late_side_is_blocked_until_it_delivers(floor):
    floor.do("pay-delivery", delivery="D1")
    with pytest.raises(RuedaError, match="not late until the close of 2026-04-06"):
        floor.do("fail-delivery", delivery="D1", price="1500")
    pass_the_due_date(floor)
    assert (status(floor, "ALFA"), status(floor, "BETA")) == ("active", "blocked")
    floor.do("deliver", delivery="D1")
    assert status(floor, "BETA") == "active"


@pytest.mark.parametrize(
    ("done", "price", "seller_pays"),
    [
        ("pay-delivery", "1520", 2000 + 1500),  # the rise on 10,000 of face value, and 1%
        ("pay-delivery", "1480", 1500),
        ("deliver", "1480", -2000 - 1500),
        (None, "1520", 2000),
    ],
)
def test_whoever_fails_pays_for_the_replacement_and_a_penalty(floor, done, price, seller_pays):
    if done:
        floor.do(done, delivery="D1")
    pass_the_due_date(floor)
    outcome = floor.do("fail-delivery", delivery="D1", price=price)
    assert (Decimal(outcome["seller_pays"]), in_delivery(floor)) == (seller_pays, [])
    debits = {row["agent"]: Decimal(row["debit"]) for row in floor.do("agents")}
    assert (debits["BETA"], debits["ALFA"]) == (max(seller_pays, 0), max(-seller_pays, 0))


def test_every_short_is_paired_with_longs_at_the_ladders_price():
    floor = Floor(date="2026-03-31")
    floor.trade("ALFA", "BETA", 70, "1500", BOND)
    floor.trade("ALFA", "GAMMA", 10, "1500", BOND)
    floor.trade("DELTA", "GAMMA", 30, "1500", BOND)
    floor.buy("OMEGA", 1, "1499", BOND)
    floor.sell("OMEGA", 1, "1501", BOND)
    floor.do("close")
    rows = floor.do("deliveries")
    assert [(row["seller"], row["buyer"], row["contracts"], row["price"]) for row in rows] == [
        ("BETA", "ALFA", 70, "1500.000"),
        ("GAMMA", "ALFA", 10, "1500.000"),
        ("GAMMA", "DELTA", 30, "1500.000"),
    ]
