"""Clearing's shell: its core on floor, the operator's desk, the wall clock and the history."""

import asyncio
import secrets
import time
from collections.abc import Callable
from datetime import date
from typing import Any

import orjson
import structlog
from prometheus_client.core import Metric

from clearing import gauges
from clearing.commands.changes import differences
from clearing.core import Clearing
from clearing.desk import Desk
from clearing.history import History
from journal.batch import FLOOR, ORDERS
from journal.disk import Folder
from journal.parts import CorePart, EdgePart
from journal.roles import State
from journal.running.data_folder import DataFolder
from journal.running.service import Service
from journal.snapshots import UnusableSnapshotError
from market.errors import RuedaError
from market.records import Record

NAME = "clearing"
MAX_COMMAND_BYTES = 48 << 20  # a record is not split, and must fit one Kafka message
log = structlog.get_logger()


class RefusedCommandError(RuedaError):
    """The command changed nothing."""


class _WithHistory:
    """Clearing, restored only from a snapshot whose papers are in the history.

    So a history that is lost or behind is made again, by a replay from further back.
    """

    def __init__(self, clearing: Clearing, history: History | None) -> None:
        self._clearing = clearing
        self._history = history

    def apply(self, records: list[Record]) -> list[Record]:
        return self._clearing.apply(records)

    def snapshot(self) -> State:
        return {"papers": self._clearing.paper_count, "clearing": self._clearing.snapshot()}

    def restore(self, state: State) -> None:
        if self._history is not None and self._history.count < state["papers"]:
            raise UnusableSnapshotError("the history is behind it, and is being made again")
        self._clearing.restore(state["clearing"])


def clearing_part(data: DataFolder, clearing: Clearing, history: History | None) -> CorePart:
    part = CorePart(NAME, _WithHistory(clearing, history), FLOOR, ORDERS, time.perf_counter_ns)
    part.skips = data.skips(NAME)
    return part


class ClearingService(Service):
    """`market_data` and `opening_date` are used only if the log has no market yet."""

    name = NAME

    def __init__(
        self,
        data: DataFolder,
        market_data: dict[str, Any],
        opening_date: date | None,
        wake: Callable[[], None],
    ) -> None:
        folder = data.lock(NAME)
        self.clearing = Clearing()
        self.history = History(folder.path / "history.sqlite3")
        self.desk = Desk(self._store_papers)
        self._market_data = market_data
        self._opening_date = opening_date
        self._wake = wake
        self._clock: asyncio.Task[None] | None = None
        self._desk_part = EdgePart(
            "desk", _desk_name(folder), self.desk, secrets.randbits(32), time.time
        )
        self.parts = {
            clearing_part(data, self.clearing, self.history): data.snapshots(NAME),
            self._desk_part: data.snapshots(NAME, "desk"),
        }

    async def start(self) -> None:
        if self.clearing.config is None:
            await self._found_market()
        elif changed := [key for key, _, _ in differences(self.clearing.config, self._market_data)]:
            log.warning(
                "the configuration files differ from the log, which wins; "
                "`rueda ops apply DIR` loads them",
                keys=", ".join(changed[:20]) + (", ..." if len(changed) > 20 else ""),
            )
        if not self.clearing.sandbox:
            self._clock = asyncio.create_task(self._keep_time())

    async def stop(self) -> None:
        if self._clock is not None:
            self._clock.cancel()

    def close(self) -> None:
        self.history.close()

    def metrics(self) -> list[Metric]:
        return gauges.families(self.clearing)

    async def command(
        self, command_id: str, operator: str, reason: str, verb: str, arguments: dict[str, Any]
    ) -> Any:
        """Put a command in the log, and give its outcome once it has taken effect."""
        if len(orjson.dumps(arguments)) > MAX_COMMAND_BYTES:
            raise RefusedCommandError(f"{verb} is over {MAX_COMMAND_BYTES >> 20} MB in the log")
        answer: asyncio.Future[tuple[str, Any]] = asyncio.get_running_loop().create_future()

        def on_answer(error: str, outcome: Any) -> None:
            if not answer.done():
                answer.set_result((error, outcome))

        self.desk.submit(command_id, operator, reason, verb, arguments, on_answer)
        self._wake()
        error, outcome = await answer
        if error:
            raise RefusedCommandError(error)
        return outcome

    async def _found_market(self) -> None:
        opening = self._opening_date and self._opening_date.isoformat()
        arguments = {"config": self._market_data, "date": opening, "time_s": int(time.time())}
        answer = asyncio.ensure_future(
            self.command(secrets.token_hex(16), "rueda", "first start", "apply", arguments)
        )
        # The answer comes by way of the matcher, which may start later.
        while self.clearing.config is None:
            await asyncio.wait([answer], timeout=0.02)
            if answer.done():
                answer.result()
        answer.cancel()

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(1.001 - time.time() % 1)
            if not self._desk_part.outbox.records:  # one tick says all that several would
                self._desk_part.wants_tick = True
                self._wake()

    def _store_papers(self) -> None:
        if papers := self.clearing.take_papers():
            self.history.store(papers)


def _desk_name(folder: Folder) -> str:
    """Each data folder has a desk of its own, so that a standby does not depose the first."""
    file = folder.open("desk-name")
    try:
        if not file.size():
            file.append(f"desk-{secrets.token_hex(4)}".encode())
            file.sync()
        return file.read(0, 64).decode(errors="replace")
    finally:
        file.close()
