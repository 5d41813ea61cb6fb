"""Seeded flows of every kind of order, through the matcher and through the slow book."""

import json
import random
from collections import Counter

import pytest

from market import codes
from market import records as r
from matcher.core import Matcher
from support.decisions import amend, cancel, place
from support.oracles.slow_book import SlowMatcher

TYPES = [None] * 8 + [r.MARKET_ORDER, r.MARKET_TO_LIMIT, r.STOP_ORDER, r.STOP_LIMIT, r.STOP_LIMIT]
TIMES_IN_FORCE = [r.DAY] * 7 + [r.GOOD_TILL_CANCEL, r.IMMEDIATE_OR_CANCEL, r.FILL_OR_KILL]


def random_order(rng, order_id, spread):
    side = rng.choice([r.BUY, r.SELL])
    terms = {}
    if kind := rng.choice(TYPES):
        terms[r.TYPE] = kind
    if kind in (r.STOP_ORDER, r.STOP_LIMIT):
        terms[r.STOP_PRICE] = rng.randint(-spread, spread)
    for key, value, chance in [
        (r.DISPLAY, rng.randint(1, 5), 0.25),
        (r.ALL_OR_NONE, True, 0.15),
        (r.POST_ONLY, True, 0.05),
    ]:
        if rng.random() < chance:
            terms[key] = value
    return place(
        order_id,
        side,
        rng.randint(1, rng.choice([8, 30])),
        rng.randint(-spread, spread) + (-1 if side == r.BUY else 1),
        account=f"A{rng.randrange(12)}",
        symbol=rng.choice(["WTI/MAY20"] * 5 + ["WTI/JUN20"]),
        tif=rng.choice(TIMES_IN_FORCE),
        **terms,
    )


def random_decision(rng, order_id, slow, spread):
    draw = rng.random()
    if draw < 0.65 or not slow.orders:
        return random_order(rng, order_id, spread)
    order = rng.choice(slow.orders)
    target = order.id if rng.random() < 0.9 else rng.randrange(order_id)
    if draw < 0.78:
        return cancel(target)
    terms = rng.choice(
        [{}, {}, {}, {r.DISPLAY: rng.randint(1, 5)}, {r.STOP_PRICE: rng.randint(-spread, spread)}]
    )
    price = rng.choice([order.price, rng.randint(-spread, spread)])
    return amend(target, rng.randint(1, 20), price, priced=rng.random() < 0.8, **terms)


def without_text(event):
    return event[:2] + event[3:] if event[0] == r.REFUSED else event


def show(depth, symbol, side, price, size):
    assert depth.get((symbol, side, price), 0) != size, "a LEVEL that changes nothing"
    depth[symbol, side, price] = size
    if size == 0:
        del depth[symbol, side, price]
    bids = [key[2] for key in depth if key[:2] == (symbol, r.BUY)]
    offers = [key[2] for key in depth if key[:2] == (symbol, r.SELL)]
    assert not (bids and offers) or max(bids) < min(offers)


def restarted(matcher):
    successor = Matcher()
    successor.restore(json.loads(json.dumps(matcher.snapshot())))
    return successor


@pytest.mark.parametrize("seed", range(24))
def test_events_and_depth_agree_through_restarts(seed):
    rng = random.Random(seed)
    spread = rng.choice([2, 4, 10])
    matcher, slow = Matcher(), SlowMatcher()
    depth, decisions, history = {}, [], []
    for order_id in range(1, 1001):
        decision = random_decision(rng, order_id, slow, spread)
        events = matcher.apply([decision])
        assert [without_text(e) for e in events if e[0] != r.LEVEL] == slow.apply([decision])
        for event in events:
            if event[0] == r.LEVEL:
                show(depth, *event[1:])
        assert depth == slow.depth()
        if rng.random() < 0.05:
            matcher = restarted(matcher)
        decisions.append(decision)
        history += events

    in_one_batch = Matcher()
    assert in_one_batch.apply(decisions) == history
    assert in_one_batch.snapshot() == matcher.snapshot()
    seen = Counter(event[2] if event[0] == r.CANCELED else event[0] for event in history)
    for outcome in (r.TRADE, r.TRIGGERED, r.PRICED, r.REFUSED, codes.SELF_TRADE, codes.WOULD_TRADE):
        assert seen[outcome], f"the flow never produced {outcome}"
