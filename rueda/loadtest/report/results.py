"""What a load test measured, and whether that is good enough."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Final

from hdrh.histogram import HdrHistogram

FORMAT: Final = 1
PERCENTILES: Final = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "p99.99": 99.99, "max": 100}
_HOUR_NS: Final = 3_600_000_000_000
_SATURATED: Final = 0.9


class Durations:
    """Nanoseconds, to three significant digits."""

    def __init__(self) -> None:
        self._histogram = HdrHistogram(1, _HOUR_NS, 3)

    def record(self, counts: Counter[int]) -> None:
        for duration_ns, count in counts.items():
            self._histogram.record_value(min(max(duration_ns, 0), _HOUR_NS), count)

    def microseconds_at(self, percentile: float) -> float:
        return round(float(self._histogram.get_value_at_percentile(percentile)) / 1000, 1)

    def encoded(self) -> str:
        """In the form that HdrHistogram's libraries exchange."""
        return str(self._histogram.encode().decode())


@dataclass
class Measurement:
    """One stretch of a test, at one pace."""

    offered_rate: int | None = None
    in_flight: int | None = None
    requests: int = 0
    answered: int = 0
    fills: int = 0
    refusals: Counter[str] = field(default_factory=Counter)
    elapsed_ns: int = 0
    generator_ns: int = 0  # the generator's own work
    inside_ns: int = 0  # the target's work, when it shares the generator's thread
    longest_inside_ns: int = 0
    latency: Durations = field(default_factory=Durations)
    lateness: Durations = field(default_factory=Durations)  # from when due to when sent

    @property
    def rate(self) -> float:
        return self.answered * 1e9 / max(self.elapsed_ns, 1)

    @property
    def is_complete(self) -> bool:
        return self.answered == self.requests

    @property
    def generator_was_limit(self) -> bool:
        """Its thread was full, mostly of its own work; or its lateness is most of the p99."""
        if self.generator_ns + self.inside_ns > _SATURATED * self.elapsed_ns:
            return self.generator_ns > self.inside_ns
        # A target on the same thread makes it late too, by as long as one of its calls takes.
        late_us = self.lateness.microseconds_at(99) - self.longest_inside_ns / 1000
        return 2 * late_us > self.latency.microseconds_at(99)

    def holds(self, p99_ms: float) -> bool:
        return self.is_complete and self.latency.microseconds_at(99) <= p99_ms * 1000

    def describe_refusals(self) -> str:
        codes = ", ".join(f"{count:,} {code!r}" for code, count in self.refusals.most_common(3))
        return f"{self.refusals.total():,} of {self.requests:,} requests were refused ({codes})"

    def plain(self) -> dict[str, Any]:
        return {
            "offered_rate": self.offered_rate,
            "in_flight": self.in_flight,
            "requests": self.requests,
            "unanswered": self.requests - self.answered,
            "fills": self.fills,
            "refused": dict(self.refusals.most_common()),
            "seconds": round(self.elapsed_ns / 1e9, 3),
            "rate": round(self.rate),
            "latency_us": {
                name: self.latency.microseconds_at(at) for name, at in PERCENTILES.items()
            },
            "generator_busy_percent": round(100 * self.generator_ns / max(self.elapsed_ns, 1)),
            "generator_was_limit": self.generator_was_limit,
            "histogram_ns": self.latency.encoded(),
        }


@dataclass(frozen=True)
class Thresholds:
    min_rate: float | None = None
    max_p99_ms: float | None = None
    max_refused_percent: float = 1


@dataclass
class Report:
    target: str
    measurements: list[Measurement] = field(default_factory=list)
    sweep_p99_ms: float | None = None
    repeated: int = 0

    def headline(self) -> Measurement | None:
        """The one measurement, or a sweep's fastest that held."""
        limit_ms = self.sweep_p99_ms
        held = [each for each in self.measurements if limit_ms is None or each.holds(limit_ms)]
        return max(held, key=lambda each: each.offered_rate or 0, default=None)

    def failures(self, thresholds: Thresholds) -> list[str]:
        failures = []
        if unanswered := sum(each.requests - each.answered for each in self.measurements):
            failures.append(f"{unanswered:,} requests were not answered")
        if self.repeated:
            failures.append(f"{self.repeated:,} answers were repeats")
        headline = self.headline()
        if not self.measurements:
            return [*failures, "nothing was measured"]
        if headline is None:
            return [*failures, f"no rate held a p99 of {self.sweep_p99_ms:g} ms"]
        if 100 * headline.refusals.total() > thresholds.max_refused_percent * headline.requests:
            failures.append(headline.describe_refusals())
        if thresholds.min_rate is not None and headline.rate < thresholds.min_rate:
            failures.append(f"{headline.rate:,.0f} a second is below {thresholds.min_rate:,.0f}")
        if thresholds.max_p99_ms is not None and not headline.holds(thresholds.max_p99_ms):
            p99_ms = headline.latency.microseconds_at(99) / 1000
            failures.append(
                f"the p99 of {p99_ms:.3g} ms does not hold {thresholds.max_p99_ms:g} ms"
            )
        return failures

    def plain(self, thresholds: Thresholds) -> dict[str, Any]:
        headline = self.headline()
        is_sweep = self.sweep_p99_ms is not None
        return {
            "format": FORMAT,
            "target": self.target,
            "runs": [each.plain() for each in self.measurements],
            "highest_rate": headline.offered_rate if is_sweep and headline else None,
            "repeated": self.repeated,
            "failures": self.failures(thresholds),
        }
