"""Every open order, and the day's done orders and trades, as floor tells them."""

from typing import Any, Final

from gateway.figures import write_date
from gateway.members import Agent, Member, Roster
from journal.roles import State
from market.records import BUY, QUOTE_ENTRY
from market.tables import ById

# OrdStatus (39)
NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELED: Final = "4"
EXPIRED: Final = "C"


class Order:
    __slots__ = (
        "account",
        "agent",
        "client_id",
        "filled",
        "member",
        "order_id",
        "price",
        "quantity",
        "route",
        "side",
        "status",
        "symbol",
        "terms",
        "time_in_force",
        "value",
    )

    def __init__(
        self, order_id: int, agent: Agent, member: Member, account: str, symbol: str, side: int
    ) -> None:
        self.order_id = order_id
        self.agent = agent
        self.member = member
        self.account = account
        self.symbol = symbol
        self.side = side
        self.client_id = ""
        self.quantity = 0
        self.price: int | None = None
        self.time_in_force = 0
        self.terms: dict[str, Any] | None = None
        self.route = ""
        self.status = NEW
        self.filled = 0
        self.value = 0  # price times quantity, over its fills

    def is_open(self) -> bool:
        return self.status == NEW or self.status == PARTLY_FILLED

    def is_quote(self) -> bool:
        return self.terms is not None and QUOTE_ENTRY in self.terms


class Trade:
    """A trade off the book has two made-up orders, with the id 0."""

    __slots__ = (
        "buy",
        "is_void",
        "position",
        "price",
        "quantity",
        "reason",
        "seconds",
        "sell",
        "trade_id",
    )

    def __init__(self, trade_id: str, price: int, quantity: int, one: Order, other: Order) -> None:
        self.trade_id = trade_id
        self.price = price
        self.quantity = quantity
        self.buy = one if one.side == BUY else other
        self.sell = other if one.side == BUY else one
        self.position = 0
        self.seconds = 0
        self.reason = ""  # why it was made off the book
        self.is_void = False

    def execution_id(self, order: Order) -> str:
        return f"{self.position}B" if order is self.buy else f"{self.position}S"


class Blotter:
    def __init__(self, roster: Roster) -> None:
        self.date = ""
        self.trade_date = ""  # the same, as FIX writes it
        self.seconds = 0  # floor's clock
        self.orders: ById[Order] = ById()
        self.trades: list[Trade] = []
        self._roster = roster
        self._by_agent: dict[str, list[Order]] = {}
        self._names: dict[str, str] = {}

    def shared(self, name: str) -> str:
        """One copy of an account's or a series' name, for all the orders that bear it."""
        known = self._names.get(name)
        if known is None:
            known = self._names[name] = name
        return known

    def add(self, order: Order) -> None:
        self.orders[order.order_id] = order
        if not order.is_quote():
            orders = self._by_agent.get(order.agent.name)
            if orders is None:
                orders = self._by_agent[order.agent.name] = []
            orders.append(order)

    def orders_of(self, agent: Agent) -> list[Order]:
        """Oldest first, and without the sides of quotes."""
        return self._by_agent.get(agent.name, [])

    def find_trade(self, trade_id: str) -> Trade | None:
        for trade in reversed(self.trades):
            if trade.trade_id == trade_id:
                return trade
        return None

    def begin_day(self, date: str) -> None:
        still_open = [order for order in self.orders.values() if order.is_open()]
        self.date, self.trade_date = date, write_date(date)
        self.orders, self.trades, self._by_agent, self._names = ById(), [], {}, {}
        for order in still_open:
            self.add(order)

    def snapshot(self) -> State:
        return {
            "date": self.date,
            "seconds": self.seconds,
            "orders": [_order_row(order) for order in self.orders.values()],
            "trades": [
                [
                    *(trade.trade_id, trade.price, trade.quantity),
                    *(order.order_id or _order_row(order) for order in (trade.buy, trade.sell)),
                    *(trade.position, trade.seconds, trade.reason, trade.is_void),
                ]
                for trade in self.trades
            ],
        }

    def restore(self, state: State) -> None:
        self.begin_day(state["date"])
        self.seconds = state["seconds"]
        for row in state["orders"]:
            self.add(self._order(row))
        for row in state["trades"]:
            buy, sell = [
                self.orders[side] if isinstance(side, int) else self._order(side)
                for side in row[3:5]
            ]
            trade = Trade(row[0], row[1], row[2], buy, sell)
            trade.position, trade.seconds, trade.reason, trade.is_void = row[5:]
            self.trades.append(trade)

    def _order(self, row: list[Any]) -> Order:
        agent, member = self._roster.agent(row[1]), self._roster.member(row[2])
        order = Order(row[0], agent, member, self.shared(row[3]), self.shared(row[4]), row[5])
        order.client_id, order.quantity, order.price, order.time_in_force = row[6:10]
        order.terms, order.route, order.status, order.filled, order.value = row[10:]
        return order


def _order_row(order: Order) -> list[Any]:
    return [
        *(order.order_id, order.agent.name, order.member.name),
        *(order.account, order.symbol, order.side),
        *(order.client_id, order.quantity, order.price, order.time_in_force),
        *(order.terms, order.route, order.status, order.filled, order.value),
    ]
