"""What a process needs from each service that it hosts."""

import asyncio

from prometheus_client.core import Metric

from journal.parts import Part
from journal.snapshots import Snapshots


class Service:
    name: str
    parts: dict[Part, Snapshots]

    async def bind(self) -> None:
        """Reserve ports, so that a busy one is known before a long recovery."""

    async def start(self) -> None:
        """Recovery is over: begin to serve."""

    def vital_tasks(self) -> list[asyncio.Task[None]]:
        """Those of `start` that end only by failing, which must then stop the process."""
        return []

    def is_ready(self) -> bool:
        return True

    async def stop(self) -> None:
        """Stop serving. The log is still there to take last records."""

    def close(self) -> None:
        """The last snapshot is written, or the process has failed."""

    def metrics(self) -> list[Metric]:
        return []
