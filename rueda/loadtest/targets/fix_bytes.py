"""FIX 4.4 at a microsecond or so a message: prebuilt requests, and just enough reading."""

import re
import zlib
from datetime import UTC, datetime
from typing import Final

from market.errors import RuedaError
from market.units import price_text
from rueda.loadtest.flow import CANCEL, NEW, QUOTE, REPLACE, TAKE, Step
from rueda.loadtest.tally import Tally

# Adler-32's low half is the sum of the bytes while that is below 65,521: up to 515 of ASCII.
_MAX_BODY_BYTES: Final = 512
_HEADS: Final = [b"8=FIX.4.4\x019=%d\x01" % length for length in range(_MAX_BODY_BYTES)]
_HEAD_SUMS: Final = [sum(head) for head in _HEADS]
_TRAILERS: Final = [b"10=%03d\x01" % checksum for checksum in range(256)]
_NAME: Final = re.compile(r"[ -~]{1,64}")
_ID_DIGITS: Final = 9

# The values of ExecType that can answer a request.
_NEW, _CANCELED, _REPLACED, _REJECTED, _FILL = b"0458F"


def checked(name: str, what: str) -> str:
    """A name, made fit to go in a template."""
    if not _NAME.fullmatch(name):
        raise RuedaError(f"{what} must be 1 to 64 printable ASCII characters")
    return name.replace("%", "%%")


def timestamp() -> bytes:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3].encode()


def frame(template: bytes, number: int, sending_time: bytes) -> bytes:
    """Finish a template with what can only be known as it is sent."""
    body = template % (number, sending_time)
    length = len(body)
    checksum = (zlib.adler32(body, 0) + _HEAD_SUMS[length]) & 255
    return _HEADS[length] + body + _TRAILERS[checksum]


def template(message_type: str, sender: str, target: str, fields: str) -> bytes:
    """All of a message but its MsgSeqNum, SendingTime, length and checksum."""
    return f"35={message_type}\x0149={sender}\x0156={target}\x0134=%d\x0152=%b\x01{fields}".encode()


def field(message: bytes, tag: int) -> str:
    return message.partition(b"\x01%d=" % tag)[2].partition(b"\x01")[0].decode(errors="replace")


class Dialogue:
    """One test's ids: it writes requests that carry them, and knows the answers by them.

    Quotes have ids apart from orders', since the reports on a quote's sides carry it as ClOrdID.
    """

    def __init__(self, test_id: str, tally: Tally) -> None:
        self._tally = tally
        self._order_prefix = f"{test_id}o"
        self._quote_prefix = f"{test_id}q"
        self._order_key = f"\x0111={self._order_prefix}".encode()
        self._quote_key = f"\x01117={self._quote_prefix}".encode()
        self._words: dict[str, str] = {}
        self._prices: dict[int, str] = {}
        self._time = timestamp().decode()

    def request(self, step: Step, sender: str, target: str) -> bytes:
        number, kind = f"{step.number:09d}", step.kind
        account, symbol = self._word(step.account), self._word(step.symbol)
        if kind in (NEW, TAKE, CANCEL, REPLACE):
            fields = (
                f"11={self._order_prefix}{number}\x011={account}\x0155={symbol}\x01"
                f"54={step.side}\x0138={step.quantity}\x0160={self._time}\x01"
            )
            if kind != CANCEL:
                fields += f"40=2\x0144={self._price(step.price)}\x01"
            if kind in (NEW, TAKE):
                return template("D", sender, target, fields + "59=3\x01" * (kind == TAKE))
            fields += f"41={self._order_prefix}{step.previous:09d}\x01"
            return template("F" if kind == CANCEL else "G", sender, target, fields)
        fields = f"117={self._quote_prefix}{number}\x011={account}\x01"
        if kind != QUOTE:
            return template("Z", sender, target, f"{fields}298=1\x01295=1\x0155={symbol}\x01")
        fields += (
            f"55={symbol}\x01132={self._price(step.price)}\x01133={self._price(step.offer)}\x01"
            f"134={step.quantity}\x01135={step.quantity}\x01"
        )
        return template("S", sender, target, fields)

    def hear(self, messages: list[bytes], now_ns: int) -> list[bytes]:
        """Count the answers among these messages. Returns those that are not about orders."""
        tally, key = self._tally, self._order_key
        kinds, key_length = tally.kinds, len(key)
        numbers: list[int] = []
        others: list[bytes] = []
        for message in messages:
            type_at = message.find(b"\x01150=")
            if type_at < 0:
                self._hear_other(message, numbers, others)
                continue
            exec_type = message[type_at + 5]
            if exec_type == _FILL:
                tally.fills += 1
                continue
            id_at = message.find(key) + key_length
            if id_at < key_length:
                continue
            number = int(message[id_at : id_at + _ID_DIGITS])
            if exec_type == _REJECTED:
                self._refused(message)
                numbers.append(number)
            elif exec_type == _CANCELED:
                if kinds[number] == CANCEL:  # otherwise the market cancelled it unasked
                    numbers.append(number)
            elif exec_type in (_NEW, _REPLACED):
                numbers.append(number)
        tally.answer(numbers, now_ns)
        return others

    def _hear_other(self, message: bytes, numbers: list[int], others: list[bytes]) -> None:
        is_cancel_reject = b"\x0135=9\x01" in message
        digits = message.partition(self._order_key if is_cancel_reject else self._quote_key)[2]
        if not digits:
            others.append(message)
            return
        numbers.append(int(digits[:_ID_DIGITS]))
        if is_cancel_reject or field(message, 297) == "5":
            self._refused(message)

    def _refused(self, message: bytes) -> None:
        self._tally.refusals[field(message, 58).partition(" ")[0] or "no reason given"] += 1

    def _word(self, name: str) -> str:
        if name not in self._words:
            self._words[name] = checked(name, f"the name {name!r}")
        return self._words[name]

    def _price(self, price: int) -> str:
        if price not in self._prices:
            self._prices[price] = price_text(price)
        return self._prices[price]
