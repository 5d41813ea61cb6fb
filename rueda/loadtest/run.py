"""A whole load test: set the scene, measure, and leave the books as they were found."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from market.errors import RuedaError
from rueda.loadtest.driver import Driver, Pace, Progress, Target
from rueda.loadtest.flow import Flow, Step, Trader
from rueda.loadtest.report.results import Measurement, Report
from rueda.loadtest.tally import Tally
from rueda.loadtest.targets.fix import FixPort, fix_sessions
from rueda.loadtest.targets.in_process import MatcherTarget
from rueda.loadtest.targets.kafka import throwaway_matcher
from rueda.version import build_kind

MAX_OPEN_LOOP_REQUESTS: Final = 5_000_000
"""An open loop cannot pause, so all its requests are built first and held in memory."""

_ROUND_REQUESTS: Final = 200_000
_FIRST_ROUND_REQUESTS: Final = 1_000
_SCENE_PACE: Final = Pace(in_flight=100)
_SWEEP_HALVINGS: Final = 4
_MAX_SWEEP_REQUESTS: Final = 1_000_000


@dataclass(frozen=True)
class Plan:
    """With neither `fix` nor `kafka`, a matcher in this process is loaded."""

    traders: list[Trader]
    fix: FixPort | None = None
    kafka: str | None = None
    timeout_s: float = 10
    max_refused_percent: float = 1

    def describe(self) -> str:
        if self.fix:
            return f"FIX at {self.fix}, {len(self.traders):,} session(s)"
        where = f"on Kafka at {self.kafka}" if self.kafka else "in process"
        return f"the matcher {where} ({build_kind()})"


class LoadTest:
    def __init__(self, driver: Driver, flow: Flow, report: Report) -> None:
        self.report = report
        self._driver = driver
        self._flow = flow

    def closed_loop(
        self, in_flight: int, *, requests: int | None = None, seconds: float | None = None
    ) -> Measurement:
        """Run in rounds, until either bound or the flow's end. Building a round is not timed."""
        pace, total = Pace(in_flight=in_flight), Measurement(in_flight=in_flight)
        self.report.measurements.append(total)
        while total.is_complete:
            count = _ROUND_REQUESTS
            if requests is not None:
                count = min(count, requests - total.requests)
            if seconds is not None:
                left = int(total.rate * (seconds - total.elapsed_ns / 1e9))
                count = min(count, left if total.requests else _FIRST_ROUND_REQUESTS)
            if not (steps := self._flow.take(max(count, 0))):
                break
            self._driver.drive(steps, pace, str(pace), total)
        return total

    def open_loop(self, rate: int, requests: int) -> Measurement:
        if requests > MAX_OPEN_LOOP_REQUESTS:
            raise RuedaError(
                f"an open loop holds at most {MAX_OPEN_LOOP_REQUESTS:,} requests, not {requests:,}"
            )
        pace, measurement = Pace(rate=rate), Measurement(offered_rate=rate)
        self.report.measurements.append(measurement)
        self._driver.drive(self._flow.take(requests), pace, str(pace), measurement)
        return measurement

    def sweep(self, p99_ms: float, first_rate: int, seconds: float) -> None:
        """Double the rate until the p99 breaks, then halve the gap to the last that held."""
        self.report.sweep_p99_ms = p99_ms
        held, broken, halvings = 0, 0, 0
        rate = first_rate
        while rate > held and halvings <= _SWEEP_HALVINGS:
            requests = min(max(round(rate * seconds), 1), _MAX_SWEEP_REQUESTS)
            measurement = self.open_loop(rate, requests)
            if not measurement.is_complete:
                return
            if measurement.holds(p99_ms):
                held = rate
            else:
                broken = rate
            if not broken and measurement.rate < rate / 2:
                return  # so lax a p99 holds at any rate, in a run this short
            halvings += broken > 0
            rate = (held + broken) // 2 if broken else 2 * rate


@contextlib.contextmanager
def load_test(plan: Plan, flow: Flow, progress: Progress = lambda *_: None) -> Iterator[LoadTest]:
    tally, report = Tally(), Report(plan.describe())
    with _target(plan, tally) as target:
        driver = Driver(target, tally, plan.timeout_s, progress)
        opening = _unmeasured(driver, flow.opening(), "warming up")
        if 100 * opening.refusals.total() > plan.max_refused_percent * opening.requests:
            _unmeasured(driver, flow.closing(), "clearing up")
            raise RuedaError(f"while warming up, {opening.describe_refusals()}")
        yield LoadTest(driver, flow, report)
        if all(each.is_complete for each in report.measurements):
            _unmeasured(driver, flow.closing(), "clearing up")
    report.repeated = tally.repeated


def _target(plan: Plan, tally: Tally) -> contextlib.AbstractContextManager[Target]:
    if plan.fix:
        return fix_sessions(plan.fix, plan.traders, tally, plan.timeout_s)
    if plan.kafka is not None:
        return throwaway_matcher(plan.kafka, plan.traders, tally)
    return contextlib.nullcontext(MatcherTarget(plan.traders, tally))


def _unmeasured(driver: Driver, steps: list[Step], label: str) -> Measurement:
    measurement = Measurement()
    for start in range(0, len(steps), _ROUND_REQUESTS):
        driver.drive(steps[start : start + _ROUND_REQUESTS], _SCENE_PACE, label, measurement)
        if not measurement.is_complete:
            raise RuedaError(f"while {label}, answers stopped after {measurement.answered:,}")
    return measurement
