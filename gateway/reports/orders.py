"""Answers about orders that change none: refusals, status, and the close of a mass cancel."""

from typing import Any, Final

from gateway.blotter import Order
from gateway.figures import write_optional_price
from gateway.fix.wire import SOH
from gateway.reports.answer import NO_ID, Answer
from gateway.reports.executions import TYPE_CODES
from gateway.reports.pacing import SENT, Steps, in_parts
from gateway.requests.quotes import NO_SYMBOL
from market import codes, records
from market.records import (
    ACCOUNT_AT,
    NUMBER_AT,
    PRICE_AT,
    QUANTITY_AT,
    SIDE_AT,
    SYMBOL_AT,
    TERMS_AT,
    TIME_IN_FORCE_AT,
)

_OTHER: Final = 99
_REJECTED: Final = "8"
ORDER_REASONS: Final = {  # OrdRejReason (103)
    codes.UNKNOWN_SYMBOL: 1,
    codes.MARKET_CLOSED: 2,
    codes.HALTED: 2,
    codes.CUPO_EXCEEDED: 3,
    codes.MARGIN_INSUFFICIENT: 3,
    codes.TOO_MANY_ORDERS: 3,
    codes.AT_CLOSE_LIMIT: 3,
    codes.UNKNOWN_ORDER: 5,
    codes.DUPLICATE_CLORDID: 6,
    codes.UNSUPPORTED: 11,
    codes.BAD_ORDER: 11,
    codes.BAD_QUANTITY: 13,
    codes.UNKNOWN_ACCOUNT: 15,
}
_CANCEL_REASONS: Final = {codes.UNKNOWN_ORDER: 1, codes.DUPLICATE_CLORDID: 6}  # CxlRejReason (102)
_TOO_LATE: Final = 0


def is_selected(order: Order, selection: dict[str, Any]) -> bool:
    return (
        selection["account"] in ("", order.account)
        and selection["symbol"] in ("", order.symbol)
        and selection["side"] in (0, order.side)
    )


def refuse_order(answer: Answer, code: str, text: str, order_id: int) -> None:
    request = answer.request
    if code == codes.DUPLICATE_CLORDID and answer.echo.get("resent"):
        # The agent is unsure that it arrived. A rejection would tell it that it had not.
        order = answer.blotter.orders.get(order_id)
        if order is not None and order.client_id == answer.client_id:
            _status(answer, order, f"58={code}{SOH}", 1)
            return
    if not answer.sent:
        terms = request[TERMS_AT] or {}
        answer.sent = {
            1: request[ACCOUNT_AT],
            55: request[SYMBOL_AT],
            54: request[SIDE_AT],
            38: request[QUANTITY_AT],
            40: TYPE_CODES.get(terms.get(records.TYPE, ""), "2"),
            44: write_optional_price(request[PRICE_AT]),
            99: write_optional_price(terms.get(records.STOP_PRICE)),
            59: request[TIME_IN_FORCE_AT],
        }
    reason = ORDER_REASONS.get(code, _OTHER)
    _no_order(answer, {11: answer.client_id, 150: _REJECTED, 103: reason, 58: text})


def refuse_change(answer: Answer, code: str, text: str, order_id: int) -> None:
    order = answer.blotter.orders.get(order_id)
    reason = _CANCEL_REASONS.get(code, _OTHER)
    if order is not None and not order.is_open() and code == codes.UNKNOWN_ORDER:
        reason = _TOO_LATE
    fields = {
        37: NO_ID if order is None else order_id,
        11: answer.client_id,
        41: answer.asked("original_id") or (NO_ID if order is None else order.client_id),
        39: _REJECTED if order is None else order.status,
        1: None if order is None else order.account,
        434: 1 if answer.type == "F" else 2,
        102: reason,
        58: text,
    }
    answer.send("9", fields)


def refuse_status(answer: Answer, code: str, text: str, _order_id: int) -> None:
    closing = {911: 0, 912: "Y"} if answer.type == "AF" else {}
    _no_order(answer, {150: "I", 103: ORDER_REASONS.get(code, _OTHER), 58: text, **closing})


def refuse_mass_cancel(answer: Answer, code: str, text: str, _order_id: int) -> None:
    if answer.member.settings["dialect"] == "rofex":
        fields = {45: answer.request[NUMBER_AT], 372: "q", 379: answer.client_id, 380: 0, 58: text}
        answer.send("j", fields)
    else:
        reason = {codes.UNSUPPORTED: 0, codes.UNKNOWN_SYMBOL: 1}.get(code)
        _mass_cancel_report(answer, {531: 0, 532: reason, 58: text})


def mass_canceled(answer: Answer, count: int) -> None:
    if answer.member.settings["dialect"] != "rofex":
        _mass_cancel_report(answer, {531: answer.sent[530], 533: count})


def order_status(answer: Answer, _start: int, _total: int, rows: list[Any]) -> None:
    order = answer.blotter.orders.get(rows[0]) if rows else None
    if order is None:
        refuse_status(answer, codes.UNKNOWN_ORDER, f"{codes.UNKNOWN_ORDER} no such order", 0)
    else:
        extra = f"790={answer.sent[790]}{SOH}" if 790 in answer.sent else ""
        _status(answer, order, extra, 1)


def mass_status(answer: Answer) -> Steps:
    selection = answer.asked("parameters")
    orders: list[Order] = []
    for some in in_parts(answer.blotter.orders_of(answer.member.agent)):
        orders += [
            order
            for order in some
            if (order.is_open() or selection["with_done"]) and is_selected(order, selection)
        ]
        yield len(some)
    if not orders:
        _no_order(answer, {150: "I", 911: 0, 912: "Y"})
    opening = f"584={answer.client_id}{SOH}911={len(orders)}{SOH}"
    for part, order in enumerate(orders, 1):
        extra = f"{opening}912={'Y' if part == len(orders) else 'N'}{SOH}"
        _status(answer, order, extra, part)
        yield SENT


def _status(answer: Answer, order: Order, extra: str, part: int) -> None:
    execution_id = f"{answer.position}-{part}"
    answer.executions.status(order, answer.member, answer.request, extra, execution_id)


def _no_order(answer: Answer, fields: dict[int, Any]) -> None:
    answer.sent = {55: NO_SYMBOL, 54: records.BUY} | answer.sent  # both are required
    nothing = {37: NO_ID, 17: answer.position, 39: _REJECTED, 151: 0, 14: 0, 6: 0}
    answer.send("8", {**nothing, **fields})


def _mass_cancel_report(answer: Answer, fields: dict[int, Any]) -> None:
    report_id = f"M{answer.position}"
    answer.send("r", {11: answer.client_id, 37: report_id, 1369: report_id, **fields})
