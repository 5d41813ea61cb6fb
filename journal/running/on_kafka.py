"""Running a node on Kafka."""

import asyncio
import time
from typing import NoReturn

import structlog

from journal.kafka.cluster import Cluster
from journal.kafka.reader import Reader, find_ends, readers_of
from journal.kafka.writer import Writer
from journal.metrics import Histogram
from journal.node import Node
from journal.running.runner import HOUSEKEEPING_S, Runner

log = structlog.get_logger()

_STALL_S = 3.0


class KafkaRunner(Runner):
    def __init__(self, node: Node, cluster: Cluster, snapshot_every_records: int) -> None:
        super().__init__(node, snapshot_every_records)
        self._cluster = cluster
        self._writer = Writer(cluster, node)
        self._readers = readers_of(cluster, node, self._writer.sent)
        self._has_output = asyncio.Event()
        self._recovering = set(self._readers)

    async def run(self) -> NoReturn:
        self.node.restore(await find_ends(self._readers, await self._cluster.prepare()))
        try:
            async with asyncio.TaskGroup() as tasks:
                for work in (*map(self._read, self._readers), self._write(), self._watch()):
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
        closing = [each.close() for each in self._readers]
        await asyncio.gather(super().close(), self._writer.close(), *closing)

    async def _read(self, reader: Reader) -> None:
        while True:
            if reader in self._recovering and reader.has_caught_up():
                self._recovering.remove(reader)
                self.node.caught_up(reader.log)
            if any(part.outbox.is_urgent() for part in self.node.parts):
                await self._write_first()
            if self.node.is_ahead_on(reader.log):
                await asyncio.sleep(0.01)
            else:
                await reader.poll()

    async def _write_first(self) -> None:
        """Answer before fetching again: a fetch would get in the write's way, here and in Kafka.

        So the first write of an outage holds up this reader too, until its deadline.
        """
        if self._writer.is_sending() or self._writer.is_failing:
            self.wake()
        else:
            await self._writer.send_unsent()

    async def _write(self) -> None:
        while True:
            await self._has_output.wait()
            self._has_output.clear()
            await self._writer.send_unsent()

    async def _watch(self) -> None:
        checked_s = time.monotonic()
        while True:
            await asyncio.sleep(HOUSEKEEPING_S)
            self._keep_house()
            self.wake()  # for what could wait, and what must be sent again
            if time.monotonic() - checked_s < _STALL_S:
                continue
            checked_s = time.monotonic()
            if self._recovering:
                log.info("replaying the logs", entries_left=sum(self._lag().values()))
            elif not self._writer.is_sending():
                for part in self.node.parts:
                    part.outbox.rewind_if_stalled()

    def _lag(self) -> dict[str, int]:
        return {reader.log: reader.lag() for reader in self._readers}

    def _write_latency(self) -> Histogram:
        return self._writer.latency
