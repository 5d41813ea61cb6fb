"""Feeding a node from one topic."""

import asyncio

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError, OffsetOutOfRangeError

from journal.batch import RULES, Batch, Entry, decode
from journal.kafka.cluster import DEADLINE_S, Cluster, stop_client
from journal.node import Node
from market.errors import RuedaError

_EAGER = {"fetch_max_wait_ms": 250}
_UNHURRIED = {"fetch_max_wait_ms": 100, "fetch_min_bytes": 1 << 20}


class Reader:
    """`sent` holds the batches of the node's own last messages, which then need no decoding."""

    def __init__(self, cluster: Cluster, node: Node, log: str, sent: dict[bytes, Batch]) -> None:
        self.log = log
        self.stream = ""
        self.end = 0  # of the topic, at the start
        self._cluster = cluster
        self._node = node
        self._sent = sent
        self._partition = TopicPartition(cluster.topics[log], 0)
        self._parts = [part for part in node.parts if log in part.logs]
        # A core follows the log that it writes only to check its own output. No report waits for
        # that, so it takes the messages in bulk, and leaves other writers' unread.
        self._only_checks = all(part.logs[0] != log for part in self._parts)
        self._own_keys = [None, *(part.outbox.writer.encode() for part in self._parts)]
        self._consumer: AIOKafkaConsumer | None = None

    def has_caught_up(self) -> bool:
        return self._offset() >= self.end

    def lag(self) -> int:
        """Entries written, as far as is known, and not yet read."""
        end = self.end
        if self._consumer is not None and self._consumer.assignment():
            end = max(end, self._consumer.highwater(self._partition) or 0)
        return max(0, end - self._offset())

    async def find_end(self, cluster_id: str) -> None:
        self.stream = f"topic {self._partition.topic} of cluster {cluster_id}"
        try:
            async with asyncio.timeout(DEADLINE_S):
                consumer = await self._connect()
                self.end = (await consumer.end_offsets([self._partition]))[self._partition]
        except (KafkaError, TimeoutError) as error:
            raise RuedaError(f"cannot read from {self._cluster.address}: {error!r}") from None

    async def poll(self) -> None:
        """Wait a little for entries, and give the node those that come."""
        try:
            consumer = self._consumer or await self._connect()
            if not consumer.assignment():
                consumer.assign([self._partition])
                consumer.seek(self._partition, self._offset())
            fetched = await consumer.getmany(timeout_ms=500)
        except OffsetOutOfRangeError as error:
            raise RuedaError(f"Kafka no longer has records that are needed: {error}") from None
        except (KafkaError, TimeoutError) as error:
            self._node.report(f"reading from Kafka failed ({error!r}); connecting again")
            await self.close()
            await asyncio.sleep(0.5)
            return
        for message in fetched.get(self._partition, ()):
            self._node.read(self.stream, message.offset + 1, self._entry(message))
        self._node.flush()

    async def close(self) -> None:
        consumer, self._consumer = self._consumer, None
        if consumer is not None:
            await stop_client(consumer)

    def _entry(self, message: ConsumerRecord) -> Entry:
        if message.key in self._own_keys:
            if (batch := self._sent.pop(message.value, None)) is not None:
                return Entry([batch], RULES)
        elif self._only_checks:
            return Entry([], RULES)
        return decode(message.value or b"", f"offset {message.offset} of topic {message.topic}")

    def _offset(self) -> int:
        return min(part.offsets.get(self.stream, 0) for part in self._parts)

    async def _connect(self) -> AIOKafkaConsumer:
        consumer = self._consumer = AIOKafkaConsumer(
            **self._cluster.options,
            **(_UNHURRIED if self._only_checks else _EAGER),
            enable_auto_commit=False,
            auto_offset_reset="none",
        )
        async with asyncio.timeout(DEADLINE_S):
            await consumer.start()
        return consumer


def readers_of(cluster: Cluster, node: Node, sent: dict[bytes, Batch]) -> list[Reader]:
    logs = sorted({log for part in node.parts for log in part.logs})
    return [Reader(cluster, node, log, sent) for log in logs]


async def find_ends(readers: list[Reader], cluster_id: str) -> dict[str, int]:
    """Connect, and give where each stream ends."""
    for reader in readers:
        await reader.find_end(cluster_id)
    return {reader.stream: reader.end for reader in readers}
