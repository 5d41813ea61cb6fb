"""A FIX port, with one connection for each trader."""

import contextlib
import secrets
import select
import selectors
import socket
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final

from market.errors import RuedaError
from rueda.loadtest.flow import Step, Trader
from rueda.loadtest.tally import Tally
from rueda.loadtest.targets.fix_bytes import Dialogue, checked, field, frame, template, timestamp

_HEARTBEAT_S: Final = 300  # nothing is read or sent while requests are being built
_READ_BYTES: Final = 1 << 16
_MAX_MESSAGE_BYTES: Final = 1 << 20
_TRAILER: Final = b"\x0110="


@dataclass(frozen=True)
class FixPort:
    host: str
    port: int
    password: str = "sandbox"
    comp_id: str = "RUEDA"

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


class _Line:
    """One session's connection."""

    def __init__(self, name: str, connection: socket.socket) -> None:
        self.name = name
        self.sender = checked(name, "an agent's name")
        self.socket = connection
        self.next_number = 1
        self.queued: list[bytes] = []
        self.unwritten = bytearray()
        self.is_blocked = False
        self.partial = b""
        self.is_logged_on = False
        self.is_leaving = False


class FixTarget:
    def __init__(self, port: FixPort, tally: Tally, timeout_s: float) -> None:
        self.inside_ns = 0
        self._port = port
        self._comp_id = checked(port.comp_id, "the market's CompID")
        self._timeout_s = timeout_s
        self._dialogue = Dialogue(secrets.token_hex(3), tally)
        self._selector = selectors.DefaultSelector()
        self._lines: list[_Line] = []
        self._requests: list[tuple[_Line, bytes]] = []

    def log_on(self, name: str) -> None:
        try:
            address = (self._port.host, self._port.port)
            line = _Line(name, socket.create_connection(address, self._timeout_s))
        except OSError as error:
            raise RuedaError(f"cannot reach {self._port}: {error.strerror or error}") from None
        self._lines.append(line)
        line.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        line.socket.setblocking(False)
        self._selector.register(line.socket, selectors.EVENT_READ, line)
        password = checked(self._port.password, "the password")
        settings = f"98=0\x01108={_HEARTBEAT_S}\x01141=Y\x01"
        self._say(line, "A", f"{settings}553={line.sender}\x01554={password}\x01")
        self._await(lambda: line.is_logged_on, f"{name}'s Logon")

    def log_out(self) -> None:
        """The answer to a Logout follows every report, so no repeat can go unseen."""
        for line in self._lines:
            line.is_leaving = True
            self._say(line, "5", "")
        self._await(lambda: not self._selector.get_map(), "a Logout")

    def close(self) -> None:
        for line in self._lines:
            line.socket.close()
        self._selector.close()

    def prepare(self, steps: list[Step]) -> None:
        lines, request = self._lines, self._dialogue.request
        self._requests = [
            (line := lines[step.trader], request(step, line.sender, self._comp_id))
            for step in steps
        ]

    def send(self, start: int, end: int) -> None:
        now = timestamp()
        touched = []
        for line, request in self._requests[start:end]:
            if not line.queued:
                touched.append(line)
            line.queued.append(frame(request, line.next_number, now))
            line.next_number += 1
        for line in touched:
            line.unwritten += b"".join(line.queued)
            line.queued.clear()
            self._write(line)

    def poll(self, timeout_s: float) -> None:
        if 0 < timeout_s < 0.1:  # the selector would round this up to a whole millisecond
            select.select([self._selector], [], [], timeout_s)
            timeout_s = 0
        for key, events in self._selector.select(timeout_s):
            if events & selectors.EVENT_WRITE:
                self._write(key.data)
            if events & selectors.EVENT_READ:
                self._read(key.data)

    def _await(self, is_done: Callable[[], bool], what: str) -> None:
        deadline = time.monotonic() + self._timeout_s
        while not is_done():
            if time.monotonic() > deadline:
                raise RuedaError(f"{self._port} did not answer {what} in {self._timeout_s:g} s")
            self.poll(0.1)

    def _say(self, line: _Line, message_type: str, fields: str) -> None:
        message = template(message_type, line.sender, self._comp_id, fields)
        line.unwritten += frame(message, line.next_number, timestamp())
        line.next_number += 1
        self._write(line)

    def _write(self, line: _Line) -> None:
        try:
            del line.unwritten[: line.socket.send(line.unwritten)]
        except BlockingIOError:
            pass
        except OSError:
            line.unwritten.clear()  # reading will find the end, after any Logout that explains it
        if line.is_blocked != bool(line.unwritten):
            line.is_blocked = not line.is_blocked
            events = selectors.EVENT_READ | (selectors.EVENT_WRITE if line.is_blocked else 0)
            self._selector.modify(line.socket, events, line)

    def _read(self, line: _Line) -> None:
        try:
            data = line.socket.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        now_ns = time.perf_counter_ns()
        if not data:
            self._on_end(line, "the connection was closed")
            return
        # Reports carry no data fields, so the trailer's tag can only be the trailer.
        messages = (line.partial + data).split(_TRAILER)
        line.partial = messages.pop()
        if len(line.partial) > _MAX_MESSAGE_BYTES:
            raise RuedaError(f"{self._port} does not speak FIX")
        for message in self._dialogue.hear(messages, now_ns):
            self._on_session_message(line, message)

    def _on_session_message(self, line: _Line, message: bytes) -> None:
        message_type, text = field(message, 35), field(message, 58)
        if message_type == "A":
            line.is_logged_on = True
        elif message_type == "1":
            self._say(line, "0", f"112={checked(field(message, 112), 'a TestReqID')}\x01")
        elif message_type == "5":
            self._on_end(line, f"logged out, with {text!r}")
        elif message_type in ("2", "3", "j"):
            rejected = field(message, 372)
            hint = "; `--mix orders` sends only orders and cancels" * (rejected in ("G", "S"))
            raise RuedaError(
                f"{self._port} did not take a message of {line.name}'s: {text!r}{hint}"
            )

    def _on_end(self, line: _Line, how: str) -> None:
        if not line.is_leaving:
            when = "during the test" if line.is_logged_on else "at logon"
            raise RuedaError(f"{line.name} lost {self._port} {when}: {how}")
        self._selector.unregister(line.socket)


@contextlib.contextmanager
def fix_sessions(
    port: FixPort, traders: list[Trader], tally: Tally, timeout_s: float
) -> Iterator[FixTarget]:
    with contextlib.closing(FixTarget(port, tally, timeout_s)) as target:
        for trader in traders:
            target.log_on(trader.comp_id)
        yield target
        if tally.answered == len(tally.answered_ns):  # or it would not answer a Logout either
            target.log_out()
