"""Prices that come from outside: the Board's, fixings, and those of collateral."""

from decimal import Decimal
from typing import Final

from clearing.risk.collateral import revalue
from clearing.risk.status import review_all
from clearing.state.amounts import price_of, quoted
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError
from market.units import price_text

MAX_FIXING_NAMES: Final = 1000
_CONFLICTS_SHOWN: Final = 5
_FIXING_KEYS: Final = ("fixing", "offer_fixing", "dollar_fixing", "fallback_fixing")


def set_price(house: House, arguments: Row) -> Row:
    series = house.series_named(arguments["symbol"])
    price = price_of(arguments["price"])
    if house.day.settled if series.bilateral is None else house.day.bilateral_settled:
        raise RuedaError("the last close is settled: a price can be set once the market opens")
    if series.option is not None and series.expiry <= house.day.date:
        raise RuedaError(f"it expires today at its intrinsic value; set that of {series.maturity}")
    if series.legs is not None:
        raise RuedaError("a spread has no closing price of its own; set those of its legs")
    series.check_sign(price)
    if price % series.tick and series.expiry > house.day.date:
        raise RuedaError(f"{price_text(price)} is not on the tick of {price_text(series.tick)}")
    house.day.set_prices[series.symbol] = price
    return {"symbol": series.symbol, "price": quoted(price, series.tick), "rule": "operator"}


def set_fixing(house: House, arguments: Row) -> Row:
    row = {"date": arguments["date"], "value": arguments["value"]}
    _store(house, arguments["name"], [row], arguments["replace"])
    return {"name": arguments["name"], **row}


def import_fixings(house: House, arguments: Row) -> Row:
    rows = arguments["rows"]
    added = _store(house, arguments["name"], rows, arguments["replace"])
    dates = [row["date"] for row in rows]
    return {
        "name": arguments["name"],
        "read": len(rows),
        "stored": added,
        "first": min(dates),
        "last": max(dates),
    }


def _store(house: House, name: str, rows: list[Row], replace: bool) -> int:
    """All of them or none. Returns how many were not already there."""
    if name not in house.fixings and len(house.fixings) >= MAX_FIXING_NAMES:
        raise RuedaError(f"there are {MAX_FIXING_NAMES:,} named fixings already")
    _check_spelling(house, name)
    stored = house.fixings.get(name, {})
    read: dict[str, str] = {}
    conflicts = []
    for row in rows:
        day, value = row["date"], row["value"]
        where = f"row {row['row']}: " if row.get("row") else ""
        known = read.get(day) or (None if replace else stored.get(day))
        if known is not None and Decimal(known) != Decimal(value):
            conflicts.append(f"{where}{name} of {day} is already {known}, not {value}")
        elif _prices_a_product(house, name) and price_of(value) <= 0:
            raise RuedaError(f"{where}{name} must be above zero, and is {value} on {day}")
        read[day] = known or value
    if conflicts:
        more = len(conflicts) - _CONFLICTS_SHOWN
        listed = "; ".join(conflicts[:_CONFLICTS_SHOWN]) + (f"; {more:,} more" if more > 0 else "")
        raise RuedaError(f"{listed}. Nothing was stored; --replace corrects a stored value")
    house.fixings[name] = stored | read
    review_all(house)
    return sum(stored.get(day) != value for day, value in read.items())


def _check_spelling(house: House, name: str) -> None:
    """Values stored as `a3500` or `A-3500` would be read by nothing, and nobody would know."""
    products = house.config["products"].values()
    read = [product[key] for product in products for key in _FIXING_KEYS if product[key]]
    if name not in read:
        for known in read:
            if _bare(known) == _bare(name):
                raise RuedaError(f"no product reads the fixing {name}; did you mean {known}?")


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.upper()))


def _prices_a_product(house: House, name: str) -> bool:
    """One whose price must be above zero, or as an exchange rate."""
    return any(
        name in (product["offer_fixing"], product["dollar_fixing"])
        or (name == product["fixing"] and not product["may_be_negative"])
        for product in house.config["products"].values()
    )


def set_asset_price(house: House, arguments: Row) -> Row:
    asset = arguments["asset"]
    if asset not in house.config["assets"]:
        raise RuedaError(f"{asset} has no price; these do: {', '.join(house.config['assets'])}")
    house.overrides.asset_prices[asset] = arguments["price"]
    for account in house.accounts.values():
        revalue(house, account)
    review_all(house)
    return {"asset": asset, "price": arguments["price"]}
