"""Sending a node's output to its topics, from one task."""

import asyncio
import time

from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from journal.batch import Batch, encode
from journal.kafka.cluster import DEADLINE_S, Cluster, stop_client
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
        self.is_sending = False
        self.sent: dict[bytes, Batch] = {}  # until the reader meets them
        self._cluster = cluster
        self._node = node
        self._producer: AIOKafkaProducer | None = None

    async def send_unsent(self) -> None:
        """Write what the node has, and wait for `acks=all`."""
        batches = self._node.unsent()
        if not batches:
            return
        self.is_sending = True
        try:
            async with asyncio.timeout(DEADLINE_S):
                await self._send(batches)
        except (KafkaError, TimeoutError, OSError) as error:
            # A producer can stay broken after an outage. Readers drop whatever is sent twice.
            if not self.is_failing:
                self._node.report(f"writing to Kafka failed ({error!r}); trying until it works")
            self.is_failing = True
            await self.close()
            await asyncio.sleep(0.2)
            for part in self._node.parts:
                part.outbox.rewind()
        else:
            self.is_failing = False
            if sum(len(batch.records) for batch in batches) >= _BUSY_RECORDS:
                await asyncio.sleep(_LINGER_S)
        finally:
            self.is_sending = False

    async def close(self) -> None:
        producer, self._producer = self._producer, None
        if producer is not None:
            await stop_client(producer)

    async def _send(self, batches: list[Batch]) -> None:
        if self._producer is None:
            self._producer = self._cluster.new_producer()
            await self._producer.start()
        started_ns = time.perf_counter_ns()
        if len(self.sent) > _REMEMBERED_MESSAGES:
            self.sent.clear()
        acknowledgements = []
        for message, batch in [each for whole in batches for each in _messages(whole)]:
            self.sent[message] = batch
            topic, key = self._cluster.topics[batch.log], batch.writer.encode()
            acknowledgements.append(await self._producer.send(topic, message, key, partition=0))
        await asyncio.gather(*acknowledgements)
        count = sum(len(batch.records) for batch in batches)
        self.latency.observe(time.perf_counter_ns() - started_ns, count)


def _messages(batch: Batch) -> list[tuple[bytes, Batch]]:
    message = encode([batch])
    if len(message) <= _TARGET_MESSAGE_BYTES or len(batch.records) == 1:
        return [(message, batch)]
    return [each for half in batch.halves() for each in _messages(half)]
