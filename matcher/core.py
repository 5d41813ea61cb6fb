"""The matcher: a pure function from the orders log to events on floor."""

from typing import Any, Final

from journal.roles import State
from market import codes
from market.allowances import Allowances
from market.errors import RuedaError
from market.records import (
    ACCEPTED,
    ACCOUNT_AT,
    ALLOWANCE,
    AMEND,
    AMENDED,
    BARRIER,
    CANCEL,
    DISPLAY,
    FIRST_ANNOUNCEMENT,
    PLACE,
    PRICE_AT,
    QUANTITY_AT,
    REACHED,
    REFUSED,
    SERIES,
    SIDE_AT,
    STOP_PRICE,
    SYMBOL_AT,
    TERMS_AT,
    TIME_IN_FORCE_AT,
    UNCROSS,
    WITHDRAW,
    Record,
)
from matcher.bilateral import BilateralBook
from matcher.book import Book, Pit
from matcher.order import UNPRICED, WAITING, Order, restore_order

SNAPSHOT_VERSION: Final = 1

_TOO_LATE: Final = "the order has already been filled or cancelled"


class Matcher:
    def __init__(self) -> None:
        self._pit = Pit()
        self._books: dict[str, Book] = {}
        self._accounts: dict[str, str] = {}
        self._allowances = Allowances()

    def apply(self, records: list[Record]) -> list[Record]:
        events: list[Record] = []
        self._pit.events = events
        for record in records:
            kind: int = record[0]
            if kind == PLACE:
                self._place(record)
            elif kind == WITHDRAW:
                self._withdraw(record)
            elif kind == AMEND:
                self._amend(record[1], record[2], record[3])
            elif kind >= FIRST_ANNOUNCEMENT:
                if kind == SERIES or kind >= ALLOWANCE:
                    self._follow(kind, record)
                events.append(record)
            elif kind == BARRIER:
                events.append([REACHED, record[1], self._best_levels() if record[2] else []])
            else:
                raise RuntimeError(f"a record of kind {kind} does not belong on the orders log")
        self._pit.events = []  # or they, and the requests in them, would live until the next call
        return events

    def resting_orders(self) -> int:
        """How many orders the books hold, waiting stops included."""
        return len(self._pit.orders)

    def snapshot(self) -> State:
        books = [
            [symbol, book.last_price, [order.snapshot() for order in book.orders()]]
            for symbol, book in self._books.items()
        ]
        return {
            "version": SNAPSHOT_VERSION,
            "last_trade_id": self._pit.last_trade_id,
            "books": books,
            "allowances": self._allowances.snapshot(),
            "agents": dict(self._pit.agents),
        }

    def restore(self, state: State) -> None:
        if state["version"] != SNAPSHOT_VERSION:
            raise RuedaError(
                f"the matcher's snapshot has format {state['version']}, "
                f"and this release reads format {SNAPSHOT_VERSION}"
            )
        self._pit.last_trade_id = state["last_trade_id"]
        self._pit.agents = dict(state["agents"])
        self._allowances.restore(state["allowances"])
        for symbol, last_price, rows in state["books"]:
            book = self._book(symbol)
            book.last_price = last_price
            for row in rows:
                level = book.queue(restore_order(row, self._account(row[1])))
                level.published = level.shown
            if isinstance(book, BilateralBook):
                book.take_as_posted()

    def _follow(self, kind: int, announcement: Record) -> None:
        if kind == SERIES and announcement[2]["status"] == "expired":
            self._drop_book(announcement[1])
        self._allowances.follow(announcement)
        if kind == UNCROSS:
            for symbol in announcement[1] or sorted(self._allowances.series):
                book = self._books.get(symbol)
                if isinstance(book, BilateralBook):
                    book.uncross()

    def _place(self, record: Record) -> None:
        request: Record = record[4]
        accepted = record.copy()
        accepted[0] = ACCEPTED
        self._pit.events.append(accepted)
        account = self._account(request[ACCOUNT_AT])
        order = Order(record[1], account, request[SIDE_AT], record[3], request[QUANTITY_AT])
        order.set_terms(request[TIME_IN_FORCE_AT], request[TERMS_AT])
        self._book(request[SYMBOL_AT]).place(order, record[2])

    def _withdraw(self, record: Record) -> None:
        order = self._pit.orders.get(record[1])
        request: Record | None = record[3]
        if order is not None:
            self._pit.withdraw(order, record[2], request)
        elif request is not None and request[0] == CANCEL:
            self._pit.events.append([REFUSED, codes.UNKNOWN_ORDER, _TOO_LATE, record[1], request])

    def _amend(self, order_id: int, limit: int, request: Record) -> None:
        pit = self._pit
        order = pit.orders.get(order_id)
        if order is None:
            pit.events.append([REFUSED, codes.UNKNOWN_ORDER, _TOO_LATE, order_id, request])
            return
        filled = order.quantity - order.open
        quantity: int = request[QUANTITY_AT]
        if quantity <= filled:
            text = f"new quantity {quantity:,} is not above the {filled:,} already filled"
            pit.events.append([REFUSED, codes.BAD_QUANTITY, text, order_id, request])
            return

        # Clearing may not yet know the price that a market-to-limit order has taken.
        if request[PRICE_AT] is None and not order.flags & UNPRICED:
            limit = order.price
        pit.events.append([AMENDED, order_id, limit, request])
        moved = limit != order.price
        changed = _change_terms(order, request[TERMS_AT])
        keeps_priority = not (  # T1
            changed or quantity > order.quantity or (moved and not order.flags & UNPRICED)
        )
        order.price = limit
        order.quantity = quantity
        order.open = quantity - filled
        if keeps_priority:
            level = order.queue()
            level.show(order, min(order.shown, order.open))
            pit.publish(level)
        else:
            self._enter_again(order, moved)

    def _enter_again(self, order: Order, moved: bool) -> None:
        level = self._pit.lift(order)
        book = self._books[level.symbol]
        if moved:  # otherwise one LEVEL will do for both its leaving and its return
            self._pit.publish(level)
        book.enter(order)
        self._pit.publish(level)
        book.release_stops()

    def _book(self, symbol: str) -> Book:
        book = self._books.get(symbol)
        if book is None:
            if symbol in self._allowances.series:
                book = BilateralBook(symbol, self._pit, self._allowances)
            else:
                book = Book(symbol, self._pit)
            self._books[symbol] = book
        return book

    def _account(self, name: str) -> str:
        """One string for all of an account's orders, in place of one each."""
        known = self._accounts.get(name)
        if known is None:
            known = self._accounts[name] = name
        return known

    def _drop_book(self, symbol: str) -> None:
        if symbol in self._books:
            for order in self._books.pop(symbol).orders():
                self._pit.withdraw(order, codes.EXPIRED, None)

    def _best_levels(self) -> list[list[Any]]:
        return [
            [symbol, *book.bids.best_shown(), *book.offers.best_shown()]
            for symbol, book in self._books.items()
        ]


def _change_terms(order: Order, terms: dict[str, Any] | None) -> bool:
    """Take up a replace's display size and stop price. True if either is new."""
    if terms is None:
        return False
    display: int = terms.get(DISPLAY, order.display)
    stop_price = order.stop_price
    if order.flags & WAITING:
        stop_price = terms.get(STOP_PRICE, stop_price)
    changed = display != order.display or stop_price != order.stop_price
    order.display = display
    order.stop_price = stop_price
    return changed
