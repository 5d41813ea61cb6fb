"""WTI: 10 barrels, in dollars. The sandbox's margin is 20% and its band 30%, of at least 20."""

import pytest

from market import records
from market.errors import RuedaError
from support.floor import Floor

WTI = "WTI/MAY20"


def statement(floor, agent):
    found = floor.do("statement", agent=agent)
    return found["mtm"], found["margin"]


@pytest.fixture
def floor():
    """After 20 April 2020, when CME's front month went from 18.27 to -37.63."""
    floor = Floor(date="2020-04-17")
    floor.do("fixing", name="A3500", date="2020-04-17", value="65")
    floor.trade("ALFA", "BETA", 10, "18.27", WTI)
    floor.close_at("18.27", WTI)
    floor.do("open")
    floor.do("fixing", name="A3500", date="2020-04-20", value="66")
    floor.close_at("-37.63", WTI)
    return floor


def reopen(floor):
    floor.pay_up()
    floor.restart()
    floor.do("open")


def test_the_long_pays_the_whole_fall_in_pesos_and_both_still_lodge_margin(floor):
    # 55.90 × 100 barrels × 66, and 20% of 37.63 × 100 × 66.
    assert statement(floor, "ALFA") == ("-368940.00", "49671.60")
    assert statement(floor, "BETA") == ("368940.00", "49671.60")


def test_the_band_lies_either_side_of_a_negative_close(floor):
    reopen(floor)
    answers = [floor.buy("ALFA", 1, each, WTI) for each in ("-48.92", "-48.91", "-26.35", "-26.34")]
    assert [each.get("code") for each in answers] == ["PRICE_BAND", None, None, "PRICE_BAND"]


def test_orders_with_no_price_meet_negative_ones(floor):
    reopen(floor)
    floor.buy("GAMMA", 1, "-40", WTI)
    floor.sell("GAMMA", 1, "-30", WTI)
    start = len(floor.log)
    floor.sell("ALFA", 1, None, WTI, type=records.MARKET_ORDER)
    floor.buy("BETA", 1, None, WTI, type=records.MARKET_ORDER)
    assert [trade["price"] for trade in floor.since(start, "TRADE")] == [-400_000, -300_000]


def test_a_close_of_zero_leaves_the_margin_and_the_band_of_the_floor_price(floor):
    reopen(floor)
    floor.close_at("0", WTI)
    assert statement(floor, "ALFA") == ("248358.00", "26400.00")  # at the latest rate, 66
    reopen(floor)
    assert floor.buy("ALFA", 1, "-6", WTI)["kind"] == "ACCEPTED"
    assert floor.buy("ALFA", 1, "-6.01", WTI)["code"] == "PRICE_BAND"


@pytest.mark.parametrize("price", ["-37.63", "0", "5"])
def test_margin_is_needed_at_any_price(price):
    floor = Floor(date="2020-04-17")
    assert floor.buy("ALFA-C2", 1, price, WTI)["code"] == "MARGIN_INSUFFICIENT"
    # Before any close: 20% of 60 × 10 × 1,400 is 168,000 a contract, of 10 million.
    assert floor.sell("ALFA-C1", 60, price, WTI)["code"] == "MARGIN_INSUFFICIENT"
    assert floor.sell("ALFA-C1", 59, price, WTI)["kind"] == "ACCEPTED"


def test_a_default_is_closed_out_at_a_negative_price(floor):
    outcome = floor.do("default", agent="ALFA", to="GAMMA")
    assert outcome["loss"] == "368940.00"
    floor.do("open")
    floor.close_at("-36.63", WTI)
    assert statement(floor, "GAMMA")[0] == "6600.00"


def test_other_products_refuse_a_price_that_is_not_above_zero():
    floor = Floor()
    assert floor.buy("ALFA", 1, "-1", "ORO/MAR26")["code"] == "BAD_PRICE"
    with pytest.raises(RuedaError, match="must be above zero"):
        floor.do("set-price", symbol="ORO/MAR26", price="0")


def test_the_final_payment_waits_for_its_own_days_rate():
    floor = Floor(date="2020-04-16")
    floor.do("fixing", name="A3500", date="2020-04-15", value="64")
    floor.trade("ALFA", "BETA", 1, "2.37", "WTI/ABR20")
    floor.do("fixing", name="CME-WTI", date="2020-04-16", value="-37.63")
    floor.do("close")
    assert floor.house.day.missing == ["the A3500 fixing of 2020-04-16, at which WTI/ABR20 is paid"]
    floor.do("fixing", name="A3500", date="2020-04-16", value="65.5")
    assert statement(floor, "ALFA") == ("-26200.00", "0.00")


def test_a_market_that_has_never_had_a_fixing_pays_a_days_mtm_at_the_reference_rate():
    floor = Floor(date="2020-04-20")
    floor.trade("ALFA", "BETA", 1, "2.37", WTI)
    floor.close_at("-37.63", WTI)
    (row,) = floor.do("mtm", agent="ALFA")
    assert (row["currency"], row["rate"], row["mtm"]) == ("USD", "1400", "-560000.00")
