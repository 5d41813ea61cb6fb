"""Starting, running and stopping the services of one process."""

import asyncio
import contextlib
import gc
import shutil
from collections.abc import AsyncIterator, Awaitable
from typing import TypeVar

import structlog
from prometheus_client.core import GaugeMetricFamily, Metric

from clearing.service import ClearingService
from gateway.service import GatewayService
from journal.kafka.cluster import Cluster
from journal.metrics import merged
from journal.node import Node
from journal.running.data_folder import LOG, DataFolder
from journal.running.on_file import FileRunner
from journal.running.on_kafka import KafkaRunner
from journal.running.runner import Runner
from journal.running.service import Service
from journal.segments import Segments
from market.config import Config
from market.errors import RuedaError
from matcher.service import MatcherService
from rueda.process.http_server import HttpServer
from rueda.process.options import (
    CLEARING,
    GATEWAY,
    HTTP_PORTS,
    MATCHER,
    Options,
    check_exposure,
    check_options,
    with_addresses,
)
from rueda.version import VERSION, build_kind

log = structlog.get_logger()
Result = TypeVar("Result")

_DRAIN_S = 3.0


class Host:
    def __init__(self, config: Config, options: Options) -> None:
        self.config = with_addresses(config, options)
        self.options = options
        self.services: list[Service] = []
        self.clearing: ClearingService | None = None
        self.gateway: GatewayService | None = None
        port = HTTP_PORTS[options.services[0]] if options.http_port is None else options.http_port
        self.http = HttpServer(self, self.config.http, port)
        self._data = DataFolder(
            options.data, fsync=options.fsync, keep_snapshots=config.storage.keep_snapshots
        )
        self._runners: dict[str, Runner] = {}
        self._tasks: list[asyncio.Task[None]] = []
        self._has_started = False

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator["Host"]:
        """Recover and serve. Leaving without an error is a clean stop, with a snapshot."""
        try:
            self._build()
            for service in self.services:
                await service.bind()
            await self.http.start()
            self._tasks = [asyncio.create_task(runner.run()) for runner in self._each_runner()]
            await self.unless_failed(self._start())
            yield self
            await self.unless_failed(self._stop())
            await self._cancel_tasks()
            for runner in self._each_runner():
                runner.write_last_snapshot()
            log.info("stopped")
        finally:
            self._has_started = False
            await self._cancel_tasks()
            for service in self.services:
                service.close()
            await asyncio.gather(self.http.stop(), *(r.close() for r in self._each_runner()))
            self._data.release()

    async def unless_failed(self, work: Awaitable[Result]) -> Result:
        """Wait for `work`, but raise at once if a log or a service fails."""
        task = asyncio.ensure_future(work)
        try:
            await asyncio.wait([task, *self._tasks], return_when=asyncio.FIRST_COMPLETED)
            for vital in self._tasks:
                if vital.done():
                    vital.result()
            return task.result()
        finally:
            task.cancel()

    def is_ready(self) -> bool:
        return (
            self._has_started
            and all(runner.is_ready() for runner in self._each_runner())
            and all(service.is_ready() for service in self.services)
        )

    def metrics(self) -> list[Metric]:
        families = [
            _gauge("rueda_ready", "1 once recovered and taking orders", int(self.is_ready()))
        ]
        with contextlib.suppress(OSError):
            disk = shutil.disk_usage(self.options.data)
            families += [
                _gauge("rueda_disk_free_bytes", "Room left for the data folder", disk.free),
                _gauge("rueda_disk_size_bytes", "Size of the data folder's disk", disk.total),
            ]
        build = GaugeMetricFamily("rueda_build_info", "This release", labels=["version", "build"])
        build.add_metric([VERSION, build_kind()], 1)
        sources: list[Service | Runner] = [*self.services, *self._each_runner()]
        return merged([*families, build, *(each for s in sources for each in s.metrics())])

    def _build(self) -> None:
        config, options = self.config, self.options
        check_options(config, options)
        market_data = config.market_data()
        check_exposure(market_data, config, options)
        if options.kafka is not None and self._data.has_embedded_log():
            raise RuedaError(f"{options.data} holds a market on the embedded log, not on Kafka")
        if CLEARING in options.services:
            self.clearing = ClearingService(
                self._data,
                market_data,
                options.opening_date,
                lambda: self._runners[CLEARING].wake(),
            )
            self.clearing.desk.follows_gateways = options.kafka is not None
            self.services.append(self.clearing)
        if MATCHER in options.services:
            self.services.append(MatcherService(self._data))
        if GATEWAY in options.services:
            self.gateway = GatewayService(
                self._data, options.gateway_name, config.fix, lambda: self._runners[GATEWAY].wake()
            )
            self.services.append(self.gateway)
        self._runners = self._on_file() if options.kafka is None else self._on_kafka(options.kafka)

    def _on_file(self) -> dict[str, Runner]:
        storage = self.config.storage
        parts = {part: kept for each in self.services for part, kept in each.parts.items()}
        segments = Segments(self._data.lock(LOG), storage.segment_megabytes << 20)
        runner = FileRunner(Node(parts, log.warning), segments, storage.snapshot_every_records)
        return {service.name: runner for service in self.services}

    def _on_kafka(self, address: str) -> dict[str, Runner]:
        # A node for each, or one that pauses a topic to let its output drain could starve another.
        cluster = Cluster(address, self.options.topic_prefix, self.config.kafka)
        if not self.config.market.sandbox and self.config.kafka.min_insync_replicas < 2:
            log.warning("a real market needs replicas = 3 and min_insync_replicas = 2 in [kafka]")
        every = self.config.storage.snapshot_every_records
        return {
            service.name: KafkaRunner(Node(service.parts, log.warning), cluster, every)
            for service in self.services
        }

    def _each_runner(self) -> list[Runner]:
        return list(dict.fromkeys(self._runners.values()))

    async def _start(self) -> None:
        # Only young objects are collected while trading: a full pass over 100,000 resting orders
        # takes some 20 ms. The runner makes one at each close.
        gc.set_threshold(50_000, 1 << 30, 1 << 30)
        while not all(runner.is_ready() for runner in self._each_runner()):  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        if self.clearing is not None and self.clearing.clearing.config is not None:
            check_exposure(self.clearing.clearing.config, self.config, self.options)
        for service in self.services:
            await service.start()
            self._tasks += service.vital_tasks()
        self.http.announce_gateway()
        self._has_started = True
        addresses = {"http": self.http.url}
        if self.gateway is not None:
            addresses["fix"] = f"{self.config.fix.host}:{self.gateway.port}"
        log.info("started", version=VERSION, build=build_kind(), **addresses)

    async def _stop(self) -> None:
        self._has_started = False
        for service in reversed(self.services):
            await service.stop()
        await asyncio.gather(*(runner.drain(_DRAIN_S) for runner in self._each_runner()))

    async def _cancel_tasks(self) -> None:
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _gauge(name: str, text: str, value: float) -> Metric:
    return GaugeMetricFamily(name, text, value=value)
