"""Latency histograms that cost one call a batch, and the glue that shows metrics to Prometheus.

prometheus-client's own histogram takes a lock and scans its buckets for each observation. Services
keep plain counts instead, and turn them into metric families when they are scraped.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import Final

from prometheus_client.core import HistogramMetricFamily, Metric

_STEPS: Final = (10, 15, 20, 30, 50, 70)
BOUNDS_NS: Final = [step * 10**power for power in range(3, 9) for step in _STEPS]  # 10 µs to 7 s


class Histogram:
    def __init__(self) -> None:
        self.counts = [0] * (len(BOUNDS_NS) + 1)
        self.total_ns = 0

    def observe(self, elapsed_ns: int, count: int = 1) -> None:
        """Note that `count` things each took `elapsed_ns`."""
        self.counts[bisect_left(BOUNDS_NS, elapsed_ns)] += count
        self.total_ns += elapsed_ns * count

    def buckets(self) -> list[tuple[str, float]]:
        labels = [repr(bound / 1e9) for bound in BOUNDS_NS] + ["+Inf"]
        cumulative: list[tuple[str, float]] = []
        running = 0
        for label, count in zip(labels, self.counts, strict=True):
            running += count
            cumulative.append((label, running))
        return cumulative


def histogram_family(
    name: str, text: str, labels: list[str], series: Mapping[tuple[str, ...], Histogram]
) -> Metric:
    family = HistogramMetricFamily(name, text, labels=labels)
    for values, histogram in series.items():
        family.add_metric(values, histogram.buckets(), histogram.total_ns / 1e9)
    return family


def stage_latency(stages: Mapping[str, Histogram]) -> Metric:
    return histogram_family(
        "rueda_stage_latency_seconds",
        "Time that a record spends in one stage, with the rest of its batch",
        ["stage"],
        {(stage,): histogram for stage, histogram in stages.items()},
    )


def merged(families: Iterable[Metric]) -> list[Metric]:
    """One family for each name, where several services in a process report the same one."""
    by_name: dict[str, Metric] = {}
    for family in families:
        first = by_name.setdefault(family.name, family)
        if first is not family:
            first.samples.extend(family.samples)
    return list(by_name.values())
