"""Feeding a node from its topics."""

import asyncio
from collections.abc import Callable

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError, OffsetOutOfRangeError

from journal.batch import decode
from journal.kafka.cluster import DEADLINE_S, Cluster, stop_client
from journal.node import Node
from market.errors import RuedaError


class Reader:
    def __init__(self, cluster: Cluster, node: Node) -> None:
        self._cluster = cluster
        self._node = node
        logs = sorted({log for part in node.parts for log in part.logs})
        self._partitions = {log: TopicPartition(cluster.topics[log], 0) for log in logs}
        self._streams: dict[str, str] = {}
        self._ends: dict[str, int] = {}  # of each log, at the start
        self._consumer: AIOKafkaConsumer | None = None

    async def open(self, *, create: bool = True) -> dict[str, int]:
        """Connect, and give where each stream ends."""
        cluster_id = await self._cluster.prepare(create=create)
        for log, partition in self._partitions.items():
            self._streams[log] = f"topic {partition.topic} of cluster {cluster_id}"
        try:
            async with asyncio.timeout(DEADLINE_S):
                consumer = await self._connect()
                ends = await consumer.end_offsets(list(self._partitions.values()))
        except (KafkaError, TimeoutError) as error:
            raise RuedaError(f"cannot read from {self._cluster.address}: {error!r}") from None
        self._ends = {log: ends[partition] for log, partition in self._partitions.items()}
        return {self._streams[log]: end for log, end in self._ends.items()}

    def seek(self) -> None:
        """Go to where the node has read to."""
        if self._consumer is not None:
            for log, partition in self._partitions.items():
                self._consumer.seek(partition, self._offset(log))

    def has_caught_up(self, log: str) -> bool:
        return self._offset(log) >= self._ends[log]

    def lag(self) -> dict[str, int]:
        """Entries written to each log, as far as is known, and not yet read."""
        lag = {}
        for log, end in self._ends.items():
            if self._consumer is not None and self._consumer.assignment():
                end = max(end, self._consumer.highwater(self._partitions[log]) or 0)
            lag[log] = max(0, end - self._offset(log))
        return lag

    async def poll(self, may_pause: Callable[[str], bool] = lambda _: True) -> None:
        """Wait a little for entries, and give the node those that come."""
        try:
            consumer = self._consumer or await self._reconnect()
            for log, partition in self._partitions.items():
                if self._node.is_ahead_on(log) and may_pause(log):
                    consumer.pause(partition)
                else:
                    consumer.resume(partition)
            fetched = await consumer.getmany(timeout_ms=500)
        except OffsetOutOfRangeError as error:
            raise RuedaError(f"Kafka no longer has records that are needed: {error}") from None
        except (KafkaError, TimeoutError) as error:
            self._node.report(f"reading from Kafka failed ({error!r}); connecting again")
            await self.close()
            await asyncio.sleep(0.5)
            return
        for log, partition in self._partitions.items():
            for message in fetched.get(partition, ()):
                where = f"offset {message.offset} of topic {partition.topic}"
                entry = decode(message.value or b"", where)
                self._node.read(self._streams[log], message.offset + 1, entry)
        self._node.flush()

    async def close(self) -> None:
        consumer, self._consumer = self._consumer, None
        if consumer is not None:
            await stop_client(consumer)

    def _offset(self, log: str) -> int:
        stream = self._streams[log]
        return min(part.offsets.get(stream, 0) for part in self._node.parts if log in part.logs)

    async def _connect(self) -> AIOKafkaConsumer:
        consumer = self._consumer = AIOKafkaConsumer(
            **self._cluster.options,
            enable_auto_commit=False,
            auto_offset_reset="none",
            fetch_max_wait_ms=250,
        )
        await consumer.start()
        consumer.assign(list(self._partitions.values()))
        self.seek()
        return consumer

    async def _reconnect(self) -> AIOKafkaConsumer:
        return await asyncio.wait_for(self._connect(), DEADLINE_S)
