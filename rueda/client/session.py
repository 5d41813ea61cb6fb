"""The initiator's side of the FIX session protocol: numbers, heartbeats and recovery.

It has no socket or timer of its own. Messages and the time come in, and bytes go out by `write`.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from rueda.client import wire
from rueda.client.errors import ClientError
from rueda.client.message import Fields, Message, Value, as_text

HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, REJECT, SEQUENCE_RESET, LOGOUT, LOGON = "012345A"
HOUSEKEEPING = {HEARTBEAT, TEST_REQUEST, RESEND_REQUEST, SEQUENCE_RESET, LOGON}

MAX_KEPT_FOR_RESEND = 10_000
MAX_HELD_BEYOND_GAP = 100_000
_PATIENCE = 1.5  # heartbeat intervals of silence before a TestRequest, and again before giving up


@dataclass
class SequenceNumbers:
    """The next MsgSeqNum each way. Save them to carry a session over to another process."""

    next_out: int = 1
    next_in: int = 1


@dataclass(frozen=True)
class _Sent:
    number: int
    message_type: str
    sending_time: datetime
    body: list[tuple[int, str]]


class Session:
    def __init__(
        self,
        header: dict[int, str],
        numbers: SequenceNumbers,
        heartbeat_seconds: int,
        write: Callable[[bytes], None],
    ) -> None:
        self.numbers = numbers
        self._header = header
        self._heartbeat_seconds = heartbeat_seconds
        self._write = write
        self._sent: deque[_Sent] = deque(maxlen=MAX_KEPT_FOR_RESEND)
        self._begin()

    def _begin(self) -> None:
        self._held: dict[int, Message | None] = {}  # None where it has been acted on already
        self._asked_through = 0
        self._last_sent = self._last_heard = time.monotonic()
        self._testing = False
        self._logout_sent = False

    def log_on(self, credentials: Fields, reset: bool) -> None:
        self._begin()
        if reset:
            self.numbers.next_out = self.numbers.next_in = 1
            self._sent.clear()
        settings = as_text({98: 0, 108: self._heartbeat_seconds, 141: reset or None})
        self.send(LOGON, settings + as_text(credentials))

    def send(self, message_type: str, fields: Fields) -> int:
        sent = _Sent(self.numbers.next_out, message_type, datetime.now(UTC), as_text(fields))
        self._transmit(sent, {52: sent.sending_time})
        self.numbers.next_out += 1
        if message_type == LOGOUT:
            self._logout_sent = True
        elif message_type not in HOUSEKEEPING:
            self._sent.append(sent)
        return sent.number

    def receive(self, message: Message) -> list[Message]:
        """The messages that are now in order: none, this one, or more if it has closed a gap."""
        self._last_heard, self._testing = time.monotonic(), False
        number = message.integer(34)
        if message.type == LOGOUT:
            self.numbers.next_in += number == self.numbers.next_in
            return [message]
        if message.type == SEQUENCE_RESET and message.get(123) != "Y":
            self._advance(message.integer(36))
            return self._release()
        if number < self.numbers.next_in:
            if message.get(43) == "Y":
                return []
            raise ClientError(f"received MsgSeqNum {number}, expected {self.numbers.next_in}")
        if len(self._held) >= MAX_HELD_BEYOND_GAP:
            raise ClientError(f"message {self.numbers.next_in} was never sent again")
        # These two cannot wait for a gap to close, or two sides with gaps would wait for ever.
        is_urgent = message.type in (LOGON, RESEND_REQUEST)
        if message.type == RESEND_REQUEST:
            self._resend(message.integer(7), message.integer(16))
        self._held.setdefault(number, None if is_urgent else message)
        return ([message] if is_urgent else []) + self._release()

    def keep_alive(self) -> None:
        """Call several times in each heartbeat interval."""
        now = time.monotonic()
        silence = now - self._last_heard
        if silence > 2 * _PATIENCE * self._heartbeat_seconds and self._testing:
            raise ClientError(f"the market has been silent for {silence:.0f} s")
        if silence > _PATIENCE * self._heartbeat_seconds and not self._testing:
            self._testing = True
            self.send(TEST_REQUEST, {112: self.numbers.next_out})
        elif now - self._last_sent > 0.75 * self._heartbeat_seconds:
            self.send(HEARTBEAT, {})

    def confirm_logout(self) -> None:
        if not self._logout_sent:
            self.send(LOGOUT, {})

    def _release(self) -> list[Message]:
        released = []
        while self.numbers.next_in in self._held:
            message = self._held.pop(self.numbers.next_in)
            self.numbers.next_in += 1
            if message is None:
                continue
            if message.type == SEQUENCE_RESET:
                self._advance(message.integer(36))
            elif message.type == TEST_REQUEST:
                self.send(HEARTBEAT, {112: message.get(112)})
            released.append(message)
        if self._held and self.numbers.next_in > self._asked_through:
            self._asked_through = max(self._held)
            self.send(RESEND_REQUEST, {7: self.numbers.next_in, 16: 0})
        return released

    def _advance(self, number: int) -> None:
        self.numbers.next_in = max(self.numbers.next_in, number)
        self._held = {at: held for at, held in self._held.items() if at >= self.numbers.next_in}

    def _resend(self, first: int, last: int) -> None:
        end = min(last + 1, self.numbers.next_out) if last else self.numbers.next_out
        for sent in self._sent:
            if first <= sent.number < end:
                self._fill_gap(first, sent.number)
                self._repeat(sent)
                first = sent.number + 1
        self._fill_gap(first, end)

    def _fill_gap(self, first: int, end: int) -> None:
        if first < end:
            body = as_text({123: True, 36: end})
            self._repeat(_Sent(first, SEQUENCE_RESET, datetime.now(UTC), body))

    def _repeat(self, sent: _Sent) -> None:
        self._transmit(sent, {43: True, 52: datetime.now(UTC), 122: sent.sending_time})

    def _transmit(self, sent: _Sent, stamps: dict[int, Value]) -> None:
        header = [(35, sent.message_type), *self._header.items(), (34, str(sent.number))]
        self._write(wire.encode(header + as_text(stamps) + sent.body))
        self._last_sent = time.monotonic()
