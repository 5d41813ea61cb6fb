"""Clearing's decisions, written briefly, for tests of the matcher."""

from market import codes
from market import records as r

SYMBOL = "DLR/MAR26"


def place(order_id, side, quantity, price, *, account=None, symbol=SYMBOL, tif=r.DAY, **terms):
    """For an order with no price of its own, `price` is the bound that clearing stamps."""
    unpriced = terms.get(r.TYPE) in (r.MARKET_ORDER, r.MARKET_TO_LIMIT, r.STOP_ORDER)
    order = [account or f"A{order_id}", symbol, side, quantity, None if unpriced else price, tif]
    request = [r.NEW, "ALFA", order_id, f"c{order_id}", None, *order, terms or None]
    return [r.PLACE, order_id, "ALFA", price, request]


def amend(order_id, quantity, price, *, priced=True, **terms):
    order = [None, None, None, quantity, price if priced else None, None, terms or None]
    return [r.AMEND, order_id, price, [r.REPLACE, "ALFA", 1, "r", None, *order, "", order_id]]


def cancel(order_id):
    return [r.WITHDRAW, order_id, codes.REQUESTED, [r.CANCEL, "ALFA", 1, "x", None, "", order_id]]
