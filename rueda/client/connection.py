"""The socket under a session, the stream of its messages, and requests paired with answers."""

import asyncio
import contextlib
import itertools
import secrets
import ssl
from collections import deque
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from typing import Literal, Self

from rueda.client import wire
from rueda.client.errors import ClientError, DisconnectedError, RefusedError
from rueda.client.message import Fields, Message
from rueda.client.session import (
    HEARTBEAT,
    HOUSEKEEPING,
    LOGON,
    LOGOUT,
    REJECT,
    TEST_REQUEST,
    SequenceNumbers,
    Session,
)

MAX_UNREAD = 50_000
_BUSINESS_REJECT = "j"
_MARKER = "marker-"  # opens the OrdStatusReqID (790) of a question that only marks a place

Test = Callable[[Message], bool]
Completeness = Callable[[list[Message]], bool]


def _always(_: object) -> bool:
    return True


@dataclass(eq=False)
class _Question:
    number: int
    is_answer: Test
    is_complete: Completeness
    answers: list[Message] = field(default_factory=list)
    error: ClientError | None = None
    settled: asyncio.Event = field(default_factory=asyncio.Event)

    def hear(self, message: Message) -> None:
        if self.settled.is_set():
            return
        if message.type in (REJECT, _BUSINESS_REJECT) and message.get(45) == str(self.number):
            self.fail(RefusedError(message))
        elif self.is_answer(message):
            self.answers.append(message)
            if self.is_complete(self.answers):
                self.settled.set()

    def fail(self, error: ClientError) -> None:
        if not self.settled.is_set():
            self.error = error
            self.settled.set()


class Connection:
    def __init__(
        self,
        comp_id: str,
        password: str,
        *,
        host: str = "127.0.0.1",
        port: int = 9876,
        version: Literal["FIX.4.4", "FIXT.1.1"] = "FIX.4.4",
        target: str = "RUEDA",
        username: str | None = None,
        account: str | None = None,
        tls: ssl.SSLContext | bool = False,
        heartbeat_seconds: int = 30,
        timeout: float = 10,
        numbers: SequenceNumbers | None = None,
    ) -> None:
        if version not in ("FIX.4.4", "FIXT.1.1"):
            raise ValueError(f"version is FIX.4.4 or FIXT.1.1, not {version!r}")
        self.comp_id = comp_id
        self.host, self.port, self.version = host, port, version
        self.account = account or comp_id
        self.timeout = timeout
        self.numbers = numbers or SequenceNumbers()
        self.dropped = 0
        """How many unread messages have made way for newer ones."""
        self._tls = tls
        self._heartbeat_seconds = heartbeat_seconds
        self._credentials = {
            553: username or comp_id,
            554: password,
            1137: "9" if version == "FIXT.1.1" else None,
        }
        header = {8: version, 49: comp_id, 56: target}
        self._session = Session(header, self.numbers, heartbeat_seconds, self._write)
        self._has_history = numbers is not None
        self._writer: asyncio.StreamWriter | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._end_reason = "not connected"
        self._logged_on = False
        self._questions: list[_Question] = []
        self._listeners: dict[str, Callable[[Message], None]] = {}
        self._unread: deque[Message] = deque(maxlen=MAX_UNREAD)
        self._news = asyncio.Event()
        # Ids differ from run to run, since the market refuses a ClOrdID seen earlier that day.
        self._id_prefix = secrets.token_hex(4)
        self._id_counter = itertools.count(1)

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def connected(self) -> bool:
        return self._writer is not None

    async def connect(self, *, reset: bool | None = None) -> Self:
        """Log on. Numbers start at 1 the first time; later they go on, and recover any gap."""
        if self.connected:
            raise ClientError(f"{self.comp_id} is already connected")
        try:
            async with asyncio.timeout(self.timeout):
                reader, self._writer = await asyncio.open_connection(
                    self.host, self.port, ssl=self._tls or None
                )
        except OSError as error:
            cause = str(error) or "timed out"
            raise DisconnectedError(f"cannot reach {self.host}:{self.port}: {cause}") from error
        self._tasks = [asyncio.create_task(self._read(reader))]
        try:
            self._session.log_on(
                self._credentials, not self._has_history if reset is None else reset
            )
            question = _Question(0, lambda message: message.type in (LOGON, LOGOUT), _always)
            [answer] = await self._await(question, "Logon")
            if answer.type == LOGOUT:
                raise RefusedError(answer)
        except BaseException:
            self._end("the logon failed")
            raise
        self._has_history = True
        if self.connected and self._heartbeat_seconds > 0:
            self._tasks.append(asyncio.create_task(self._keep_alive()))
        return self

    async def close(self) -> None:
        """Log out, if still connected."""
        try:
            with contextlib.suppress(ClientError, TimeoutError):
                await self._ask(LOGOUT, {}, lambda message: message.type == LOGOUT)
        finally:
            self._end("logged out")
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def drop(self) -> None:
        """Cut the connection with no Logout, as a failing network would."""
        self._end("the connection was dropped")

    def send(self, message_type: str, fields: Fields = ()) -> int:
        """Send any message, adding its header and trailer. Returns its MsgSeqNum."""
        return self._session.send(message_type, fields)

    async def ping(self) -> None:
        """Send a TestRequest and await its Heartbeat."""
        key = self._new_id()
        await self._ask(TEST_REQUEST, {112: key}, answered_by(HEARTBEAT, 112, key))

    async def receive(
        self, message_type: str | None = None, where: Test = _always, timeout: float | None = None
    ) -> Message:
        """The oldest unread message that fits, awaited if need be. The others stay unread."""
        timeout = self.timeout if timeout is None else timeout
        try:
            async with asyncio.timeout(timeout):
                return await self._next(lambda m: message_type in (None, m.type) and where(m))
        except TimeoutError:
            raise TimeoutError(f"{self.comp_id} got no such message in {timeout:g} s") from None

    def unread(self) -> list[Message]:
        """Take every message that has arrived and not been read."""
        messages = list(self._unread)
        self._unread.clear()
        return messages

    async def __aiter__(self) -> AsyncIterator[Message]:
        """Every message but the session's own housekeeping, until the connection ends."""
        with contextlib.suppress(DisconnectedError):
            while True:
                yield await self._next(_always)

    async def _next(self, fits: Test) -> Message:
        while True:
            for index, message in enumerate(self._unread):
                if fits(message):
                    del self._unread[index]
                    return message
            await self._await_news()

    async def _await_news(self) -> None:
        if not self.connected:
            raise DisconnectedError(f"{self.comp_id}: {self._end_reason}")
        await self._news.wait()

    def _announce(self) -> None:
        self._news.set()
        self._news = asyncio.Event()

    def _new_id(self) -> str:
        return f"{self._id_prefix}-{next(self._id_counter)}"

    async def _ask(self, message_type: str, fields: Fields, is_answer: Test) -> Message:
        return (await self._ask_all(message_type, fields, is_answer, _always))[0]

    async def _ask_all(
        self, message_type: str, fields: Fields, is_answer: Test, is_complete: Completeness
    ) -> list[Message]:
        question = _Question(self.send(message_type, fields), is_answer, is_complete)
        return await self._await(question, f"message {question.number} (35={message_type})")

    async def _ask_or_pass(
        self, message_type: str, fields: Fields, is_answer: Test
    ) -> Message | None:
        """For a request that may get no answer. The market answers a later question after it."""
        marker = _MARKER + self._new_id()
        has_passed = answered_by("8", 790, marker)
        question = _Question(
            self.send(message_type, fields), lambda m: is_answer(m) or has_passed(m), _always
        )
        self.send("H", {11: marker, 790: marker})
        [answer] = await self._await(question, f"message {question.number} (35={message_type})")
        return answer if is_answer(answer) else None

    async def _await(self, question: _Question, name: str) -> list[Message]:
        self._questions.append(question)
        try:
            async with asyncio.timeout(self.timeout):
                await question.settled.wait()
        except TimeoutError:
            text = f"{self.comp_id} got no answer to {name} in {self.timeout:g} s"
            raise TimeoutError(text) from None
        finally:
            self._questions.remove(question)
        if question.error:
            raise question.error
        return question.answers

    def _write(self, data: bytes) -> None:
        if self._writer is None:
            raise DisconnectedError(f"{self.comp_id}: {self._end_reason}")
        self._writer.write(data)

    async def _read(self, reader: asyncio.StreamReader) -> None:
        try:
            while self.connected:
                for message in self._session.receive(await wire.read_message(reader)):
                    self._deliver(message)
        except (asyncio.IncompleteReadError, OSError):
            self._end("the market closed the connection")
        except Exception as error:  # whoever is waiting hears of it, and nobody awaits this task
            self._end(str(error))

    def _deliver(self, message: Message) -> None:
        if listener := self._listeners.get(message.get(262) or ""):
            listener(message)
        for question in self._questions:
            question.hear(message)
        is_marker = (message.get(790) or "").startswith(_MARKER + self._id_prefix)
        if message.type not in HOUSEKEEPING and not is_marker:
            self.dropped += len(self._unread) == MAX_UNREAD
            self._unread.append(message)
            self._announce()
        if message.type == LOGON:
            self._logged_on = True
        elif message.type == LOGOUT:
            if self._logged_on:
                self._session.confirm_logout()
            self._end(f"logged out: {message.text}" if message.text else "logged out")

    async def _keep_alive(self) -> None:
        try:
            while True:
                await asyncio.sleep(self._heartbeat_seconds / 4)
                self._session.keep_alive()
        except ClientError as error:
            self._end(str(error))

    def _end(self, reason: str) -> None:
        if self._writer is None:
            return
        self._writer.close()
        self._writer, self._logged_on, self._end_reason = None, False, reason
        self._listeners.clear()
        for task in self._tasks:
            task.cancel()
        for question in self._questions:
            question.fail(DisconnectedError(f"{self.comp_id}: {reason}"))
        self._announce()


def answered_by(message_types: str, tag: int, value: str) -> Test:
    """A message of one of these types, set apart by spaces, that echoes the request's id."""
    types = message_types.split()
    return lambda message: message.type in types and message.get(tag) == value
