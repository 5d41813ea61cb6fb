"""Turns one connection's bytes into messages.

An engine sends the same few sequences of tags all day. The first message of each is validated field
by field, and leaves a plan: a regular expression that validates and splits the next in one call.
Whatever no plan matches goes the long way.
"""

import re
from typing import Final

from gateway.fix.message import Message, Shape
from gateway.fix.validation import Validation, split
from gateway.fix.wire import TRAILER_BYTES, checksum

MAX_LOGON_BYTES: Final = 8192
MAX_BODY_BYTES: Final = 262_144
MAX_PLANS: Final = 64  # compiling one takes a millisecond or two
_PLANS_FOR_A_TYPE: Final = 6
_OPENING_BYTES: Final = 48
_OPENING: Final = re.compile("8=FIX[^\x01]{0,12}\x019=([0-9]{1,24})\x01")
_TRAILER: Final = re.compile("\x0110=([^\x01]{0,8})\x01")
_CHECKSUMS: Final = [f"{total:03d}" for total in range(256)]


class Plan:
    def __init__(self, pattern: str, shape: Shape) -> None:
        self.match = re.compile(pattern).match
        self.shape = shape


# Connections share them, which keeps them in the processor's cache.
_PLANS: Final[dict[str, Plan]] = {}
_SHARED_PLANS: Final = 1024


def _plan(pattern: str, shape: Shape) -> Plan:
    plan = _PLANS.get(pattern)
    if plan is None:
        if len(_PLANS) >= _SHARED_PLANS:
            _PLANS.clear()
        plan = _PLANS[pattern] = Plan(pattern, shape)
    return plan


class Reader:
    def __init__(self) -> None:
        self.garbled = 0  # how many times bytes were thrown away
        self.is_oversized = False
        self.max_body_bytes = MAX_LOGON_BYTES
        self.plans_left = 0
        self._data = b""
        self._text = ""
        self._at = 0
        self._taken = 0
        self._plans: dict[str, list[Plan]] = {}

    def trust(self) -> None:
        """The peer has logged on."""
        self.max_body_bytes = MAX_BODY_BYTES
        self.plans_left = MAX_PLANS

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._taken :] + data
        self._text = self._data.decode("latin-1")
        self._at -= self._taken
        self._taken = 0

    def unread_bytes(self) -> int:
        return len(self._data) - self._at

    def take_read(self) -> bytes:
        """The bytes that have been read since the last call."""
        data = self._data[self._taken : self._at]
        self._taken = self._at
        return data

    def read(self) -> Message | None:
        """The next message that is not garbled, or None until more bytes come."""
        while self._at < len(self._text) and not self.is_oversized:
            message = self._by_plan()
            if message is not None:
                return message
            start = self._at
            message = self._by_table()
            if message is not None or self._at == start:
                return message
            self.garbled += 1
        return None

    def _by_plan(self) -> Message | None:
        text, start = self._text, self._at
        body = text.find("\x0135=", start, start + _OPENING_BYTES) + 1
        if body == 0 or body + 3 >= len(text):
            return None
        plans = self._plans.get(text[body + 3])
        if plans is None:
            return None
        for plan in plans:
            found = plan.match(text, start)
            if found is not None:
                values: tuple[str, ...] = found.groups()
                end: int = found.end() - TRAILER_BYTES
                if int(values[1]) != end - body or end - body > self.max_body_bytes:
                    return None
                if values[-1] != _CHECKSUMS[checksum(self._data[start:end])]:
                    return None
                self._at = end + TRAILER_BYTES
                return Message(plan.shape, values)
        return None

    def _by_table(self) -> Message | None:
        """Read a message, or step past garbage, or stay put until more bytes come."""
        text, start = self._text, self._at
        opening = _OPENING.match(text, start)
        if opening is None:
            self._skip_to_opening()
            return None
        length = int(opening[1])
        if length > self.max_body_bytes:
            self.is_oversized = True
            return None
        end = opening.end() + length
        trailer = _TRAILER.search(text, end - 1)
        if trailer is None:
            self.is_oversized = len(text) - end > self.max_body_bytes
            return None
        self._at = trailer.end()
        if trailer.start() != end - 1 or trailer[1] != _CHECKSUMS[checksum(self._data[start:end])]:
            return None
        fields = split(text[start : self._at])
        if fields is None:
            return None
        validation = Validation(fields[0], fields[1])
        message = validation.message()
        if message.fault is None and self.plans_left > 0:
            self._learn(validation, message)
        return message

    def _skip_to_opening(self) -> None:
        text, start = self._text, self._at
        head = text[start : start + _OPENING_BYTES]
        if "8=FIX".startswith(head[:5]) and len(head) < _OPENING_BYTES and head.count("\x01") < 2:
            return
        found = text.find("8=FIX", start + 1)
        self._at = found if found >= 0 else max(start + 1, len(text) - 4)

    def _learn(self, validation: Validation, message: Message) -> None:
        pattern = validation.pattern()
        if pattern is not None:
            self.plans_left -= 1
            plans = self._plans.setdefault(message.kind()[0], [])
            plans.append(_plan(pattern, message.shape))
            del plans[:-_PLANS_FOR_A_TYPE]
