"""The public state of every series, as floor tells it."""

from collections import deque
from heapq import nlargest, nsmallest
from typing import Any, Final

from gateway.blotter import Trade
from journal.roles import State
from market.allowances import Allowances
from market.postings import Postings, total
from market.records import BUY, POSTED, Record

TAPE_LENGTH: Final = 1000


class Series:
    def __init__(self, symbol: str, details: dict[str, Any]) -> None:
        self.symbol = symbol
        self.details = details
        self.bids: dict[int, int] = {}
        self.offers: dict[int, int] = {}
        self.at_close: dict[int, list[Any]] = {}  # by order id: [id, side, quantity, agent shown]
        self.open_interest = 0
        self.is_watched = False
        self.is_changed = False
        self.tape: deque[Trade] = deque(maxlen=TAPE_LENGTH)
        self.printed = 0  # how many trades have gone on the tape; it never goes back
        self.open = 0
        self.high = 0
        self.low = 0
        self.volume = 0

    def levels(self, side: int, depth: int) -> list[tuple[int, int]]:
        """Prices and sizes, best first. A depth of 0 is the whole book."""
        if side == BUY:
            return nlargest(depth or len(self.bids), self.bids.items())
        return nsmallest(depth or len(self.offers), self.offers.items())

    def count(self, trade: Trade) -> None:
        if self.volume == 0:
            self.open = self.high = self.low = trade.price
        self.high, self.low = max(self.high, trade.price), min(self.low, trade.price)
        self.volume += trade.quantity
        self.tape.append(trade)


class Screen:
    def __init__(self) -> None:
        self.phase = "closed"
        self.series: dict[str, Series] = {}
        self.changed: list[Series] = []  # of those that are watched
        self.allowances = Allowances()
        self.postings = Postings()

    def follow_bilateral(self, record: Record) -> None:
        """A series' own levels are those of all agents together, which only the operator sees."""
        if record[0] == POSTED:
            self.postings.follow(record)
            self.set_level(record[1], record[2], record[3], total(record[4]))
            return
        self.allowances.follow(record)
        for symbol in self.postings.symbols():
            self._touch(self.series[symbol])

    def describe(self, symbol: str, details: dict[str, Any]) -> Series:
        series = self.series.setdefault(symbol, Series(symbol, details))
        series.details = details
        self._touch(series)
        return series

    def set_level(self, symbol: str, side: int, price: int, size: int) -> None:
        series = self.series[symbol]
        levels = series.bids if side == BUY else series.offers
        if size:
            levels[price] = size
        else:
            levels.pop(price, None)
        self._touch(series)

    def set_interest(self, symbol: str, open_interest: int) -> None:
        if series := self.series.get(symbol):
            series.open_interest = open_interest
            self._touch(series)

    def show_at_close(self, symbol: str, row: list[Any]) -> None:
        series = self.series[symbol]
        series.at_close[row[0]] = row
        self._touch(series)

    def hide_at_close(self, symbol: str, order_id: int) -> None:
        series = self.series[symbol]
        series.at_close.pop(order_id, None)
        self._touch(series)

    def print_trade(self, trade: Trade) -> None:
        series = self.series[trade.buy.symbol]
        series.count(trade)
        series.printed += 1
        self._touch(series)

    def recount(self, trades: list[Trade]) -> None:
        """Make the day's statistics afresh, from its trades on the book that still stand."""
        for series in self.series.values():
            series.volume = 0
            series.tape.clear()
            self._touch(series)
        for trade in trades:
            if trade.buy.order_id and not trade.reason and not trade.is_void:
                self.series[trade.buy.symbol].count(trade)

    def begin_day(self) -> None:
        listed = self.series.items()
        self.series = {
            symbol: each for symbol, each in listed if each.details["status"] != "expired"
        }
        self.recount([])

    def snapshot(self) -> State:
        return {
            "phase": self.phase,
            "at_close": [
                [each.symbol, row]
                for each in self.series.values()
                for row in each.at_close.values()
            ],
            "allowances": self.allowances.snapshot(),
            "postings": self.postings.snapshot(),
            "series": [
                [
                    each.symbol,
                    each.details,
                    each.open_interest,
                    _rows(each.bids),
                    _rows(each.offers),
                ]
                for each in self.series.values()
            ],
        }

    def restore(self, state: State, trades: list[Trade]) -> None:
        self.phase = state["phase"]
        self.allowances.restore(state["allowances"])
        self.postings.restore(state["postings"])
        for symbol, details, open_interest, bids, offers in state["series"]:
            series = self.describe(symbol, details)
            series.open_interest, series.bids, series.offers = (
                open_interest,
                dict(bids),
                dict(offers),
            )
        for symbol, row in state["at_close"]:
            self.show_at_close(symbol, row)
        self.recount(trades)

    def _touch(self, series: Series) -> None:
        if series.is_watched and not series.is_changed:
            series.is_changed = True
            self.changed.append(series)


def _rows(levels: dict[int, int]) -> list[list[int]]:
    return [[price, size] for price, size in levels.items()]
