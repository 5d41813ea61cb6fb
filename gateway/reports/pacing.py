"""Answers that may be very long, sent a turn at a time so that they hold up nobody's orders.

Such an answer is a generator, which yields the work that it has just done. A short one ends in the
turn in which its request comes back. A long one goes on whenever its socket has room, and ends with
its connection. Each report is worded when it is sent, so none is older than the one before it.
"""

from collections import deque
from collections.abc import Iterator
from typing import Final, TypeVar

from gateway.members import Member

MAX_WAITING: Final = 10_000
SENT: Final = 20  # the work of sending one report, where looking at one row is 1
TURN: Final = 10_000  # a few milliseconds
_ROWS_IN_A_PART: Final = 500

Steps = Iterator[int]
_Row = TypeVar("_Row")


def in_parts(rows: list[_Row]) -> Iterator[list[_Row]]:
    """Rows that are added meanwhile come too."""
    at = 0
    while part := rows[at : at + _ROWS_IN_A_PART]:
        at += len(part)
        yield part


class _Queue:
    """One connection's unfinished answers, oldest first."""

    def __init__(self, member: Member) -> None:
        self.answers: deque[Steps] = deque()
        self.credit = TURN
        self.outbox = member.outbox
        self._opened_on = (self.outbox.connection, self.outbox.epoch)

    def is_current(self) -> bool:
        return self._opened_on == (self.outbox.connection, self.outbox.epoch)

    def run(self) -> None:
        while self.answers and self.credit > 0:
            work = next(self.answers[0], None)
            if work is None:
                self.answers.popleft()
            else:
                self.credit -= work


class Pacer:
    def __init__(self) -> None:
        self.queues: dict[str, _Queue] = {}

    def begin(self, member: Member, answer: Steps) -> bool:
        """False if too many wait already. A session that is away gets one turn's worth."""
        queue = self.queues.get(member.name)
        if queue is None or not queue.is_current():
            queue = _Queue(member)
            if member.outbox.connection is not None:
                self.queues[member.name] = queue
        if len(queue.answers) >= MAX_WAITING:
            return False
        queue.answers.append(answer)
        queue.run()
        return True

    def take_turns(self) -> None:
        for name, queue in list(self.queues.items()):
            if not queue.answers or not queue.is_current():
                del self.queues[name]
            elif queue.outbox.has_room():
                queue.credit = TURN
                queue.run()

    def is_due(self) -> bool:
        return any(queue.answers and queue.outbox.has_room() for queue in self.queues.values())
