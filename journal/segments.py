"""The embedded log's files: one run of frames, cut into segments named for their first offset."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from journal.disk import File, Folder
from journal.frames import HEADER_BYTES, DamageError, TornTailError, frame, read_frames

_NAME = re.compile(r"\d{20}\.log")
ARCHIVE = "archive"


class Segments:
    def __init__(self, folder: Folder, segment_bytes: int = 256 << 20) -> None:
        self._folder = folder
        self._archive = folder.folder(ARCHIVE)
        self._segment_bytes = segment_bytes
        self._file: File | None = None
        self._start = 0
        self.end = 0
        archived, starts = self._starts(self._archive), self._starts(folder)
        if archived[-1:] > starts[-1:]:
            name = self._archive.describe(_name(archived[-1]))
            raise DamageError(f"the log breaks off after {name}: its newest segment is missing")
        if starts:
            self._start = starts[-1]
            _, file = self._open_to_read(self._start)
            self.end = self._start + file.size()
            file.close()

    def read(
        self, offset: int, on_torn_tail: Callable[[TornTailError], None]
    ) -> Iterator[tuple[str, int, bytes]]:
        """From `offset` on, each payload, after how a message names it and where it ends.

        An unfinished last write is left out. Anything else that is wrong raises.
        """
        starts = {*self._starts(self._folder), *self._starts(self._archive)}
        first = max((start for start in starts if start <= offset), default=0)
        for start in sorted(start for start in starts if start >= first):
            name, file = self._open_to_read(start)
            if start > offset or (start < offset and start != first):
                file.close()
                raise DamageError(
                    f"the log breaks off at offset {offset}, and {name} does not go on from there: "
                    "a segment is missing or cut short"
                )
            try:
                for at, payload in read_frames(file, name, offset - start):
                    offset = start + at + HEADER_BYTES + len(payload)
                    yield f"{name} at offset {at}", offset, payload
            except TornTailError as torn:
                if start < self._start:
                    raise DamageError(f"{name} is damaged at offset {torn.offset}") from None
                on_torn_tail(torn)
            finally:
                file.close()
        self.end = offset

    def open_for_writing(self) -> None:
        """After `read`: move aside what it left out, and sync what a killed process wrote."""
        self._file = self._folder.open(_name(self._start))
        good = self.end - self._start
        if tail := self._file.read(good, self._file.size() - good):
            kept = self._folder.open(f"{self.end:020d}.torn")
            kept.append(tail)
            kept.sync()
            kept.close()
        self._file.truncate(good)
        self._file.sync()

    def append(self, payload: bytes) -> None:
        """Write one frame and sync it."""
        if self._file is None:
            raise RuntimeError("the log is not open for writing")
        if self.end - self._start >= self._segment_bytes:
            self._file.close()
            self._start = self.end
            self._file = self._folder.open(_name(self._start))
        self._file.append(frame(payload))
        self._file.sync()
        self.end += HEADER_BYTES + len(payload)

    def archive_before(self, offset: int) -> None:
        """Move aside the segments that end at or before `offset`."""
        starts = self._starts(self._folder)
        for start, end in pairwise(starts):
            if end <= offset:
                self._folder.rename(_name(start), f"{ARCHIVE}/{_name(start)}")

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _open_to_read(self, start: int) -> tuple[str, File]:
        """Beside a running market, a segment may be archived between its listing and its turn."""
        name = _name(start)
        try:
            return self._folder.describe(name), self._folder.open_to_read(name)
        except FileNotFoundError:
            return self._archive.describe(name), self._archive.open_to_read(name)

    @staticmethod
    def _starts(folder: Folder) -> list[int]:
        return [int(name[:20]) for name in folder.names() if _NAME.fullmatch(name)]


def _name(start: int) -> str:
    return f"{start:020d}.log"
