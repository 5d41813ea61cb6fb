"""The bilateral books as POSTED records tell them: at each price, what each agent shows."""

from typing import Any

from market.records import BUY, Record

Level = tuple[int, list[list[Any]]]
"""A price, and [[agent, size], ...] in the order of the queue."""


class Postings:
    def __init__(self) -> None:
        self._sides: dict[tuple[str, int], dict[int, list[list[Any]]]] = {}

    def follow(self, record: Record) -> int:
        """Returns how much more the level shows than it did."""
        _, symbol, side, price, sizes = record
        levels = self._sides.setdefault((symbol, side), {})
        before = levels.pop(price, [])
        if sizes:
            levels[price] = sizes
        elif not levels:
            del self._sides[symbol, side]
        return total(sizes) - total(before)

    def symbols(self) -> list[str]:
        """Of the books that show anything."""
        return sorted({symbol for symbol, _ in self._sides})

    def levels(self, symbol: str, side: int) -> list[Level]:
        """The best first."""
        return sorted(self._sides.get((symbol, side), {}).items(), reverse=side == BUY)

    def snapshot(self) -> list[Any]:
        return [[*key, *level] for key in sorted(self._sides) for level in self.levels(*key)]

    def restore(self, state: list[Any]) -> None:
        for symbol, side, price, sizes in state:
            self._sides.setdefault((symbol, side), {})[price] = sizes


def total(sizes: list[list[Any]]) -> int:
    return sum(size for _, size in sizes)
