"""Everything that a session sends is numbered here, then stored, and only then written to a socket.

A number is used only if it is below the session's ceiling, which the log holds. So none is used
twice, whatever becomes of the store. The next block is asked for early, and messages seldom wait.
"""

from collections import deque
from collections.abc import Callable
from typing import Final

from gateway.fix.connection import SLOW_READER, STORE_DAMAGED, Connection
from gateway.fix.dictionary import Fields, render
from gateway.fix.resend import Resend, stored_reports
from gateway.fix.store import Store
from gateway.fix.wire import SOH, TRAILERS, Moment, checksum
from journal.frames import DamageError

BLOCK: Final = 10_000
BUSY_BYTES: Final = 128 << 10  # resends and market data wait while a socket has this much to send
STALLED_BYTES: Final = 1 << 20  # a reader this far behind must keep reading
STALLED_NS: Final = 10_000_000_000
MAX_UNSENT_BYTES: Final = 32 << 20
MAX_RESENDS: Final = 16
POSSIBLE_RESEND: Final = "97=Y\x01"


class Post:
    """What the outboxes of one gateway share: the time, the store, and one flush for them all."""

    def __init__(self, moment: Moment, store: Store, reserve: Callable[[str, int], None]) -> None:
        self.moment = moment
        self.store = store
        self.reserve = reserve
        self.comp_id = ""
        self.position = 0  # of the floor record at hand, or of the next one
        self.is_live = False
        self.sent = 0
        self.received = 0
        self.touched: list[Outbox] = []
        self.waiting: dict[str, Outbox] = {}
        self.resending: dict[str, Outbox] = {}

    def flush(self) -> None:
        if not self.is_live:
            return
        touched, self.touched = self.touched, []
        for outbox in touched:
            outbox.hand_to_store()
        covered = self.position
        for outbox in self.waiting.values():
            covered = min(covered, outbox.waiting[0][0])
        self.store.write(covered, self.moment.milliseconds)
        for outbox in touched:
            outbox.hand_to_socket()
        for outbox in touched:
            outbox.check_reader()


class Outbox:
    def __init__(self, name: str, post: Post) -> None:
        self.name = name
        self.version = ""
        self.epoch = 0  # the position of the last reset
        self.next_out = 1
        self.ceiling = 0
        self.connection: Connection | None = None  # while messages may be written to it
        self.sent_ns = 0
        # Position, type, body, and whether it is a report, which outlives a connection.
        self.waiting: deque[tuple[int, str, str, bool]] = deque()
        self._post = post
        self._asked = 0
        self._is_touched = False
        self._has_recalled_stored = False
        self._parts: list[bytes] = []  # two for each message
        self._unstored: list[int] = []
        self._ready = b""
        self._resends: deque[Resend] = deque()
        self._held: list[bytes] = []
        self._held_bytes = 0
        self._held_from = 0
        self._written_bytes = 0
        self._drained_bytes = 0
        self._drained_ns = 0

    def report(self, kind: str, body: str) -> None:
        """Send what the floor record at hand has caused. `body` may open with header fields."""
        if self.next_out < self.ceiling:
            self._number(kind, body)
        elif self._post.is_live:
            self._wait(self._post.position, kind, body, True)
        else:
            self.recall(self._post.position, kind, body)

    def recall(self, position: int, kind: str, body: str) -> None:
        """Hold a report from before this start, unless the store shows that it was sent."""
        if position >= self._post.store.covered:
            self._wait(position, kind, POSSIBLE_RESEND + body.removeprefix(POSSIBLE_RESEND), True)

    def recall_stored(self) -> None:
        """Hold the stored reports too: a gateway without them may have gap-filled their numbers."""
        store = self._post.store
        if self._has_recalled_stored:
            return
        self._has_recalled_stored = True
        later, self.waiting = self.waiting, deque()
        stored = stored_reports(store, self.name, self.epoch)
        once = {(kind, body.removeprefix(POSSIBLE_RESEND)): None for kind, body in stored}
        for kind, body in once:
            self.recall(store.covered, kind, body)
        self.waiting.extend(later)

    def has_had_report(self) -> bool:
        """Whether the record at hand is being replayed, and what it causes is in the store."""
        return not self._post.is_live and self._post.position < self._post.store.covered

    def unflushed(self) -> int:
        return len(self._parts) // 2

    def send(self, kind: str, body: str) -> None:
        """Send what matters only to the present connection."""
        if self.next_out < self.ceiling:
            self._number(kind, body)
        else:
            self._wait(self._post.position, kind, body, False)

    def send_fields(self, kind: str, fields: Fields, route: str = "") -> None:
        self.send(kind, route + render(self.version, kind, fields))

    def keep_waiting(self, from_position: int) -> None:
        """Drop whatever waits, but for the reports of records from this position on."""
        self.waiting = deque(
            [held for held in self.waiting if held[3] and held[0] >= from_position]
        )
        if not self.waiting:
            self._post.waiting.pop(self.name, None)

    def restart(self, epoch: int, next_out: int) -> None:
        """Go on from this number, with none reserved yet."""
        self._post.flush()
        self._end_resends()
        self.epoch = epoch
        self.next_out = self.ceiling = self._asked = next_out
        if self.waiting:
            self._touch()

    def raise_ceiling(self, ceiling: int) -> None:
        self.ceiling = ceiling
        self._asked = max(self._asked, ceiling)
        while self.waiting and self.next_out < ceiling:
            _, kind, body, _ = self.waiting.popleft()
            self._number(kind, body)
        if not self.waiting:
            self._post.waiting.pop(self.name, None)

    def attach(self, connection: Connection, ceiling: int, kind: str, body: str) -> None:
        """Begin writing to a connection, with this message before any that wait."""
        self._post.flush()
        self.connection = connection
        self._written_bytes = self._drained_bytes = 0
        self._drained_ns = self._post.moment.steady_ns
        self._number(kind, body)
        self.raise_ceiling(ceiling)

    def detach(self) -> None:
        self._post.flush()
        self._end_resends()
        self.connection = None
        self.keep_waiting(0)

    def has_room(self) -> bool:
        """Whether a message would leave at once."""
        connection = self.connection
        if connection is None or self._resends or self.next_out >= self.ceiling:
            return False
        return connection.transport.unsent_bytes() < BUSY_BYTES

    def resend(self, first: int, last: int) -> None:
        self._post.flush()
        if not self._resends:
            self._held_from = self.next_out
        # What is held has yet to go out for the first time.
        last = min(last, self._held_from - 1) if last else self._held_from - 1
        if self.connection is not None and first <= last and len(self._resends) < MAX_RESENDS:
            self._resends.append(Resend(self.name, self.epoch, first, last))
            self._post.resending[self.name] = self
            self.continue_resend()

    def can_resend(self) -> bool:
        connection = self.connection
        if connection is None or not self._resends:
            return False
        return connection.transport.unsent_bytes() < BUSY_BYTES

    def continue_resend(self) -> None:
        connection, post = self.connection, self._post
        if connection is None or not self.can_resend():
            return
        resend = self._resends[0]
        comp_ids = f"49={post.comp_id}{SOH}56={self.name}{SOH}"
        try:
            messages = resend.step(post.store, self.version, comp_ids, post.moment.stamp)
        except DamageError as error:
            connection.close(STORE_DAMAGED, str(error))
            return
        post.sent += len(messages)
        self._write(b"".join(messages))
        if resend.is_done:
            self._resends.popleft()
            if not self._resends:
                self._end_resends()

    def hand_to_store(self) -> None:
        self._is_touched = False
        parts = self._parts
        if parts:
            self._parts = []
            stored = self._ready = b"".join(parts)
            if self._unstored:
                for at in self._unstored:
                    parts[at] = parts[at + 1] = b""
                self._unstored = []
                stored = b"".join(parts)
            count = len(parts) // 2
            if self.connection is not None:
                self._post.sent += count
            if stored:
                first = self.next_out - count
                self._post.store.add(self.name, self.epoch, first, self.next_out - 1, stored)
        needed = self.next_out + len(self.waiting)
        if (parts or self.waiting) and needed + BLOCK // 2 > self._asked:
            self._asked = needed + BLOCK
            self._post.reserve(self.name, self._asked)

    def hand_to_socket(self) -> None:
        data, self._ready = self._ready, b""
        if self._resends:
            self._held.append(data)
            self._held_bytes += len(data)
        else:
            self._write(data)

    def check_reader(self) -> None:
        connection = self.connection
        if connection is None:
            return
        now_ns = self._post.moment.steady_ns
        unsent: int = connection.transport.unsent_bytes()
        drained = self._written_bytes - unsent
        unsent += self._held_bytes
        if unsent < STALLED_BYTES or drained > self._drained_bytes:
            self._drained_bytes, self._drained_ns = drained, now_ns
        if unsent > MAX_UNSENT_BYTES or now_ns - self._drained_ns > STALLED_NS:
            connection.close(SLOW_READER, f"{unsent} bytes unread")

    def _number(self, kind: str, body: str) -> None:
        post = self._post
        content = (
            f"35={kind}{SOH}34={self.next_out}{SOH}49={post.comp_id}{SOH}56={self.name}{SOH}"
            f"52={post.moment.stamp}{SOH}{body}"
        )
        data = f"8={self.version}{SOH}9={len(content)}{SOH}{content}".encode("latin-1")
        if kind == "W" or kind == "X":
            self._unstored.append(len(self._parts))
        self._parts.append(data)
        self._parts.append(TRAILERS[checksum(data)])
        self.next_out += 1
        self._touch()

    def _wait(self, position: int, kind: str, body: str, is_report: bool) -> None:
        self.waiting.append((position, kind, body, is_report))
        self._post.waiting[self.name] = self
        self._touch()

    def _touch(self) -> None:
        if not self._is_touched:
            self._is_touched = True
            self._post.touched.append(self)

    def _write(self, data: bytes) -> None:
        if data and self.connection is not None:
            self._written_bytes += len(data)
            self.sent_ns = self._post.moment.steady_ns
            self.connection.transport.write(data)

    def _end_resends(self) -> None:
        self._resends.clear()
        self._post.resending.pop(self.name, None)
        held, self._held, self._held_bytes = self._held, [], 0
        self._write(b"".join(held))
