"""Memory: its size, and that it is given back without the cyclic collector."""

import gc
import json
import random
import tracemalloc

import pytest

from market import records as r
from matcher.core import Matcher
from support.decisions import SYMBOL, cancel, place


@pytest.fixture
def no_collector():
    gc.collect()
    gc.disable()
    yield
    gc.enable()


def through_the_log(decisions):
    return json.loads(json.dumps(decisions))


def bytes_kept_by(matcher, batches):
    tracemalloc.start()
    try:
        for batch in batches:
            matcher.apply(through_the_log(batch))
        matcher.apply([])
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


def test_a_resting_order_takes_under_250_bytes():
    orders = [place(n, r.BUY, 5, 14_000_000 - n % 50, account="ALFA") for n in range(30_000)]
    batches = [orders[start : start + 100] for start in range(0, len(orders), 100)]
    assert bytes_kept_by(Matcher(), batches) / len(orders) < 250


def test_levels_left_empty_do_not_pile_up():
    batches = [[place(n, r.BUY, 1, -n, account="ALFA"), cancel(n)] for n in range(10_000)]
    matcher = Matcher()
    matcher.apply([place(10_000, r.BUY, 1, 1)])
    assert bytes_kept_by(matcher, batches) < 200_000


def test_many_levels_trade_in_price_order_after_cancels():
    prices = random.Random(1).sample(range(-5_000, 5_000), 5_000)
    matcher = Matcher()
    for n, price in enumerate(prices):
        matcher.apply([place(n, r.SELL, 1, price), *([cancel(n - 1)] if n % 2 else [])])
    events = matcher.apply([place(5_000, r.BUY, 2_500, 5_000, tif=r.FILL_OR_KILL)])
    assert [event[3] for event in events if event[0] == r.TRADE] == sorted(prices[1::2])


def test_orders_that_are_done_leave_nothing_for_the_collector(no_collector):
    matcher = Matcher()
    matcher.apply([place(n, r.BUY, 4, 100 + n % 3, display=n % 4) for n in range(300)])
    matcher.apply([place(300, r.SELL, 9, 0, type=r.STOP_ORDER, stop_price=101)])
    matcher.apply([cancel(n) for n in range(0, 300, 5)] + [place(301, r.SELL, 500, 100)])
    matcher.apply([[r.SERIES, SYMBOL, {"status": "expired"}]])
    assert matcher.resting_orders() == 0
    del matcher
    assert gc.collect() == 0


def test_a_long_queue_is_saved_restored_and_freed_without_recursion():
    count = 150_000
    matcher, restored = Matcher(), Matcher()
    order = place(0, r.BUY, 1, 100)
    matcher.apply([[r.PLACE, n, *order[2:]] for n in range(count)])
    restored.restore(matcher.snapshot())
    del matcher
    gc.collect()
    restored.apply([[r.SERIES, "DLR/ABR26", {"status": "expired"}]])
    assert restored.resting_orders() == count
    restored.apply([[r.SERIES, SYMBOL, {"status": "expired"}]])
    assert restored.resting_orders() == 0
