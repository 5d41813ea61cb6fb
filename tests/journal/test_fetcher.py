"""The fetcher, on a real broker, reading what aiokafka's producer wrote."""

import secrets

import pytest
from aiokafka.errors import OffsetOutOfRangeError

from journal.batch import FLOOR
from journal.kafka.cluster import Cluster
from journal.kafka.fetcher import Fetcher
from market.config import KafkaSettings

VALUES = [b"one", b"two", b"three", bytes(3 << 20), b"five"]


@pytest.fixture
async def fetcher(broker):
    cluster = Cluster(broker.address, f"fetcher-{secrets.token_hex(4)}", KafkaSettings())
    await cluster.prepare()
    async with cluster.new_producer() as producer:
        batch = producer.create_batch()
        for value in VALUES[:3]:
            batch.append(key=b"key", value=value, timestamp=None)
        await (await producer.send_batch(batch, cluster.topics[FLOOR], partition=0))
        for value in VALUES[3:]:
            await producer.send_and_wait(cluster.topics[FLOOR], value, b"key", partition=0)
    fetcher = Fetcher(cluster, FLOOR)
    yield fetcher
    await fetcher.close()


async def test_it_reads_from_inside_a_batch_and_past_a_message_larger_than_a_fetch(fetcher):
    read = []
    while len(read) < 4:
        read += await fetcher.fetch(1 + len(read))
    assert read == [(offset, b"key", VALUES[offset]) for offset in (1, 2, 3, 4)]
    assert fetcher.end == 5


async def test_it_gives_nothing_at_the_end_and_refuses_to_read_beyond(fetcher):
    assert await fetcher.find_end() == 5
    assert await fetcher.fetch(5) == []
    with pytest.raises(OffsetOutOfRangeError):
        await fetcher.fetch(6)
