"""Questions about orders, trades, positions and limits."""

from gateway.figures import DeclinedError
from gateway.fix.message import Message
from gateway.requests.orders import read_order_id, read_side
from gateway.requests.quotes import NO_SYMBOL
from market import codes
from market.records import Record


def read_order_status(message: Message, record: Record) -> None:
    record += ["order", {"original_id": message.get(11), "order_id": read_order_id(message)}]


def read_mass_status(message: Message, record: Record) -> None:
    if message.get(585) not in ("1", "7", "8"):
        raise DeclinedError(codes.UNSUPPORTED, "MassStatusReqType (585) must be 1, 7 or 8")
    if message.get(585) == "1" and not message.get(55):
        raise DeclinedError(codes.UNKNOWN_SYMBOL, "MassStatusReqType 1 needs a Symbol (55)")
    record += ["orders", _selection(message) | {"with_done": message.get(965) == "0"}]


def read_trade_request(message: Message, record: Record) -> None:
    if message.get(569) not in ("0", "1"):
        raise DeclinedError(codes.UNSUPPORTED, "TradeRequestType (569) must be 0 or 1")
    dates = [entry.get(75) for entry in message.group(580)]
    if len(dates) > 2:
        raise DeclinedError(codes.UNSUPPORTED, "NoDates (580) must be 1 or 2")
    chosen = {
        "order_id": read_order_id(message),
        "client_id": message.get(11),
        "trade_id": message.get(880),
        "dates": dates,
    }
    record += ["trades", _selection(message) | chosen]


def read_position_request(message: Message, record: Record) -> None:
    if message.get(724) != "0":
        raise DeclinedError(codes.UNSUPPORTED, "PosReqType (724) must be 0")
    _check_snapshot(message)
    record += ["positions", {"account": message.get(1), "symbol": _symbol(message)}]


def read_collateral_inquiry(message: Message, record: Record) -> None:
    _check_snapshot(message)
    record += ["limits", {"account": message.get(1)}]


def _check_snapshot(message: Message) -> None:
    if message.get(263) not in ("", "0"):
        raise DeclinedError(codes.UNSUPPORTED, "SubscriptionRequestType (263) must be 0")


def _symbol(message: Message) -> str:
    return message.get(55).replace(NO_SYMBOL, "")


def _selection(message: Message) -> dict[str, object]:
    return {"account": message.get(1), "symbol": _symbol(message), "side": read_side(message) or 0}
