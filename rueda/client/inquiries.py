"""Requests that change nothing: instruments, prices, and the agent's own standing."""

from rueda.client.book import ENTRY_TYPES, Book
from rueda.client.connection import Connection, answered_by
from rueda.client.message import Message, Value
from rueda.client.trading import accepted

_SNAPSHOT, _SUBSCRIBE, _UNSUBSCRIBE = "012"


class Inquiries(Connection):
    async def status(self, order: Message) -> Message:
        """The present state of the order that this report is about."""
        key = self._new_id()
        fields = {790: key} | {tag: order.get(tag) for tag in (37, 11, 55, 54)}
        answer = await self._ask("H", fields, answered_by("8", 790, key))
        return accepted(answer, unless=answer.status == "rejected")

    async def mass_status(self, symbol: str | None = None) -> list[Message]:
        """A report for each of the agent's orders."""
        key = self._new_id()
        fields: dict[int, Value] = {584: key, 585: 1 if symbol else 7, 55: symbol}
        answers = await self._ask_all("AF", fields, answered_by("8", 584, key), _is_last)
        return [answer for answer in answers if answer.get(911) != "0"]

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

    async def _ask_for_book(self, book: Book, kind: str, depth: int, update: int | None) -> Message:
        fields = _book_request(book, kind, depth, update)
        answer = await self._ask("V", fields, answered_by("W Y", 262, book.request_id))
        return accepted(answer, unless=answer.type == "Y")


def _is_last(answer: Message) -> bool:
    return answer.get(912) == "Y"


def _book_request(book: Book, kind: str, depth: int, update: int | None) -> list[tuple[int, Value]]:
    fields: list[tuple[int, Value]] = [(262, book.request_id), (263, kind), (264, depth)]
    fields += [(265, update), (267, len(ENTRY_TYPES)), *((269, code) for code in ENTRY_TYPES)]
    return [*fields, (146, 1), (55, book.symbol)]
