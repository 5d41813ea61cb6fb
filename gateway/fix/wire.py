"""The bytes of a FIX message: envelope, checksum, timestamps and text.

Inside the gateway a message is text decoded as Latin-1, so that one character is one byte and
whatever an agent sent comes back as it was, in any encoding.
"""

from datetime import UTC, datetime
from typing import Final
from zlib import adler32

SOH: Final = "\x01"
FIX44: Final = "FIX.4.4"
FIXT: Final = "FIXT.1.1"
VERSIONS: Final = (FIX44, FIXT)
TRAILER_BYTES: Final = 7
TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
MAX_TEXT_CHARACTERS: Final = 2000

# The low half of an Adler-32 is the sum of the bytes modulo 65,521, which these never reach.
_ANY_BYTES: Final = 256
_ASCII_BYTES: Final = 512


def checksum(data: bytes) -> int:
    size = len(data)
    if size <= _ANY_BYTES or (size <= _ASCII_BYTES and data.isascii()):
        return adler32(data, 0) & 255
    total = 0
    for start in range(0, size, _ANY_BYTES):
        total += adler32(data[start : start + _ANY_BYTES], 0) & 255
    return total & 255


def seal(version: str, content: str) -> bytes:
    """A whole message around `content`, which runs from MsgType to the end of the body."""
    data = f"8={version}{SOH}9={len(content)}{SOH}{content}".encode("latin-1")
    return data + TRAILERS[checksum(data)]


def clean(text: str) -> str:
    """Any text as the value of one field."""
    return (
        text[:MAX_TEXT_CHARACTERS].replace(SOH, " ").encode("latin-1", "replace").decode("latin-1")
    )


def timestamp(seconds: int) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y%m%d-%H:%M:%S")


def seconds_of(stamp: str) -> int:
    """The Unix second of a timestamp, or 0 if there is no such day or hour."""
    try:
        day = datetime(int(stamp[:4]), int(stamp[4:6]), int(stamp[6:8]), tzinfo=UTC)
        minute = day.replace(hour=int(stamp[9:11]), minute=int(stamp[12:14]))
        return int(minute.timestamp()) + int(stamp[15:17])
    except ValueError:
        return 0


class Moment:
    """The time of the batch at hand, read once and shared by all that handle it."""

    def __init__(self, wall_ns: int) -> None:
        self.steady_ns = 0  # for timers: it stands still when the wall clock is set back
        self.seconds = -1
        self.milliseconds = -1
        self.stamp = ""
        self._second_stamp = ""
        self._wall_ns = wall_ns
        self.advance(wall_ns)

    def advance(self, wall_ns: int) -> None:
        if wall_ns > self._wall_ns:
            self.steady_ns += wall_ns - self._wall_ns
        self._wall_ns = wall_ns
        milliseconds = wall_ns // 1_000_000
        if milliseconds == self.milliseconds:
            return
        self.milliseconds = milliseconds
        if milliseconds // 1000 != self.seconds:
            self.seconds = milliseconds // 1000
            self._second_stamp = timestamp(self.seconds)
        self.stamp = f"{self._second_stamp}.{str(1000 + milliseconds % 1000)[1:]}"
