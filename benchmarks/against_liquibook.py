"""The matcher's core beside liquibook called from Python, on the same commands.

Each side makes its own orders from plain values inside the timed loop, keeps the depth, and hands
every acceptance, cancel and fill to Python. Rueda also writes a record for each change of depth.
Commands are made a batch at a time, untimed, as a service decodes them just before it acts.
They are freed untimed too; the events are not.
"""

import gc
import importlib
import time
from typing import Any

from benchmarks.figures import Figure, Settings
from benchmarks.live_market import OMEGA
from market.errors import RuedaError
from market.records import BUY, TRADE
from matcher.core import Matcher
from rueda.loadtest.flow import CANCEL, NEW, TAKE, Instrument, SeededFlow, Step, parse_mix
from rueda.loadtest.targets.decisions import Decisions, order_id

_BATCH = 100

Fills = list[tuple[int, int]]
"""The resting order's id and the quantity."""


def core(settings: Settings) -> list[Figure]:
    instrument = Instrument("DLR/MAR26", 14_000_000, 10)
    steps = SeededFlow(OMEGA, [instrument], parse_mix("orders")).take(settings.size(500_000))
    gc.disable()  # as on the order path
    try:
        ours, peer = settings.alternate(lambda: _rueda(steps), lambda: _liquibook(steps))
    finally:
        gc.enable()
    if any(fills != ours[0][1] for _, fills in ours + peer):
        raise RuedaError("the matcher and liquibook did not make the same fills")
    rates = ([len(steps) / seconds for seconds, _ in side] for side in (ours, peer))
    return [Figure("The matcher's core", "commands/s", next(rates), next(rates), "liquibook", 2, 4)]


def _rueda(steps: list[Step]) -> tuple[float, Fills]:
    decisions, matcher = Decisions(OMEGA), Matcher()
    fills: Fills = []
    seconds = 0.0
    for start in range(0, len(steps), _BATCH):
        batch = [record for step in steps[start : start + _BATCH] for record in decisions.of(step)]
        started = time.perf_counter()
        events = matcher.apply(batch)
        seconds += time.perf_counter() - started
        fills += [(event[5], event[4]) for event in events if event[0] == TRADE]
        started = time.perf_counter()
        del events
        seconds += time.perf_counter() - started
    return seconds, fills


def _liquibook(steps: list[Step]) -> tuple[float, Fills]:
    try:
        liquibook: Any = importlib.import_module("liquibook")
    except ImportError:
        raise RuedaError("this row needs liquibook: install Rueda's `test` extra") from None
    fills: list[tuple[int, int]] = []

    class Listener(liquibook.OrderListener):  # type: ignore[misc]
        def on_accept(self, _order: Any) -> None:
            """liquibook insists on a method for every event."""

        on_cancel = on_accept

        def on_fill(self, _incoming: Any, resting: Any, quantity: int, _price: int) -> None:
            fills.append((resting.order_id_, quantity))

    book, listener = liquibook.DepthOrderBook(), Listener()
    book.set_order_listener(listener)
    conditions = {NEW: 0, CANCEL: 0, TAKE: liquibook.oc_immediate_or_cancel}
    orders: dict[int, Any] = {}  # liquibook holds only pointers, so these must outlive it
    add, cancel, new_order = book.add, book.cancel, liquibook.SimpleOrder
    seconds = 0.0
    for start in range(0, len(steps), _BATCH):
        batch = [
            (s.kind == CANCEL, s.order, s.side == BUY, s.price, s.quantity, conditions[s.kind])
            for s in steps[start : start + _BATCH]
        ]
        started = time.perf_counter()
        for is_cancel, number, is_buy, price, quantity, condition in batch:
            if is_cancel:
                cancel(orders[number])
            else:
                order = orders[number] = new_order(is_buy, price, quantity)
                add(order, condition)
        seconds += time.perf_counter() - started
    ids = {order.order_id_: order_id(number) for number, order in orders.items()}
    return seconds, [(ids[resting], quantity) for resting, quantity in fills]
