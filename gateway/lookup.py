"""Finding the FIX messages that an agent sent and was sent, for the operator."""

import re
from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, Final

from gateway.fix.store import ARCHIVED, LIVE, Batch, read_batch
from gateway.fix.wire import SOH
from journal.disk import Folder
from market.errors import RuedaError

MAX_MESSAGES: Final = 10_000
MAX_SEARCHED_BYTES: Final = 1 << 30
_OPENING: Final = re.compile("(?<=\x01)(?=8=FIX)")
_ID_TAGS: Final = (11, 41, 117)


def find_messages(
    folder: Folder,
    session: str,
    since: datetime | None = None,
    until: datetime | None = None,
    client_id: str = "",
    limit: int = 100,
) -> list[dict[str, Any]]:
    """The latest `limit` that match, oldest first. Market data is not stored, nor are resends."""
    since_ms = 0 if since is None else since.timestamp() * 1000
    until_ms = float("inf") if until is None else until.timestamp() * 1000
    wanted = [f"{SOH}{tag}={client_id}{SOH}" for tag in _ID_TAGS] if client_id else [""]
    limit = max(0, min(limit, MAX_MESSAGES))
    found: list[dict[str, Any]] = []
    searched_bytes = 0
    for name in reversed([name for name in folder.names() if name.endswith((LIVE, ARCHIVED))]):
        latest: deque[tuple[int, bool, str]] = deque(maxlen=limit - len(found))
        if searched_bytes > MAX_SEARCHED_BYTES:
            raise RuedaError("a search reads at most 1 GiB of messages: narrow it in time")
        began_ms, end = None, 0
        for batch in _batches(folder, name):
            began_ms, end = began_ms or batch.milliseconds, batch.end
            if batch.milliseconds > until_ms:
                break
            for chunk in batch.chunks if batch.milliseconds >= since_ms else ():
                text = chunk.data.decode("latin-1") if chunk.session == session else ""
                if text and any(each in text for each in wanted):
                    latest.extend(
                        (batch.milliseconds, chunk.first > 0, message)
                        for message in _OPENING.split(text)
                        if any(each in message for each in wanted)
                    )
        searched_bytes += end
        found = [_row(*each) for each in latest] + found
        if len(found) == limit or (began_ms is not None and began_ms < since_ms):
            break
    return found


def _batches(folder: Folder, name: str) -> Iterator[Batch]:
    try:
        file, offset = folder.open_to_read(name), 0
    except FileNotFoundError:  # archived meanwhile
        return
    try:
        while batch := read_batch(file, folder.describe(name), offset):
            yield batch
            offset = batch.end
    finally:
        file.close()


def _row(milliseconds: int, was_sent: bool, message: str) -> dict[str, Any]:
    kind = re.search("\x0135=([^\x01]*)", message)
    return {
        "time": datetime.fromtimestamp(milliseconds / 1000, UTC).isoformat(timespec="milliseconds"),
        "direction": "out" if was_sent else "in",
        "type": kind[1] if kind else "",
        "message": message.replace(SOH, "|"),
    }
