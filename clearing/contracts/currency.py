"""Contracts quoted in dollars. Their amounts are worked out in dollars, and paid in pesos."""

from typing import Any

from clearing.contracts.final_price import Fixing
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.ledger import PESOS
from clearing.state.series import Series
from market.units import PRICE_SCALE


def peso_rate(house: House, terms: dict[str, Any]) -> int:
    """Pesos for one unit of a product's currency, as a price. It changes only at a settlement."""
    if terms["currency"] == PESOS:
        return PRICE_SCALE
    taken = house.contracts.rates.get(terms["dollar_fixing"])
    return taken or price_of(terms["reference_rate"])


def missing_rate(house: House, series: Series) -> Fixing | None:
    """A day's MTM takes the latest rate. The final one waits for that of its own day."""
    if series.terms["currency"] == PESOS:
        return None
    name, today = series.terms["dollar_fixing"], house.day.date
    waits = series.expiry <= today and today not in house.fixings.get(name, {})
    return Fixing(name, today) if waits else None


def latest_rate(house: House, name: str) -> int | None:
    """The newest such fixing up to today, as a price that can be divided by."""
    values = house.fixings.get(name, {})
    latest = max((day for day in values if day <= house.day.date), default=None)
    return None if latest is None else max(price_of(values[latest]), 1)


def take_rates(house: House) -> None:
    products = house.config["products"].values()
    for name in sorted(
        {terms["dollar_fixing"] for terms in products if terms["currency"] != PESOS}
    ):
        if rate := latest_rate(house, name):
            house.contracts.rates[name] = rate
