"""A topic on a real broker, against aiokafka's own producer and consumer."""

import asyncio
import secrets

import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.errors import OffsetOutOfRangeError

from journal.batch import FLOOR
from journal.kafka.cluster import Cluster
from journal.kafka.topic import Topic
from market.config import KafkaSettings

VALUES = [b"one", b"two", b"three", bytes(3 << 20), b"five"]


@pytest.fixture
async def topic(broker):
    cluster = Cluster(broker.address, f"topic-{secrets.token_hex(4)}", KafkaSettings())
    await cluster.prepare()
    topic = Topic(cluster, FLOOR)
    yield topic
    await topic.close()


async def test_it_reads_from_inside_a_batch_and_past_a_message_larger_than_a_fetch(topic, broker):
    async with AIOKafkaProducer(bootstrap_servers=broker.address, max_request_size=4 << 20) as peer:
        batch = peer.create_batch()
        for value in VALUES[:3]:
            batch.append(key=b"key", value=value, timestamp=None)
        await (await peer.send_batch(batch, topic.name, partition=0))
        for value in VALUES[3:]:
            await peer.send_and_wait(topic.name, value, b"key", partition=0)
    read = []
    while len(read) < 4:
        read += await topic.fetch(1 + len(read))
    assert read == [(offset, b"key", VALUES[offset]) for offset in (1, 2, 3, 4)]
    assert topic.end == 5


async def test_any_consumer_reads_what_it_appends(topic, broker):
    for value in VALUES:
        await topic.append(b"key", value)
    settings = {"bootstrap_servers": broker.address, "auto_offset_reset": "earliest"}
    async with AIOKafkaConsumer(topic.name, **settings) as peer:
        read = [await peer.getone() for _ in VALUES]
    assert [(each.key, each.value) for each in read] == [(b"key", value) for value in VALUES]


async def test_it_gives_nothing_at_the_end_and_refuses_to_read_beyond(topic):
    await topic.append(b"key", b"one")
    assert await topic.find_end() == 1
    assert await topic.fetch(1) == []
    with pytest.raises(OffsetOutOfRangeError):
        await topic.fetch(2)


@pytest.mark.parametrize("turns", range(1, 4))
async def test_a_cancellation_is_not_lost_while_it_closes(topic, turns):
    async def close_and_go_on():
        await topic.close()
        await asyncio.sleep(1)

    await topic.append(b"key", b"one")
    task = asyncio.create_task(close_and_go_on())
    for _ in range(turns):
        await asyncio.sleep(0)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
