"""Queries run on the loop that trades, so together they get only a share of its time."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable
from typing import Final

from rueda.api.answers import ApiError

SHARE: Final = 0.1
BURST_S: Final = 0.1
MAX_WAITING: Final = 256


class Pacer:
    """A bucket of seconds that fills at `SHARE`. Work goes one at a time, while any are left."""

    def __init__(self, clock_s: Callable[[], float] = time.perf_counter) -> None:
        self._clock_s = clock_s
        self._credit_s = BURST_S
        self._filled_at_s = clock_s()
        self._waiting = 0
        self._lock = asyncio.Lock()

    @contextlib.asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        if self._waiting >= MAX_WAITING:
            raise ApiError(429, f"{MAX_WAITING} queries are waiting already", {"Retry-After": "1"})
        self._waiting += 1
        try:
            async with self._lock:
                await asyncio.sleep(self.delay_s())  # even for no time, orders get in between
                self._fill()
                try:
                    yield
                finally:
                    self._credit_s -= self._clock_s() - self._filled_at_s
        finally:
            self._waiting -= 1

    def delay_s(self) -> float:
        """How long the next turn has to wait."""
        self._fill()
        return max(0.0, -self._credit_s / SHARE)

    def _fill(self) -> None:
        now_s = self._clock_s()
        self._credit_s = min(BURST_S, self._credit_s + (now_s - self._filled_at_s) * SHARE)
        self._filled_at_s = now_s
