"""Replaying a market's logs through new cores, which must write what the logs hold."""

from collections.abc import Callable
from pathlib import Path

import structlog
import uvloop

from clearing.core import Clearing
from clearing.service import clearing_part
from journal.disk import DiskFolder
from journal.embedded import STREAM, EmbeddedLog
from journal.kafka.cluster import Cluster
from journal.kafka.reader import find_ends, readers_of
from journal.node import Node
from journal.parts import DivergenceError
from journal.running.data_folder import LOG, DataFolder
from journal.segments import Segments
from market.errors import RuedaError
from matcher.service import matcher_part


class Verification:
    """Starts from nothing or, after a release that changed a rule, from its first snapshot."""

    def __init__(self, path: Path, progress: Callable[[float], None]) -> None:
        if not path.is_dir():
            raise RuedaError(f"there is no folder {path}")
        self._data = DataFolder(path)
        self._progress = progress
        self._clearing = Clearing()
        self._parts = [clearing_part(self._data, self._clearing, None), matcher_part(self._data)]
        report = structlog.get_logger().warning
        self._node = Node({part: self._data.snapshots(part.name) for part in self._parts}, report)

    def on_file(self) -> None:
        if not self._data.has_embedded_log():
            raise RuedaError(f"{self._data.path} has no embedded log; for Kafka, pass --kafka")
        segments = Segments(DiskFolder(self._data.path / LOG))
        self._node.restore({STREAM: segments.end}, bases_only=True)
        for bytes_left in EmbeddedLog(self._node, segments, lambda: 0).replay():
            self._step(1 - bytes_left / segments.end)
        self._finish()

    def on_kafka(self, cluster: Cluster) -> None:
        uvloop.run(self._read_topics(cluster))
        self._finish()

    def summary(self) -> str:
        clearing, matcher = self._parts
        unanswered = sum(len(part.outbox.records) for part in self._parts)
        return (
            f"The replay agrees with the logs: {clearing.cursor.position:,} records on floor "
            f"and {matcher.cursor.position:,} on orders."
            + f" {unanswered:,} more are still to be written."
            * bool(unanswered)
        )

    async def _read_topics(self, cluster: Cluster) -> None:
        readers = readers_of(cluster, self._node, {})
        try:
            ends = await find_ends(readers, await cluster.prepare(create=False))
            self._node.restore(ends, bases_only=True)
            while behind := [reader for reader in readers if not reader.has_caught_up()]:
                await max(behind, key=lambda reader: reader.lag() / reader.end).poll()
                self._step(1 - sum(reader.lag() for reader in behind) / sum(ends.values()))
            # In a running market, what was read last may answer input that is not read yet.
            for reader in readers * 10:
                if any(part.recorded and part.source == reader.log for part in self._parts):
                    await reader.poll()
        finally:
            for reader in readers:
                await reader.close()

    def _step(self, share: float) -> None:
        self._clearing.take_papers()
        self._progress(share)

    def _finish(self) -> None:
        for part in self._parts:
            if part.recorded:
                raise DivergenceError(
                    f"the {part.outbox.log} log has {len(part.recorded):,} records of "
                    f"{part.name}'s that a replay does not give, from its record "
                    f"{part.outbox.first}: {str(part.recorded[0])[:300]}"
                )
