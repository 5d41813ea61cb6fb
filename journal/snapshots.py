"""One part's snapshots: plain versioned JSON in a checksummed frame, the newest few kept."""

import json
import re
from collections.abc import Callable, Iterator

import orjson

from journal.batch import FORMAT, RULES, NewerReleaseError, check_release
from journal.disk import PIECE_BYTES, Folder
from journal.frames import DamageError, frame, read_frame
from journal.roles import State
from market.errors import RuedaError

# A "base" is the first snapshot under new rules. It is kept for ever, since replays start there.
_NAME = re.compile(r"(\d{20})-(\d{20})\.(snapshot|base)")
_ABANDONED = (".partial", ".unusable")


class UnusableSnapshotError(RuedaError):
    """Raised by `restore`, before it changes anything, to ask for an older snapshot."""


class Snapshots:
    def __init__(self, folder: Folder, keep: int = 3) -> None:
        self._folder = folder
        self._keep = keep

    def write(self, state: State, *, is_base: bool = False) -> None:
        data = frame(_as_json([FORMAT, RULES, state]))
        offsets = sum(state["offsets"].values())
        ending = "base" if is_base else "snapshot"
        name = f"{offsets:020d}-{state['cursor']['position']:020d}.{ending}"
        # A forked writer may outlive a killed parent, so each snapshot has its own scratch file.
        scratch = f"{name}.partial"
        self._folder.remove(scratch)
        file = self._folder.open(scratch)
        try:
            for start in range(0, len(data), PIECE_BYTES):
                file.append(data[start : start + PIECE_BYTES])
                file.sync()
        finally:
            file.close()
        self._folder.rename(scratch, name)
        self._prune(name)

    def newest_first(
        self, report: Callable[[str], None], *, bases_only: bool = False
    ) -> Iterator[tuple[str, int, State]]:
        """Each good snapshot's name, rules and state. Bad ones are reported and passed over."""
        for name in reversed(self._names()):
            if bases_only and not name.endswith(".base"):
                continue
            try:
                rules, state = self._read(name)
            except NewerReleaseError:
                raise
            except RuedaError as error:
                report(f"{error}; trying the snapshot before it")
            else:
                yield name, rules, state

    def set_aside(self, name: str) -> None:
        """The files that it counts on will be written anew, and might later seem to fit it."""
        if name.endswith(".snapshot"):
            self._folder.rename(name, f"{name}.unusable")

    def describe(self, name: str) -> str:
        return self._folder.describe(name)

    def oldest_offset(self) -> int:
        """On the embedded log, where a restart from the oldest kept snapshot would begin."""
        names = [name for name in self._names() if name.endswith(".snapshot")]
        return int(names[0][:20]) if len(names) >= self._keep else 0

    def _names(self) -> list[str]:
        return [name for name in self._folder.names() if _NAME.fullmatch(name)]

    def _read(self, name: str) -> tuple[int, State]:
        file = self._folder.open(name)
        try:
            payload = read_frame(file, 0)
        finally:
            file.close()
        return parse_snapshot(payload, self.describe(name))

    def _prune(self, newest: str) -> None:
        ordinary = [name for name in self._names() if name.endswith(".snapshot")]
        abandoned = [n for n in self._folder.names() if n.endswith(_ABANDONED) and n < newest]
        for name in ordinary[: -self._keep] + abandoned:
            self._folder.remove(name)


def _as_json(content: object) -> bytes:
    try:
        return orjson.dumps(content)
    except orjson.JSONEncodeError:
        # Sums of money can outgrow orjson's 64 bits. For that reason it never reads a snapshot.
        return json.dumps(content, separators=(",", ":"), check_circular=False).encode()


def parse_snapshot(payload: bytes | None, where: str) -> tuple[int, State]:
    try:
        format_version, rules, state = json.loads(payload or b"")
    except (ValueError, TypeError, RecursionError):
        raise DamageError(f"{where} is damaged") from None
    check_release(format_version, rules, where)
    offsets = state.get("offsets") if isinstance(state, dict) else None
    if not isinstance(offsets, dict) or any(type(each) is not int for each in offsets.values()):
        raise DamageError(f"{where} is damaged")
    return rules, state
