"""What the gateway's core asks of whatever runs it: asyncio, or a simulator."""

from collections.abc import Callable
from typing import Any, Protocol


class Shell(Protocol):
    def now_ns(self) -> int:
        """Unix time."""

    def flushed(self) -> None:
        """Output has gone to the sockets. Call `flush` again while `has_more_to_do`."""

    def wake(self) -> None:
        """There are records to `take`."""

    def check_password(self, text: str, hashed: str, done: Callable[[bool], None]) -> None:
        """Compare them away from the loop, and call `done` later, from the loop."""

    def log(self, event: str, fields: dict[str, Any]) -> None: ...
