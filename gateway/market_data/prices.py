"""MarketDataRequest: snapshots, and subscriptions with full or incremental refresh.

A subscriber is sent the difference between what it was last sent and what is true now, whenever its
socket has room. So a slow one skips the states in between, and nothing queues up for it.
"""

from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Final

from gateway.blotter import Trade
from gateway.figures import write_price
from gateway.fix.message import Message
from gateway.fix.wire import Moment, timestamp
from gateway.market_data.at_close import AT_CLOSE, at_close_entries
from gateway.market_data.bilateral import levels_for
from gateway.market_data.screen import Screen, Series
from gateway.members import Member
from market import codes
from market.records import BUY, SELL

MAX_WATCHED: Final = 5000  # series in one connection's subscriptions, or in one request

# MDEntryType (269)
BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
ENTRY_TYPES: Final = frozenset("01245678ABC")

# MDUpdateAction (279)
_NEW: Final = 0
_CHANGE: Final = 1
_DELETE: Final = 2
_NAMING_TAGS: Final = (269, 270, 37, 58)  # what tells one entry from another

View = dict[tuple[str, int | None], dict[int, Any]]
"""Entries by type and, in the book, by price."""


@dataclass(eq=False)
class Watch:
    """One series in one request."""

    member: Member
    request_id: str
    route: str
    series: Series
    types: frozenset[str]
    depth: int
    is_incremental: bool
    printed: int = 0
    shown: View = field(default_factory=dict)


class _RejectedError(Exception):
    """Its arguments are the MDReqRejReason (281) and the text."""


class Prices:
    def __init__(self, screen: Screen, moment: Moment) -> None:
        self._screen = screen
        self._moment = moment
        self._requests: dict[str, dict[str, list[Watch]]] = {}  # by session, then by MDReqID
        self._watches: dict[str, dict[Watch, None]] = {}  # by symbol
        self._stale: dict[str, dict[Watch, None]] = {}  # by session

    def request(self, member: Member, message: Message) -> None:
        request_id, mode = message.get(262), message.get(263)
        try:
            if mode == "2":
                self._unsubscribe(member, request_id)
                return
            watches = self._read(member, message)
        except _RejectedError as error:
            fields = {262: request_id, 281: error.args[0], 58: error.args[1]}
            member.outbox.send_fields("Y", fields, message.route_back())
            return
        if mode == "1":
            self._requests.setdefault(member.name, {})[request_id] = watches
        for watch in watches:
            self._send_full(watch, _view(watch, self._screen))
            if mode == "1":
                watch.series.is_watched = True
                self._watches.setdefault(watch.series.symbol, {})[watch] = None

    def forget(self, member: Member) -> None:
        for request_id in list(self._requests.get(member.name, ())):
            self._unsubscribe(member, request_id)

    def publish(self) -> None:
        changed, self._screen.changed = self._screen.changed, []
        for series in changed:
            series.is_changed = False
            for watch in self._watches.get(series.symbol, ()):
                self._stale.setdefault(watch.member.name, {})[watch] = None
        for name, watches in list(self._stale.items()):
            if not watches or next(iter(watches)).member.outbox.has_room():
                del self._stale[name]
                for watch in watches:
                    self._refresh(watch)

    def is_due(self) -> bool:
        return bool(self._screen.changed or self._stale)

    def _read(self, member: Member, message: Message) -> list[Watch]:
        request_id, requests = message.get(262), self._requests.get(member.name, {})
        types = ENTRY_TYPES & {entry.get(269) for entry in message.group(267)}
        symbols = dict.fromkeys(entry.get(55) for entry in message.group(146))
        depth = int(message.get(264) or 0)
        if request_id in requests:
            raise _RejectedError("1", f"{codes.DUPLICATE_CLORDID} MDReqID {request_id} is in use")
        if not types:
            offered = " ".join(sorted(ENTRY_TYPES))
            raise _RejectedError("8", f"{codes.UNSUPPORTED} MDEntryType (269) must be of {offered}")
        if depth < 0:
            raise _RejectedError("5", f"{codes.UNSUPPORTED} MarketDepth (264) must not be negative")
        if message.get(266) == "N":
            raise _RejectedError("7", f"{codes.UNSUPPORTED} the book is shown by price only")
        if len(symbols) + sum(map(len, requests.values())) > MAX_WATCHED:
            raise _RejectedError("2", f"{codes.RATE_LIMIT} more than {MAX_WATCHED:,} subscriptions")
        for symbol in symbols or ["an empty list"]:
            if symbol not in self._screen.series:
                raise _RejectedError("0", f"{codes.UNKNOWN_SYMBOL} {symbol} is not listed")
        route, is_incremental = message.route_back(), message.get(265) == "1"
        return [
            Watch(
                member, request_id, route, self._screen.series[symbol], types, depth, is_incremental
            )
            for symbol in symbols
        ]

    def _unsubscribe(self, member: Member, request_id: str) -> None:
        watches = self._requests.get(member.name, {}).pop(request_id, None)
        if watches is None:
            raise _RejectedError(
                "", f"{codes.UNSUPPORTED} no subscription has MDReqID {request_id}"
            )
        for watch in watches:
            self._stale.get(member.name, {}).pop(watch, None)
            others = self._watches[watch.series.symbol]
            del others[watch]
            if not others:
                del self._watches[watch.series.symbol]
                watch.series.is_watched = False

    def _refresh(self, watch: Watch) -> None:
        view, series = _view(watch, self._screen), watch.series
        missed = series.printed - watch.printed if TRADE in watch.types else 0
        if not watch.is_incremental:
            if missed or view != watch.shown:
                self._send_full(watch, view)
            return
        shown = watch.shown
        trades = reversed(list(islice(reversed(series.tape), missed)))
        entries = [{279: _NEW, **_trade_entry(trade)} for trade in trades]
        for key, entry in shown.items():
            if key not in view and key[0] != TRADE:
                entries.append({279: _DELETE, **{tag: entry.get(tag) for tag in _NAMING_TAGS}})
        for key, entry in view.items():
            if entry != shown.get(key) and key[0] != TRADE:
                entries.append({279: _CHANGE if key in shown else _NEW, **entry})
        watch.shown, watch.printed = view, series.printed
        if entries:
            fields = {262: watch.request_id, 268: [{55: series.symbol, **each} for each in entries]}
            watch.member.outbox.send_fields("X", fields, watch.route)

    def _send_full(self, watch: Watch, view: View) -> None:
        watch.shown, watch.printed = view, watch.series.printed
        ranks = {BID: 0, OFFER: 0}
        entries = []
        for (kind, _), entry in view.items():
            if kind in ranks:
                ranks[kind] += 1
            entries.append({**entry, 290: ranks.get(kind)})
        stamp = self._moment.stamp if watch.member.settings["send_last_update_time"] else None
        fields = {262: watch.request_id, 55: watch.series.symbol, 779: stamp, 268: entries}
        watch.member.outbox.send_fields("W", fields, watch.route)


def _trade_entry(trade: Trade) -> dict[int, Any]:
    date, _, time = timestamp(trade.seconds).partition("-")
    return {269: TRADE, 270: write_price(trade.price), 271: trade.quantity, 272: date, 273: time}


def _view(watch: Watch, screen: Screen) -> View:
    series, types = watch.series, watch.types
    view: View = {}
    for kind, side in ((BID, BUY), (OFFER, SELL)):
        if kind in types and series.symbol in screen.allowances.series:
            viewer = watch.member.agent.name
            levels = levels_for(viewer, series.symbol, side, screen.postings, screen.allowances)
            for price, size, names in levels[: watch.depth or None]:
                view[kind, price] = {269: kind, 270: write_price(price), 271: size, 282: names}
        elif kind in types:
            for price, size in series.levels(side, watch.depth):
                view[kind, price] = {269: kind, 270: write_price(price), 271: size}
    if AT_CLOSE in types:
        view |= at_close_entries(series, watch.depth)
    if TRADE in types and series.tape:
        view[TRADE, None] = _trade_entry(series.tape[-1])
    prices = dict.fromkeys("56", series.details["closing_price"])
    if series.volume:
        prices |= {"4": series.open, "7": series.high, "8": series.low}
    for kind in sorted(types & prices.keys()):
        if prices[kind] is not None:
            view[kind, None] = {269: kind, 270: write_price(prices[kind])}
    for kind, size in (("B", series.volume), ("C", series.open_interest)):
        if kind in types:
            view[kind, None] = {269: kind, 271: size}
    return view
