"""A slow, obvious matcher, to hold the real one against. It shares no code with it.

One list of orders, searched anew for every fill. Whether an order can fill whole is found by trying
it on a copy. It writes no LEVEL records: `depth` works out what they should add up to.
"""

import copy
from collections import Counter
from dataclasses import dataclass

from market import codes
from market import records as r


@dataclass
class SlowOrder:
    id: int
    account: str
    symbol: str
    side: int
    price: int
    quantity: int
    time_in_force: int
    type: str | None
    stop_price: int | None
    display: int | None
    all_or_none: bool
    post_only: bool
    filled: int = 0
    slice: int = 0

    @property
    def open(self):
        return self.quantity - self.filled

    @property
    def waiting(self):
        return self.type in (r.STOP_ORDER, r.STOP_LIMIT)

    def is_reached_by(self, price):
        return price >= self.stop_price if self.side == r.BUY else price <= self.stop_price


class SlowMatcher:
    def __init__(self):
        self.orders = []  # oldest first
        self.last_prices = {}
        self.trades = 0
        self.reached = []
        self.events = []

    def apply(self, records):
        self.events = []
        for kind, *fields in records:
            {r.PLACE: self.place, r.AMEND: self.amend, r.WITHDRAW: self.withdraw}[kind](*fields)
            while self.reached:
                self.enter(self.trigger(self.reached.pop(0)))
        return self.events

    def depth(self):
        sizes = Counter()
        for order in self.orders:
            if not order.waiting and not order.all_or_none:
                sizes[order.symbol, order.side, order.price] += order.slice
        return dict(sizes)

    def find(self, order_id):
        return next((order for order in self.orders if order.id == order_id), None)

    def place(self, order_id, agent, limit, request):
        self.events.append([r.ACCEPTED, order_id, agent, limit, request])
        new = r.describe(request)
        terms = new["terms"] or {}
        order = SlowOrder(
            id=order_id,
            price=limit,
            **{key: new[key] for key in ("account", "symbol", "side", "quantity", "time_in_force")},
            **{key: terms.get(key) for key in (r.TYPE, r.STOP_PRICE, r.DISPLAY)},
            **{key: terms.get(key, False) for key in (r.ALL_OR_NONE, r.POST_ONLY)},
        )
        self.enter(order)

    def withdraw(self, order_id, reason, request):
        if order := self.find(order_id):
            self.orders.remove(order)
            self.events.append([r.CANCELED, order_id, reason, request])
        elif request and request[0] == r.CANCEL:
            self.events.append([r.REFUSED, codes.UNKNOWN_ORDER, order_id, request])

    def amend(self, order_id, limit, request):
        change = r.describe(request)
        order = self.find(order_id)
        if order is None or change["quantity"] <= order.filled:
            code = codes.BAD_QUANTITY if order else codes.UNKNOWN_ORDER
            self.events.append([r.REFUSED, code, order_id, request])
            return
        before = copy.copy(order)
        terms = change["terms"] or {}
        order.quantity = change["quantity"]
        order.display = terms.get(r.DISPLAY, order.display)
        if order.waiting:
            order.stop_price = terms.get(r.STOP_PRICE, order.stop_price)
        if order.type == r.STOP_ORDER:
            before.price = order.price = limit  # a new bound is not the agent's change
        elif change["price"] is not None:
            order.price = limit
        self.events.append([r.AMENDED, order_id, order.price, request])
        before.quantity = min(before.quantity, order.quantity)
        if order == before:
            order.slice = min(order.slice, order.open)
        else:
            self.orders.remove(order)
            self.enter(order)

    def trigger(self, order):
        self.events.append([r.TRIGGERED, order.id])
        order.type = r.MARKET_ORDER if order.type == r.STOP_ORDER else None
        return order

    def enter(self, order):
        last = self.last_prices.get(order.symbol)
        if order.waiting and (last is None or not order.is_reached_by(last)):
            self.orders.append(order)
            return
        if order.waiting:
            self.trigger(order)
        reason = self.execute(order)
        may_rest = order.type != r.MARKET_ORDER and order.type != r.MARKET_TO_LIMIT
        may_rest &= order.time_in_force not in (r.IMMEDIATE_OR_CANCEL, r.FILL_OR_KILL)
        if reason == codes.NOT_FILLED and may_rest:
            self.join_back(order)
        elif reason:
            self.events.append([r.CANCELED, order.id, reason, None])

    def execute(self, order):
        """Why the order did not fill, or None if it did."""
        if order.type == r.MARKET_TO_LIMIT and (first := self.counterparty(order)):
            order.type, order.price = None, first.price
            self.events.append([r.PRICED, order.id, order.price])
        if order.post_only and self.counterparty(order):
            return codes.WOULD_TRADE
        if order.all_or_none or order.time_in_force == r.FILL_OR_KILL:
            trial = SlowMatcher()
            trial.orders = [copy.copy(resting) for resting in self.orders]
            if reason := trial.fill(copy.copy(order)):
                return reason
        return self.fill(order)

    def counterparty(self, order):
        sign = 1 if order.side == r.BUY else -1
        candidates = [
            resting
            for resting in self.orders
            if resting.symbol == order.symbol
            and resting.side != order.side
            and not resting.waiting
            and sign * resting.price <= sign * order.price
            and not (resting.all_or_none and resting.open > order.open)
        ]
        return min(candidates, key=lambda resting: sign * resting.price, default=None)

    def fill(self, order):
        while order.open:
            resting = self.counterparty(order)
            if resting is None:
                return codes.NOT_FILLED
            if resting.account == order.account:
                return codes.SELF_TRADE
            quantity = min(order.open, resting.slice)
            self.trades += 1
            self.events.append(
                [r.TRADE, self.trades, order.symbol, resting.price, quantity, resting.id, order.id]
            )
            order.filled += quantity
            resting.filled += quantity
            resting.slice -= quantity
            if resting.slice == 0:
                self.orders.remove(resting)
                if resting.open:
                    self.join_back(resting)
            self.note_price(order.symbol, resting.price)
        return None

    def join_back(self, order):
        is_iceberg = order.display and not order.all_or_none
        order.slice = min(order.open, order.display) if is_iceberg else order.open
        self.orders.append(order)

    def note_price(self, symbol, price):
        self.last_prices[symbol] = price
        stops = [order for order in self.orders if order.symbol == symbol and order.waiting]
        for side, sign in ((r.BUY, 1), (r.SELL, -1)):
            reached = [stop for stop in stops if stop.side == side and stop.is_reached_by(price)]
            for stop in sorted(reached, key=lambda stop, sign=sign: sign * stop.stop_price):
                self.orders.remove(stop)
                self.reached.append(stop)
