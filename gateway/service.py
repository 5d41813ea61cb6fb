"""The gateway as a service of a process: its part on floor, its metrics and its views."""

import asyncio
import secrets
import time
from collections import Counter
from collections.abc import Callable
from datetime import datetime
from typing import Any

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from gateway import views
from gateway.acceptor import Acceptor
from gateway.fix.connection import REASONS
from gateway.fix.session import STATE_NAMES
from gateway.lookup import find_messages
from journal.metrics import Histogram, histogram_family, stage_latency
from journal.parts import EdgePart
from journal.roles import Link
from journal.running.data_folder import DataFolder
from journal.running.service import Service
from market.config import FixListener

NAME = "gateway"


class GatewayService(Service):
    """`name` tells this gateway from others: it serves the FIX sessions that are given to it."""

    name = NAME

    def __init__(
        self, data: DataFolder, name: str, listen: FixListener, wake: Callable[[], None]
    ) -> None:
        self._store = data.lock(NAME).folder("store")
        link = Link(wake, lambda: self._part.is_congested())
        self._acceptor = Acceptor(name, self._store, link, listen)
        self.edge = self._acceptor.edge
        self._part: EdgePart = EdgePart(
            NAME, f"gateway/{name}", self.edge, secrets.randbits(32), time.time
        )
        self.parts = {self._part: data.snapshots(NAME)}
        self.round_trip = Histogram()
        self._intake = Histogram()
        self.edge.observe_round_trip = self.round_trip.observe
        self.edge.observe_intake = self._intake.observe

    @property
    def port(self) -> int:
        return self._acceptor.port

    async def bind(self) -> None:
        await self._acceptor.bind()

    async def start(self) -> None:
        await self._acceptor.start()

    def vital_tasks(self) -> list[asyncio.Task[None]]:
        return [] if self._acceptor.timers is None else [self._acceptor.timers]

    def is_ready(self) -> bool:
        return self.edge.is_ready()

    async def stop(self) -> None:
        await self._acceptor.stop()

    def close(self) -> None:
        self._acceptor.close()

    def announce(self, details: dict[str, Any]) -> None:
        """Say something of this gateway on floor, once it is live."""
        self.edge.announce(details)

    def metrics(self) -> list[Metric]:
        latency = histogram_family(
            "rueda_order_latency_seconds",
            "Time from reading a request off the socket to writing its answer",
            [],
            {(): self.round_trip},
        )
        states = Counter(session["state"] for session in self.sessions())
        sessions = GaugeMetricFamily("rueda_fix_sessions", "FIX sessions", labels=["state"])
        for state in STATE_NAMES:
            sessions.add_metric([state], states[state])
        pending = GaugeMetricFamily(
            "rueda_fix_pending_connections",
            "Connections that have yet to log on",
            value=len(self.edge.door.callers),
        )
        messages = CounterMetricFamily("rueda_fix_messages", "FIX messages", labels=["direction"])
        messages.add_metric(["in"], self.edge.post.received)
        messages.add_metric(["out"], self.edge.post.sent)
        ended = CounterMetricFamily("rueda_fix_disconnects", "Connections ended", labels=["reason"])
        for reason in REASONS:
            ended.add_metric([reason], self.edge.disconnects.get(reason, 0))
        return [latency, stage_latency({NAME: self._intake}), sessions, pending, messages, ended]

    def sessions(self) -> list[dict[str, Any]]:
        return views.sessions(self.edge)

    def books(
        self, depth: int = 5, product: str | None = None, symbol: str | None = None
    ) -> list[dict[str, Any]]:
        return views.books(self.edge, depth, product, symbol)

    def trades(self, symbol: str | None = None, limit: int = 100) -> list[dict[str, Any]]:
        return views.trades(self.edge, symbol, limit)

    async def messages(
        self,
        session: str,
        since: datetime | None = None,
        until: datetime | None = None,
        client_id: str | None = None,
        limit: int = 100,
    ) -> list[dict[str, Any]]:
        return await asyncio.to_thread(
            find_messages, self._store, session, since, until, client_id or "", limit
        )
