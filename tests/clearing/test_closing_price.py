from datetime import date, timedelta
from decimal import Decimal

import pytest

from clearing.day.closing_price import Book, Maturity, Terms, closing_prices
from market.units import price_text, to_price

EXPIRIES = {
    "FEB": date(2026, 2, 27),
    "MAR": date(2026, 3, 31),
    "ABR": date(2026, 4, 30),
    "MAY": date(2026, 5, 29),
    "JUN": date(2026, 6, 30),
}


def price(value):
    return None if value is None else to_price(Decimal(str(value)))


def maturity(symbol="MAR", trades=(), bid=None, offer=None, previous=None, operator=None):
    """Trades and sides are (quantity, price), as the rules word them."""
    sides = [(price(side[1]), side[0]) if side else (0, 0) for side in (bid, offer)]
    return Maturity(
        symbol,
        EXPIRIES[symbol],
        [(price(at), quantity) for quantity, at in trades],
        Book(*sides[0], *sides[1]),
        price(previous),
        price(operator),
    )


def traded(symbol, at):
    return maturity(symbol, [(1000, at)], (1, at - 1), (1, at + 1))


def close(*maturities, change=None, **terms):
    prices = closing_prices(maturities, Terms(price("0.001"), 1000, price(change), **terms))
    return {symbol: f"{each.rule} {price_text(each.price, 3)}" for symbol, each in prices.items()}


def test_pa_a_large_trade_stands_although_small_ones_follow():
    march = maturity("MAR", [(1000, 1400), (300, 1402)], (1, 1399.5), (1, 1402.5))
    assert close(march) == {"MAR": "a 1400.000"}


def test_pa_takes_the_last_large_trade_and_ignores_the_range_of_the_others():
    march = maturity("MAR", [(5000, 1390), (1000, 1400), (999, 1500)], (1, 1400), (1, 1401))
    assert close(march) == {"MAR": "a 1400.000"}


def test_pb_averages_whole_trades_back_from_the_last():
    trades = [(2000, 1400), (600, 1401), (300, 1402), (400, 1403)]
    assert close(maturity("MAR", trades, (1, 1400.5), (1, 1403.5))) == {"MAR": "b 1401.846"}


def test_pb_applies_when_later_trades_reach_the_threshold_exactly():
    trades = [(1000, 1400), (500, 1401), (500, 1402)]
    assert close(maturity("MAR", trades, (1, 1399), (1, 1403))) == {"MAR": "b 1401.500"}


def test_pc_is_the_same_average_on_a_day_with_no_large_trade():
    trades = [(999, 1300), (600, 1401), (300, 1402), (400, 1403)]
    assert close(maturity("MAR", trades, (1, 1400.5), (1, 1403.5))) == {"MAR": "c 1401.846"}


@pytest.mark.parametrize(
    "trades",
    [[(999, 1421)], [(1000, 1419.999)], [(600, 1424.001), (600, 1421)], [(1000, 1425), (5, 1421)]],
)
def test_trades_that_are_too_few_or_out_of_range_leave_it_to_the_book(trades):
    assert close(maturity("MAR", trades, (10, 1420), (30, 1424))) == {"MAR": "d 1423.000"}


@pytest.mark.parametrize(
    ("side", "at", "in_range"),
    [
        ("bid", 1399.999, False),
        ("bid", 1400, True),
        ("bid", 1407, True),
        ("bid", 1407.001, False),
        ("offer", 1392.999, False),
        ("offer", 1393, True),
        ("offer", 1400, True),
        ("offer", 1400.001, False),
    ],
)
def test_with_one_side_a_trade_must_lie_within_half_a_percent_inside_it(side, at, in_range):
    expected = {"MAR": f"a {at:.3f}"} if in_range else {}
    assert close(maturity("MAR", [(1000, at)], **{side: (1, 1400)})) == expected


def test_with_an_empty_book_no_trade_counts():
    assert close(maturity("MAR", [(5000, 1500)], previous=1400), change=2) == {"MAR": "f 1402.000"}


@pytest.mark.parametrize(
    ("bid", "offer", "expected"),
    [
        ((10, 1393), (30, 1407), "d 1403.500"),
        ((10, 1392.999), (30, 1406), "d 1403.000"),
        ((10, 1396), (30, 1407.001), "d 1398.000"),
        ((10, 1396), None, "d 1398.000"),
        ((10, 1404), None, "d 1404.000"),
        (None, (10, 1404), "d 1402.000"),
        (None, (10, 1396), "d 1396.000"),
        ((10, 1380), (30, 1420), "f 1400.000"),
    ],
)
def test_pd_checks_each_side_against_a_theoretical_price_of_1400(bid, offer, expected):
    assert close(maturity("MAR", (), bid, offer, previous=1398), change=2) == {"MAR": expected}


def test_pd_prefers_the_line_through_traded_maturities_to_yesterdays_close():
    april = maturity("ABR", bid=(5, 1426), previous=1300)
    assert close(traded("MAR", 1400), april, traded("MAY", 1459), change=0)["ABR"] == "d 1428.000"


def test_pd_does_not_check_one_book_against_others():
    books = [
        maturity(symbol, bid=(1, at - 1), offer=(1, at + 1))
        for symbol, at in [("MAR", 1400), ("ABR", 1410), ("MAY", 1600)]
    ]
    assert close(*books)["MAY"] == "d 1600.000"


@pytest.mark.parametrize(
    ("rank", "reach"), [(6, 5), (7, 10), (12, 10), (13, 15), (24, 20), (25, 25)]
)
def test_pd_allows_half_a_percent_more_for_each_six_maturities(rank, reach):
    nearer = [Maturity(str(n), EXPIRIES["MAR"] - timedelta(n)) for n in range(1, rank)]
    at_edge = maturity("MAR", bid=(1, 1000 + reach), previous=1000)
    beyond = maturity("MAR", bid=(1, 1000.001 + reach), previous=1000)
    assert close(at_edge, *nearer, change=0) == {"MAR": f"d {1000 + reach}.000"}
    assert close(beyond, *nearer, change=0) == {"MAR": "f 1000.000"}


def test_pe_interpolates_and_extrapolates_in_calendar_days():
    others = [maturity(symbol, previous=1) for symbol in ("JUN", "ABR", "FEB")]
    assert list(close(*others, traded("MAY", 1459), traded("MAR", 1400), change=0).items()) == [
        ("FEB", "e 1368.000"),
        ("MAR", "a 1400.000"),
        ("ABR", "e 1430.000"),
        ("MAY", "a 1459.000"),
        ("JUN", "e 1491.000"),
    ]


def test_pe_takes_the_neighbour_on_each_side_whatever_priced_it():
    june = maturity("JUN", bid=(1, 1490), offer=(1, 1492))
    prices = close(traded("FEB", 1000), maturity("MAR", operator=1400), maturity("ABR"), june)
    assert prices["ABR"] == "e 1430.000"


def test_a_line_that_runs_below_zero_gives_way_unless_the_product_may_be_negative():
    curve = [traded("MAR", 100), traded("ABR", 40), maturity("JUN", previous=30)]
    assert close(*curve, change=1)["JUN"] == "f 31.000"
    assert close(*curve, change=1, may_be_negative=True)["JUN"] == "e -82.000"


def test_pf_needs_both_yesterdays_close_and_the_fixings_change():
    curve = [traded("MAR", 1400), maturity("ABR", previous=1430), maturity("MAY")]
    assert close(*curve, change=-2.5) == {"MAR": "a 1400.000", "ABR": "f 1427.500"}
    assert close(*curve) == {"MAR": "a 1400.000"}


@pytest.mark.parametrize(("change", "expected"), [(0.0004, "1400.000"), (0.0005, "1400.001")])
def test_p8_rounds_half_up_to_the_tick(change, expected):
    assert close(maturity(previous=1400), change=change) == {"MAR": f"f {expected}"}


def test_p8_the_operators_price_overrides_trades():
    march = traded("MAR", 1400)._replace(operator_price=price(1500))
    assert close(march) == {"MAR": "operator 1500.000"}


def test_each_price_records_its_inputs():
    curve = [traded("MAR", 1400), maturity("ABR", bid=(5, 1426), previous=1428), maturity("MAY")]
    prices = closing_prices(curve, Terms(10, 1000, price(2)))
    assert [each.inputs for each in prices.values()] == [
        {
            "trades": [{"price": "1400", "quantity": 1000}],
            "bid": {"price": "1399", "quantity": 1},
            "offer": {"price": "1401", "quantity": 1},
        },
        {
            "bid": {"price": "1426", "quantity": 5},
            "offer": None,
            "theoretical": {"price": "1430", "previous_close": "1428", "fixing_change": "2"},
            "sides_used": ["bid"],
        },
        {
            "through": [
                {"symbol": "MAR", "expiry": "2026-03-31", "price": "1400"},
                {"symbol": "ABR", "expiry": "2026-04-30", "price": "1428"},
            ]
        },
    ]
