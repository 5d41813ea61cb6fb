"""The FIX messages that a gateway has sent and received, in segment files.

One frame is written for each batch, before the sockets, and is not synced: the log is the truth.
A frame says how much of floor it covers, meaning that every report caused by the records before
that position is in it or in an earlier one. If the tail is lost, the later reports are made again.

A segment holds one trading day or less. Those of the last `RETAINED_DAYS` trading days can be
resent from; older ones are renamed `.archived`, and the operator may move or delete them.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Any, Final, NamedTuple

import orjson

from journal.disk import File, Folder
from journal.frames import HEADER_BYTES, DamageError, frame, read_frame
from journal.roles import State
from journal.snapshots import UnusableSnapshotError
from market.errors import RuedaError

FORMAT: Final = 1
RETAINED_DAYS: Final = 5
SEGMENT_BYTES: Final = 64 << 20
RUN_BYTES: Final = 512 << 10  # the most that one step of a resend reads, besides one frame
LIVE: Final = ".fix"
ARCHIVED: Final = ".archived"
ORPHANED: Final = ".orphaned"  # came after a lost tail
ORIGIN: Final = "origin-"  # opens the name of an empty file


class Chunk(NamedTuple):
    """Messages of one session. Those sent have numbers from `first` to `last`; received, 0."""

    session: str
    epoch: int
    first: int
    last: int
    data: bytes


class Batch(NamedTuple):
    milliseconds: int
    covered: int
    chunks: list[Chunk]  # none in the frame that closes a segment
    end: int


def read_batch(file: File, name: str, offset: int) -> Batch | None:
    payload = read_frame(file, offset)
    if payload is None:
        return None
    at = payload.index(b"\n") + 1
    version, *head = orjson.loads(payload[:at])
    if version != FORMAT:
        raise RuedaError(f"{name} has format {version}, from a newer release of Rueda")
    milliseconds, covered, listed = head
    chunks = []
    for session, epoch, first, last, size in listed:
        chunks.append(Chunk(session, epoch, first, last, payload[at : at + size]))
        at += size
    return Batch(milliseconds, covered, chunks, offset + HEADER_BYTES + len(payload))


def _day_of(segment: str) -> str:
    return segment.removesuffix(LIVE).partition("-")[2]


class Store:
    def __init__(self, folder: Folder) -> None:
        self.covered = 0
        self.origin = 0  # the position of floor at which it first served: no other store's
        self.day = ""
        self.repairs: list[str] = []
        self._folder = folder
        self._files: dict[str, File] = {}  # those written or found unsynced, the current one last
        self._segment = ""
        self._size = 0
        self._is_closed = True  # the current segment takes no more
        self._failure: OSError | None = None
        self._listed: list[tuple[str, int, int, int, int]] = []
        self._parts: list[bytes] = []
        # For each session its epoch, and runs of [first, last, segment, start, end] offsets.
        self._epochs: dict[str, int] = {}
        self._runs: dict[str, list[list[Any]]] = {}

    def begin_serving(self, position: int) -> None:
        if not self.origin:
            self.origin = position
            self._folder.open(f"{ORIGIN}{position}").close()

    def add(self, session: str, epoch: int, first: int, last: int, data: bytes) -> None:
        self._listed.append((session, epoch, first, last, len(data)))
        self._parts.append(data)

    def write(self, covered: int, milliseconds: int) -> None:
        """Write what has been added. After one failure nothing is ever written, so nothing sent."""
        if self._failure is not None:
            raise self._failure
        if not self._listed:
            return
        try:
            if self._is_closed or self._size >= SEGMENT_BYTES or self.day != _day_of(self._segment):
                self._begin_segment(milliseconds)
            start = self._size
            self._append(milliseconds, covered, self._listed, self._parts)
        except OSError as error:
            self._failure = error
            raise
        for session, epoch, first, last, _ in self._listed:
            self._index(session, epoch, first, last, start)
        self.covered = covered
        self._listed, self._parts = [], []

    def sent(self, session: str, epoch: int, number: int) -> tuple[int, list[bytes]]:
        """The first run of stored messages that reaches `number`, and its last number; else 0."""
        runs = self._runs.get(session, []) if self._epochs.get(session) == epoch else []
        at = bisect_left(runs, number, key=lambda run: run[1])
        if at == len(runs):
            return 0, []
        _, last, segment, start, end = runs[at]
        return last, [
            chunk.data
            for batch in self._batches(segment, start, end)
            for chunk in batch.chunks
            if chunk.session == session and chunk.epoch == epoch and chunk.last >= number
        ]

    def sync(self) -> None:
        for file in self._files.values():
            file.sync()

    def close(self) -> None:
        for file in self._files.values():
            file.close()
        self._files = {}

    def snapshot(self) -> State:
        runs = {session: [list(run) for run in runs] for session, runs in self._runs.items()}
        return {
            "mark": [self._segment, self._size, self._is_closed],
            "covered": self.covered,
            "epochs": dict(self._epochs),
            "runs": runs,
        }

    def recover(self, state: State | None) -> None:
        """Read what was written after the snapshot, as far as it is whole, and cut off the rest."""
        segments = self._segments()
        for name in self._folder.names():
            if name.startswith(ORIGIN) and name.removeprefix(ORIGIN).isdecimal():
                self.origin = int(name.removeprefix(ORIGIN))
        if state is not None:
            self._check_mark(segments, state["mark"][0], state["mark"][1])
            self._check_synced(segments, state)
            self._segment, self._size, self._is_closed = state["mark"]
            self._is_closed = self._is_closed or self._segment not in segments
            self.covered, self._epochs, self._runs = (
                state["covered"],
                state["epochs"],
                state["runs"],
            )
        for segment in segments:
            if segment < self._segment:
                continue
            if segment != self._segment:
                if not self._is_closed:
                    self._folder.rename(segment, segment.removesuffix(LIVE) + ORPHANED)
                    self.repairs.append(f"{self._folder.describe(segment)} follows a lost tail")
                    continue
                self._segment, self._size, self._is_closed = segment, 0, False
            self._scan()
        self._forget_before(segments[0] if segments else "")

    def _check_mark(self, segments: list[str], segment: str, marked_size: int) -> None:
        if not segment or (segments and segment < segments[0]):
            return
        if (size := self._size_of(segments, segment)) < marked_size:
            name = self._folder.describe(segment)
            raise UnusableSnapshotError(f"{name} ends at offset {size}, not at {marked_size}")

    def _check_synced(self, segments: list[str], state: State) -> None:
        """All before the mark was synced. Only its own segment is read, to keep a start short."""
        marked, marked_size, _ = state["mark"]
        if marked not in segments:
            return
        ends: dict[str, int] = {}
        for runs in state["runs"].values():
            for _, _, segment, _, end in runs:
                ends[segment] = max(ends.get(segment, 0), end)
        for segment, end in ends.items():
            if segment >= segments[0] and (size := self._size_of(segments, segment)) < end:
                raise self._damage(segment, size)
        file, offset = self._folder.open(marked), 0
        try:
            while offset < marked_size:
                payload = read_frame(file, offset)
                if payload is None:
                    raise self._damage(marked, offset)
                offset += HEADER_BYTES + len(payload)
        finally:
            file.close()

    def _size_of(self, segments: list[str], segment: str) -> int:
        if segment not in segments:
            return 0
        file = self._folder.open(segment)
        size = file.size()
        file.close()
        return size

    def _damage(self, segment: str, offset: int) -> DamageError:
        return DamageError(
            f"{self._folder.describe(segment)} is damaged at offset {offset}; "
            "with its folder moved aside, the gateway makes its reports again from the log"
        )

    def _scan(self) -> None:
        file = self._files[self._segment] = self._folder.open(self._segment)
        name = self._folder.describe(self._segment)
        while (batch := read_batch(file, name, self._size)) is not None:
            start, self._size = self._size, batch.end
            self.covered, self._is_closed = batch.covered, not batch.chunks
            for chunk in batch.chunks:
                self._index(chunk.session, chunk.epoch, chunk.first, chunk.last, start)
        if file.size() > self._size:
            self.repairs.append(f"{name} is cut at offset {self._size}, where it stops being whole")
            file.truncate(self._size)
            file.sync()

    def _batches(self, segment: str, offset: int, end: int) -> Iterator[Batch]:
        name = self._folder.describe(segment)
        file = self._folder.open(segment)
        try:
            while offset < end:
                batch = read_batch(file, name, offset)
                if batch is None:
                    raise self._damage(segment, offset)
                yield batch
                offset = batch.end
        finally:
            file.close()

    def _append(
        self, milliseconds: int, covered: int, listed: list[Any], parts: list[bytes]
    ) -> None:
        head = orjson.dumps([FORMAT, milliseconds, covered, listed])
        data = frame(b"".join([head, b"\n", *parts]))
        self._files[self._segment].append(data)
        self._size += len(data)

    def _index(self, session: str, epoch: int, first: int, last: int, start: int) -> None:
        if first == 0:
            return
        if self._epochs.get(session) != epoch:
            self._epochs[session], self._runs[session] = epoch, []
        runs = self._runs[session]
        # Numbers go back only when a log is restored from a copy older than the store.
        while runs and runs[-1][0] >= first:
            runs.pop()
        if runs:
            run = runs[-1]
            if run[1] >= first:
                run[1] = first - 1
            elif run[2] == self._segment and start - run[3] < RUN_BYTES:
                run[1], run[4] = last, self._size
                return
        runs.append([first, last, self._segment, start, self._size])

    def _segments(self) -> list[str]:
        return [name for name in self._folder.names() if name.endswith(LIVE)]

    def _begin_segment(self, milliseconds: int) -> None:
        if not self._is_closed:
            self._append(milliseconds, self.covered, [], [])
        numbers = [name[:8] for name in self._folder.names() if name[:8].isdecimal()]
        self._segment = f"{int(max(numbers, default='0')) + 1:08d}-{self.day}{LIVE}"
        self._files[self._segment] = self._folder.open(self._segment)
        self._size, self._is_closed = 0, False
        segments = self._segments()
        retained = sorted({_day_of(segment) for segment in segments})[-RETAINED_DAYS:]
        while segments[0] != self._segment and _day_of(segments[0]) not in retained:
            segment = segments.pop(0)
            if segment in self._files:
                self._files.pop(segment).close()
            self._folder.rename(segment, segment.removesuffix(LIVE) + ARCHIVED)
        self._forget_before(segments[0])

    def _forget_before(self, segment: str) -> None:
        for runs in self._runs.values():
            del runs[: bisect_left(runs, segment, key=lambda run: run[2])]
