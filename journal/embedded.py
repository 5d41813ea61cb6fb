"""Both logs in one file, for the services in one process.

In a turn, what the edges have written goes through clearing and the matcher and back, in the order
that the file will have. It is all written as one entry and synced. Only then do the edges read it,
so no report leaves before the record behind it is durable.
"""

from collections.abc import Callable, Iterator
from typing import Final

from journal.batch import FLOOR, ORDERS, RULES, Batch, Entry, decode, encode
from journal.frames import TornTailError
from journal.metrics import Histogram
from journal.node import Node
from journal.parts import CoreFailureError, CorePart
from journal.segments import Segments

STREAM: Final = "the embedded log"


class EmbeddedLog:
    def __init__(self, node: Node, segments: Segments, clock_ns: Callable[[], int]) -> None:
        self.node = node
        self.segments = segments
        self.latency = Histogram()
        self._cores = [part for part in node.parts if isinstance(part, CorePart)]
        self._clock_ns = clock_ns

    def replay(self) -> Iterator[int]:
        """Read what the parts have not, giving after each entry the bytes that are left."""
        start = self.node.start_of(STREAM)
        for where, end, payload in self.segments.read(start, self._report_torn_tail):
            self.node.read(STREAM, end, decode(payload, where))
            self.node.flush()
            yield self.segments.end - end

    def go_live(self) -> None:
        """After `replay`: answer any input that was left unanswered, and claim the edges' names."""
        self.segments.open_for_writing()
        self.node.caught_up(FLOOR)
        self.node.caught_up(ORDERS)
        self.turn()

    def turn(self) -> None:
        batches = self.node.unsent()
        if not batches:
            self.node.flush()
            return
        try:
            self._run_cores(batches)
        except CoreFailureError:
            self._write(batches)  # as Kafka would hold it, so that a restart names the record
            raise
        self._write(batches)
        for core in self._cores:
            core.offsets[STREAM] = self.segments.end
        self.node.read(STREAM, self.segments.end, Entry(batches, RULES))
        self.node.flush()

    def archive(self) -> None:
        """Move aside the segments that no kept snapshot needs."""
        self.segments.archive_before(min(s.oldest_offset() for s in self.node.snapshots.values()))

    def _run_cores(self, batches: list[Batch]) -> None:
        """Add to `batches` all that they cause."""
        done = 0
        while done < len(batches):
            for core in self._cores:
                core.read(batches[done])
                output = core.unsent()
                if output is not None:
                    batches.append(output)
            done += 1

    def _write(self, batches: list[Batch]) -> None:
        started_ns = self._clock_ns()
        self.segments.append(encode(batches))
        self.latency.observe(self._clock_ns() - started_ns, len(batches[0].records))

    def _report_torn_tail(self, torn: TornTailError) -> None:
        self.node.report(f"{torn}, which is left out")
