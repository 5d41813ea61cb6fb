"""Running a node on Kafka."""

import asyncio
import time
from typing import NoReturn

import structlog

from journal.kafka.cluster import Cluster
from journal.kafka.reader import Reader
from journal.kafka.writer import Writer
from journal.metrics import Histogram
from journal.node import Node
from journal.running.runner import Runner

log = structlog.get_logger()

_STALL_S = 3.0


class KafkaRunner(Runner):
    def __init__(self, node: Node, cluster: Cluster, snapshot_every_records: int) -> None:
        super().__init__(node, snapshot_every_records)
        self._reader = Reader(cluster, node)
        self._writer = Writer(cluster, node)
        self._has_output = asyncio.Event()
        self._recovering = {name for part in node.parts for name in part.logs}

    async def run(self) -> NoReturn:
        self.node.restore(await self._reader.open())
        self._reader.seek()
        try:
            async with asyncio.TaskGroup() as tasks:
                for work in (self._read(), self._write(), self._watch()):
                    tasks.create_task(work)
        except ExceptionGroup as failures:
            self.has_failed = True
            raise failures.exceptions[0] from None
        raise RuntimeError("the Kafka tasks ended")

    def wake(self) -> None:
        self._has_output.set()

    def is_ready(self) -> bool:
        return super().is_ready() and not self._recovering and not self._writer.is_failing

    async def close(self) -> None:
        await asyncio.gather(super().close(), self._reader.close(), self._writer.close())

    async def _read(self) -> None:
        while True:
            for name in [name for name in self._recovering if self._reader.has_caught_up(name)]:
                self._recovering.remove(name)
                self.node.caught_up(name)
            if not self.node.is_drained():
                self.wake()
            await self._reader.poll()

    async def _write(self) -> None:
        while True:
            await self._has_output.wait()
            self._has_output.clear()
            while await self._writer.send_unsent():
                pass

    async def _watch(self) -> None:
        checked_s = time.monotonic()
        while True:
            await asyncio.sleep(0.2)
            self._keep_house()
            if time.monotonic() - checked_s < _STALL_S:
                continue
            checked_s = time.monotonic()
            if self._recovering:
                log.info("replaying the logs", entries_left=sum(self._lag().values()))
            elif not self._writer.is_sending:
                for part in self.node.parts:
                    part.outbox.rewind_if_stalled()
                self.wake()

    def _lag(self) -> dict[str, int]:
        return self._reader.lag()

    def _write_latency(self) -> Histogram:
        return self._writer.latency
