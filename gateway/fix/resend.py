"""The answer to one ResendRequest, a step at a time, from the store."""

import re
from collections.abc import Iterator
from typing import Final

from gateway.fix.store import Store
from gateway.fix.wire import SOH, TRAILER_BYTES, seal

# Session messages and market data are stale by the time that they are asked for.
_GAP_FILLED: Final = frozenset("012345AWXYyfh")
_STORED_HEADER: Final = re.compile(
    "8=[^\x01]+\x019=([0-9]+)\x01(35=([^\x01]+)\x0134=([0-9]+)\x01).+?\x0152=([^\x01]+)\x01"
)


def _stored(chunks: list[bytes]) -> Iterator[tuple[re.Match[str], str]]:
    """Each message's header, and its body."""
    text = b"".join(chunks).decode("latin-1")
    at = 0
    while found := _STORED_HEADER.match(text, at):
        end = found.start(2) + int(found[1])
        yield found, text[found.end() : end]
        at = end + TRAILER_BYTES


def stored_reports(store: Store, session: str, epoch: int) -> list[tuple[str, str]]:
    """The type and body of all that could be resent, oldest first."""
    reports: list[tuple[str, str]] = []
    reached = 0
    while True:
        reached, chunks = store.sent(session, epoch, reached + 1)
        if reached == 0:
            return reports
        reports += [(head[3], body) for head, body in _stored(chunks) if head[3] not in _GAP_FILLED]


class Resend:
    def __init__(self, session: str, epoch: int, first: int, last: int) -> None:
        self.is_done = False
        self._session = session
        self._epoch = epoch
        self._last = last
        self._unanswered = first
        self._unread = first

    def step(self, store: Store, version: str, comp_ids: str, stamp: str) -> list[bytes]:
        """The next messages. Only their header and trailer differ from what was first sent."""
        header = f"{comp_ids}43=Y{SOH}52={stamp}{SOH}122="
        contents: list[str] = []

        def fill_gap(until: int) -> None:
            if self._unanswered < until:
                opening = f"35=4{SOH}34={self._unanswered}{SOH}{header}{stamp}{SOH}"
                contents.append(f"{opening}123=Y{SOH}36={until}{SOH}")

        reached, chunks = store.sent(self._session, self._epoch, self._unread)
        for found, body in _stored(chunks):
            number = int(found[4])
            if (
                self._unanswered <= number <= min(reached, self._last)
                and found[3] not in _GAP_FILLED
            ):
                fill_gap(number)
                contents.append(f"{found[2]}{header}{found[5]}{SOH}{body}")
                self._unanswered = number + 1
        self._unread = reached + 1
        if reached == 0 or reached >= self._last:
            fill_gap(self._last + 1)
            self.is_done = True
        return [seal(version, content) for content in contents]
