"""What the log says happened, worked out apart from the product's own readers."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import orjson

from market import records
from simulator.books import Fill
from simulator.world import require


def read_logs(entries):
    """The records that count, as (writer, record), for each log."""
    logs, writers = defaultdict(list), {}
    for entry in entries:
        for log, writer, claim, first, written in orjson.loads(entry)[2]:
            for number, record in enumerate(written, first):
                holder, expected = writers.get(writer, (-1, 0))
                if (claim, number) == (holder, expected) or (claim > holder and number == 0):
                    writers[writer] = claim, number + 1
                    logs[log].append((writer, record))
    return logs


def legs_of(symbol):
    """What buying one contract buys: the series itself, or a spread's two legs."""
    product, *months = symbol.split("/")
    if len(months) < 2:
        return [(symbol, 1)]
    return [(f"{product}/{months[0]}", -1), (f"{product}/{months[1]}", 1)]


@dataclass
class Order:
    account: str
    symbol: str
    side: int
    quantity: int
    is_quote: bool
    filled: int = 0
    leaves: int = 0


class Tape:
    def __init__(self):
        self.orders = {}
        self.open_orders = {}
        self.states = defaultdict(set)  # each (quantity, filled, leaves) that an order has had
        self.positions = Counter()
        self.trades = {}  # the two fills of each
        self.reasons = {}  # of those booked off the screen
        self.voided = set()
        self.requests = Counter()
        self.entered = Counter()
        self.refused = set()
        self._readers = {
            records.ACCEPTED: self._accepted,
            records.QUEUED: self._accepted,
            records.DROPPED: self._canceled,
            records.AMENDED: self._amended,
            records.CANCELED: self._canceled,
            records.TRADE: self._traded,
            records.BOOKED: self._booked,
            records.VOIDED: self._voided,
            records.REFUSED: self._refused,
            records.SERIES: self._series,
        }

    def read(self, record):
        if records.NEW <= record[0] < records.PLACE:
            self.requests[record[records.CLIENT_ID_AT]] += 1
        elif record[0] in self._readers:
            self._readers[record[0]](*record[1:])

    def _accepted(self, order_id, _agent, _limit, request):
        account, symbol, side, quantity, _, _, terms = request[5:12]
        is_quote = records.QUOTE_ENTRY in (terms or {})
        key = request[records.CLIENT_ID_AT], *((symbol, side) if is_quote else ())
        self.entered[key] += 1
        require(self.entered[key] == 1, "an order was entered twice", request)
        self.orders[order_id] = Order(account, symbol, side, quantity, is_quote)
        self._leave(order_id, quantity)

    def _amended(self, order_id, _limit, request):
        order = self.orders[order_id]
        order.quantity = request[8]
        self._leave(order_id, order.quantity - order.filled)

    def _canceled(self, order_id, *_):
        self._leave(order_id, 0)

    def _traded(self, trade_id, _symbol, price, quantity, *order_ids):
        fills = []
        for order_id in order_ids:
            order = self._fill(order_id, quantity)
            signed = quantity if order.side == records.BUY else -quantity
            fills.append(Fill(str(trade_id), order.account, order.symbol, signed, price))
        self._book(fills)

    def _fill(self, order_id, quantity):
        order = self.orders[order_id]
        require(quantity <= order.leaves, "an order was overfilled", order_id)
        order.filled += quantity
        self._leave(order_id, order.leaves - quantity)
        return order

    def _booked(self, trade_id, reason, symbol, price, quantity, buyer, seller, *_):
        self.reasons[trade_id] = reason
        if reason == "AT_CLOSE":
            self._fill(buyer[2], quantity)
            self._fill(seller[2], quantity)
        sides = (buyer[1], quantity), (seller[1], -quantity)
        self._book([Fill(trade_id, account, symbol, signed, price) for account, signed in sides])

    def _book(self, fills):
        self.trades[fills[0].trade_id] = fills
        if self.reasons.get(fills[0].trade_id) != "SPREAD_LEG":  # counted with its spread
            for fill in fills:
                for symbol, sign in legs_of(fill.symbol):
                    self.positions[fill.account, symbol] += sign * fill.quantity

    def _voided(self, trade_id, _reason):
        self.voided.add(str(trade_id))
        for fill in self.trades[str(trade_id)]:
            self.positions[fill.account, fill.symbol] -= fill.quantity

    def _refused(self, code, _text, _order_id, request):
        self.refused.add((request[records.CLIENT_ID_AT], code))

    def _series(self, symbol, details):
        if details["status"] == "expired":
            for key in [key for key in self.positions if key[1] == symbol]:
                del self.positions[key]

    def _leave(self, order_id, leaves):
        order = self.open_orders[order_id] = self.orders[order_id]
        order.leaves = leaves
        self.states[order_id].add((order.quantity, order.filled, leaves))
        if not leaves:
            del self.open_orders[order_id]
