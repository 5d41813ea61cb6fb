"""A throwaway `rueda matcher` process, on two Kafka topics that are made for it and then deleted.

The generator takes clearing's place: it writes orders, and reads floor.
"""

import asyncio
import contextlib
import logging
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import uvloop
from aiokafka.errors import KafkaError

from journal.batch import FLOOR, ORDERS, Batch, decode, encode
from journal.kafka.cluster import Cluster
from journal.kafka.topic import Topic
from journal.numbering import Cursor
from market.config import KafkaSettings, sandbox_folder
from market.errors import RuedaError
from market.records import BARRIER, Record
from rueda.loadtest.flow import Step, Trader
from rueda.loadtest.tally import Tally
from rueda.loadtest.targets.decisions import Decisions, count_events
from rueda.loadtest.targets.in_process import Prebuilt

_START_TIMEOUT_S: Final = 60
_RECORDS_A_MESSAGE: Final = 2_000


class KafkaTarget:
    """Its tasks run only while the generator polls."""

    def __init__(
        self, runner: asyncio.Runner, cluster: Cluster, traders: list[Trader], tally: Tally
    ) -> None:
        self.inside_ns = 0
        self._loop = runner.get_loop()
        self._cluster = cluster
        self._decisions = Decisions(traders)
        self._tally = tally
        self._prebuilt = Prebuilt(self._decisions, [])
        self._unsent: list[Record] = [[BARRIER, 0, False]]  # its answer shows that the matcher runs
        self._has_unsent = asyncio.Event()
        self._floor = Cursor()
        self._tasks = [self._loop.create_task(work) for work in (self._write(), self._read())]
        for task in self._tasks:
            task.add_done_callback(self._wake)

    @property
    def has_heard(self) -> bool:
        return self._floor.position > 0

    def prepare(self, steps: list[Step]) -> None:
        self._prebuilt = Prebuilt(self._decisions, steps)

    def send(self, start: int, end: int) -> None:
        self._unsent += self._prebuilt.between(start, end)
        self._has_unsent.set()

    def poll(self, timeout_s: float) -> None:
        # The loop's timers count whole milliseconds, so a shorter wait is not waited at all.
        timer = self._loop.call_later(max(0, timeout_s - 0.001), self._loop.stop)
        self._loop.run_forever()
        timer.cancel()
        for task in self._tasks:
            if task.done():
                raise RuedaError(f"Kafka at {self._cluster.address} failed: {task.exception()!r}")

    async def close(self) -> None:
        for task in self._tasks:
            task.remove_done_callback(self._wake)
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _wake(self, _: object = None) -> None:
        if not any(task.cancelling() for task in self._tasks):
            self._loop.stop()

    async def _write(self) -> None:
        orders, written = Topic(self._cluster, ORDERS), 0
        try:
            while True:
                while self._unsent:
                    records = self._unsent[:_RECORDS_A_MESSAGE]
                    del self._unsent[:_RECORDS_A_MESSAGE]
                    message = encode([Batch(ORDERS, "clearing", 0, written, records)])
                    written += len(records)
                    await orders.append(b"clearing", message)
                self._has_unsent.clear()
                await self._has_unsent.wait()
        finally:
            await orders.close()

    async def _read(self) -> None:
        floor, offset = Topic(self._cluster, FLOOR), 0
        try:
            while True:
                for message in await floor.fetch(offset):
                    now_ns, offset = time.perf_counter_ns(), message.offset + 1
                    for batch in decode(message.value, f"offset {message.offset} of floor").batches:
                        count_events(self._floor.admit(batch), self._tally, now_ns)
                    self._wake()
        finally:
            await floor.close()


@contextlib.contextmanager
def throwaway_matcher(address: str, traders: list[Trader], tally: Tally) -> Iterator[KafkaTarget]:
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    prefix = f"rueda-loadtest-{secrets.token_hex(8)}"
    cluster = Cluster(address, prefix, KafkaSettings())
    with contextlib.ExitStack() as stack:
        runner = stack.enter_context(asyncio.Runner(loop_factory=uvloop.new_event_loop))
        runner.run(cluster.prepare())
        stack.callback(_delete_topics, runner, cluster)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=prefix)))
        command = [sys.executable, "-P", "-m", "rueda", "matcher"]
        command += ["--config", str(sandbox_folder())]
        command += ["--data", str(folder / "data"), "--http-port", "0"]
        command += ["--kafka", address, "--topic-prefix", prefix]
        output = stack.enter_context((folder / "output").open("w+"))
        process = stack.enter_context(subprocess.Popen(command, stdout=output, stderr=output))
        stack.callback(process.kill)
        target = KafkaTarget(runner, cluster, traders, tally)
        stack.callback(lambda: runner.run(target.close()))
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not target.has_heard:
            if process.poll() is not None or time.monotonic() > deadline:
                said = (folder / "output").read_text().strip().rpartition("\n")[2]
                raise RuedaError(f"the throwaway matcher did not start: {said}")
            target.poll(0.1)
        yield target


def _delete_topics(runner: asyncio.Runner, cluster: Cluster) -> None:
    try:
        runner.run(cluster.delete_topics())
    except (KafkaError, TimeoutError) as error:
        topics = " and ".join(cluster.topics.values())
        raise RuedaError(f"could not delete the topics {topics}: {error!r}") from None
