"""A bond forward's figures from the cash market, in pesos per 100 of face value (art. 55-59).

Each arrives as a fixing named `BOND.FIGURE.CURRENCY`, such as `DICP.CLOSE.ARS`.
"""

from datetime import date
from decimal import Decimal
from typing import Final, NamedTuple

from clearing.bilateral.formulas.published import MissingFixingError, Published

FINAL_FIGURES: Final = ("CLOSE", "HOUR-SALE", "LAST-SALE", "HOUR-BUYS", "DAY-BUYS")
"""Art. 56, in its order. Each is tried in the currency of issue, and then in the other."""


class Bond(NamedTuple):
    published: Published
    name: str
    currency: str
    dollar_fixing: str


def _first(bond: Bond, figures: tuple[str, ...], day: date) -> tuple[str, Decimal]:
    currencies = ("ARS", "USD") if bond.currency == "ARS" else ("USD", "ARS")
    for figure in figures:
        for currency in currencies:
            name = f"{bond.name}.{figure}.{currency}"
            value = bond.published.find(name, day)
            if value is not None:
                return name, _in_pesos(bond, value, currency, day)
    raise MissingFixingError(f"{bond.name}.{figures[0]}.{bond.currency}", day)


def _in_pesos(bond: Bond, value: Decimal, currency: str, day: date) -> Decimal:
    return value if currency == "ARS" else value * bond.published.on(bond.dollar_fixing, day)


def final_price(bond: Bond, last_trading_day: date) -> tuple[str, Decimal]:
    """Art. 56: the first figure that there is, and its name."""
    return _first(bond, FINAL_FIGURES, last_trading_day)


def day_change(bond: Bond, today: date, yesterday: date) -> Decimal:
    """Art. 58.2.7: today's weighted average until 15:00, less yesterday's close."""
    return _first(bond, ("AVERAGE",), today)[1] - _first(bond, FINAL_FIGURES, yesterday)[1]


def coupon(bond: Bond, day: date) -> Decimal:
    """Art. 59: the interest and amortisation paid that day, by which open prices fall."""
    paid = bond.published.find(f"{bond.name}.COUPON.{bond.currency}", day)
    return Decimal(0) if paid is None else _in_pesos(bond, paid, bond.currency, day)
