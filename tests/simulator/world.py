"""Simulated time, the one source of chance, and a trace of all that happens."""

import hashlib
from collections import Counter
from heapq import heappop, heappush
from itertools import count
from random import Random

from support.floor import START_S

PATIENCE_S = 120


class ViolationError(Exception):
    """The market has broken a guarantee."""


def require(condition, guarantee, *details):
    if not condition:
        raise ViolationError(f"{guarantee}: {', '.join(map(str, details))}")


class World:
    def __init__(self, seed, show=None):
        self.random = Random(seed)
        self.now_s = 0.0
        self.counts = Counter()
        self.is_calm = False  # faults have stopped
        self._show = show
        self._events = []
        self._order = count()
        self._trace = hashlib.sha256()

    def unix_s(self):
        return START_S + self.now_s

    def chance(self, probability):
        return self.random.random() < probability

    def mishap(self, name, probability):
        """Whether this fault happens now."""
        if self.is_calm or self.random.random() >= probability:
            return False
        self.count(name)
        return True

    def delay(self, mean_s):
        return self.random.expovariate(1 / mean_s)

    def at(self, time_s, action, *arguments):
        heappush(self._events, (time_s, next(self._order), action, arguments))

    def after(self, delay_s, action, *arguments):
        self.at(self.now_s + delay_s, action, *arguments)

    def pass_time(self, seconds):
        until_s, events = self.now_s + seconds, self._events
        while events and events[0][0] <= until_s:
            self.now_s, _, action, arguments = heappop(events)
            action(*arguments)
        self.now_s = until_s

    def wait_for(self, outstanding):
        """Pass time until `outstanding()` gives nothing."""
        deadline_s = self.now_s + PATIENCE_S
        while left := outstanding():
            require(self.now_s < deadline_s, "never answered", left)
            self.pass_time(0.02)

    def count(self, name, who=""):
        self.counts[name] += 1
        self.note(who or "fault", name.encode())

    def note(self, who, data):
        self._trace.update(b"%f %b" % (self.now_s, data))
        if self._show is not None:
            text = data.decode("latin-1").replace("\x01", "|")
            self._show(f"{self.now_s:9.5f} {who:>12} {text}")

    def digest(self):
        return self._trace.hexdigest()[:16]
