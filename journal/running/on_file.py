"""Running a node on the embedded log."""

import asyncio
import time
from typing import NoReturn

import structlog

from journal.embedded import STREAM, EmbeddedLog
from journal.metrics import Histogram
from journal.node import Node
from journal.running.runner import HOUSEKEEPING_S, Runner
from journal.segments import Segments
from market.errors import RuedaError

log = structlog.get_logger()

# Waking a sleeping process takes about as long as a request does, and the next often comes soon.
_STAY_AWAKE_NS = 300_000


class FileRunner(Runner):
    def __init__(self, node: Node, segments: Segments, snapshot_every_records: int) -> None:
        super().__init__(node, snapshot_every_records)
        self._log = EmbeddedLog(node, segments, time.perf_counter_ns)
        self._loop = asyncio.get_running_loop()
        self._failure: asyncio.Future[None] = self._loop.create_future()
        self._turn_is_due = True  # until recovery ends
        self._awake_until_ns = 0

    async def run(self) -> NoReturn:
        self.node.restore({STREAM: self._log.segments.end})
        yielded_s = reported_s = time.monotonic()
        for bytes_left in self._log.replay():
            if (now_s := time.monotonic()) - yielded_s > 0.05:
                yielded_s = now_s
                await asyncio.sleep(0)  # lets /health and signals through
            if now_s - reported_s > 2:
                reported_s = now_s
                log.info("replaying the log", megabytes_left=bytes_left >> 20)
        self._log.go_live()
        self._turn()
        while True:
            await asyncio.wait([self._failure], timeout=HOUSEKEEPING_S)
            if self._failure.done():
                self._failure.result()
            self._keep_house()

    def wake(self) -> None:
        if not self._turn_is_due:
            self._turn_is_due = True
            self._loop.call_soon(self._turn)

    async def close(self) -> None:
        self._turn_is_due = self.has_failed = True
        await super().close()
        self._log.segments.close()

    def _turn(self) -> None:
        if self.has_failed:
            return
        self._turn_is_due = False
        try:
            self._log.turn()
        except Exception as error:
            # After a failed write or sync nobody knows what the file holds: nothing more is done.
            self.has_failed = True
            if isinstance(error, OSError):
                error = RuedaError(f"cannot write to the data folder, so trading stops: {error}")
            self._failure.set_exception(error)
        is_awake = self._awake_until_ns != 0
        self._awake_until_ns = time.perf_counter_ns() + _STAY_AWAKE_NS
        if not is_awake:
            self._loop.call_soon(self._stay_awake)

    def _stay_awake(self) -> None:
        """While a callback is due, the loop polls its sockets and does not sleep."""
        if time.perf_counter_ns() < self._awake_until_ns:
            self._loop.call_soon(self._stay_awake)
        else:
            self._awake_until_ns = 0

    def _write_latency(self) -> Histogram:
        return self._log.latency

    def _snapshot_written(self) -> None:
        super()._snapshot_written()
        self._log.archive()
