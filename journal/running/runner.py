"""What is the same on either log: snapshots as they fall due, draining, stopping and metrics."""

import asyncio
import gc
import math
import os
import signal
import time
from typing import NoReturn

import structlog
from prometheus_client.core import GaugeMetricFamily, Metric

from journal.metrics import Histogram, stage_latency
from journal.node import Node
from journal.parts import CorePart
from journal.running.forking import fork

log = structlog.get_logger()

HOUSEKEEPING_S = 0.1
SNAPSHOT_PATIENCE_S = 30.0
"""How long a snapshot may live on idle time, before one that claims its share replaces it."""


class Runner:
    def __init__(self, node: Node, snapshot_every_records: int) -> None:
        self.node = node
        self.has_failed = False
        self._every_records = snapshot_every_records
        self._child = 0
        self._child_overdue_s = math.inf
        self._snapshot_at_s = 0.0

    async def run(self) -> NoReturn:
        """Recover, then keep the node going. Ends only by raising or by being cancelled."""
        raise NotImplementedError

    def wake(self) -> None:
        """An edge has something to write."""
        raise NotImplementedError

    def is_ready(self) -> bool:
        return self.node.is_live() and not self.has_failed

    async def close(self) -> None:
        self._end_child()

    def _end_child(self) -> None:
        if self._child:
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
            self._child = 0

    async def drain(self, timeout_s: float) -> None:
        """Wait until what has been written is read back."""
        deadline = time.monotonic() + timeout_s
        self.wake()
        await asyncio.sleep(0.01)
        while not self.node.is_drained() and time.monotonic() < deadline:  # noqa: ASYNC110
            await asyncio.sleep(0.01)

    def write_last_snapshot(self) -> None:
        self._end_child()
        self.node.plan_snapshots()()

    def metrics(self) -> list[Metric]:
        stages = {part.name: part.latency for part in self.node.parts if isinstance(part, CorePart)}
        lag = GaugeMetricFamily(
            "rueda_reader_lag_entries",
            "Entries in a log that a reader has yet to read",
            labels=["reader", "log"],
        )
        backlog = GaugeMetricFamily(
            "rueda_writer_backlog_records",
            "Records that a writer has not yet read back from its log",
            labels=["writer"],
        )
        behind = self._lag()
        for part in self.node.parts:
            backlog.add_metric([part.name], len(part.outbox.records))
            for name in part.logs:
                lag.add_metric([part.name, name], behind.get(name, 0))
        snapshot = GaugeMetricFamily(
            "rueda_snapshot_timestamp_seconds",
            "When this process last wrote a snapshot, or 0",
            labels=["reader"],
        )
        snapshot.add_metric([self.node.parts[0].name], self._snapshot_at_s)
        return [
            stage_latency({**stages, "log_write": self._write_latency()}),
            lag,
            backlog,
            snapshot,
        ]

    def _lag(self) -> dict[str, int]:
        return {}

    def _write_latency(self) -> Histogram:
        raise NotImplementedError

    def _snapshot_written(self) -> None:
        self.node.owes_base = False
        self._snapshot_at_s = time.time()

    def _keep_house(self) -> None:
        """Called every `HOUSEKEEPING_S`, between entries."""
        gc.collect(0)  # little and often, so that no pass is long
        if self._child:
            self._watch_child()
        elif self.node.is_live() and self.node.snapshot_is_due(self._every_records):
            if is_closed := self.node.day_ended():
                gc.collect()  # the one full collection
            self._begin_snapshot(only_when_idle=not is_closed)

    def _watch_child(self) -> None:
        ended, status = os.waitpid(self._child, os.WNOHANG)
        is_overdue = time.monotonic() > self._child_overdue_s
        if not ended:
            if is_overdue:
                os.kill(self._child, signal.SIGKILL)  # never waited for: even dying takes idle time
            return
        self._child = 0
        if status == 0:
            self._snapshot_written()
        elif is_overdue:
            self._begin_snapshot(only_when_idle=False)
        else:
            log.error("snapshot failed", status=os.waitstatus_to_exitcode(status))

    def _begin_snapshot(self, *, only_when_idle: bool) -> None:
        patience_s = SNAPSHOT_PATIENCE_S if only_when_idle else math.inf
        self._child_overdue_s = time.monotonic() + patience_s
        try:
            self._child = fork(self.node.plan_snapshots(), only_when_idle=only_when_idle)
        except OSError as error:
            log.error("snapshot failed", cause=str(error))
