"""What an agent reconciles with: its trades, its positions and its limits."""

from typing import Any, Final

from gateway.blotter import Order, Trade
from gateway.figures import write_optional_price, write_price
from gateway.fix.session import ACTIVE
from gateway.fix.wire import FIX44, timestamp
from gateway.reports.answer import NO_ID, Answer
from gateway.reports.orders import is_selected
from gateway.reports.pacing import SENT, Steps, in_parts
from gateway.requests.quotes import NO_SYMBOL
from market import codes, records

_SUBSCRIBE: Final = "1"
_UNSUBSCRIBE: Final = "2"
_TRANSFER: Final = 3
_TRADE_TYPES: Final = {  # TrdType (828), by reason
    "": 0,
    codes.AT_CLOSE: 0,
    codes.SPREAD_LEG: 0,
    codes.PRE_AGREED: records.AFTER_HOURS,
    codes.BLOCK_TRADE: records.BLOCK,
}
_LIMITS: Final = (
    "status",
    "cupo",
    "deductions",
    "pan",
    "worst_case_pan",
    "collateral",
    "margin",
    "free",
)


def trade_report(trade: Trade, order: Order, trade_date: str) -> dict[int, Any]:
    """One agent's side of a trade. The other side is never named."""
    execution_id = trade.execution_id(order)
    side = {
        54: order.side,
        37: order.order_id or NO_ID,
        11: order.client_id,
        1: order.account,
        58: trade.reason,
    }
    return {
        571: f"{execution_id}-VOID" if trade.is_void else execution_id,
        1003: trade.trade_id,
        880: trade.trade_id,
        487: 1 if trade.is_void else 0,
        150: "H" if trade.is_void else "F",
        828: _TRADE_TYPES.get(trade.reason, _TRANSFER),
        17: execution_id,
        570: "N",
        55: order.symbol,
        32: trade.quantity,
        31: write_price(trade.price),
        75: trade_date,
        60: timestamp(trade.seconds),
        552: [side],
    }


def is_wanted(trade: Trade, order: Order, selection: dict[str, Any]) -> bool:
    return (
        is_selected(order, selection)
        and selection["order_id"] in (0, order.order_id)
        and selection["client_id"] in ("", order.client_id)
        and selection["trade_id"] in ("", trade.trade_id)
    )


def trades(answer: Answer) -> Steps:
    member, selection, today = answer.member, answer.asked("parameters"), answer.blotter.trade_date
    dates = [date for date in selection["dates"] if date]
    if dates and not dates[0] <= today <= dates[-1]:
        text = f"{codes.UNSUPPORTED} only the trades of {today} are kept here"
        refuse_trades(answer, codes.UNSUPPORTED, text, 0)
        return
    mode = answer.sent.get(263)
    sides: list[tuple[Trade, Order]] = []
    if mode == _UNSUBSCRIBE:
        member.trade_subscription = None
    else:
        for some in in_parts(answer.blotter.trades):
            sides += _own_sides(answer, some)
            yield len(some)
    if mode == _SUBSCRIBE and member.state == ACTIVE:
        member.trade_subscription = selection | {"request_id": answer.client_id}
    is_complete = not sides and mode != _SUBSCRIBE
    answer.send("AQ", {748: len(sides), 749: 0, 750: 1 if is_complete else 0, 55: NO_SYMBOL})
    for part, (trade, order) in enumerate(sides, 1):
        place = {570: "Y", 748: len(sides), 912: "Y" if part == len(sides) else "N"}
        answer.send("AE", trade_report(trade, order, today) | place)
        yield SENT


def _own_sides(answer: Answer, some: list[Trade]) -> list[tuple[Trade, Order]]:
    selection = answer.asked("parameters")
    return [
        (trade, order)
        for trade in some
        for order in (trade.buy, trade.sell)
        if order.agent is answer.member.agent
        and not trade.is_void
        and is_wanted(trade, order, selection)
    ]


def refuse_trades(answer: Answer, _code: str, text: str, _order_id: int) -> None:
    answer.send("AQ", {749: 99, 750: 2, 55: NO_SYMBOL, 58: text})


def positions(answer: Answer, start: int, total: int, rows: list[Any]) -> None:
    if start == 0:
        _position_message(answer, "AO", 0, {727: total, 728: 0 if total else 2, 729: 0})
    for part, row in enumerate(rows, start + 1):
        # FIX 4.4 requires a price and amounts even where there are none.
        is_44 = answer.member.outbox.version == FIX44
        price = write_optional_price(row["price"]) or ("0" if is_44 else "")
        quantities = [
            _position("TOT", row["quantity"]),
            _position("SOD", row["opening_quantity"]),
            {703: "TQ", 704: row["bought"], 705: row["sold"]},
        ]
        fields = {
            724: 0,
            727: total,
            728: 0,
            715: answer.blotter.trade_date,
            1: row["account"],
            55: row["symbol"],
            730: price,
            731: 1 if price else None,
            734: price,
            702: quantities,
            753: [] if is_44 else None,
        }
        _position_message(answer, "AP", part, fields)


def refuse_positions(answer: Answer, _code: str, text: str, _order_id: int) -> None:
    _position_message(answer, "AO", 0, {727: 0, 728: 1, 729: 2, 58: text})


def limits(answer: Answer, start: int, total: int, rows: list[Any]) -> None:
    if total == 0:
        refuse_limits(answer, "", f"{codes.UNKNOWN_ACCOUNT} the agent has no accounts", 0)
    for part, row in enumerate(rows, start + 1):
        fields = {
            908: f"{answer.position}-{part}",
            910: 3,
            911: total,
            912: "Y" if part == total else "N",
            1: row["account"],
            15: "ARS",
            899: row["free"],
            900: row["collateral"],
            58: " ".join(["LIMITS", *(f"{name}={row[name]}" for name in _LIMITS)]),
        }
        answer.send("BA", fields)


def refuse_limits(answer: Answer, _code: str, text: str, _order_id: int) -> None:
    answer.send("BG", {909: answer.client_id, 945: 4, 58: text})


def _position(kind: str, quantity: int) -> dict[int, Any]:
    return {703: kind, 704: max(quantity, 0), 705: max(-quantity, 0)}


def _position_message(answer: Answer, kind: str, part: int, fields: dict[int, Any]) -> None:
    agent = answer.member.agent.name
    common = {
        721: f"{answer.position}-{part}",
        453: [{448: agent, 447: "D", 452: 4}],  # our own code for the clearing firm
        1: answer.sent.get(1, agent),
        581: 1,
    }
    answer.send(kind, {**common, **fields})
