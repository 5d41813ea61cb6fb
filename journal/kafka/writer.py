"""Sending a node's output to its topics, one write at a time."""

import asyncio
import time

from aiokafka.errors import KafkaError

from journal.batch import Batch, encode
from journal.kafka.cluster import Cluster
from journal.kafka.topic import Topic
from journal.metrics import Histogram
from journal.node import Node

_TARGET_MESSAGE_BYTES = 512 << 10
_REMEMBERED_MESSAGES = 256

# A message costs its writer and each reader as much as tens of requests do. After a write that
# shows the market to be busy, a short wait makes the next one larger.
_BUSY_RECORDS = 40
_LINGER_S = 0.003


class Writer:
    def __init__(self, cluster: Cluster, node: Node) -> None:
        self.latency = Histogram()
        self.is_failing = False
        self.sent: dict[bytes, Batch] = {}  # until the reader meets them
        self._node = node
        self._topics = {log: Topic(cluster, log) for log in cluster.topics}
        self._turn = asyncio.Lock()

    def is_sending(self) -> bool:
        return self._turn.locked()

    async def send_unsent(self) -> None:
        """Write what the node has, and wait for `acks=all`."""
        async with self._turn:
            batches = self._node.unsent()
            if not batches:
                return
            try:
                await self._send(batches)
            except (KafkaError, TimeoutError, OSError) as error:
                await self._start_over(error)

    async def close(self) -> None:
        await asyncio.gather(*(topic.close() for topic in self._topics.values()))

    async def _send(self, batches: list[Batch]) -> None:
        started_ns = time.perf_counter_ns()
        if len(self.sent) > _REMEMBERED_MESSAGES:
            self.sent.clear()
        for message, batch in [each for whole in batches for each in _messages(whole)]:
            self.sent[message] = batch
            await self._topics[batch.log].append(batch.writer.encode(), message)
        self.is_failing = False
        count = sum(len(batch.records) for batch in batches)
        self.latency.observe(time.perf_counter_ns() - started_ns, count)
        if count >= _BUSY_RECORDS:
            await asyncio.sleep(_LINGER_S)

    async def _start_over(self, error: Exception) -> None:
        """With new connections, from the first record that has not been read back."""
        if not self.is_failing:
            self._node.report(f"writing to Kafka failed ({error!r}); trying until it works")
        self.is_failing = True
        await self.close()
        await asyncio.sleep(0.2)
        for part in self._node.parts:
            part.outbox.rewind()


def _messages(batch: Batch) -> list[tuple[bytes, Batch]]:
    message = encode([batch])
    if len(message) <= _TARGET_MESSAGE_BYTES or len(batch.records) == 1:
        return [(message, batch)]
    return [each for half in batch.halves() for each in _messages(half)]
