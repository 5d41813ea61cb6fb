"""Three processes on Kafka, beside the embedded market and beside bare Kafka hops."""

import asyncio
import contextlib
import secrets
import statistics
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator

import uvloop
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition

from benchmarks.figures import Figure, Settings
from benchmarks.live_market import IN_FLIGHT, OMEGA, free_port, live_market, standard_test
from journal.batch import FLOOR
from journal.kafka.cluster import Cluster
from journal.kafka.topic import Topic
from market.config import KafkaSettings
from rueda.broker import Broker

_LIGHT_RATE = 50
_HOPS = 3  # gateway to clearing, to the matcher, and back to the gateway
_MESSAGE = bytes(200)

_Hop = Callable[[], Awaitable[None]]
_Client = Callable[[Cluster], contextlib.AbstractAsyncContextManager[_Hop]]


def kafka(settings: Settings) -> list[Figure]:
    with running_broker(settings) as address:
        _under_load(settings, address)  # a new JVM is slow until it has compiled its hot code
        apart, embedded = settings.alternate(
            lambda: _under_load(settings, address), lambda: _under_load(settings, None)
        )
        count = max(settings.size(500), 20)
        clients = _stock_client, _own_client
        light, bare = settings.alternate(
            lambda: [_at_light_load(settings, address, count)],
            lambda: [uvloop.run(_bare_hops(address, count, each)) for each in clients],
        )
    cpu = [run[0] for run in apart], [run[0] for run in embedded]
    rates = [run[1] for run in apart], [run[1] for run in embedded]
    ours = [run[0] for run in light]
    stock, own = [run[0] for run in bare], [run[1] for run in bare]
    return [
        Figure("On Kafka, CPU a request", "µs", *cpu, "embedded", 3, 1.5, more_is_better=False),
        Figure("On Kafka, 500 in flight", "requests/s", *rates, "embedded"),
        Figure("On Kafka, p50 at light load", "µs", ours, stock, "3 hops", 1.5, None, False),
        Figure("The same", "µs", ours, own, "3 hops by Rueda's client", more_is_better=False),
    ]


@contextlib.contextmanager
def running_broker(settings: Settings) -> Iterator[str]:
    broker = Broker(settings.folder / "kafka", free_port(), [free_port()])
    try:
        broker.start()
        yield broker.address
    finally:
        broker.kill()


def _under_load(settings: Settings, address: str | None) -> tuple[float, float]:
    """Microseconds of the services' CPU time a request, and requests a second."""
    with (
        live_market(settings, kafka=address) as market,
        standard_test(settings, market.fix_port, OMEGA) as test,
    ):
        before = market.cpu_seconds()
        run = test.closed_loop(IN_FLIGHT, requests=settings.size(200_000))
        return (market.cpu_seconds() - before) * 1e6 / run.requests, run.rate


def _at_light_load(settings: Settings, address: str, count: int) -> float:
    with (
        live_market(settings, kafka=address) as market,
        standard_test(settings, market.fix_port, OMEGA) as test,
    ):
        return test.open_loop(_LIGHT_RATE, count).latency.microseconds_at(50)


async def _bare_hops(address: str, count: int, client: _Client) -> float:
    """The median time to write 200 bytes with `acks=all` and read them back, three times over."""
    cluster = Cluster(address, f"benchmark-{secrets.token_hex(4)}", KafkaSettings())
    await cluster.prepare()
    times = []
    async with client(cluster) as hop:
        for _ in range(count):
            started = time.perf_counter()
            for _ in range(_HOPS):
                await hop()
            times.append(time.perf_counter() - started)
            await asyncio.sleep(max(0, 1 / _LIGHT_RATE - times[-1]))
    return statistics.median(times) * 1e6


@contextlib.asynccontextmanager
async def _stock_client(cluster: Cluster) -> AsyncIterator[_Hop]:
    partition = TopicPartition(cluster.topics[FLOOR], 0)

    async def hop() -> None:
        await producer.send(partition.topic, _MESSAGE, partition=0)
        await consumer.getone()

    async with (
        AIOKafkaProducer(**cluster.options, acks="all", enable_idempotence=True) as producer,
        AIOKafkaConsumer(**cluster.options, enable_auto_commit=False) as consumer,
    ):
        consumer.assign([partition])
        consumer.seek(partition, 0)
        yield hop


@contextlib.asynccontextmanager
async def _own_client(cluster: Cluster) -> AsyncIterator[_Hop]:
    writer, reader = Topic(cluster, FLOOR), Topic(cluster, FLOOR)

    async def hop() -> None:
        await asyncio.gather(writer.append(b"key", _MESSAGE), reader.fetch(reader.end))

    try:
        yield hop
    finally:
        await asyncio.gather(writer.close(), reader.close())
