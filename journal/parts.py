"""A core or an edge, joined to the logs: what it has read, and what it still has to write."""

from collections.abc import Callable
from typing import Final

from journal.batch import FLOOR, Batch
from journal.metrics import Histogram
from journal.numbering import Cursor, Outbox
from journal.roles import Core, Edge, State
from market.errors import RuedaError
from market.records import (
    ANSWER,
    COMMAND,
    DECLINED,
    NEW,
    PHASE,
    PLACE,
    REFUSED,
    SKIPPED,
    TICK,
    Record,
)

MAX_BACKLOG: Final = 100_000
"""Records written and not read back, or read back and not recomputed, before reading pauses."""

_NONCE_BITS: Final = 24


class DivergenceError(RuedaError):
    """A replay did not give what the log recorded."""


class CoreFailureError(RuedaError):
    """A record made a core raise."""


class DeposedError(RuedaError):
    """Another process has claimed this edge's name."""


class Part:
    """`offsets` says, for each file or topic, where the entries that it has not read begin."""

    def __init__(self, name: str, source: str, outbox: Outbox) -> None:
        self.name = name
        self.source = source
        self.outbox = outbox
        self.logs = sorted({source, outbox.log})  # it reads back what it writes
        self.offsets: dict[str, int] = {}
        self.cursor = Cursor()
        self.may_write = False
        self.day_ended = False

    def read(self, batch: Batch) -> None:
        raise NotImplementedError

    def flush(self) -> None:
        """No more durable entries are at hand."""

    def caught_up(self) -> None:
        """The log that it writes has been read to its end, so it knows what is missing there."""
        self.may_write = True

    def unsent(self) -> Batch | None:
        return self.outbox.unsent() if self.may_write else None

    def is_ahead_on(self, log: str) -> bool:  # noqa: ARG002
        """Whether reading more of this log would only pile records up."""
        return False

    def is_live(self) -> bool:
        return self.may_write

    def make_durable(self) -> None:
        """Sync whatever a snapshot counts on."""

    def snapshot(self) -> State:
        return {"offsets": self.offsets, "cursor": self.cursor.snapshot()}

    def restore(self, state: State) -> None:
        self.offsets = state["offsets"]
        self.cursor.restore(state["cursor"])

    def _admit(self, batch: Batch) -> list[Record]:
        records = self.cursor.admit(batch)
        for record in records:
            kind: int = record[0]
            if kind == PHASE and record[2] == "closed":
                self.day_ended = True
        return records


class CorePart(Part):
    """Runs a core on one log, and checks its output against what the other log holds."""

    def __init__(
        self, name: str, core: Core, source: str, sink: str, clock_ns: Callable[[], int]
    ) -> None:
        super().__init__(name, source, Outbox(sink, name))
        self.core = core
        self.latency = Histogram()
        self.skips: frozenset[int] = frozenset()
        self.recorded: list[Record] = []  # read back, and not yet recomputed
        self._written = Cursor()
        self._clock_ns = clock_ns

    def read(self, batch: Batch) -> None:
        if batch.log == self.source:
            position = self.cursor.position
            records = self._admit(batch)
            if self.may_write and not self.skips:
                self._apply(records, position)
            else:
                # One at a time, so that a failure names its record.
                for record in records:
                    self._apply_or_skip(record, position)
                    position += 1
        elif batch.writer == self.name:
            self.recorded.extend(self._written.admit(batch))
        if self.recorded:
            self._compare()

    def is_ahead_on(self, log: str) -> bool:
        return len(self.outbox.records if log == self.source else self.recorded) > MAX_BACKLOG

    def snapshot(self) -> State:
        return {
            **super().snapshot(),
            "written": self._written.snapshot(),
            "first": self.outbox.first,
            "unconfirmed": self.outbox.records,
            "recorded": self.recorded,
            "core": self.core.snapshot(),
        }

    def restore(self, state: State) -> None:
        self.core.restore(state["core"])
        super().restore(state)
        self._written.restore(state["written"])
        self.outbox.first = state["first"]
        self.outbox.records = state["unconfirmed"]
        self.recorded = state["recorded"]

    def _apply_or_skip(self, record: Record, position: int) -> None:
        if position in self.skips:
            self.outbox.records.extend(_in_place_of(record, self.source, position))
        else:
            self._apply([record], position)

    def _apply(self, records: list[Record], position: int) -> None:
        started_ns = self._clock_ns()
        try:
            self.outbox.records.extend(self.core.apply(records))
        except Exception as error:
            way_out = (
                f"record {position} of {self.source} ({error!r}); "
                f"`rueda skip-record {self.name} {position}` passes over it"
                if len(records) == 1
                else f"a record of {self.source} from {position} on ({error!r}); a restart names it"
            )
            raise CoreFailureError(f"{self.name} failed on {way_out}") from error
        if self.may_write:
            self.latency.observe(self._clock_ns() - started_ns, len(records))

    def _compare(self) -> None:
        computed = self.outbox.records
        count = min(len(computed), len(self.recorded))
        for index in range(count):
            recorded = self.recorded[index]
            if computed[index] is not recorded and computed[index] != recorded:
                raise DivergenceError(
                    f"{self.name}'s replay differs from the {self.outbox.log} log at its record "
                    f"{self.outbox.first + index}: the log has {str(recorded)[:300]}, "
                    f"and the replay gives {str(computed[index])[:300]}"
                )
        del self.recorded[:count]
        self.outbox.confirm(count)


def _in_place_of(record: Record, log: str, position: int) -> list[Record]:
    """What is written for a record that the operator has had a core pass over."""
    text = "the market could not process this, and its operator has set it aside"
    written: list[Record] = [[SKIPPED, log, position]]
    if NEW <= record[0] < PLACE:
        request = record[-1] if record[0] == DECLINED else record
        written.append([REFUSED, "SKIPPED", text, 0, request])
    elif record[0] == COMMAND:
        written.append([ANSWER, record[1], text, None])
    return written


class EdgePart(Part):
    """Runs an edge on floor: claims its name, stamps the time on what it writes, and fences it."""

    def __init__(
        self, name: str, writer: str, edge: Edge, nonce: int, clock_s: Callable[[], float]
    ) -> None:
        super().__init__(name, FLOOR, Outbox(FLOOR, writer))
        self.edge = edge
        self.wants_tick = False
        self._nonce = nonce % (1 << _NONCE_BITS)
        self._clock_s = clock_s
        self._stamped_s = 0
        self._live = False

    def read(self, batch: Batch) -> None:
        if batch.log != FLOOR:
            return
        position = self.cursor.position
        records = self._admit(batch)
        if not records:
            return
        outbox = self.outbox
        is_mine = self.may_write and batch.writer == outbox.writer
        if is_mine and batch.claim > outbox.claim:
            raise DeposedError(f"another process has taken over as {outbox.writer}")
        self.edge.follow(records, position)
        if is_mine and batch.claim == outbox.claim:
            outbox.confirm(len(records))
            if not self._live:
                self._live = True
                self.edge.go_live()

    def flush(self) -> None:
        self.edge.flush()

    def caught_up(self) -> None:
        # The nonce tells apart two processes that claim at once; the higher one wins.
        term = (self.cursor.claim_of(self.outbox.writer) >> _NONCE_BITS) + 1
        self.outbox.claim = term << _NONCE_BITS | self._nonce
        self._stamp()
        super().caught_up()

    def unsent(self) -> Batch | None:
        if self._live:
            records = self.edge.take()
            if records or self.wants_tick:
                self.wants_tick = False
                self._stamp()
                self.outbox.records.extend(records)
        return super().unsent()

    def is_live(self) -> bool:
        return self._live

    def is_congested(self) -> bool:
        return len(self.outbox.records) > MAX_BACKLOG

    def make_durable(self) -> None:
        self.edge.make_durable()

    def snapshot(self) -> State:
        return {**super().snapshot(), "edge": self.edge.snapshot()}

    def restore(self, state: State) -> None:
        self.edge.restore(state["edge"])
        super().restore(state)

    def _stamp(self) -> None:
        now_s = int(self._clock_s())
        if now_s != self._stamped_s:
            self._stamped_s = now_s
            self.outbox.records.append([TICK, now_s])
