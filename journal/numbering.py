"""How each record takes effect exactly once, although writes may be repeated, delayed or lost.

A writer numbers its records and keeps them until it reads them back. Every reader admits only each
writer's next number, so all readers agree on what the log says.
"""

from journal.batch import Batch
from journal.roles import State
from market.records import INTEREST, Record


class Writer:
    """What a reader knows of one writer."""

    def __init__(self, claim: int, next_number: int) -> None:
        self.claim = claim
        self.next_number = next_number


class Cursor:
    """A reader's place in one log."""

    def __init__(self) -> None:
        self.position = 0  # records admitted so far
        self.writers: dict[str, Writer] = {}

    def admit(self, batch: Batch) -> list[Record]:
        """The batch's records that count: none from a deposed writer or beyond a gap, no repeat."""
        writer = self.writers.get(batch.writer)
        if writer is None or batch.claim > writer.claim:
            if batch.first != 0:
                return []
            writer = self.writers[batch.writer] = Writer(batch.claim, 0)
        repeats = writer.next_number - batch.first
        if batch.claim < writer.claim or repeats < 0:
            return []
        fresh = batch.records[repeats:] if repeats else batch.records
        writer.next_number += len(fresh)
        self.position += len(fresh)
        return fresh

    def claim_of(self, name: str) -> int:
        writer = self.writers.get(name)
        return 0 if writer is None else writer.claim

    def snapshot(self) -> State:
        writers = {name: [each.claim, each.next_number] for name, each in self.writers.items()}
        return {"position": self.position, "writers": writers}

    def restore(self, state: State) -> None:
        self.position = state["position"]
        self.writers = {name: Writer(row[0], row[1]) for name, row in state["writers"].items()}


class Outbox:
    """A writer's records that it has not yet read back."""

    def __init__(self, log: str, writer: str) -> None:
        self.log = log
        self.writer = writer
        self.claim = 0
        self.first = 0  # the number of records[0]
        self.records: list[Record] = []
        self._sent = 0
        self._stalled_at = -1

    def unsent(self) -> Batch | None:
        sent = self._sent
        if sent >= len(self.records):
            return None
        self._sent = len(self.records)
        return Batch(self.log, self.writer, self.claim, self.first + sent, self.records[sent:])

    def is_urgent(self) -> bool:
        """Whether anything is unsent but open interest, which can wait for the next write."""
        for at in range(self._sent, len(self.records)):  # noqa: SIM110 (a generator is slow here)
            if self.records[at][0] != INTEREST:
                return True
        return False

    def confirm(self, count: int) -> None:
        del self.records[:count]
        self.first += count
        self._sent = max(0, self._sent - count)

    def rewind(self) -> None:
        """Send again from the first number that has not come back."""
        self._sent = 0

    def rewind_if_stalled(self) -> None:
        """Rewind if what was on its way at the last call has still not begun to come back."""
        if self._stalled_at == self.first:
            self.rewind()
        self._stalled_at = self.first if self._sent else -1
