"""The at-close book as the public sees it, and as an agent sees its own part (C4)."""

from clearing.at_close.book import describe, entries
from clearing.state.house import House
from clearing.state.plain import Row


def public_orders(house: House) -> list[Row]:
    rows = []
    for order in house.off_screen.at_close.values():
        row = describe(order)
        del row["account"]
        if house.series[order["symbol"]].terms["delivery"] is None:
            row["agent"] = None
        rows.append(row)
    return rows


def entries_of(house: House, agent: str) -> list[Row]:
    return [describe(each) for each in entries(house) if each["agent"] == agent]


def totals(house: House) -> list[Row]:
    nothing = dict.fromkeys(("buy_orders", "buy_quantity", "sell_orders", "sell_quantity"), 0)
    rows: dict[str, Row] = {}
    for order in map(describe, house.off_screen.at_close.values()):
        row = rows.setdefault(order["symbol"], {"symbol": order["symbol"], **nothing})
        row[f"{order['side']}_orders"] += 1
        row[f"{order['side']}_quantity"] += order["quantity"]
    return [rows[symbol] for symbol in house.series if symbol in rows]
