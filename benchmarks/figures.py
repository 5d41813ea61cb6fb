"""A comparison: two sides measured in turn, and the ratio of their medians."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

Sample = TypeVar("Sample")


@dataclass(frozen=True)
class Settings:
    repeats: int
    scale: float
    folder: Path

    def size(self, full: int) -> int:
        return max(1, round(full * self.scale))

    def alternate(
        self, ours: Callable[[], Sample], peer: Callable[[], Sample]
    ) -> tuple[list[Sample], list[Sample]]:
        pairs = [(ours(), peer()) for _ in range(self.repeats)]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]


@dataclass(frozen=True)
class Figure:
    """`must` and `aim` bound the ratio or, where there is no peer, our own median."""

    name: str
    unit: str
    ours: list[float]
    peer: list[float]
    against: str = ""
    must: float | None = None
    aim: float | None = None
    more_is_better: bool = True

    def plain(self) -> dict[str, Any]:
        ours = statistics.median(self.ours)
        peer = statistics.median(self.peer) if self.peer else None
        ratio = ours / peer if peer else None
        return {
            "name": self.name,
            "unit": self.unit,
            "rueda": round(ours, 2),
            "against": self.against or None,
            "peer": peer and round(peer, 2),
            "ratio": ratio and round(ratio, 2),
            "must": self.must,
            "aim": self.aim,
            "verdict": self._verdict(ours if ratio is None else ratio),
            "samples": {"rueda": self.ours, "peer": self.peer},
        }

    def _verdict(self, value: float) -> str | None:
        if self.must is None:
            return None
        sign = 1 if self.more_is_better else -1
        if self.aim is not None and sign * value >= sign * self.aim:
            return "aim met"
        return "met" if sign * value >= sign * self.must else "missed"
