"""One socket, as far as the gateway sees it, and the names of the reasons why it may end."""

from collections.abc import Callable
from typing import Final, Protocol

from gateway.fix.reader import Reader

REASONS: Final[list[str]] = []


def _reason(name: str) -> str:
    REASONS.append(name)
    return name


PEER_CLOSED: Final = _reason("peer-closed")
LOGGED_OUT: Final = _reason("logout")
STOPPING: Final = _reason("gateway-stopping")
RESTARTED: Final = _reason("gateway-restarted")
TLS_FAILED: Final = _reason("tls-failed")
LOGON_TIMEOUT: Final = _reason("logon-timeout")
TOO_MANY_PENDING: Final = _reason("too-many-pending")
BAD_LOGON: Final = _reason("bad-logon")
UNKNOWN_SESSION: Final = _reason("unknown-session")
ADDRESS_NOT_ALLOWED: Final = _reason("address-not-allowed")
WRONG_CERTIFICATE: Final = _reason("wrong-certificate")
WRONG_PASSWORD: Final = _reason("wrong-password")
ALREADY_LOGGED_ON: Final = _reason("already-logged-on")
BAD_HEARTBEAT: Final = _reason("bad-heartbeat")
WRONG_VERSION: Final = _reason("wrong-version")
WRONG_COMP_ID: Final = _reason("wrong-comp-id")
CLOCK_SKEW: Final = _reason("clock-skew")
NO_NUMBER: Final = _reason("no-sequence-number")
NUMBER_TOO_LOW: Final = _reason("sequence-too-low")
GAP_NOT_FILLED: Final = _reason("gap-not-filled")
HEARTBEAT_TIMEOUT: Final = _reason("heartbeat-timeout")
OVERSIZED: Final = _reason("oversized-message")
SLOW_READER: Final = _reason("slow-reader")
FLOOD: Final = _reason("flood")
SESSION_RESET: Final = _reason("session-reset")
SESSION_CHANGED: Final = _reason("session-changed")
STORE_DAMAGED: Final = _reason("store-damaged")


class Transport(Protocol):
    """None of these may call back into the gateway."""

    def write(self, data: bytes) -> None: ...

    def unsent_bytes(self) -> int: ...

    def hold_input(self, held: bool) -> None:
        """Stop or start reading from the peer."""

    def close(self) -> None:
        """Close once what was written has gone, or soon if it will not go."""


class Connection:
    def __init__(
        self,
        number: int,
        transport: Transport,
        address: str,
        certificate_name: str | None,
        on_close: Callable[["Connection", str], None],
    ) -> None:
        self.number = number
        self.transport = transport
        self.address = address
        self.certificate_name = certificate_name
        self.reader = Reader()
        self.session = ""  # the name of the session that it holds, once authenticated
        self.reason = ""  # why it was closed
        self._on_close = on_close

    def close(self, reason: str, detail: str = "") -> None:
        if not self.reason:
            self.reason = reason
            self._on_close(self, detail)
            self.transport.close()
