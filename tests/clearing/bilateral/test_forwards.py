from datetime import date
from decimal import Decimal

import pytest

from clearing.bilateral.formulas import bonds
from clearing.bilateral.formulas.forwards import last_change, mark_to_market, month_average_change
from clearing.bilateral.formulas.published import MissingFixingError, Published
from market.calendar import Calendar
from market.units import to_price

TODAY = date(2026, 3, 26)


@pytest.mark.parametrize(
    ("kind", "amount", "previous", "today", "buyer_pays"),
    [
        ("rate-forward", 5 * 100_000, "30", "31.2", -500),  # the example of B3
        ("forward", 10 * 1000, "1400", "1398.5", 15_000),
        ("forward", 100_000, "620.2683", "620.2684", -10),
        ("bond-forward", 2 * 1000, "85.5", "85", 1000),
    ],
)
def test_B3_the_buyer_pays_when_the_price_falls(kind, amount, previous, today, buyer_pays):
    prices = to_price(Decimal(previous)), to_price(Decimal(today))
    assert mark_to_market(kind, amount, *prices) == buyer_pays


def test_the_last_change_is_between_the_last_two_published():
    published = Published({"R": {"2026-03-20": "30", "2026-03-23": "31.5", "2026-03-27": "9"}})
    assert last_change(published, "R", TODAY) == Decimal("1.5")


def test_a_new_rate_moves_the_months_average_for_the_days_that_are_left():
    # March 2026 has 22 weekdays. The rate of the 24th counts for the 26th, 27th, 30th and 31st.
    series = {f"2026-02-{day}": "30" for day in (26, 27)}
    series |= {f"2026-03-{day:02d}": "30" for day in range(2, 24)} | {"2026-03-24": "41"}
    change = month_average_change(
        Published({"R": series}), "R", Calendar(), TODAY, date(2026, 3, 31)
    )
    assert change == 2


def dollar_bond(figures):
    fixings = {f"B.{name}": {str(TODAY): value} for name, value in figures.items()}
    fixings |= {"A3500": {str(TODAY): "1400"}, "B.LAST-SALE.ARS": {"2026-03-25": "83000"}}
    return bonds.Bond(Published(fixings), "B", "USD", "A3500")


@pytest.mark.parametrize(
    ("figures", "name", "price"),
    [
        ({"CLOSE.USD": "60", "CLOSE.ARS": "85000"}, "B.CLOSE.USD", 84_000),
        ({"CLOSE.ARS": "85000", "HOUR-SALE.USD": "60"}, "B.CLOSE.ARS", 85_000),
        ({"DAY-BUYS.USD": "61", "HOUR-BUYS.ARS": "86000"}, "B.HOUR-BUYS.ARS", 86_000),
    ],
)
def test_art_56_takes_the_first_figure_that_there_is(figures, name, price):
    assert bonds.final_price(dollar_bond(figures), TODAY) == (name, price)


def test_art_56_with_no_figure_names_the_first():
    with pytest.raises(MissingFixingError, match=r"B\.CLOSE\.USD"):
        bonds.final_price(dollar_bond({}), TODAY)


def test_a_dollar_bonds_coupon_and_change_are_in_pesos():
    bond = dollar_bond({"COUPON.USD": "2.5", "AVERAGE.USD": "60"})
    assert bonds.coupon(bond, TODAY) == 3500
    assert bonds.coupon(bond, date(2026, 3, 25)) == 0
    assert bonds.day_change(bond, TODAY, date(2026, 3, 25)) == 1000
