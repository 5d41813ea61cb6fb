"""Calendar spreads: to buy one is to sell the near month and buy the far."""

import pytest

from market import records
from market.errors import RuedaError
from support.floor import APRIL, MARCH, MAY, Floor
from support.floors.off_screen import booked, code, held, make_closing_price, report

SPREAD = "DLR/MAR26/ABR26"


@pytest.fixture
def floor():
    """March has closed at 1,400 and April at 1,430."""
    floor = Floor()
    floor.do("set-price", symbol=APRIL, price="1430")
    floor.close_at(1400)
    floor.do("open")
    return floor


def spreads(floor):
    return [symbol for symbol, series in floor.house.series.items() if series.legs]


@pytest.mark.parametrize(("at", "far"), [("25.5", "1425.5"), ("0", "1400"), ("-12", "1388")])
def test_a_trade_is_booked_as_two_legs(floor, at, far):
    floor.trade("ALFA", "BETA", 10, at, SPREAD)
    assert booked(floor) == [
        ("SPREAD_LEG", MARCH, "BETA", "ALFA", 10, "1400"),
        ("SPREAD_LEG", APRIL, "ALFA", "BETA", 10, far),
    ]
    assert {key: n for key, n in held(floor).items() if key[0] == "ALFA"} == {
        ("ALFA", MARCH): -10,
        ("ALFA", APRIL): 10,
    }


def test_the_buyer_gains_when_the_spread_widens_and_the_legs_set_no_price(floor):
    floor.trade("ALFA", "BETA", 2000, 25, SPREAD)
    make_closing_price(floor, 1450)
    make_closing_price(floor, 1490, APRIL)
    floor.do("close")
    assert floor.do("statement", agent="ALFA")["mtm"] == "30000000.00"  # 2,000 x 1,000 x (40 - 25)
    lines = {row["symbol"]: row for row in floor.do("bulletin")}
    assert (lines[APRIL]["close"], lines[APRIL]["spread_volume"]) == ("1490.000", 2000)
    assert SPREAD not in lines


def test_both_legs_count_against_the_cupo_until_the_order_goes(floor):
    assert code(floor.buy("ALFA", 7501, 0, SPREAD)) == "CUPO_EXCEEDED"
    order = floor.buy("ALFA", 7500, 0, SPREAD)
    floor.restart()
    assert code(floor.buy("ALFA", 1, 1400, MAY)) == "CUPO_EXCEEDED"
    assert code(floor.replace("ALFA", order["order_id"], 7501)[0]) == "CUPO_EXCEEDED"
    floor.cancel("ALFA", order["order_id"])
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "0.00"


def test_an_order_is_margined_on_its_worse_leg_and_the_position_as_a_spread(floor):
    # ARS 10 million. April at 1,430 takes 143,000 a contract, and 30% of it may come on top.
    assert code(floor.buy("ALFA-C1", 70, 30, SPREAD)) == "MARGIN_INSUFFICIENT"
    floor.trade("ALFA-C1", "BETA", 50, 30, SPREAD)
    [account] = [row for row in floor.do("accounts") if row["account"] == "ALFA-C1"]
    assert account["margin"] == "2250000.00"  # 50 x (143,000 - 140,000 + 30% of 140,000)


def test_the_band_keeps_the_far_leg_inside_its_own(floor):
    answers = [floor.buy("ALFA", 1, at, SPREAD) for at in ("-113.001", -113, 173, "173.001")]
    assert list(map(code, answers)) == ["PRICE_BAND", "ACCEPTED", "ACCEPTED", "PRICE_BAND"]


def test_a_market_order_meets_a_negative_price(floor):
    floor.buy("ALFA", 5, -3, SPREAD)
    floor.sell("BETA", 5, None, SPREAD, type=records.MARKET_ORDER)
    assert [trade[-1] for trade in booked(floor)] == ["1400", "1397"]


def test_any_pair_is_listed_by_its_first_order_and_goes_when_it_is_idle(floor):
    standing = [SPREAD, "DLR/ABR26/MAY26"]
    assert spreads(floor) == standing
    for symbol in (
        "DLR/ABR26/MAR26",
        "DLR/MAR26/MAR26",
        "DLR/MAR26/ENE40",
        "DLR/MAR26/ABR26/MAY26",
    ):
        assert code(floor.buy("ALFA", 1, 1, symbol)) == "UNKNOWN_SYMBOL"
    floor.buy("ALFA", 1, 1, "DLR/ABR27/MAY27", time_in_force=records.GOOD_TILL_CANCEL)
    floor.buy("ALFA", 1, -1, "WTI/ABR26/JUN26")
    assert len(spreads(floor)) == 4
    floor.do("open")
    floor.restart()
    assert spreads(floor) == [*standing, "DLR/ABR27/MAY27"]


def test_a_lasting_order_follows_the_near_legs_close_and_ends_with_it():
    floor = Floor(date="2026-03-30")
    floor.buy("ALFA", 2, 10, SPREAD, time_in_force=records.GOOD_TILL_CANCEL)
    floor.close_at(1450)
    floor.do("open")
    floor.sell("BETA", 1, 10, SPREAD)
    assert [trade[-1] for trade in booked(floor)] == ["1450", "1460"]
    floor.do("fixing", name="A3500", date="2026-03-31", value="1450")
    floor.close_at(1460, APRIL)
    floor.do("open")
    assert spreads(floor) == ["DLR/ABR26/MAY26", "DLR/MAY26/JUN26"]
    assert floor.do("agent", agent="ALFA")["worst_case_pan"] == "1000.00"


def test_a_spread_is_halted_while_either_leg_is(floor):
    for symbol in (MARCH, APRIL):
        floor.do("halt", symbol=symbol)
    floor.do("resume", symbol=MARCH)
    assert code(floor.buy("ALFA", 1, 1, SPREAD)) == "HALTED"
    assert code(floor.buy("ALFA", 1, 1, "DLR/ABR26/DIC26")) == "HALTED"
    floor.do("resume", symbol=APRIL)
    assert code(floor.buy("ALFA", 1, 1, SPREAD)) == "ACCEPTED"


def test_a_spread_has_no_quotes_blocks_or_closing_price(floor):
    assert floor.quote("ALFA", (1, 1), (2, 1), SPREAD)[0]["results"][0][0] == "UNSUPPORTED"
    assert code(report(floor, "ALFA", 10, 5, "BETA", SPREAD)) == "UNSUPPORTED"
    with pytest.raises(RuedaError, match="those of its legs"):
        floor.do("set-price", symbol=SPREAD, price="5")
    with pytest.raises(RuedaError, match="each of its legs"):
        floor.do("what-if", account="ALFA", side="buy", quantity=1, symbol=SPREAD)
