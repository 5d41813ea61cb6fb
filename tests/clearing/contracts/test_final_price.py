import math
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from clearing.contracts import spot
from clearing.contracts.spot import Print
from market.errors import RuedaError
from support.floor import Floor
from support.oracles import rates

LAST_DAY = "2026-03-31"


def at(clock):
    hour, minute, second = map(int, f"{clock}:0".split(":")[:3])
    return ((hour * 60 + minute) * 60 + second) * 1000


def tape(*rows):
    return [Print(at(clock), Fraction(price), Fraction(size)) for clock, price, size in rows]


def final_of(floor, symbol):
    (row,) = (row for row in floor.do("prices") if row["symbol"] == symbol)
    return Decimal(row["price"]), row["rule"]


def held_for(floor):
    return floor.do("close") and floor.house.day.missing


def test_the_index_is_the_plain_mean_of_its_last_hour():
    values = tape(("15:59:59", 900, 1), ("16:00", 100, 9), ("17:00", 103, 1), ("17:01", 900, 1))
    assert spot.last_hour_mean(values, at("17:00")).value == Fraction("101.5")
    with pytest.raises(RuedaError, match="no row is between 17:30:00 and 18:30:00"):
        spot.last_hour_mean(values, at("18:30"))


def test_warrants_take_the_last_hour_or_else_the_hour_before_their_last_trade():
    early = tape(("13:29", 50, 100), ("13:30", 10, 100), ("14:30", 11, 300))
    assert spot.last_hour_weighted(early, at("17:00")).value == Fraction("10.75")
    late = early + tape(("15:30", 50, 1), ("16:10", 12, 1))
    assert spot.last_hour_weighted(late, at("17:00")).value == 12


def test_a_share_takes_the_ten_minutes_before_its_last_trade():
    trades = tape(("15:19:59", 50, 100), ("15:20", 10, 100), ("15:30", 11, 300))
    assert spot.last_ten_minutes_weighted(trades, at("17:00")).value == Fraction("10.75")
    with pytest.raises(RuedaError, match="needs each trade's quantity"):
        spot.last_ten_minutes_weighted([Print(0, Fraction(1))], at("17:00"))


def test_times_in_utc_are_taken_to_the_markets_own():
    rows = [[at("18:59"), "1", None], [at("19:30"), "4000000", None]]
    done = Floor().do("import-spot", name="RFX20", date=LAST_DAY, rows=rows, utc_offset_s=0)
    assert (done["value"], done["averaged"]) == ("4000000", 1)


def test_a_held_settlement_names_each_fixing_that_it_lacks():
    floor = Floor(date=LAST_DAY)
    floor.trade("ALFA", "BETA", 1, "268", "BRL/MAR26")
    floor.do("fixing", name="PTAX-BID", date=LAST_DAY, value="5.2497")
    assert held_for(floor) == [
        "the A3500 fixing of 2026-03-31, on which BRL/MAR26 expires",
        "the PTAX-OFFER fixing of 2026-03-31, on which BRL/MAR26 expires",
    ]
    with pytest.raises(RuedaError, match="must be above zero"):
        floor.do("fixing", name="PTAX-OFFER", date=LAST_DAY, value="0")
    floor.do("fixing", name="A3500", date=LAST_DAY, value="1408.4833")
    floor.do("fixing", name="PTAX-OFFER", date=LAST_DAY, value="5.2503")
    assert final_of(floor, "BRL/MAR26") == (Decimal("268.2825"), "final")


@pytest.mark.parametrize("code", ["EUR", "BRL", "CNH", "TX28", "TVPP", "RFX20", "GGAL", "BAR"])
def test_the_operators_price_stands_for_any_final_one(code):
    floor, symbol = Floor(date=LAST_DAY), f"{code}/MAR26"
    floor.trade("ALFA", "BETA", 1, "100", symbol)
    assert symbol in held_for(floor)[0]
    floor.do("set-price", symbol=symbol, price="101.2345")
    assert final_of(floor, symbol) == (Decimal("101.2345"), "operator")
    assert floor.do("positions", agent="ALFA") == []


def test_badlar_settles_on_the_mean_of_the_published_rates_rounded_up():
    published = rates.badlar()
    window = [
        Decimal(rate) for day, rate in published.items() if "2023-10-01" <= day < "2023-10-31"
    ]
    floor = Floor(date="2023-10-31")
    floor.trade("ALFA", "BETA", 5, "120", "BAR/OCT23")
    rows = [{"date": day, "value": rate} for day, rate in published.items() if day >= "2023-09"]
    floor.do(
        "import-fixings", name="BADLAR-PRIVATE", rows=[r for r in rows if r["date"] != "2023-10-30"]
    )
    assert held_for(floor) == [
        "the BADLAR-PRIVATE fixing of 2023-10-30, on which BAR/OCT23 expires"
    ]
    floor.do("import-fixings", name="BADLAR-PRIVATE", rows=rows)
    mean = Decimal(math.ceil(100 * sum(window) / len(window))) / 100
    assert final_of(floor, "BAR/OCT23") == (mean, "final")
    assert Decimal(floor.do("statement", agent="ALFA")["mtm"]) == 5 * 120_000 * (mean - 120) / 1200


def test_an_untraded_euro_follows_the_days_change_in_the_cross_rate():
    floor = Floor()
    for day, dollar, euro in (("2026-03-02", "1400", "1.15"), ("2026-03-03", "1410", "1.2")):
        floor.do("fixing", name="A3500", date=day, value=dollar)
        floor.do("fixing", name="ECB-EURUSD", date=day, value=euro)
    floor.close_at("1650", "EUR/ABR26")
    floor.do("open")
    floor.do("close")
    assert final_of(floor, "EUR/ABR26") == (1650 + 1692 - 1610, "f")


def test_products_that_nobody_trades_neither_hold_up_a_close_nor_get_a_price():
    floor = Floor(date="2026-03-06")
    assert floor.house.series["DLR-W/06MAR26"].expiry == date(2026, 3, 6).isoformat()
    floor.do("fixing", name="A3500", date="2026-03-06", value="1400")
    floor.close_at("1410")
    assert [row["symbol"] for row in floor.do("prices")] == ["DLR/MAR26"]
