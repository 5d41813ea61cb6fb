"""Checksummed frames in an append-only file, and telling a torn tail from damage.

A frame is four magic bytes, its payload's length and CRC-32, a CRC-32 of those twelve bytes, and
the payload. Each write is one frame, so a crash can spoil only the last.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Final

from journal.disk import File
from market.errors import RuedaError

MAGIC: Final = b"\xffRU\xfe"  # never part of UTF-8 text
HEADER_BYTES: Final = 16
_HEAD: Final = struct.Struct("<4sII")
_SEARCH_BYTES: Final = 1 << 20


class DamageError(RuedaError):
    """Stored bytes are not what was written."""


class TornTailError(DamageError):
    """The last frame was not written whole. The file is good up to `offset`."""

    def __init__(self, name: str, offset: int) -> None:
        super().__init__(f"{name} ends in an unfinished write at offset {offset}")
        self.offset = offset


def frame(payload: bytes) -> bytes:
    head = _HEAD.pack(MAGIC, len(payload), zlib.crc32(payload))
    return b"".join((head, zlib.crc32(head).to_bytes(4, "little"), payload))


def read_frame(file: File, offset: int) -> bytes | None:
    """The payload of the frame at `offset`, or None if no whole, good frame is there."""
    header = file.read(offset, HEADER_BYTES)
    if len(header) < HEADER_BYTES or zlib.crc32(header[:12]).to_bytes(4, "little") != header[12:]:
        return None
    magic, length, checksum = _HEAD.unpack_from(header)
    if magic != MAGIC or offset + HEADER_BYTES + length > file.size():
        return None
    payload = file.read(offset + HEADER_BYTES, length)
    return payload if zlib.crc32(payload) == checksum else None


def read_frames(file: File, name: str, offset: int = 0) -> Iterator[tuple[int, bytes]]:
    """Each frame's offset and payload. Raises at a bad one, naming the file as `name`."""
    size = file.size()
    while offset < size:
        payload = read_frame(file, offset)
        if payload is None:
            if _good_frame_follows(file, offset + 1, size):
                raise DamageError(f"{name} is damaged at offset {offset}")
            raise TornTailError(name, offset)
        yield offset, payload
        offset += HEADER_BYTES + len(payload)


def _good_frame_follows(file: File, offset: int, size: int) -> bool:
    for start in range(offset, size, _SEARCH_BYTES):
        chunk = file.read(start, _SEARCH_BYTES + len(MAGIC))
        found = chunk.find(MAGIC)
        while 0 <= found < size - start:  # beyond it, a writer has gone on meanwhile
            if read_frame(file, start + found) is not None:
                return True
            found = chunk.find(MAGIC, found + 1)
    return False
