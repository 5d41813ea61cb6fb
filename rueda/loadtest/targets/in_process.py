"""A matcher's core, called on the generator's own thread."""

import time
from itertools import accumulate

from market.records import Record
from matcher.core import Matcher
from rueda.loadtest.flow import Step, Trader
from rueda.loadtest.tally import Tally
from rueda.loadtest.targets.decisions import Decisions, count_events


class Prebuilt:
    """The decisions of some steps, to be handed out by slices of those steps."""

    def __init__(self, decisions: Decisions, steps: list[Step]) -> None:
        groups = [decisions.of(step) for step in steps]
        self._records = [record for group in groups for record in group]
        self._starts = [0, *accumulate(map(len, groups))]

    def between(self, start: int, end: int) -> list[Record]:
        return self._records[self._starts[start] : self._starts[end]]


class MatcherTarget:
    def __init__(self, traders: list[Trader], tally: Tally) -> None:
        self.inside_ns = 0
        self.matcher = Matcher()
        self._decisions = Decisions(traders)
        self._tally = tally
        self._prebuilt = Prebuilt(self._decisions, [])
        self._pending: list[Record] = []

    def prepare(self, steps: list[Step]) -> None:
        self._prebuilt = Prebuilt(self._decisions, steps)

    def send(self, start: int, end: int) -> None:
        self._pending = self._prebuilt.between(start, end)

    def poll(self, timeout_s: float) -> None:
        if not self._pending:
            if timeout_s > 0:
                time.sleep(timeout_s)
            return
        started_ns = time.perf_counter_ns()
        events = self.matcher.apply(self._pending)
        ended_ns = time.perf_counter_ns()
        self.inside_ns += ended_ns - started_ns
        self._pending = []
        count_events(events, self._tally, ended_ns)
