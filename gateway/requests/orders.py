"""NewOrderSingle, cancel, replace and mass cancel. Each reader fills in the rest of its record."""

from typing import Any, Final

from gateway.figures import DeclinedError, is_zero, read_date, read_price, read_quantity
from gateway.fix.message import Message
from market import codes, records
from market.records import ACCOUNT_AT, BUY, PRICE_AT, SELL, SYMBOL_AT, TERMS_AT, Record

ORDER_TYPES: Final = {
    "1": records.MARKET_ORDER,
    "3": records.STOP_ORDER,
    "4": records.STOP_LIMIT,
    "K": records.MARKET_TO_LIMIT,
}
_TIMES_IN_FORCE: Final = {
    "0": records.DAY,
    "1": records.GOOD_TILL_CANCEL,
    "3": records.IMMEDIATE_OR_CANCEL,
    "4": records.FILL_OR_KILL,
    "6": records.GOOD_TILL_DATE,
    "7": records.AT_THE_CLOSE,
}
_INSTRUCTIONS: Final = {
    "6": records.POST_ONLY,
    "G": records.ALL_OR_NONE,
    "o": records.CANCEL_ON_DISCONNECT,
    "x": records.CANCEL_PREVIOUS,
}
_DO_NOT_REST: Final = "Z"
_IDLE_INSTRUCTIONS: Final = " 125BH"  # not held, work, held, may cross, reinstate: all true here
_UNSUPPORTED_TAGS: Final = {168: "EffectiveTime", 211: "PegOffsetValue", 388: "DiscretionInst"}
_TERM_TAGS: Final = [18, 99, 110, 111, 168, 211, 388, 432, 1138]
_UNKNOWN_ORDER_ID: Final = (1 << 62) - 1


def read_new(message: Message, record: Record) -> None:
    _read_order(message, record, records.DAY)
    terms = record[TERMS_AT]
    order_type = message.get(40)
    is_priced = order_type == "2" or order_type == "4"
    if is_priced and record[PRICE_AT] is None:
        raise DeclinedError(codes.BAD_PRICE, "a limit order needs a Price (44)")
    if (order_type == "3" or order_type == "4") and records.STOP_PRICE not in terms:
        raise DeclinedError(codes.BAD_ORDER, "a stop order needs a StopPx (99)")


def read_replace(message: Message, record: Record) -> None:
    _read_order(message, record, None)
    record[ACCOUNT_AT] = record[ACCOUNT_AT] or None
    record[SYMBOL_AT] = record[SYMBOL_AT] or None
    read_cancel(message, record)


def read_cancel(message: Message, record: Record) -> None:
    original_id, order_id = message.get(41), read_order_id(message)
    if order_id == 0 and original_id == "":
        raise DeclinedError(codes.UNKNOWN_ORDER, "name it by OrderID (37) or OrigClOrdID (41)")
    record.append(original_id)
    record.append(order_id)


def read_order_id(message: Message) -> int:
    """0 if there is none: engines write NONE and the like for an order not yet acknowledged."""
    text = message.get(37)
    return min(int(text), _UNKNOWN_ORDER_ID) if text.isdecimal() else 0


def read_mass_cancel(message: Message, record: Record) -> None:
    scope, symbol = message.get(530), message.get(55)
    if scope not in ("1", "7"):
        raise DeclinedError(codes.UNSUPPORTED, "MassCancelRequestType (530) must be 1 or 7")
    if scope == "1" and not symbol:
        raise DeclinedError(codes.UNKNOWN_SYMBOL, "MassCancelRequestType 1 needs a Symbol (55)")
    record += [message.get(1), symbol if scope == "1" else "", read_side(message) or 0]


def read_side(message: Message) -> int | None:
    side = message.get(54)
    if side == "1":
        return BUY
    if side == "2":
        return SELL
    if side:
        raise DeclinedError(codes.UNSUPPORTED, f"Side (54) must be 1 or 2, not {side}")
    return None


def _read_order(message: Message, record: Record, time_in_force: int | None) -> None:
    order_type, duration, price = message.get(40), message.get(59), message.get(44)
    if duration:
        time_in_force = _TIMES_IN_FORCE.get(duration)
        if time_in_force is None:
            raise DeclinedError(codes.UNSUPPORTED, f"TimeInForce (59) {duration} is not offered")
    terms = None
    if order_type != "2" or message.has_any(_TERM_TAGS):
        terms = _read_terms(message) or None
        if _DO_NOT_REST in message.get(18) and time_in_force != records.FILL_OR_KILL:
            time_in_force = records.IMMEDIATE_OR_CANCEL
        if order_type not in ("", "2", "4"):
            if not is_zero(price):
                raise DeclinedError(codes.BAD_ORDER, f"OrdType (40) {order_type} takes no Price")
            price = ""
    record.append(message.get(1))
    record.append(message.get(55))
    record.append(read_side(message))
    record.append(read_quantity(message.get(38)))
    record.append(read_price(price) if price else None)
    record.append(time_in_force)
    record.append(terms)


def _read_terms(message: Message) -> dict[str, Any]:
    terms: dict[str, Any] = {}
    order_type = message.get(40)
    if order_type in ORDER_TYPES:
        terms[records.TYPE] = ORDER_TYPES[order_type]
    elif order_type not in ("", "2"):
        raise DeclinedError(codes.UNSUPPORTED, f"OrdType (40) {order_type} is not offered")
    for tag, name in _UNSUPPORTED_TAGS.items():
        if message.get(tag):
            raise DeclinedError(codes.UNSUPPORTED, f"{name} ({tag}) is not offered")
    if not is_zero(message.get(110)) and read_quantity(message.get(110)) > 1:
        raise DeclinedError(codes.UNSUPPORTED, "MinQty (110) is not offered")
    for instruction in message.get(18):
        if instruction in _INSTRUCTIONS:
            terms[_INSTRUCTIONS[instruction]] = True
        elif instruction != _DO_NOT_REST and instruction not in _IDLE_INSTRUCTIONS:
            raise DeclinedError(codes.UNSUPPORTED, f"ExecInst (18) {instruction} is not offered")
    stop_price = message.get(99)
    if not is_zero(stop_price) or (stop_price and order_type in ("3", "4")):
        terms[records.STOP_PRICE] = read_price(stop_price)
    display = message.get(1138) or message.get(111)
    if not is_zero(display):
        terms[records.DISPLAY] = read_quantity(display)
    if message.get(432):
        terms[records.EXPIRES] = read_date(message.get(432))
    return terms
