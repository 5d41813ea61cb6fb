"""Running totals of positions and open orders, from which any check takes a few steps.

    Order -> Side -> Holding (an account in a series) -> Net (an agent in a series) -> Cupo

Clearing counts an order from the moment it passes it on. Fills and cancels only narrow the worst
case, so totals that lag the matcher are cautious and never too low.
"""

from __future__ import annotations

from sys import maxsize
from typing import TYPE_CHECKING, Any, Final

from clearing.state.scenarios import future_line, worse_of
from clearing.state.series import Series

if TYPE_CHECKING:
    from clearing.state.members import Account, Session

WITHIN: Final = 0
NEAR: Final = 1
ABOVE: Final = 2


def worst_case(position: int, open_buys: int, open_sells: int) -> int:
    """L4: the largest net position in one maturity if any set of its open orders fills."""
    return max(position + open_buys, open_sells - position)


def worst_value(held: int, held_value: int, quantity: int, value: int, highest: int) -> int:
    """L5: the most that a position can be worth once one side's orders fill.

    `held` is the position, signed so that those orders add to it. If they first have to close it,
    only the rest counts, and it may be the dearest of them that are left.
    """
    if held >= 0:
        return held_value + value
    opened = quantity + held
    return min(value, opened * highest) if opened > 0 else 0


class Tally:
    """The worst cases of one product's maturities, added up: what a position limit counts."""

    def __init__(self) -> None:
        self.worst = 0


class Cupo:
    """A limit on PAN, and its use: an agent's own, or a special one for some clients (L2)."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.amount = 0
        self.deductions = 0
        self.available = 0
        self.warn_at = 0
        self.pan = 0
        self.worst_pan = 0
        self.announced = WITHIN  # the last `use` that the agent was told of
        self.nets: dict[str, Net] = {}
        self.tallies: dict[str, Tally] = {}  # by product

    def use(self) -> int:
        if self.pan > self.available:
            return ABOVE
        return NEAR if self.pan > 0 and self.pan >= self.warn_at else WITHIN

    def net(self, symbol: str) -> Net:
        net = self.nets.get(symbol)
        if net is None:
            tally = self.tallies.setdefault(symbol.partition("/")[0], Tally())
            net = self.nets[symbol] = Net(self, tally)
        return net


class Net:
    """L3: one maturity, netted across the accounts that share a cupo."""

    __slots__ = ("buys", "cupo", "position", "sells", "tally", "worst")

    def __init__(self, cupo: Cupo, tally: Tally) -> None:
        self.cupo = cupo
        self.tally = tally
        self.position = 0
        self.buys = 0
        self.sells = 0
        self.worst = 0

    def add(self, position: int, buys: int, sells: int, notional_cents: int) -> None:
        cupo = self.cupo
        if position != 0:
            cupo.pan += (abs(self.position + position) - abs(self.position)) * notional_cents
            self.position += position
        self.buys += buys
        self.sells += sells
        worst = worst_case(self.position, self.buys, self.sells)
        if worst != self.worst:
            cupo.worst_pan += (worst - self.worst) * notional_cents
            self.tally.worst += worst - self.worst
            self.worst = worst


class Side:
    """An account's open buys, or sells, in one series: a list, newest first, and its totals."""

    __slots__ = ("highest", "newest", "quantity", "quote", "value")

    def __init__(self) -> None:
        self.quantity = 0
        self.value = 0
        self.highest = 0  # the highest price reserved since the side was last empty
        self.newest: Order | None = None
        self.quote: Order | None = None

    def plus(self, quantity: int, value: int, price: int) -> Side:
        """Its totals with one more order."""
        side = Side()
        side.quantity = self.quantity + quantity
        side.value = self.value + value
        side.highest = max(self.highest, price)
        return side

    def link(self, order: Order) -> None:
        newest = self.newest
        if newest is not None:
            newest.newer = order
            order.older = newest
        self.newest = order

    def unlink(self, order: Order) -> None:
        older = order.older
        newer = order.newer
        if older is not None:
            older.newer = newer
            order.older = None
        if newer is None:
            self.newest = older
        else:
            newer.older = older
            order.newer = None
        if self.quote is order:
            self.quote = None

    def orders(self) -> list[Order]:
        return self.latest(maxsize)

    def latest(self, count: int) -> list[Order]:
        """Oldest first."""
        orders: list[Order] = []
        order = self.newest
        while order is not None and len(orders) < count:
            orders.append(order)
            order = order.older
        orders.reverse()
        return orders


class Holding:
    """An account's position and open orders in one series. Its margins are without offsets."""

    __slots__ = (
        "account",
        "bought",
        "buys",
        "cost",
        "margin",
        "net",
        "position",
        "position_margin",
        "sells",
        "series",
        "sold",
        "value",
    )

    def __init__(self, account: Account, series: Series, net: Net) -> None:
        self.account = account
        self.series = series
        self.net = net
        self.position = 0
        self.value = 0  # of the position, unsigned, at its trade prices or else the last close
        self.cost = 0  # signed, and of closed trades too: the MTM is position × price - cost
        self.bought = 0
        self.sold = 0
        self.buys = Side()
        self.sells = Side()
        self.position_margin = 0
        self.margin = 0  # in the worst case

    def side(self, buying: bool) -> Side:
        return self.buys if buying else self.sells

    def fill(self, quantity: int, price: int) -> None:
        """Change the position by a signed quantity."""
        value = self.value_after(quantity, price)
        self.carry(self.position + quantity, value, self.cost + quantity * price)

    def value_after(self, quantity: int, price: int) -> int:
        before = self.position
        after = before + quantity
        if before == 0 or (before > 0) == (quantity > 0):
            return self.value + abs(quantity) * price
        if abs(quantity) <= abs(before):
            return self.value * abs(after) // abs(before)
        return abs(after) * price

    def carry(self, position: int, value: int, cost: int) -> None:
        series = self.series
        series.open_interest += max(position, 0) - max(self.position, 0)
        change = position - self.position
        self.net.add(-change if series.inverse else change, 0, 0, series.notional_cents)
        self.position = position
        self.value = value
        self.cost = cost
        self.position_margin = self.position_alone()
        self.update_margin()

    def update_margin(self) -> None:
        account = self.account
        margin = self.worst_alone()
        account.gross_margin += margin - self.margin
        self.margin = margin
        if account.portfolio is not None:
            account.portfolio.changed[self.series.symbol] = self

    # An option's holding overrides the methods from here to `line`.

    def carried_price(self, price: int) -> int:
        """S1: the price at which a position goes into the next day, given the close."""
        return price

    def is_at_risk(self) -> bool:
        return self.margin > 0

    def gives_offsets(self) -> bool:
        """R3. An order in a future gives none, since it may never fill."""
        return self.position_margin > 0

    def position_alone(self) -> int:
        return self.series.margin(self.value)

    def worst_alone(self) -> int:
        buys = self.buys
        sells = self.sells
        long = worst_value(self.position, self.value, buys.quantity, buys.value, buys.highest)
        short = worst_value(-self.position, self.value, sells.quantity, sells.value, sells.highest)
        return self.series.margin(max(long, short))

    def alone_with(self, buying: bool, quantity: int, value: int, price: int) -> int:
        """One side's worst case, with more reserved on it."""
        side = self.side(buying)
        held = self.position if buying else -self.position
        highest = max(side.highest, price)
        worst = worst_value(held, self.value, side.quantity + quantity, side.value + value, highest)
        return self.series.margin(worst)

    def line(self, buys: Side, sells: Side) -> list[int]:
        """R3: what it adds to its product's scenarios, at the worst fill of these orders."""
        percent = self.series.spread_percent
        highest = self._furthest(self.position, buys)
        lowest = -self._furthest(-self.position, sells)
        line = future_line(highest, percent)
        return line if lowest == highest else worse_of(line, future_line(lowest, percent))

    def _furthest(self, held: int, side: Side) -> int:
        """The margin once a side has filled; negative if the position is still against it."""
        series = self.series
        left = -held - side.quantity
        if left <= 0:
            value = worst_value(held, self.value, side.quantity, side.value, side.highest)
            return series.margin(value)
        return -series.margin(self.value if side.quantity == 0 else self.value // -held * left)

    def orders(self) -> list[Order]:
        return self.buys.orders() + self.sells.orders()


class Amendment:
    """A replace that the matcher has yet to answer."""

    def __init__(self, limit: int, quantity: int, request: list[Any]) -> None:
        self.limit = limit
        self.quantity = quantity
        self.request = request


class Order:
    __slots__ = (
        "amendments",
        "buying",
        "filled",
        "held",
        "held_price",
        "holding",
        "id",
        "leaving",
        "limit",
        "may_rest",
        "newer",
        "older",
        "quantity",
        "terms",
        "tied_to",
        "time_in_force",
        "waiting",
    )

    def __init__(
        self, order_id: int, holding: Holding, buying: bool, quantity: int, limit: int
    ) -> None:
        self.id = order_id
        self.holding = holding
        self.quantity = quantity
        self.limit = limit
        self.filled = 0
        self.held = 0  # the contracts reserved for it, and the price at which they are
        self.held_price = 0
        self.time_in_force = 0
        self.terms: dict[str, Any] | None = None
        self.amendments: list[Amendment] | None = None
        self.tied_to: Session | None = None  # whose logout cancels it
        self.older: Order | None = None
        self.newer: Order | None = None
        self.buying = buying
        self.may_rest = True
        self.waiting = False  # a stop, not yet triggered
        self.leaving = False  # a withdrawal is on its way to the matcher

    def hold(self, quantity: int, price: int) -> None:
        """Reserve this much for the order, in place of what it had."""
        holding = self.holding
        series = holding.series
        side = holding.side(self.buying)
        if self.may_rest and (price != self.held_price or quantity == 0 or self.held == 0):
            prices = series.bids if self.buying else series.offers
            if self.held > 0:
                prices.remove(self.held_price)
            if quantity > 0:
                prices.add(price)

        if side.quantity == self.held:
            side.highest = 0
        if self.held > 0:
            side.value -= self.held * self.held_price
        if quantity > 0:
            side.value += quantity * price
            side.highest = max(side.highest, price)
        added = quantity - self.held
        side.quantity += added
        self.held = quantity
        self.held_price = price
        if self.buying != series.inverse:
            holding.net.add(0, added, 0, series.notional_cents)
        else:
            holding.net.add(0, 0, added, series.notional_cents)
        holding.update_margin()
