"""The parts that share one reader and one writer, with their snapshots. No I/O but the folders'."""

from collections.abc import Callable, Mapping

from journal.batch import RULES, Batch, Entry
from journal.parts import Part
from journal.snapshots import Snapshots, UnusableSnapshotError
from market.errors import RuedaError

Report = Callable[[str], None]
"""Tells the operator of something that was mended or passed over."""


class Node:
    """A stream is where entries come from: the embedded file, or one Kafka topic."""

    def __init__(self, parts: Mapping[Part, Snapshots], report: Report) -> None:
        self.snapshots = dict(parts)
        self.parts = list(parts)
        self.report = report
        self.owes_base = False  # until one is known to be written
        self._oldest_rules = RULES
        self._snapshot_position = 0

    def restore(self, ends: Mapping[str, int], *, bases_only: bool = False) -> None:
        """Give each part its newest good snapshot. `ends` is where each stream now ends."""
        for part in self.parts:
            self._restore(part, ends, bases_only)
        self._snapshot_position = self._position()

    def start_of(self, stream: str) -> int:
        return min(part.offsets.get(stream, 0) for part in self.parts)

    def read(self, stream: str, next_offset: int, entry: Entry) -> None:
        """Take in a durable entry, which ends where `next_offset` begins."""
        self._oldest_rules = min(self._oldest_rules, entry.rules)
        for part in self.parts:
            if part.offsets.get(stream, 0) < next_offset:
                for batch in entry.batches:
                    part.read(batch)
                part.offsets[stream] = next_offset

    def flush(self) -> None:
        for part in self.parts:
            part.flush()

    def caught_up(self, log: str) -> None:
        for part in self.parts:
            if part.outbox.log == log and not part.may_write:
                part.caught_up()

    def unsent(self) -> list[Batch]:
        return [batch for part in self.parts if (batch := part.unsent()) is not None]

    def is_ahead_on(self, log: str) -> bool:
        return any(part.is_ahead_on(log) for part in self.parts)

    def is_live(self) -> bool:
        return all(part.is_live() for part in self.parts)

    def is_drained(self) -> bool:
        return not any(part.outbox.records for part in self.parts)

    def day_ended(self) -> bool:
        return any(part.day_ended for part in self.parts)

    def snapshot_is_due(self, every_records: int) -> bool:
        return (
            self.day_ended()
            or self._oldest_rules < RULES
            or self._position() - self._snapshot_position >= every_records
        )

    def plan_snapshots(self) -> Callable[[], None]:
        """Count a snapshot as taken, and give what writes it: call that at once, or fork first."""
        is_base = self.owes_base = self.owes_base or self._oldest_rules < RULES
        self._oldest_rules = RULES
        self._snapshot_position = self._position()
        for part in self.parts:
            part.day_ended = False

        def write() -> None:
            for part, snapshots in self.snapshots.items():
                part.make_durable()
                snapshots.write(part.snapshot(), is_base=is_base)
            self.owes_base = False

        return write

    def _position(self) -> int:
        return max(part.cursor.position for part in self.parts)

    def _restore(self, part: Part, ends: Mapping[str, int], bases_only: bool) -> None:
        snapshots = self.snapshots[part]
        for name, rules, state in snapshots.newest_first(self.report, bases_only=bases_only):
            where = snapshots.describe(name)
            for stream, offset in state["offsets"].items():
                if stream not in ends:
                    raise RuedaError(
                        f"{where} belongs to another log ({stream}), not to {', '.join(ends)}: "
                        "give each market a data folder of its own"
                    )
                if offset > ends[stream]:
                    # It was taken after those entries were durable, so they have been lost.
                    raise RuedaError(
                        f"{where} was taken at offset {offset} of {stream}, which now ends at "
                        f"{ends[stream]}: restore the log, or remove that snapshot to go on "
                        "without the records that are missing"
                    )
            try:
                part.restore(state)
            except UnusableSnapshotError as error:
                self.report(f"{where} cannot be used: {error}; trying the snapshot before it")
                snapshots.set_aside(name)
            except RuedaError as error:
                raise RuedaError(f"{where}: {error}") from error
            except (LookupError, TypeError, ValueError, AttributeError) as error:
                # The part may be half restored, so an older snapshot cannot be tried on it.
                raise RuedaError(
                    f"{where} does not hold the state of {part.name} ({error!r}): "
                    "remove it to start from the snapshot before it"
                ) from error
            else:
                self._oldest_rules = min(self._oldest_rules, rules)
                return
