"""Messages to and from bytes, by simplefix, which leaves length and checksum for us to check."""

import asyncio
import re

import simplefix

from rueda.client.errors import ClientError
from rueda.client.message import Message

MAX_BODY_BYTES = 16 * 1024 * 1024
_OPENING = re.compile(rb"8=FIX[^\x01]*\x019=(\d{1,9})\x01")
_TRAILER_BYTES = len(b"10=000\x01")


def encode(fields: list[tuple[int, str]]) -> bytes:
    message = simplefix.FixMessage()
    for tag, value in fields:
        message.append_pair(tag, value.encode())
    return bytes(message.encode())


async def read_message(reader: asyncio.StreamReader) -> Message:
    opening = await reader.readuntil(b"\x01") + await reader.readuntil(b"\x01")
    found = _OPENING.fullmatch(opening)
    if not found or int(found[1]) > MAX_BODY_BYTES:
        raise ClientError(f"received {opening[:40]!r}, which does not open a FIX message")
    data = opening + await reader.readexactly(int(found[1]) + _TRAILER_BYTES)
    if data[-_TRAILER_BYTES:] != b"10=%03d\x01" % (sum(data[:-_TRAILER_BYTES]) % 256):
        raise ClientError("received a message with a wrong BodyLength or CheckSum")
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(data)
    try:
        return Message((tag, _text(value)) for tag, value in parser.get_message() or [])
    except simplefix.errors.ParsingError as error:
        raise ClientError(f"received a garbled message: {error!r}") from error


def _text(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")
