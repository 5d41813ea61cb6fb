"""A gateway's recent latency, for those who have no Prometheus."""

import asyncio
from collections import deque
from datetime import UTC, datetime
from typing import Any, Final, NoReturn

from journal.metrics import BOUNDS_NS, Histogram

INTERVAL_S: Final = 5
KEPT_INTERVALS: Final = 720
_QUANTILES: Final = {"p50_us": 0.5, "p99_us": 0.99, "p999_us": 0.999}


class RecentLatency:
    def __init__(self, histogram: Histogram) -> None:
        self._histogram = histogram
        self._before = list(histogram.counts)
        self._ended: deque[dict[str, Any]] = deque(maxlen=KEPT_INTERVALS)

    async def keep(self) -> NoReturn:
        while True:
            await asyncio.sleep(INTERVAL_S)
            self._ended.append(self._so_far())
            self._before = list(self._histogram.counts)

    def rows(self, limit: int) -> list[dict[str, Any]]:
        """Oldest first. The last is the interval that is under way."""
        return [*self._ended, self._so_far()][-limit:]

    def _so_far(self) -> dict[str, Any]:
        counts = [
            now - then for now, then in zip(self._histogram.counts, self._before, strict=True)
        ]
        return {
            "time": datetime.now(UTC).isoformat(timespec="seconds"),
            "requests": sum(counts),
            **{key: quantile_us(counts, share) for key, share in _QUANTILES.items()},
        }


def quantile_us(counts: list[int], share: float) -> int | None:
    """Interpolated within its bucket, as Prometheus's `histogram_quantile` does."""
    rank = share * sum(counts)
    if rank == 0:
        return None
    bounds_ns: list[int] = BOUNDS_NS
    for low_ns, high_ns, count in zip([0, *bounds_ns], bounds_ns, counts, strict=False):
        if rank <= count:
            return round((low_ns + (high_ns - low_ns) * rank / count) / 1000)
        rank -= count
    return bounds_ns[-1] // 1000
