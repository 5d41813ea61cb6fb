"""A book in which not everyone may trade with everyone (B1).

An order passes over those of agents with whom it has no agreement, or no room left under one, and
keeps price-time order among the rest. So the book may cross.
"""

from market import codes
from market.allowances import Allowances
from market.records import BUY, DRAWN
from matcher.book import Book, Pit
from matcher.ladder import Ladder
from matcher.order import WHOLE, Level, Order


class BilateralBook(Book):
    def __init__(self, symbol: str, pit: Pit, allowances: Allowances) -> None:
        super().__init__(symbol, pit)
        self._allowances = allowances

    def place(self, order: Order, agent: str) -> None:
        self._pit.agents[order.account] = agent
        super().place(order, agent)

    def take_as_posted(self) -> None:
        """After a restore: what it holds has been told already."""
        events = self._pit.events
        self._pit.events = []
        for order in self.orders():
            if order.ahead is None:
                self._pit.publish(order.queue())
        self._pit.events = events

    def passes_over(self, incoming: Order, resting: Order, wanted: int) -> bool:
        if not self._is_matching():
            return True  # a ronda is collecting orders
        if resting.account != incoming.account:  # T2 deals with those
            wanted = min(wanted, self._reach_between(incoming, resting))
        return wanted == 0 or super().passes_over(incoming, resting, wanted)

    def queue(self, order: Order) -> Level:
        level = super().queue(order)
        if level.posted is None:
            level.posted = []
        return level

    def uncross(self) -> None:
        """Trade the resting orders that now can, by price and time, at the older one's price."""
        while self._is_matching() and self._trade_best_pair():
            pass
        self.release_stops()

    def _is_matching(self) -> bool:
        return bool(self._allowances.series[self.symbol]["matching"])

    def _trade_best_pair(self) -> bool:
        offers = self._first_of_each_agent(self.offers)
        for bid in self._first_of_each_agent(self.bids):
            for offer in offers:
                if offer.price <= bid.price and self._reach_between(bid, offer) > 0:
                    older, newer = (bid, offer) if bid.id < offer.id else (offer, bid)
                    self._trade_in_place(older, newer)
                    return True
        return False

    def _first_of_each_agent(self, ladder: Ladder) -> list[Order]:
        first: dict[str, Order] = {}
        for order in ladder.orders():
            if order.shown > 0:
                first.setdefault(self._pit.agents[order.account], order)
        return list(first.values())

    def _trade_in_place(self, older: Order, newer: Order) -> None:
        older_level, newer_level = older.queue(), newer.queue()
        self._trade(newer, older, older_level)
        if newer.open == 0:
            self._pit.lift(newer)
        else:
            newer_level.show(newer, min(newer.shown, newer.open))
        self._pit.publish(older_level)
        self._pit.publish(newer_level)

    def _trade(self, order: Order, resting: Order, level: Level) -> None:
        """Directly as far as there is room, and then through the BCRA."""
        pit = self._pit
        bid, offer = (order, resting) if order.side == BUY else (resting, order)
        wanted = min(order.open, resting.available())
        for chain, quantity in self._draw(order, resting, wanted):
            terms = [self.symbol, level.price, quantity, chain, [bid.account, offer.account]]
            pit.events.append([DRAWN, pit.last_trade_id + 1, *terms])
            held_back = order.open - quantity
            order.open = quantity
            super()._trade(order, resting, level)
            order.open = held_back

    def _draw(self, order: Order, resting: Order, wanted: int) -> list[tuple[list[str], int]]:
        """Take up to `wanted` from the allowances. Returns each chain of agents, and its part."""
        buyer, seller = self._agents(order, resting)
        parts = []
        while wanted > 0:
            chain, room = self._allowances.route(buyer, seller, self.symbol)
            if room == 0:
                break
            quantity = min(wanted, room)
            self._allowances.draw(chain, self.symbol, quantity)
            parts.append((chain, quantity))
            wanted -= quantity
        return parts

    def _obstacle_to_filling(self, order: Order) -> str:
        """Orders share allowances, so the walk draws on them as it goes, and then gives back."""
        opposite = self._opposite(order)
        drawn: list[tuple[list[str], int]] = []
        wanted = order.open
        level = opposite.best_within(order.price)
        while level is not None and wanted > 0:
            wanted = self._rehearse(order, level, wanted, drawn)
            opposite.skip()
            level = opposite.best_within(order.price)
        opposite.rewind()
        for chain, quantity in drawn:
            self._allowances.draw(chain, self.symbol, -quantity)
        if wanted < 0:
            return codes.SELF_TRADE
        return codes.NOT_FILLED if wanted > 0 else ""

    def _rehearse(
        self, order: Order, level: Level, wanted: int, drawn: list[tuple[list[str], int]]
    ) -> int:
        """What would still be wanted after one queue; -1 if the order would meet its own."""
        turns = [(each, each.available(), each.open) for each in level.orders()]
        for resting, available, left in turns:  # an iceberg's next slice joins the end
            if wanted == 0 or self.passes_over(order, resting, wanted):
                continue
            if resting.account == order.account:
                return -1
            parts = self._draw(order, resting, min(wanted, available))
            drawn += parts
            traded = sum([quantity for _, quantity in parts])
            wanted -= traded
            if traded == available < left and not resting.flags & WHOLE:
                turns.append((resting, min(resting.display, left - traded), left - traded))
        return wanted

    def _reach_between(self, order: Order, other: Order) -> int:
        buyer, seller = self._agents(order, other)
        return self._allowances.reach(buyer, seller, self.symbol)

    def _agents(self, order: Order, other: Order) -> tuple[str, str]:
        """The buyer, and the seller."""
        mine, its = self._pit.agents[order.account], self._pit.agents[other.account]
        return (mine, its) if order.side == BUY else (its, mine)
