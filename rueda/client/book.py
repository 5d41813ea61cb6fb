"""One series' market data, kept up to date from snapshots and increments."""

from collections import deque
from decimal import Decimal

from rueda.client.message import Message

BID, OFFER, TRADE, OPEN, CLOSE, SETTLEMENT, HIGH, LOW, VOLUME, INTEREST = "01245678BC"
ENTRY_TYPES = (BID, OFFER, TRADE, OPEN, CLOSE, SETTLEMENT, HIGH, LOW, VOLUME, INTEREST)
MAX_TRADES = 1_000
_DELETE = "2"

Level = tuple[Decimal, int]
"""A price and a size."""


class Book:
    def __init__(self, symbol: str, request_id: str) -> None:
        self.symbol = symbol
        self.request_id = request_id
        self.trades: deque[Level] = deque(maxlen=MAX_TRADES)
        """The trades seen as increments, oldest first."""
        self._sides: dict[str, dict[Decimal, int]] = {BID: {}, OFFER: {}}
        self._figures: dict[str, Message] = {}

    def __repr__(self) -> str:
        return f"Book({self.symbol!r}, bids={self.bids}, offers={self.offers})"

    @property
    def bids(self) -> list[Level]:
        """Best first."""
        return sorted(self._sides[BID].items(), reverse=True)

    @property
    def offers(self) -> list[Level]:
        """Best first."""
        return sorted(self._sides[OFFER].items())

    @property
    def last_price(self) -> Decimal | None:
        return self._price(TRADE)

    @property
    def opening_price(self) -> Decimal | None:
        return self._price(OPEN)

    @property
    def high(self) -> Decimal | None:
        return self._price(HIGH)

    @property
    def low(self) -> Decimal | None:
        return self._price(LOW)

    @property
    def closing_price(self) -> Decimal | None:
        return self._price(CLOSE if CLOSE in self._figures else SETTLEMENT)

    @property
    def volume(self) -> int:
        return self._size(VOLUME)

    @property
    def open_interest(self) -> int:
        return self._size(INTEREST)

    def apply(self, message: Message) -> None:
        """Take in a MarketDataSnapshotFullRefresh or a MarketDataIncrementalRefresh."""
        if message.type == "W":
            self._sides, self._figures = {BID: {}, OFFER: {}}, {}
        for entry in message.group(268):
            kind, is_deleted = entry[269], entry.get(279) == _DELETE
            if kind in self._sides and is_deleted:
                self._sides[kind].pop(entry.decimal(270), None)
            elif kind in self._sides:
                self._sides[kind][entry.decimal(270)] = entry.integer(271)
            elif is_deleted:
                self._figures.pop(kind, None)
            else:
                self._figures[kind] = entry
                if kind == TRADE and message.type == "X":
                    self.trades.append((entry.decimal(270), entry.integer(271)))

    def _price(self, kind: str) -> Decimal | None:
        return self._figures[kind].decimal(270) if kind in self._figures else None

    def _size(self, kind: str) -> int:
        return self._figures[kind].integer(271) if kind in self._figures else 0
