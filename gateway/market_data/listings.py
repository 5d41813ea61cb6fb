"""SecurityList, SecurityStatus and TradingSessionStatus, on request and at each change."""

from dataclasses import dataclass
from typing import Any, Final

from gateway.figures import write_date, write_optional_price, write_price
from gateway.fix.message import Message
from gateway.fix.outbox import Post
from gateway.market_data.prices import MAX_WATCHED
from gateway.market_data.screen import Screen, Series
from gateway.members import Member
from market import codes
from market.series import month_of

SERIES_IN_A_LIST: Final = 100
_RIGHTS: Final = {"OP": 0, "OC": 1}  # PutOrCall (201), by how a CFI code opens
_DAY_SESSION: Final = "1"
_PHASES: Final = {"halted": 1, "open": 2, "closed": 3}  # TradSesStatus (340)

# SecurityTradingStatus (326)
_HALTED: Final = 2
_READY: Final = 17
_NOT_AVAILABLE: Final = 18
_UNKNOWN: Final = 20

# SecurityListRequestType (559): the tag that selects, if any.
_SELECTORS: Final = {"0": 55, "1": 461, "2": 0, "3": 0, "4": 0, "5": 0}


@dataclass
class _Follower:
    member: Member
    route: str
    kind: str
    request_id: str
    symbol: str
    shown: int = 0


class Listings:
    def __init__(self, screen: Screen, post: Post) -> None:
        self._screen = screen
        self._post = post
        self._followers: dict[str, dict[tuple[str, str, str], _Follower]] = {}  # by session

    def security_list(self, member: Member, message: Message) -> None:
        if message.get(263) == "2":
            return
        selector = _SELECTORS[message.get(559)]
        wanted = message.get(selector) if selector else ""
        listed = [self._describe(series) for series in self._screen.series.values()]
        entries = [
            entry
            for entry, series in zip(listed, self._screen.series.values(), strict=True)
            if series.details["status"] != "expired" and (not wanted or entry[selector] == wanted)
        ]
        for start in range(0, len(entries) or 1, SERIES_IN_A_LIST):
            fields = {
                320: message.get(320),
                322: f"{member.outbox.epoch}-{message.number}-{start}",
                560: 0 if entries else 2,
                393: len(entries),
                893: "Y" if start + SERIES_IN_A_LIST >= len(entries) else "N",
                146: entries[start : start + SERIES_IN_A_LIST] or None,
            }
            member.outbox.send_fields("y", fields, message.route_back())

    def security_status(self, member: Member, message: Message) -> None:
        follower = _Follower(member, message.route_back(), "f", message.get(324), message.get(55))
        self._follow(follower, message)

    def session_status(self, member: Member, message: Message) -> None:
        self._follow(_Follower(member, message.route_back(), "h", message.get(335), ""), message)

    def forget(self, member: Member) -> None:
        self._followers.pop(member.name, None)

    def publish(self) -> None:
        for followers in self._followers.values():
            for follower in followers.values():
                if self._status(follower) != follower.shown:
                    self._send(follower, "Y")

    def _follow(self, follower: _Follower, message: Message) -> None:
        followers = self._followers.setdefault(follower.member.name, {})
        key = (follower.kind, follower.request_id, follower.symbol)
        if message.get(263) == "2":
            followers.pop(key, None)
            return
        if message.get(263) == "1":
            if len(followers) >= MAX_WATCHED:
                text = f"{codes.RATE_LIMIT} more than {MAX_WATCHED:,} subscriptions"
                fields = {45: message.number, 372: message.kind(), 380: 0, 58: text}
                follower.member.outbox.send_fields("j", fields, follower.route)
                return
            followers[key] = follower
        self._send(follower, "N")

    def _status(self, follower: _Follower) -> int:
        phase, series = self._screen.phase, self._screen.series.get(follower.symbol)
        if follower.kind == "h":
            return _PHASES[phase]
        if series is None:
            return _UNKNOWN
        if phase == "closed" or series.details["status"] == "expired":
            return _NOT_AVAILABLE
        return _READY if phase == series.details["status"] == "open" else _HALTED

    def _send(self, follower: _Follower, unsolicited: str) -> None:
        status = follower.shown = self._status(follower)
        fields: dict[int, Any] = {335: follower.request_id, 336: _DAY_SESSION, 340: status}
        if follower.kind == "f":
            fields = {324: follower.request_id, 55: follower.symbol, 326: status}
            if status == _UNKNOWN:
                fields[58] = f"{codes.UNKNOWN_SYMBOL} {follower.symbol} is not listed"
        fields[325] = unsolicited
        follower.member.outbox.send_fields(follower.kind, fields, follower.route)

    def _describe(self, series: Series) -> dict[int, Any]:
        details = series.details
        expiry, tick = write_date(details["expiry"]), write_price(details["tick"])
        month = month_of(series.symbol)
        return {
            55: series.symbol,
            461: details["cfi"],
            200: f"{month.year}{month.month:02d}" if month else expiry[:6],
            541: expiry,
            201: _RIGHTS.get(details["cfi"][:2]),
            202: write_optional_price(details.get("strike")),
            231: details["size"],
            969: tick,
            207: self._post.comp_id,
            1148: write_optional_price(details["low_limit"]),
            1149: write_optional_price(details["high_limit"]),
            562: details["min_quantity"],
            1140: details["max_quantity"],
            15: details["currency"],
            58: f"tick={tick}",  # FIX 4.4 has no field for it
        }
