"""Pacing requests, and timing their answers."""

import gc
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, Protocol

from rueda.loadtest.flow import Step
from rueda.loadtest.report.results import Measurement
from rueda.loadtest.tally import Tally

_SECOND_NS: Final = 1_000_000_000
_SPIN_NS: Final = 200_000  # a sleep overshoots by some 60 µs, so the end of a wait is spun
_PROGRESS_NS: Final = 200_000_000
_MAX_BURST: Final = 1_000  # requests sent before answers are looked at again

Progress = Callable[[str, int, int], None]
"""Hears what is being done, how many of its requests are answered, and how many there are."""


class Target(Protocol):
    """What is under load. It tells the test's `Tally` of each answer."""

    inside_ns: int
    """How long it has itself run on the generator's thread."""

    def prepare(self, steps: list[Step]) -> None:
        """Build these requests ahead of time."""

    def send(self, start: int, end: int) -> None:
        """Send this slice of the prepared requests, without blocking."""

    def poll(self, timeout_s: float) -> None:
        """Take in what has arrived, waiting at most this long for something."""


@dataclass(frozen=True)
class Pace:
    """An open loop if it has a `rate`; otherwise a closed one, with `in_flight` unanswered."""

    rate: int = 0
    in_flight: int = 0

    def __str__(self) -> str:
        return f"{self.rate:,} a second" if self.rate else f"{self.in_flight:,} in flight"


class Driver:
    def __init__(self, target: Target, tally: Tally, timeout_s: float, progress: Progress) -> None:
        self._target = target
        self._tally = tally
        self._timeout_ns = int(timeout_s * _SECOND_NS)
        self._progress = progress

    def drive(self, steps: list[Step], pace: Pace, label: str, into: Measurement) -> None:
        """Send the steps, and add what came of them to a measurement."""
        target, tally = self._target, self._tally
        self._progress(label, 0, len(steps))
        target.prepare(steps)
        tally.begin(steps)
        sent_ns = [0] * len(steps)
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            cpu_ns, inside_ns = time.thread_time_ns(), target.inside_ns
            start_ns = time.perf_counter_ns()
            spun_ns = self._loop(pace, label, start_ns, sent_ns, into)
            into.elapsed_ns += time.perf_counter_ns() - start_ns
            inside_ns = target.inside_ns - inside_ns
            into.inside_ns += inside_ns
            into.generator_ns += max(0, time.thread_time_ns() - cpu_ns - spun_ns - inside_ns)
        finally:
            if was_collecting:
                gc.enable()

        due_ns = sent_ns
        if pace.rate:
            due_ns = [start_ns + at * _SECOND_NS // pace.rate for at in range(len(steps))]
            into.lateness.record(_differences(sent_ns, due_ns))
        into.latency.record(_differences(tally.answered_ns, due_ns))
        into.requests += len(steps)
        into.answered += tally.answered
        into.fills += tally.fills
        into.refusals += tally.refusals

    def _loop(
        self, pace: Pace, label: str, start_ns: int, sent_ns: list[int], into: Measurement
    ) -> int:
        """Run until all is answered, or answers stop. Returns the time spent spinning."""
        target, tally, clock = self._target, self._tally, time.perf_counter_ns
        count, rate = len(sent_ns), pace.rate
        sent = spun_ns = 0
        now_ns = heard_ns = shown_ns = start_ns
        while (answered := tally.answered) < count:
            if rate:
                allowed = (now_ns - start_ns) * rate // _SECOND_NS + 1
            else:
                allowed = answered + pace.in_flight
            end = min(allowed, count, sent + _MAX_BURST)
            if sent == answered:
                heard_ns = now_ns
            is_sending = end > sent
            if is_sending:
                sent_ns[sent:end] = [now_ns] * (end - sent)
                target.send(sent, end)
                sent = end

            wait_ns = 0 if sent < min(allowed, count) else _PROGRESS_NS
            if rate and sent < count:
                next_due_ns = start_ns + sent * _SECOND_NS // rate
                wait_ns = max(0, min(wait_ns, next_due_ns - clock() - _SPIN_NS))
            inside_ns = target.inside_ns
            target.poll(wait_ns / _SECOND_NS)
            into.longest_inside_ns = max(into.longest_inside_ns, target.inside_ns - inside_ns)

            before_ns, now_ns = now_ns, clock()
            if tally.answered > answered:
                heard_ns = now_ns
            elif sent > answered and now_ns - heard_ns > self._timeout_ns:
                break
            elif wait_ns == 0 and not is_sending:
                spun_ns += now_ns - before_ns
            if now_ns - shown_ns > _PROGRESS_NS:
                shown_ns = now_ns
                self._progress(label, tally.answered, count)
        return spun_ns


def _differences(later_ns: list[int], earlier_ns: list[int]) -> Counter[int]:
    """How often each difference occurs, over the requests that have a later time at all."""
    return Counter([a - b for a, b in zip(later_ns, earlier_ns, strict=True) if a])
