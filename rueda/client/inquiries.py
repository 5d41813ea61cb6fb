"""Requests that change nothing: instruments, prices, and the agent's own standing."""

from datetime import UTC, datetime
from typing import NamedTuple

from rueda.client.book import ENTRY_TYPES, Book
from rueda.client.connection import Connection, answered_by
from rueda.client.message import Fields, Message, Value
from rueda.client.reports import (
    Limits,
    Position,
    Security,
    read_limits,
    read_position,
    read_security,
)
from rueda.client.trading import accepted

_SNAPSHOT, _SUBSCRIBE, _UNSUBSCRIBE = "012"
_UNKNOWN_SECURITY = "20"
_REJECTED = "2"


class _Reply(NamedTuple):
    """An acknowledgement that counts the reports, then the reports."""

    types: str
    key_tag: int
    count_tag: int
    status_tag: int


_TRADES = _Reply("AQ AE", 568, 748, 750)
_POSITIONS = _Reply("AO AP", 710, 727, 729)


class Inquiries(Connection):
    async def status(self, order: Message) -> Message:
        """The present state of the order that this report is about."""
        key = self._new_id()
        fields = {790: key} | {tag: order.get(tag) for tag in (37, 11, 55, 54)}
        answer = await self._ask("H", fields, answered_by("8", 790, key))
        return accepted(answer, unless=answer.status == "rejected")

    async def mass_status(
        self, symbol: str | None = None, *, with_ended: bool = False
    ) -> list[Message]:
        """A report for each of the agent's open orders, and if asked for those ended today."""
        key = self._new_id()
        fields: dict[int, Value] = {584: key, 585: 1 if symbol else 7, 55: symbol}
        fields[965] = 0 if with_ended else None
        answers = await self._ask_all("AF", fields, answered_by("8", 584, key), _ends_on_last)
        accepted(answers[0], unless=103 in answers[0])
        return [answer for answer in answers if answer.get(911) != "0"]

    async def securities(self, symbol: str | None = None) -> list[Security]:
        """Every listed series, or one."""
        key = self._new_id()
        fields: dict[int, Value] = {320: key, 559: 0 if symbol else 4, 55: symbol}
        parts = await self._ask_all(
            "x", fields, answered_by("y", 320, key), lambda parts: parts[-1].get(893) != "N"
        )
        return [read_security(entry) for part in parts for entry in part.group(146)]

    async def security_status(self, symbol: str, *, subscribe: bool = False) -> Message:
        """Tag 326 is 17 when the series may be traded. Later changes come in the stream."""
        key = self._new_id()
        fields = {324: key, 55: symbol, 263: _SUBSCRIBE if subscribe else _SNAPSHOT}
        answer = await self._ask("e", fields, answered_by("f", 324, key))
        return accepted(answer, unless=answer.get(326) == _UNKNOWN_SECURITY)

    async def session_status(self, *, subscribe: bool = False) -> Message:
        """Tag 340 is 1 halted, 2 open or 3 closed. Later changes come in the stream."""
        key = self._new_id()
        fields = {335: key, 263: _SUBSCRIBE if subscribe else _SNAPSHOT}
        return await self._ask("g", fields, answered_by("h", 335, key))

    async def trades(self, symbol: str | None = None) -> list[Message]:
        """A TradeCaptureReport for each of the agent's trades today."""
        key = self._new_id()
        fields: dict[int, Value] = {568: key, 569: 1 if symbol else 0, 55: symbol}
        return await self._ask_for_reports("AD", fields, _TRADES, key)

    async def positions(
        self, symbol: str | None = None, *, account: str | None = None
    ) -> list[Position]:
        """The agent's positions, or one account's, or those in one series."""
        key, now = self._new_id(), datetime.now(UTC)
        fields: dict[int, Value] = {710: key, 724: 0, 1: account, 55: symbol, 60: now}
        reports = await self._ask_for_reports("AN", fields, _POSITIONS, key)
        return [read_position(report) for report in reports]

    async def limits(self, account: str | None = None) -> list[Limits]:
        """Each account's collateral, or one's, with the agent's cupo and PAN."""
        key = self._new_id()
        answers = await self._ask_all(
            "BB",
            {909: key, 1: account},
            answered_by("BA BG", 909, key),
            lambda answers: answers[-1].type == "BG" or _ends_on_last(answers),
        )
        return [read_limits(accepted(answer, unless=answer.type == "BG")) for answer in answers]

    async def next_news(self, timeout: float | None = None) -> Message:
        """The oldest unread News: a warning, a call or a block."""
        return await self.receive("B", timeout=timeout)

    async def book(self, symbol: str, *, depth: int = 0) -> Book:
        """The book as it is now, to `depth` levels a side, or whole."""
        book = Book(symbol, self._new_id())
        book.apply(await self._ask_for_book(book, _SNAPSHOT, depth, None))
        return book

    async def subscribe(self, symbol: str, *, depth: int = 0, incremental: bool = True) -> Book:
        """A book that follows the market, until `unsubscribe` or the end of the connection."""
        book = Book(symbol, self._new_id())
        self._listeners[book.request_id] = book.apply
        try:
            await self._ask_for_book(book, _SUBSCRIBE, depth, int(incremental))
        except BaseException:
            self._listeners.pop(book.request_id, None)
            raise
        return book

    def unsubscribe(self, book: Book) -> None:
        self._listeners.pop(book.request_id, None)
        self.send("V", _book_request(book, _UNSUBSCRIBE, 0, None))

    async def _ask_for_reports(
        self, message_type: str, fields: Fields, reply: _Reply, key: str
    ) -> list[Message]:
        def is_refusal(answer: Message) -> bool:
            return answer.get(reply.status_tag) == _REJECTED

        def is_complete(answers: list[Message]) -> bool:
            first = answers[0]
            return is_refusal(first) or len(answers) > int(first.get(reply.count_tag) or 0)

        is_answer = answered_by(reply.types, reply.key_tag, key)
        first, *reports = await self._ask_all(message_type, fields, is_answer, is_complete)
        accepted(first, unless=is_refusal(first))
        return reports

    async def _ask_for_book(self, book: Book, kind: str, depth: int, update: int | None) -> Message:
        fields = _book_request(book, kind, depth, update)
        answer = await self._ask("V", fields, answered_by("W Y", 262, book.request_id))
        return accepted(answer, unless=answer.type == "Y")


def _ends_on_last(answers: list[Message]) -> bool:
    return answers[-1].get(912) == "Y"


def _book_request(book: Book, kind: str, depth: int, update: int | None) -> list[tuple[int, Value]]:
    fields: list[tuple[int, Value]] = [(262, book.request_id), (263, kind), (264, depth)]
    fields += [(265, update), (267, len(ENTRY_TYPES)), *((269, code) for code in ENTRY_TYPES)]
    return [*fields, (146, 1), (55, book.symbol)]
