"""Prices and parameters for a running market. A file takes effect whole, or not at all."""

from clearing.equities import exposure
from clearing.equities.inputs import parameters
from clearing.equities.inputs.parameters import mistake
from clearing.equities.review import review_segment
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from market.config.model.equities import COLOMBIAN_PESOS
from market.errors import RuedaError


def import_assets(house: House, arguments: Row) -> Row:
    """The rows replace the whole table, so credits between groups that are gone go too."""
    exposure.settings(house)
    saved, rows = house.equities.saved, arguments["rows"]
    assets = parameters.assets_from(rows)
    for row in rows:
        if row["asset"] in (ledger.PESOS, COLOMBIAN_PESOS, *house.config["assets"]):
            raise mistake(row, f"{row['asset']} is already another kind of collateral")
    traded = {trade["asset"] for trade in saved.trades.values()}
    for name, old in saved.assets.items():
        if name not in assets and (name in traded or house.ledger.balance(ledger.BANK, name)):
            raise RuedaError(f"{name} cannot be left out: it has open trades, or is lodged")
        if name in traded and assets[name].multiplier != old["multiplier"]:
            raise RuedaError(f"the multiplier of {name} cannot change: it has open trades")
    groups = {asset.group for asset in assets.values()}
    kept = [row for row in saved.credits if {row["group_a"], row["group_b"]} <= groups]
    dropped = len(saved.credits) - len(kept)
    saved.assets, saved.credits = {row["asset"]: row for row in rows}, kept
    review_segment(house)
    return {"assets": len(assets), "groups": len(groups), "credits_dropped": dropped}


def import_credits(house: House, arguments: Row) -> Row:
    exposure.settings(house)
    pairs = parameters.credits_from(arguments["rows"], house.equities.ordinary().assets)
    house.equities.saved.credits = list(arguments["rows"])
    review_segment(house)
    return {"credits": len(pairs)}


def import_curve(house: House, arguments: Row) -> Row:
    exposure.settings(house)
    parameters.curve_from(arguments["rows"])
    house.equities.saved.curve = list(arguments["rows"])
    review_segment(house)
    return {"points": len({row["days"] for row in arguments["rows"]})}


def import_prices(house: House, arguments: Row) -> Row:
    exposure.settings(house)
    assets = house.equities.saved.assets
    rows = parameters.once(arguments["rows"], lambda row: row["asset"], "asset")
    for row in rows:
        if row["asset"] not in assets:
            raise mistake(row, f"{row['asset']} is not among the segment's assets")
    moved = {row["asset"] for row in rows if row["price"] != assets[row["asset"]]["price"]}
    for row in rows:
        assets[row["asset"]] = assets[row["asset"]] | {"price": row["price"]}
    touched = [name for name in house.equities.accounts if _holds(house, name, moved)]
    review_segment(house, touched)
    return {"prices": len(rows), "moved": len(moved), "accounts": len(touched)}


def set_price(house: House, arguments: Row) -> Row:
    return import_prices(house, {"rows": [{key: arguments[key] for key in ("asset", "price")}]})


def _holds(house: House, account: str, assets: set[str]) -> bool:
    return not assets.isdisjoint(house.ledger.balances(book(ledger.MARGIN, account))) or any(
        position.asset in assets for position in exposure.positions_of(house, account)
    )
