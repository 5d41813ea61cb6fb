"""Price levels, in the order in which they are served."""

from heapq import heapify, heappop, heappush
from typing import Final

from matcher.order import Level, Order

LOWEST_FIRST: Final = 1
HIGHEST_FIRST: Final = -1

_SPARE_LEVELS: Final = 256


class Ladder:
    """One side of a book, or its stops.

    A heap of ranks, a rank being the price signed so that the best is the lowest. A level that
    empties stays where it is: a cancel then never touches the heap, and the next order at that
    price finds its level ready. Empty levels go when they reach the top, or in a sweep each time
    the ladder has doubled.
    """

    def __init__(self, symbol: str, side: int, direction: int) -> None:
        self._symbol = symbol
        self._side = side
        self._lowest_first = direction == LOWEST_FIRST
        self._levels: dict[int, Level] = {}
        self._ranks: list[int] = []
        self._skipped: list[int] = []
        self._sweep_at = _SPARE_LEVELS

    def level_at(self, price: int) -> Level:
        rank = self._rank(price)
        level = self._levels.get(rank)
        if level is None:
            if len(self._ranks) >= self._sweep_at:
                self._sweep()
            level = Level(self._symbol, self._side, price)
            self._levels[rank] = level
            heappush(self._ranks, rank)
        return level

    def best_within(self, limit: int) -> Level | None:
        """The best level that has orders, unless its price is beyond `limit`."""
        worst = self._rank(limit)
        while len(self._ranks) > 0:
            rank = self._ranks[0]
            if rank > worst:
                break
            level = self._levels[rank]
            if level.first is not None:
                return level
            del self._levels[heappop(self._ranks)]
        return None

    def skip(self) -> None:
        """Look past the best level, until `rewind`. No level may be added in between."""
        self._skipped.append(heappop(self._ranks))

    def rewind(self) -> None:
        while len(self._skipped) > 0:
            heappush(self._ranks, self._skipped.pop())

    def best_shown(self) -> list[int]:
        """The price and size of the best level that shows anything, or two zeros."""
        ranks = [rank for rank, level in self._levels.items() if level.shown > 0]
        if not ranks:
            return [0, 0]
        best = self._levels[min(ranks)]
        return [best.price, best.shown]

    def orders(self) -> list[Order]:
        """Every order, in order of priority."""
        return [order for rank in sorted(self._levels) for order in self._levels[rank].orders()]

    def _rank(self, price: int) -> int:
        return price if self._lowest_first else -price

    def _sweep(self) -> None:
        self._levels = {
            rank: level for rank, level in self._levels.items() if level.first is not None
        }
        self._ranks = list(self._levels)
        heapify(self._ranks)
        self._sweep_at = 2 * len(self._ranks) + _SPARE_LEVELS
