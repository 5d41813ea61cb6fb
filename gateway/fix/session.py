"""The rules of a FIX session, the same for FIX.4.4 and FIXT.1.1.

    OFFLINE --begin--> ADMITTING --admit--> ACTIVE --log_out--> LEAVING
                           ^------ a Logon that resets ---'

Closing the connection leads back to OFFLINE from anywhere. Input is read only while ACTIVE or
LEAVING. The owner authenticates a Logon before `begin`, and makes it durable before `admit`.
"""

import re
from typing import Final

from gateway.fix import connection as reasons
from gateway.fix import message as faults
from gateway.fix.connection import Connection
from gateway.fix.dictionary import render
from gateway.fix.message import Fault, Message
from gateway.fix.outbox import Outbox, Post
from gateway.fix.wire import seconds_of

OFFLINE: Final = 0
ADMITTING: Final = 1
ACTIVE: Final = 2
LEAVING: Final = 3
STATE_NAMES: Final = ("disconnected", "logging-on", "logged-on", "logging-out")

MAX_HEARTBEAT_S: Final = 3600
MAX_EARLY_CHARACTERS: Final = 1 << 19  # of messages kept beyond a gap; the rest come again
LOGOUT_WAIT_NS: Final = 2_000_000_000
GAP_WAIT_NS: Final = 60_000_000_000
_SESSION_KINDS: Final = frozenset("012345A")
_NUMBER: Final = re.compile("[0-9]{1,15}")
_SECRETS: Final = re.compile(b"((?:^|\x01)(?:554|925|96|1402|1404)=)[^\x01]*")


class Session:
    def __init__(self, name: str, post: Post) -> None:
        self.name = name
        self.outbox = Outbox(name, post)
        self.state = OFFLINE
        self.next_in = 1
        self.min_heartbeat_s = 1
        self.max_clock_skew_s = 120
        self.connection: Connection | None = None
        self.leaving_reason = ""
        self._post = post
        self._logon: Message | None = None
        self._refusal: tuple[str, str] | None = None
        self._heartbeat_ns = 0
        self._heard_ns = 0
        self._deadline_ns = 0  # for the answer to our TestRequest or Logout
        self._early: dict[int, Message | None] = {}  # None: served already, and only to be counted
        self._early_characters = 0
        self._asked_until = 0
        self._gap_at = 0
        self._gap_ns = 0
        self._second = "?"
        self._second_value = 0

    def begin(self, connection: Connection, logon: Message) -> bool:
        """Take an authenticated Logon. True if it sets both sequence numbers back to 1."""
        self.connection, self.state, self._logon = connection, ADMITTING, logon
        connection.session = self.name
        connection.transport.hold_input(True)
        self._forget_gap()
        logon.number = int(logon.get(34))
        resets = logon.get(141) == "Y"
        expected = 1 if resets else self.next_in
        self._refusal = None
        if not self.min_heartbeat_s <= int(logon.get(108)) <= MAX_HEARTBEAT_S:
            text = f"HeartBtInt must be from {self.min_heartbeat_s} to {MAX_HEARTBEAT_S}"
            self._refusal = reasons.BAD_HEARTBEAT, text
        elif logon.number < expected:
            self._refusal = reasons.NUMBER_TOO_LOW, _too_low(expected, logon.number)
        else:
            self.next_in = expected + 1 if logon.number == expected else expected
        return resets and self._refusal is None

    def unanswered_logon(self) -> Message | None:
        return self._logon

    def admit(self, ceiling: int) -> None:
        """Answer the Logon. The owner then lets input through again."""
        connection, logon, outbox = self.connection, self._logon, self.outbox
        if connection is None or logon is None:
            raise RuntimeError(f"{self.name} has no Logon to answer")
        self._logon = None
        if self._refusal is not None:
            outbox.attach(
                connection, ceiling, "5", render(outbox.version, "5", {58: self._refusal[1]})
            )
            connection.close(self._refusal[0], self._refusal[1])
            return
        heartbeat_s = int(logon.get(108))
        fields = {98: 0, 108: heartbeat_s, 141: "Y" if logon.get(141) == "Y" else None, 1137: 9}
        outbox.attach(connection, ceiling, "A", render(outbox.version, "A", fields))
        if connection.reason:
            return
        self.state = ACTIVE
        self._heartbeat_ns = heartbeat_s * 1_000_000_000
        self._heard_ns = outbox.sent_ns = self._post.moment.steady_ns
        self._deadline_ns = 0
        connection.reader.trust()
        if logon.number > self.next_in:
            self._keep_early(logon.number, None)

    def end(self) -> None:
        """The connection has closed."""
        self.store_input()
        self.outbox.detach()
        self.connection, self.state, self._logon, self.leaving_reason = None, OFFLINE, None, ""
        self._forget_gap()

    def log_out(self, reason: str, text: str, *, wait: bool = True) -> None:
        """Send a Logout, and close at once or when the peer has answered."""
        connection = self.connection
        if connection is None:
            return
        if self.state == ACTIVE:
            self.outbox.send_fields("5", {58: text})
            if wait:
                self.outbox.detach()
                if not connection.reason:
                    self.state, self.leaving_reason = LEAVING, reason
                    self._deadline_ns = self._post.moment.steady_ns + LOGOUT_WAIT_NS
                return
        connection.close(self.leaving_reason or reason, text)

    def next_message(self) -> Message | None:
        """The next application message in sequence, or a Logon that asks for a reset."""
        while self.state >= ACTIVE and self.connection is not None:
            if self._early and self.next_in in self._early:
                message = self._early.pop(self.next_in)
                if message is None:
                    self.next_in += 1
                    continue
            else:
                reader = self.connection.reader
                message = reader.read()
                if message is None:
                    if reader.is_oversized:
                        text = f"A message may have at most {reader.max_body_bytes} bytes"
                        self.log_out(reasons.OVERSIZED, text, wait=False)
                    return None
                if not self._arrives(message):
                    continue
            if self.state == LEAVING:
                self._while_leaving(message)
            elif self._is_for_owner(message):
                return message
        return None

    def store_input(self) -> None:
        if self.connection is not None:
            data = self.connection.reader.take_read()
            if b"35=A\x01" in data or b"554=" in data or b"925=" in data:
                data = _SECRETS.sub(rb"\1***", data)
            if data:
                self._post.store.add(self.name, 0, 0, 0, data)

    def tick(self, *, is_listening: bool) -> None:
        """Run the timers. Silence is not the peer's fault while we are not listening."""
        now_ns, connection = self._post.moment.steady_ns, self.connection
        if connection is None or self.state < ACTIVE:
            return
        if self.state == LEAVING:
            if now_ns >= self._deadline_ns:
                connection.close(self.leaving_reason)
            return
        if not is_listening:
            self._heard_ns, self._gap_ns, self._deadline_ns = now_ns, now_ns, 0
        if self.next_in != self._gap_at or self.next_in > self._asked_until:
            self._gap_at, self._gap_ns = self.next_in, now_ns
        patience_ns = self._heartbeat_ns * 6 // 5
        if now_ns - self._gap_ns > GAP_WAIT_NS:
            self.log_out(reasons.GAP_NOT_FILLED, f"Message {self.next_in} was not resent")
        elif self._deadline_ns:
            if now_ns >= self._deadline_ns:
                connection.close(reasons.HEARTBEAT_TIMEOUT)
        elif patience_ns and now_ns - self._heard_ns >= patience_ns:
            self.outbox.send_fields("1", {112: "TEST"})
            self._deadline_ns = now_ns + patience_ns
        elif patience_ns and now_ns - self.outbox.sent_ns >= self._heartbeat_ns:
            self.outbox.send("0", "")
            self.outbox.sent_ns = now_ns
        self.outbox.check_reader()

    def is_timely(self, stamp: str) -> bool:
        if not stamp.startswith(self._second):
            self._second, self._second_value = stamp[:17], seconds_of(stamp)
        return abs(self._second_value - self._post.moment.seconds) <= self.max_clock_skew_s

    def _arrives(self, message: Message) -> bool:
        """The checks that do not wait for a message's turn."""
        post = self._post
        post.received += 1
        number = message.get(34)
        is_valid = message.fault is None
        if is_valid or _NUMBER.fullmatch(number):
            message.number = int(number)
        elif self.state == ACTIVE:
            self.log_out(reasons.NO_NUMBER, "MsgSeqNum is missing or is not a number", wait=False)
            return False
        if self.state == LEAVING:
            return True
        self._heard_ns, self._deadline_ns = post.moment.steady_ns, 0
        if message.version() != self.outbox.version:
            self.log_out(reasons.WRONG_VERSION, "Incorrect BeginString")
        elif is_valid and (message.get(49) != self.name or message.get(56) != post.comp_id):
            self._reject_and_leave(message, faults.WRONG_COMP_ID, reasons.WRONG_COMP_ID)
        elif is_valid and not self.is_timely(message.get(52)):
            self._reject_and_leave(message, faults.WRONG_SENDING_TIME, reasons.CLOCK_SKEW)
        else:
            return True
        return False

    def _is_for_owner(self, message: Message) -> bool:
        kind = message.kind()
        is_session = kind in _SESSION_KINDS
        if is_session and message.fault is None:
            if kind == "A" and message.get(141) == "Y":
                return True
            if self._serve_out_of_turn(message):
                return False
        if message.number > self.next_in:
            self._keep_early(message.number, message)
        elif message.get(43) == "Y" and not self._is_sound_repeat(message):
            pass
        elif message.number < self.next_in:
            if message.get(43) != "Y":
                text = _too_low(self.next_in, message.number)
                self.log_out(reasons.NUMBER_TOO_LOW, text, wait=False)
        elif message.fault is not None:
            self._reject(message, message.fault)
        else:
            self.next_in += 1
            if not is_session:
                return True
            self._serve_in_turn(message)
        return False

    def _serve_out_of_turn(self, message: Message) -> bool:
        """Serve the messages that count whatever their number."""
        kind = message.kind()
        if kind == "5":
            self._count(message)
            self.log_out(reasons.LOGGED_OUT, "", wait=False)
        elif kind == "2":
            first, last = int(message.get(7)), int(message.get(16))
            if last and last < first:
                self._reject(message, Fault(faults.WRONG_VALUE, 16))
                return True
            if message.number >= self.next_in or message.get(43) != "Y":
                self.outbox.resend(max(first, 1), last)
            self._count(message)
            if message.number > self.next_in and self.state == ACTIVE:
                self._keep_early(message.number, None)
        elif kind == "4" and message.get(123) != "Y":
            self._skip_to(message)
        else:
            return False
        return True

    def _serve_in_turn(self, message: Message) -> None:
        kind = message.kind()
        if kind == "1":
            self.outbox.send("0", f"112={message.get(112)}\x01")
        elif kind == "4":
            self._skip_to(message)
        elif kind == "A":
            self.log_out(reasons.ALREADY_LOGGED_ON, "The session is logged on already")

    def _while_leaving(self, message: Message) -> None:
        """Requests are left uncounted, so that the peer is asked for them after its next Logon."""
        if message.kind() in ("0", "1", "5"):
            self._count(message)
        if message.kind() == "5" and self.connection is not None:
            self.connection.close(self.leaving_reason)

    def _skip_to(self, message: Message) -> None:
        number = int(message.get(36))
        if number < self.next_in:
            self._send_reject(message, Fault(faults.WRONG_VALUE))
            return
        self.next_in = number
        self._early = {at: early for at, early in self._early.items() if at >= number}

    def _is_sound_repeat(self, message: Message) -> bool:
        if message.fault is not None or message.kind() == "4":
            return True
        if not message.get(122):
            self._reject(message, Fault(faults.TAG_MISSING, 122))
        elif message.get(122)[:17] > message.get(52)[:17]:
            self._reject_and_leave(message, faults.WRONG_SENDING_TIME, reasons.CLOCK_SKEW)
        else:
            return True
        return False

    def _keep_early(self, number: int, message: Message | None) -> None:
        if not self._early:
            self._early_characters = 0
        if self._early_characters < MAX_EARLY_CHARACTERS:
            self._early.setdefault(number, message)
            values = () if message is None else message.values
            self._early_characters += 64 + sum([len(value) + 4 for value in values])
        if self.next_in > self._asked_until:
            self._asked_until = number - 1
            self.outbox.send_fields("2", {7: self.next_in, 16: 0})

    def _forget_gap(self) -> None:
        self._early = {}
        self._asked_until = 0

    def _count(self, message: Message) -> None:
        if message.number == self.next_in:
            self.next_in += 1

    def _reject(self, message: Message, fault: Fault) -> None:
        self._count(message)
        self._send_reject(message, fault)

    def _send_reject(self, message: Message, fault: Fault) -> None:
        fields = {
            45: message.number,
            371: fault.tag,
            372: message.kind(),
            373: fault.reason,
            58: fault.text,
        }
        self.outbox.send_fields("3", fields, message.route_back())

    def _reject_and_leave(self, message: Message, reject_reason: int, reason: str) -> None:
        fault = Fault(reject_reason)
        self._reject(message, fault)
        self.log_out(reason, fault.text)


def _too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"
