"""Contracts quoted in dollars. Their amounts are worked out in dollars, and paid in pesos."""

from decimal import Decimal
from typing import Any

from clearing.contracts.final_price import Fixing
from clearing.state.house import House
from clearing.state.ledger import PESOS
from clearing.state.series import Series
from market.units import PRICE_SCALE, to_price


def peso_rate(house: House, terms: dict[str, Any]) -> int:
    """Pesos for one unit of a product's currency, as a price. It changes only at a settlement."""
    if terms["currency"] == PESOS:
        return PRICE_SCALE
    taken = house.contracts.rates.get(terms["dollar_fixing"])
    return taken or to_price(Decimal(terms["reference_rate"]))


def _latest_date(house: House, name: str) -> str | None:
    return max((day for day in house.fixings.get(name, {}) if day <= house.day.date), default=None)


def missing_rate(house: House, series: Series) -> Fixing | None:
    """A day's MTM takes the latest rate. The final one waits for that of its own day."""
    if series.terms["currency"] == PESOS:
        return None
    name, today = series.terms["dollar_fixing"], house.day.date
    latest = _latest_date(house, name)
    if latest is None or (latest < today and series.expiry <= today):
        return Fixing(name, today)
    return None


def take_rates(house: House) -> None:
    for terms in house.config["products"].values():
        name = terms["dollar_fixing"]
        if terms["currency"] != PESOS and (latest := _latest_date(house, name)):
            house.contracts.rates[name] = max(to_price(Decimal(house.fixings[name][latest])), 1)
