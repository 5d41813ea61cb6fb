"""An order as the books hold it, and the queue of orders at one price."""

from __future__ import annotations

from typing import Any, Final

from market import records

# The bits of `Order.flags`. A plain limit order has none.
IMMEDIATE: Final = 1  # it never rests
WHOLE: Final = 2  # it fills completely or not at all, and is never shown
POST_ONLY: Final = 4
UNPRICED: Final = 8  # its price is only the bound that clearing stamped on it
TAKES_PRICE: Final = 16  # market-to-limit, until it has its price
WAITING: Final = 32  # a stop, until it is triggered

_TYPE_FLAGS: Final = {
    records.MARKET_ORDER: UNPRICED | IMMEDIATE,
    records.MARKET_TO_LIMIT: TAKES_PRICE,
    records.STOP_ORDER: WAITING | UNPRICED | IMMEDIATE,
    records.STOP_LIMIT: WAITING,
}


class Order:
    __slots__ = (
        "account",
        "ahead",
        "behind",
        "display",
        "flags",
        "id",
        "level",
        "open",
        "price",
        "quantity",
        "shown",
        "side",
        "stop_price",
    )

    def __init__(self, order_id: int, account: str, side: int, price: int, quantity: int) -> None:
        self.id = order_id
        self.account = account
        self.side = side
        self.price = price
        self.quantity = quantity
        self.open = quantity
        self.shown = 0
        self.flags = 0
        self.display = 0  # 0 unless it is an iceberg
        self.stop_price = 0
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None

    def set_terms(self, time_in_force: int, terms: dict[str, Any] | None) -> None:
        if time_in_force == records.IMMEDIATE_OR_CANCEL:
            self.flags = IMMEDIATE
        elif time_in_force == records.FILL_OR_KILL:
            self.flags = IMMEDIATE | WHOLE
        if terms is None:
            return
        if records.TYPE in terms:
            self.flags |= _TYPE_FLAGS[terms[records.TYPE]]
        if terms.get(records.ALL_OR_NONE):
            self.flags |= WHOLE
        if terms.get(records.POST_ONLY):
            self.flags |= POST_ONLY
        self.display = terms.get(records.DISPLAY, 0)
        self.stop_price = terms.get(records.STOP_PRICE, 0)

    def next_slice(self) -> int:
        """What the order shows when it joins the back of a queue."""
        if self.flags & (WHOLE | WAITING):
            return 0
        return self.display if 0 < self.display < self.open else self.open

    def available(self) -> int:
        """What a resting order can trade from its present place in the queue."""
        return self.open if self.flags & WHOLE else self.shown

    def queue(self) -> Level:
        level = self.level
        if level is None:
            raise RuntimeError(f"order {self.id} is in no queue")
        return level

    def snapshot(self) -> list[Any]:
        fixed = [self.id, self.account, self.side, self.price, self.quantity]
        return [*fixed, self.open, self.shown, self.flags, self.display, self.stop_price]


def restore_order(row: list[Any], account: str) -> Order:
    order = Order(row[0], account, row[2], row[3], row[4])
    order.open, order.shown, order.flags, order.display, order.stop_price = row[5:]
    return order


class Level:
    """The orders at one price, oldest first.

    A linked list, so that a cancel costs the same anywhere in it. `remove` clears an order's links:
    nothing is left for the cyclic collector, and freeing one order never frees the next.
    """

    __slots__ = ("first", "last", "posted", "price", "published", "shown", "side", "symbol")

    def __init__(self, symbol: str, side: int, price: int) -> None:
        self.symbol = symbol
        self.side = side
        self.price = price
        self.shown = 0
        self.published = 0  # the size in its last LEVEL record
        self.posted: list[list[Any]] | None = None  # in a bilateral book, its last POSTED sizes
        self.first: Order | None = None
        self.last: Order | None = None

    def append(self, order: Order) -> None:
        last = self.last
        if last is None:
            self.first = order
        else:
            last.behind = order
            order.ahead = last
        self.last = order
        order.level = self
        self.shown += order.shown

    def remove(self, order: Order) -> None:
        ahead = order.ahead
        behind = order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
            order.ahead = None
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
            order.behind = None
        order.level = None
        self.shown -= order.shown

    def show(self, order: Order, size: int) -> None:
        """Change what an order shows, leaving it in its place."""
        self.shown += size - order.shown
        order.shown = size

    def orders(self) -> list[Order]:
        orders = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders
