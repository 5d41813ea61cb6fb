"""The rules of matching, for one series.

Orders trade by price and then time, at the resting order's price (T1). An order that meets one of
its own account's is cancelled from there on (T2).

- An iceberg trades a slice at a time, and each new slice joins the back of the queue.
- A resting all-or-none order is not shown. It trades when one incoming order can fill it, and is
  otherwise passed over.
- A stop is reached by any trade at or through its price, and enters once the order that made that
  trade has finished. Stops enter in the order of the trades that reached them; for one trade, buys
  from the lowest stop price up, then sells from the highest down, the oldest first at each.
"""

from typing import Any, Final

from market import codes
from market.records import BUY, CANCELED, LEVEL, POSTED, PRICED, SELL, TRADE, TRIGGERED, Record
from market.tables import ById
from matcher.ladder import HIGHEST_FIRST, LOWEST_FIRST, Ladder
from matcher.order import IMMEDIATE, POST_ONLY, TAKES_PRICE, WAITING, WHOLE, Level, Order

_NO_OBSTACLE: Final = ""


class Pit:
    """What all the books share."""

    def __init__(self) -> None:
        self.events: list[Record] = []
        self.orders: ById[Order] = ById()  # those that rest or wait
        self.last_trade_id = 0
        self.agents: dict[str, str] = {}  # by account, of those that use a bilateral book

    def publish(self, level: Level) -> None:
        if level.posted is not None:
            self._post(level)
        elif level.shown != level.published:
            level.published = level.shown
            self.events.append([LEVEL, level.symbol, level.side, level.price, level.shown])

    def _post(self, level: Level) -> None:
        by_agent: dict[str, int] = {}
        for order in level.orders():
            if order.shown > 0:
                agent = self.agents[order.account]
                by_agent[agent] = by_agent.get(agent, 0) + order.shown
        sizes: list[list[Any]] = [[agent, size] for agent, size in by_agent.items()]
        if sizes != level.posted:
            level.posted = sizes
            self.events.append([POSTED, level.symbol, level.side, level.price, sizes])

    def withdraw(self, order: Order, reason: str, request: object) -> None:
        level = self.lift(order)
        self.events.append([CANCELED, order.id, reason, request])
        self.publish(level)

    def lift(self, order: Order) -> Level:
        """Take an order out of its queue, which is returned."""
        level = order.queue()
        level.remove(order)
        del self.orders[order.id]
        return level


class Book:
    def __init__(self, symbol: str, pit: Pit) -> None:
        self.symbol = symbol
        self.last_price: int | None = None
        self.bids = Ladder(symbol, BUY, HIGHEST_FIRST)
        self.offers = Ladder(symbol, SELL, LOWEST_FIRST)
        self._buy_stops = Ladder(symbol, BUY, LOWEST_FIRST)
        self._sell_stops = Ladder(symbol, SELL, HIGHEST_FIRST)
        self._reached: list[Order] = []
        self._pit = pit

    def passes_over(self, incoming: Order, resting: Order, wanted: int) -> bool:  # noqa: ARG002
        """Whether `incoming`, with `wanted` still to fill, must leave `resting` alone.

        Every walk of the book asks here. An order once passed over must stay so as `wanted` falls.
        """
        return resting.flags & WHOLE != 0 and resting.open > wanted

    def place(self, order: Order, agent: str) -> None:  # noqa: ARG002
        self.enter(order)
        self.release_stops()

    def enter(self, order: Order) -> None:
        """Trade an order that is in no queue, and rest or cancel what is left of it."""
        if order.flags != 0 and not self._admit(order):
            return
        if self._match(order) or order.open == 0:
            return
        if order.flags & IMMEDIATE:
            self._cancel(order, codes.NOT_FILLED)
        else:
            self._rest(order)

    def release_stops(self) -> None:
        """Enter the stops that trades have reached, and those that their own trades reach."""
        if len(self._reached) == 0:
            return
        for order in self._reached:  # the list grows as they trade
            self._trigger(order)
            self.enter(order)
        self._reached.clear()

    def queue(self, order: Order) -> Level:
        """Put an order at the back of the queue in which it belongs."""
        if order.flags & WAITING:
            stops = self._buy_stops if order.side == BUY else self._sell_stops
            level = stops.level_at(order.stop_price)
        else:
            level = (self.bids if order.side == BUY else self.offers).level_at(order.price)
            order.price = level.price  # uncompiled, a queue then shares one integer object
        level.append(order)
        self._pit.orders[order.id] = order
        return level

    def orders(self) -> list[Order]:
        ladders = [self.bids, self.offers, self._buy_stops, self._sell_stops]
        return [order for ladder in ladders for order in ladder.orders()]

    def _admit(self, order: Order) -> bool:
        """Apply an order's terms. False if they have settled it, so that it is not to trade."""
        if order.flags & WAITING:
            if not self._is_through(order):
                self._rest(order)
                return False
            self._trigger(order)
        if order.flags & TAKES_PRICE:
            level = self._first_to_trade(order)
            if level is None:
                self._cancel(order, codes.NOT_FILLED)
                return False
            order.flags &= ~TAKES_PRICE
            order.price = level.price
            self._pit.events.append([PRICED, order.id, order.price])
        if order.flags & POST_ONLY and self._first_to_trade(order) is not None:
            self._cancel(order, codes.WOULD_TRADE)
            return False
        obstacle = self._obstacle_to_filling(order) if order.flags & WHOLE else _NO_OBSTACLE
        if obstacle == codes.NOT_FILLED and not order.flags & IMMEDIATE:
            self._rest(order)
        elif obstacle != _NO_OBSTACLE:
            self._cancel(order, obstacle)
        return obstacle == _NO_OBSTACLE

    def _match(self, order: Order) -> bool:
        """Trade as far as the order's price allows. True if it was cancelled as a self-trade."""
        opposite = self._opposite(order)
        level = opposite.best_within(order.price)
        if level is None:
            return False
        met_itself = False
        while level is not None:
            met_itself = self._match_level(order, level)
            self._pit.publish(level)
            if met_itself or order.open == 0:
                break
            if level.first is not None:
                opposite.skip()
            level = opposite.best_within(order.price)
        opposite.rewind()
        if met_itself:
            self._cancel(order, codes.SELF_TRADE)
        return met_itself

    def _match_level(self, order: Order, level: Level) -> bool:
        """Trade down one queue. True if it stopped at an order of the same account."""
        resting = level.first
        while resting is not None and order.open > 0:
            following = resting.behind
            if not self.passes_over(order, resting, order.open):
                if resting.account == order.account:
                    return True
                self._trade(order, resting, level)
                if following is None and resting.open > 0:
                    following = resting  # an iceberg's next slice, with nothing ahead of it
            resting = following
        return False

    def _trade(self, order: Order, resting: Order, level: Level) -> None:
        pit = self._pit
        quantity = min(order.open, resting.available())
        pit.last_trade_id += 1
        pit.events.append(
            [TRADE, pit.last_trade_id, self.symbol, level.price, quantity, resting.id, order.id]
        )
        order.open -= quantity
        resting.open -= quantity
        if resting.open == 0:
            pit.lift(resting)
        elif quantity < resting.shown:
            level.show(resting, resting.shown - quantity)
        else:
            level.remove(resting)
            resting.shown = resting.next_slice()
            level.append(resting)
        self.last_price = level.price
        self._reach(self._buy_stops, level.price)
        self._reach(self._sell_stops, level.price)

    def _reach(self, stops: Ladder, price: int) -> None:
        level = stops.best_within(price)
        while level is not None:
            for order in level.orders():
                self._pit.lift(order)
                self._reached.append(order)
            level = stops.best_within(price)

    def _first_to_trade(self, order: Order) -> Level | None:
        """The level of the first order that this one would meet."""
        opposite = self._opposite(order)
        level = opposite.best_within(order.price)
        while level is not None:
            resting = level.first
            while resting is not None and self.passes_over(order, resting, order.open):
                resting = resting.behind
            if resting is not None:
                break
            opposite.skip()
            level = opposite.best_within(order.price)
        opposite.rewind()
        return level

    def _obstacle_to_filling(self, order: Order) -> str:
        """Walk the book as `_match` would, changing nothing, and say what stops a whole fill."""
        opposite = self._opposite(order)
        wanted = order.open
        level = opposite.best_within(order.price)
        while level is not None and wanted > 0:
            reserves = 0  # icebergs' later slices, which come after everything now in the queue
            resting = level.first
            while resting is not None and wanted > 0:
                if not self.passes_over(order, resting, wanted):
                    if resting.account == order.account:
                        opposite.rewind()
                        return codes.SELF_TRADE
                    wanted -= resting.available()
                    reserves += resting.open - resting.available()
                resting = resting.behind
            wanted -= reserves
            opposite.skip()
            level = opposite.best_within(order.price)
        opposite.rewind()
        return codes.NOT_FILLED if wanted > 0 else _NO_OBSTACLE

    def _is_through(self, stop: Order) -> bool:
        last = self.last_price
        if last is None:
            return False
        return last >= stop.stop_price if stop.side == BUY else last <= stop.stop_price

    def _opposite(self, order: Order) -> Ladder:
        return self.offers if order.side == BUY else self.bids

    def _trigger(self, order: Order) -> None:
        order.flags &= ~WAITING
        self._pit.events.append([TRIGGERED, order.id])

    def _rest(self, order: Order) -> None:
        order.shown = order.next_slice()
        self._pit.publish(self.queue(order))

    def _cancel(self, order: Order, reason: str) -> None:
        self._pit.events.append([CANCELED, order.id, reason, None])
