"""Limit orders, IOC, cancels and new prices, through the matcher and through liquibook."""

import random

import pytest

from market import records as r
from matcher.core import Matcher
from support.decisions import amend, cancel, place

liquibook = pytest.importorskip("liquibook", reason="liquibook has no wheel for this platform")


class Peer(liquibook.OrderListener):
    def __init__(self):
        super().__init__()
        self.book = liquibook.liquibook_book_OrderBook()
        self.book.set_order_listener(self)
        self.orders, self.ids, self.fills = {}, {}, []

    def add(self, order_id, side, quantity, price, is_immediate):
        order = self.orders[order_id] = liquibook.SimpleOrder(side == r.BUY, price, quantity)
        self.ids[order.order_id_] = order_id
        self.book.add(order, liquibook.oc_immediate_or_cancel if is_immediate else 0)

    def on_accept(self, order):
        order.accept()

    def on_replace(self, order, change, price):
        order.replace(change, price)

    def on_cancel(self, *_):
        """liquibook insists on a method for every event."""

    on_cancel_reject = on_replace_reject = on_cancel

    def on_fill(self, incoming, resting, quantity, price):
        self.fills.append(
            [price, quantity, self.ids[resting.order_id_], self.ids[incoming.order_id_]]
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_fills_are_the_same(seed):
    rng, peer, decisions = random.Random(seed), Peer(), []
    for order_id in range(1, 5_001):
        side, quantity, price = (
            rng.choice([r.BUY, r.SELL]),
            rng.randint(1, 20),
            rng.randint(95, 105),
        )
        draw, earlier = rng.random(), order_id - rng.randint(1, 30)
        if draw < 0.6 or earlier not in peer.orders:
            is_immediate = draw < 0.1
            tif = r.IMMEDIATE_OR_CANCEL if is_immediate else r.DAY
            decisions.append(place(order_id, side, quantity, price, tif=tif))
            peer.add(order_id, side, quantity, price, is_immediate)
        elif draw < 0.8:
            decisions.append(cancel(earlier))
            peer.book.cancel(peer.orders[earlier])
        elif price != (order := peer.orders[earlier]).price():
            decisions.append(amend(earlier, order.order_qty(), price))
            peer.book.replace(order, 0, price)
    fills = [event[3:] for event in Matcher().apply(decisions) if event[0] == r.TRADE]
    assert len(fills) > 1_000
    assert fills == peer.fills
