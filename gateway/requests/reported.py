"""TradeCaptureReport from an agent: it reports a trade, or answers another's report."""

from collections.abc import Callable
from typing import Any, Final

from gateway.figures import DeclinedError, is_zero, read_date, read_price, read_quantity
from gateway.fix.message import Message
from gateway.requests.orders import read_side
from gateway.requests.quotes import NO_SYMBOL
from market import codes
from market.records import BLOCK, BUY, SELL, Record

ACTIONS: Final = {"0": "new", "1": "cancel", "2": "replace"}  # TradeReportTransType (487)
TERMS: Final[dict[int, tuple[str, Callable[[str], Any]]]] = {
    64: ("settles", read_date),
    167: ("security_type", str),
    920: ("premium", str),
    880: ("trade_id", str),
    1003: ("trade_id", str),
}
"""The tags of a report, or of a side of it, that go into its `terms`: key and reader."""

_STEPS: Final = {"0": "submit", "2": "accept", "3": "decline", "6": "withdraw"}  # 856
_FIRMS: Final = ("", "1", "4", "7")  # PartyRole (452): executing, clearing, entering
_CONTRA_FIRM: Final = ("17",)


def read_report(message: Message, record: Record) -> None:
    step, action = _STEPS.get(message.get(856) or "0"), ACTIONS.get(message.get(487) or "0")
    if step is None:
        raise DeclinedError(codes.UNSUPPORTED, "TradeReportType (856) must be 0, 2, 3 or 6")
    if action is None:
        raise DeclinedError(codes.UNSUPPORTED, "TradeReportTransType (487) must be 0, 1 or 2")
    needs_quantity = step == "submit" and action != "cancel"
    quantity, price = message.get(32), message.get(31)
    record += [
        step,
        action,
        int(message.get(828) or BLOCK),
        message.get(572),
        message.get(55).replace(NO_SYMBOL, ""),
        read_quantity(quantity) if needs_quantity or not is_zero(quantity) else 0,
        read_price(price) if price else None,
        _read_sides(message.group(552)),
        {
            key: read(part.get(tag))
            for part in (message, *message.group(552))
            for tag, (key, read) in TERMS.items()
            if part.get(tag)
        },
    ]


def _read_sides(entries: list[Message]) -> list[list[Any]]:
    """Always two. A contra firm on one side stands for the agent of the other."""
    sides = [read_side(entry) for entry in entries]
    if len(set(sides)) < len(sides):
        raise DeclinedError(codes.BAD_ORDER, "a trade has one buying side and one selling side")
    named = {side: [side, "", ""] for side in (*sides, BUY, SELL)}
    for side, entry in zip(sides, entries, strict=True):
        other = named[SELL if side == BUY else BUY]
        named[side][1:] = entry.get(1), _party(entry, _FIRMS) or named[side][2]
        other[2] = other[2] or _party(entry, _CONTRA_FIRM)
    return list(named.values())


def _party(side: Message, roles: tuple[str, ...]) -> str:
    return next((party.get(448) for party in side.group(453) if party.get(452) in roles), "")
