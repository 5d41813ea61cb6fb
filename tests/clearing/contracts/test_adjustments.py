import pytest

from market import records
from market.errors import RuedaError
from support.floor import Floor

SHARE, WARRANT = "GGAL/ABR26", "TVPP/ABR26"


def mtm(floor, agent):
    return floor.do("statement", agent=agent)["mtm"]


def test_a_warrants_payment_makes_up_for_the_fall_in_its_price():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, "10", WARRANT)
    floor.close_at("10", WARRANT)
    floor.do("open")
    floor.do("warrant-payment", underlying="TVPP", amount="4.5")
    floor.restart()
    floor.trade("GAMMA", "ALFA", 4, "5.5", WARRANT)  # outside the usual band, and without it
    floor.close_at("5.5", WARRANT)
    # ARS 10,000 of face value is paid 450. ALFA loses that on 10, and is paid it on the 6 left.
    paid = {row["account"]: row["received"] for row in floor.do("adjustments")}
    assert paid == {"ALFA": "2700.00", "BETA": "-4500.00", "GAMMA": "1800.00"}
    assert [mtm(floor, each) for each in paid] == ["-1800.00", "0.00", "1800.00"]
    floor.pay_up()
    floor.do("open")
    floor.close_at("5.5", WARRANT)
    assert mtm(floor, "GAMMA") == "0.00"


@pytest.mark.parametrize("after_the_close", [False, True])
@pytest.mark.parametrize(
    ("event", "quantity", "size", "ex_price"),
    [
        ({"ratio": "2"}, 20, 100, 3000),
        ({"ratio": "1.5"}, 10, 150, 4000),
        ({"ratio": "1/4"}, 10, 25, 24_000),
        ({"cash": "600"}, 10, 100, 5400),
        ({"cash": "600", "ratio": "3"}, 30, 100, 1800),
    ],
)
def test_a_corporate_event_moves_no_money(event, quantity, size, ex_price, after_the_close):
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, "6000", SHARE)
    floor.buy("GAMMA", 1, "5900", SHARE, time_in_force=records.GOOD_TILL_CANCEL)
    steps = [
        lambda: floor.do("corporate-event", underlying="GGAL", **event),
        lambda: floor.close_at("6000", SHARE),
    ]
    for step in reversed(steps) if after_the_close else steps:
        step()
        floor.restart()
    assert [each["reason"] for each in floor.since(0, "CANCELED")] != []
    assert (floor.house.orders.values(), mtm(floor, "ALFA")) == ([], "0.00")
    floor.do("open")
    assert floor.do("positions", agent="BETA")[0]["quantity"] == -quantity
    floor.close_at(ex_price + 1, SHARE)
    assert mtm(floor, "ALFA") == f"{quantity * size}.00"


def test_an_adjustment_entered_in_error_can_be_taken_back():
    floor = Floor()
    floor.trade("ALFA", "BETA", 10, "6000", SHARE)
    floor.do("corporate-event", underlying="GGAL", ratio="20")
    with pytest.raises(RuedaError, match="already to be adjusted"):
        floor.do("corporate-event", underlying="GGAL", ratio="2")
    floor.do("cancel-adjustment", underlying="GGAL")
    floor.close_at("6000", SHARE)
    assert floor.do("positions", agent="ALFA")[0]["quantity"] == 10


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"underlying": "AL30", "cash": "1"}, "no future on AL30 is adjusted"),
        ({"underlying": "GGAL"}, "would change nothing"),
        ({"underlying": "GGAL", "ratio": "0"}, "must be above zero"),
        ({"underlying": "GGAL", "ratio": "1/1000"}, "would be for 0 shares"),
        ({"underlying": "GGAL", "cash": "6000"}, "closed at 6000, and would be 0"),
    ],
)
def test_an_event_that_makes_no_sense_is_refused(event, cause):
    floor = Floor()
    floor.close_at("6000", SHARE)
    with pytest.raises(RuedaError, match=cause):
        floor.do("corporate-event", **event)
