"""The asyncio shell around the gateway's core: sockets, TLS, timers and the password thread."""

import asyncio
import socket
import ssl
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Final, cast

import structlog

from gateway.core import Gateway
from gateway.fix.connection import TLS_FAILED, Connection
from gateway.fix.session import OFFLINE
from journal.disk import Folder
from journal.roles import Link
from market.config import FixListener
from market.errors import RuedaError
from market.passwords import verify_password

TICK_S: Final = 0.05
LINGER_S: Final = 2.0  # for a last message to be read
STOP_STEP_S: Final = 1.0  # for the answers still owed, and again for the agents' Logouts
LOGGED_IN_A_SECOND: Final = 100  # so that a flood of connections cannot fill a disk
log = structlog.get_logger()


class _Socket(asyncio.Protocol):
    """One connection: a protocol to asyncio, and a transport to the core."""

    def __init__(self, acceptor: "Acceptor") -> None:
        self.connection: Connection
        self.opening: asyncio.Task[None] | None = None
        self._acceptor = acceptor
        self._transport: asyncio.Transport | None = None
        self._is_held = False
        self._has_written = False
        self._abort: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        subject = (transport.get_extra_info("peercert") or {}).get("subject", ())
        names = [value for part in subject for key, value in part if key == "commonName"]
        self.connection.certificate_name = names[0] if len(names) == 1 else None
        if self.connection.reason:
            self._transport.abort()

    def data_received(self, data: bytes) -> None:
        acceptor = self._acceptor
        acceptor.edge.receive(self.connection, data)
        if acceptor.is_congested() and not self.connection.reason:
            acceptor.paused.add(self)
            self.set_reading()
        acceptor.continue_work()

    def resume_writing(self) -> None:
        self._acceptor.flush_soon()

    def connection_lost(self, _error: Exception | None) -> None:
        self._transport = None
        self._acceptor.forget(self)
        if self._abort is not None:
            self._abort.cancel()

    def write(self, data: bytes) -> None:
        if self._transport is not None and not self._transport.is_closing():
            self._has_written = True
            self._transport.write(data)

    def unsent_bytes(self) -> int:
        return 0 if self._transport is None else self._transport.get_write_buffer_size()

    def hold_input(self, held: bool) -> None:
        self._is_held = held
        self.set_reading()

    def set_reading(self) -> None:
        transport = self._transport
        if transport is not None and not transport.is_closing():
            if self._is_held or self in self._acceptor.paused:
                transport.pause_reading()
            else:
                transport.resume_reading()

    def close(self) -> None:
        transport = self._transport
        if transport is None:
            if self.opening is not None:
                self.opening.cancel()
            return
        self._abort = asyncio.get_running_loop().call_later(LINGER_S, transport.abort)
        if self._has_written and not transport.is_closing() and transport.can_write_eof():
            # Closing over unread input resets the connection, and the Logout might be lost.
            self.hold_input(False)
            try:
                transport.write_eof()
            except OSError:
                transport.abort()
        else:
            transport.close()

    def abort(self) -> None:
        if self._transport is not None:
            self._transport.abort()


class Acceptor:
    def __init__(self, name: str, folder: Folder, link: Link, listen: FixListener) -> None:
        self.port = listen.port
        self.paused: set[_Socket] = set()
        self.timers: asyncio.Task[None] | None = None
        self.edge = Gateway(name, folder, self)
        self.edge.door.logon_timeout_ns = int(listen.logon_timeout_s * 1e9)
        self.edge.door.max_pending = listen.max_pending_connections
        self._link = link
        self._listen = listen
        self._tls: ssl.SSLContext | None = None
        self._listener: socket.socket | None = None
        self._sockets: set[_Socket] = set()
        self._accepting: asyncio.Task[None] | None = None
        self._hasher = ThreadPoolExecutor(1, "passwords")
        self._flush_is_due = False
        self._is_stopping = False
        self._is_closed = False
        self._log_second = self._logged = 0

    async def bind(self) -> None:
        host = str(self._listen.host)
        self._tls = _tls_context(self._listen)
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            self._listener = socket.create_server((host, self.port), family=family, backlog=1024)
        except OSError as error:
            cause = (error.strerror or str(error)).partition(" (")[0]
            raise RuedaError(
                f"cannot listen for FIX on {host}:{self.port}: {cause}; "
                "choose another with --fix-port"
            ) from None
        self._listener.setblocking(False)
        self.port = self._listener.getsockname()[1]

    async def start(self) -> None:
        if self._listener is None:
            raise RuntimeError("the acceptor was started before it was bound")
        self._accepting = asyncio.create_task(self._accept(self._listener))
        self.timers = asyncio.create_task(self._keep_time())

    async def stop(self) -> None:
        if self._accepting is not None:
            self._accepting.cancel()
        self._is_stopping = True
        await _until(lambda: not self.edge.owes_answers())
        self.edge.log_everyone_out()
        self._is_stopping = False
        self.flushed()
        members = self.edge.roster.members.values()
        await _until(lambda: all(member.state == OFFLINE for member in members))
        self.edge.stop()

    def close(self) -> None:
        self._is_closed = True
        for task in filter(None, (self._accepting, self.timers)):
            task.cancel()
        for each in list(self._sockets):
            each.abort()
        if self._listener is not None:
            self._listener.close()
        self._hasher.shutdown(wait=False, cancel_futures=True)
        self.edge.close()

    def is_congested(self) -> bool:
        return self._is_stopping or self._link.congested()

    now_ns = staticmethod(time.time_ns)

    def wake(self) -> None:
        self._link.wake()

    def flushed(self) -> None:
        if self.paused and not self.is_congested():
            paused, self.paused = self.paused, set()
            for each in paused:
                each.set_reading()
        self.continue_work()

    def continue_work(self) -> None:
        if self.edge.has_more_to_do():
            self.flush_soon()

    def flush_soon(self) -> None:
        if not self._flush_is_due:
            self._flush_is_due = True
            asyncio.get_running_loop().call_soon(self._flush)

    def check_password(self, text: str, hashed: str, done: Callable[[bool], None]) -> None:
        def finish(check: asyncio.Future[bool]) -> None:
            if not self._is_closed:
                done(check.exception() is None and check.result())

        loop = asyncio.get_running_loop()
        loop.run_in_executor(self._hasher, verify_password, text, hashed).add_done_callback(finish)

    def log(self, event: str, fields: dict[str, Any]) -> None:
        if (second := int(time.monotonic())) != self._log_second:
            self._log_second, self._logged = second, 0
        self._logged += 1
        if self._logged <= LOGGED_IN_A_SECOND or fields.get("session"):
            log.info(event, **{key: value for key, value in fields.items() if value})

    def forget(self, lost: _Socket) -> None:
        self._sockets.discard(lost)
        self.paused.discard(lost)
        if not self._is_closed:
            self.edge.disconnected(lost.connection)

    def _flush(self) -> None:
        self._flush_is_due = False
        if not self._is_closed:
            self.edge.flush()

    async def _keep_time(self) -> None:
        while True:
            try:
                self.edge.tick(is_listening=not self.paused)
            except OSError:
                self._link.wake()  # the journal's next flush meets the same failure, and stops
            await asyncio.sleep(TICK_S)

    async def _accept(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        await _until(self.edge.is_ready, forever=True)
        while True:
            try:
                accepted, address = await loop.sock_accept(listener)
            except OSError as error:
                self.log("cannot accept a FIX connection", {"cause": error.strerror})
                await asyncio.sleep(0.1)
                continue
            # It counts as pending from now, so that the deadline and the cap cover a TLS handshake.
            each = _Socket(self)
            each.connection = self.edge.connect(each, address[0])
            self._sockets.add(each)
            each.opening = asyncio.create_task(self._open(each, accepted))
            await asyncio.sleep(0)

    async def _open(self, each: _Socket, accepted: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        try:
            accepted.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await loop.connect_accepted_socket(lambda: each, accepted, ssl=self._tls)
        except (OSError, asyncio.CancelledError):
            each.opening = None
            accepted.close()
            if self._tls is not None and not self._is_closed:
                self.edge.disconnected(each.connection, TLS_FAILED)
            self.forget(each)
        each.opening = None


async def _until(is_true: Callable[[], bool], *, forever: bool = False) -> None:
    deadline = time.monotonic() + STOP_STEP_S
    while not is_true() and (forever or time.monotonic() < deadline):  # noqa: ASYNC110
        await asyncio.sleep(0.005)


def _tls_context(listen: FixListener) -> ssl.SSLContext | None:
    if listen.tls_certificate is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    # After TLS 1.3's session tickets, QuickFIX/J 2.3 does not see the Logon until more comes.
    context.num_tickets = 0
    files = f"{listen.tls_certificate} with the key {listen.tls_key}"
    try:
        context.load_cert_chain(listen.tls_certificate, listen.tls_key, password="")
        if listen.client_ca is not None:
            files = str(listen.client_ca)
            context.load_verify_locations(listen.client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        raise RuedaError(f"cannot use {files} for FIX over TLS: {error}") from None
    return context
