"""Fetching from one partition, a request at a time.

aiokafka's consumer serves groups and many partitions from tasks of its own, which doubles the cost
of a fetch. This uses only its client, and its codecs for requests and records.
"""

import asyncio
from typing import Any, NamedTuple

from aiokafka import AIOKafkaClient, AIOKafkaConsumer, TopicPartition
from aiokafka.errors import CorruptRecordException, KafkaError, NodeNotReadyError, for_code
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.record.memory_records import MemoryRecords

from journal.kafka.cluster import DEADLINE_S, Cluster, stop_client

_FETCH_BYTES = 1 << 20  # a broker sends a larger message all the same, if it is the first
_BACKOFF_S = 0.1
_READ_UNCOMMITTED = 0  # of transactions, which Rueda does not use


class Message(NamedTuple):
    offset: int
    key: bytes | None
    value: bytes


class Fetcher:
    """With `in_bulk`, the broker holds messages back for a while, to send many at once."""

    def __init__(self, cluster: Cluster, log: str, *, in_bulk: bool = False) -> None:
        self.topic = cluster.topics[log]
        self.end = 0  # of the topic, as last heard
        self._options = cluster.options
        self._partition = TopicPartition(self.topic, 0)
        self._wait_ms, self._least_bytes = (100, _FETCH_BYTES) if in_bulk else (250, 1)
        self._client: AIOKafkaClient | None = None

    async def find_end(self) -> int:
        consumer = AIOKafkaConsumer(**self._options)
        try:
            async with asyncio.timeout(DEADLINE_S):
                await consumer.start()
                self.end = (await consumer.end_offsets([self._partition]))[self._partition]
        finally:
            await stop_client(consumer)
        return self.end

    async def fetch(self, offset: int) -> list[Message]:
        """Messages from `offset` on. None if none come soon, or while the leader is away."""
        client = self._client or await self._connect()
        try:
            return _unpack(await self._ask_leader(client, offset), offset)
        except KafkaError as error:
            if not error.retriable:
                raise
        async with asyncio.timeout(DEADLINE_S):
            await client.force_metadata_update()
        await asyncio.sleep(_BACKOFF_S)
        return []

    async def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            await client.close()

    async def _connect(self) -> AIOKafkaClient:
        client = self._client = AIOKafkaClient(**self._options)
        async with asyncio.timeout(DEADLINE_S):
            await client.bootstrap()
            await client.add_topic(self.topic)
        return client

    async def _ask_leader(self, client: AIOKafkaClient, offset: int) -> Any:
        leader = client.cluster.leader_for_partition(self._partition)
        if leader is None or leader < 0:
            raise NodeNotReadyError(f"{self.topic} has no leader")
        wanted = [(self.topic, [(0, offset, _FETCH_BYTES)])]
        request = FetchRequest(
            self._wait_ms, self._least_bytes, _FETCH_BYTES, _READ_UNCOMMITTED, wanted
        )
        response = await client.send(leader, request)
        if not response.topics:
            raise for_code(response.error_code)()
        _, code, end, *_, data = response.topics[0][1][0]
        if code:
            raise for_code(code)()
        self.end = max(self.end, end)
        return MemoryRecords(data)


def _unpack(batches: Any, offset: int) -> list[Message]:
    messages = []
    while batches.has_next():
        batch = batches.next_batch()
        if not batch.validate_crc():
            raise CorruptRecordException(f"a checksum is wrong, at or after offset {offset}")
        # The first batch may begin before the offset asked for.
        messages += [Message(m.offset, m.key, m.value or b"") for m in batch if m.offset >= offset]
    return messages
