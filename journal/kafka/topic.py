"""Appending to one log's topic and fetching from it, a request at a time.

aiokafka's producer and consumer serve many partitions from tasks of their own, which doubles the
cost of a request. This uses only its client, and its codecs for requests and records. Writes need
not be idempotent: one is on its way at a time, and readers drop what they have had before.
"""

import asyncio
import contextlib
from collections.abc import Awaitable
from typing import Any, NamedTuple

from aiokafka import AIOKafkaClient, AIOKafkaConsumer, TopicPartition
from aiokafka.errors import CorruptRecordException, KafkaError, NodeNotReadyError, for_code
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.produce import ProduceRequest
from aiokafka.record.default_records import DefaultRecordBatchBuilder
from aiokafka.record.memory_records import MemoryRecords

from journal.kafka.cluster import DEADLINE_S, MAX_MESSAGE_BYTES, REQUEST_TIMEOUT_MS, Cluster

_ACKS_ALL = -1
_READ_UNCOMMITTED = 0  # of transactions, which Rueda does not use
_FETCH_BYTES = 1 << 20  # a broker sends a larger message all the same, if it is the first
_BACKOFF_S = 0.1
_CLOSE_S = 2.0


class Message(NamedTuple):
    offset: int
    key: bytes | None
    value: bytes


class Topic:
    """It has one connection, which a fetch may hold: a reader and a writer each need their own."""

    def __init__(self, cluster: Cluster, log: str) -> None:
        self.name = cluster.topics[log]
        self.end = 0  # as last heard
        self._options = cluster.options
        self._partition = TopicPartition(self.name, 0)
        self._client: AIOKafkaClient | None = None

    async def find_end(self) -> int:
        consumer = AIOKafkaConsumer(**self._options)
        try:
            async with asyncio.timeout(DEADLINE_S):
                await consumer.start()
                self.end = (await consumer.end_offsets([self._partition]))[self._partition]
        finally:
            await _briefly(consumer.stop())
        return self.end

    async def append(self, key: bytes, value: bytes) -> None:
        """Return once every replica in sync has the message, or raise within `DEADLINE_S`."""
        topics = [(self.name, [(0, _pack(key, value))])]
        async with asyncio.timeout(DEADLINE_S):
            while not await self._ask(ProduceRequest(None, _ACKS_ALL, REQUEST_TIMEOUT_MS, topics)):
                pass

    async def fetch(self, offset: int, *, in_bulk: bool = False) -> list[Message]:
        """Messages from `offset` on, if any come soon. In bulk, the broker waits for many."""
        wait_ms, least_bytes = (100, _FETCH_BYTES) if in_bulk else (250, 1)
        topics = [(self.name, [(0, offset, _FETCH_BYTES)])]
        answer = await self._ask(
            FetchRequest(wait_ms, least_bytes, _FETCH_BYTES, _READ_UNCOMMITTED, topics)
        )
        if not answer:
            return []
        _, _, end, *_, batches = answer
        self.end = max(self.end, end)
        return _unpack(batches, offset)

    async def close(self) -> None:
        client, self._client = self._client, None
        if client is not None:
            await _briefly(client.close())

    async def _ask(self, request: Any) -> tuple[Any, ...]:
        """The leader's answer for the partition; or nothing, if asking again may bring one."""
        client = self._client or await self._connect()
        try:
            leader = client.cluster.leader_for_partition(self._partition)
            if leader is None or leader < 0:
                raise NodeNotReadyError(f"{self.name} has no leader")
            return _answer_in(await client.send(leader, request))
        except KafkaError as error:
            if not error.retriable:
                raise
        async with asyncio.timeout(DEADLINE_S):
            await client.force_metadata_update()
        await asyncio.sleep(_BACKOFF_S)
        return ()

    async def _connect(self) -> AIOKafkaClient:
        client = self._client = AIOKafkaClient(**self._options)
        async with asyncio.timeout(DEADLINE_S):
            await client.bootstrap()
            await client.add_topic(self.name)
        return client


def _answer_in(response: Any) -> tuple[Any, ...]:
    if not response.topics:
        raise for_code(response.error_code)()
    [(_, [answer])] = response.topics
    if answer[1]:
        raise for_code(answer[1])()
    return tuple(answer)


def _pack(key: bytes, value: bytes) -> bytes:
    batch = DefaultRecordBatchBuilder(
        magic=2,
        compression_type=0,
        is_transactional=0,
        producer_id=-1,
        producer_epoch=-1,
        base_sequence=-1,
        batch_size=MAX_MESSAGE_BYTES,
    )
    batch.append(0, timestamp=None, key=key, value=value, headers=[])
    return bytes(batch.build())


def _unpack(data: bytes, offset: int) -> list[Message]:
    batches, messages = MemoryRecords(data), []
    while batches.has_next():
        batch = batches.next_batch()
        if not batch.validate_crc():
            raise CorruptRecordException(f"a checksum is wrong, at or after offset {offset}")
        # The first batch may begin before the offset asked for.
        messages += [Message(m.offset, m.key, m.value or b"") for m in batch if m.offset >= offset]
    return messages


async def _briefly(closing: Awaitable[None]) -> None:
    """In a task of its own, since aiokafka swallows a cancellation that arrives while it closes."""
    task = asyncio.ensure_future(closing)
    await asyncio.wait([task], timeout=_CLOSE_S)
    if not task.cancel():
        with contextlib.suppress(KafkaError):
            task.result()
