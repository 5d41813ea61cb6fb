"""The public at-close book, as entries of type A: each side's totals, then its orders (C4)."""

from typing import Any, Final

from gateway.market_data.screen import Series
from market.records import BUY, SELL

AT_CLOSE: Final = "A"  # MDEntryType (269)
_SIDES: Final = ((BUY, "AT_CLOSE_BUY", 288), (SELL, "AT_CLOSE_SELL", 289))


def at_close_entries(series: Series, depth: int) -> dict[tuple[str, int | None], dict[int, Any]]:
    """Orders are oldest first, and a depth of 0 is all of them. Totals count them all."""
    view: dict[tuple[str, int | None], dict[int, Any]] = {}
    for side, text, agent_tag in _SIDES:
        orders = [row for row in series.at_close.values() if row[1] == side]
        if orders:
            total = sum(row[2] for row in orders)
            view[AT_CLOSE, -side] = {
                269: AT_CLOSE,
                271: total,
                346: len(orders),
                58: f"{text}_TOTAL",
            }
        for order_id, _, quantity, agent in orders[: depth or None]:
            entry = {269: AT_CLOSE, 271: quantity, 37: order_id, agent_tag: agent, 58: text}
            view[AT_CLOSE, order_id] = entry
    return view
