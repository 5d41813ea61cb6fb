"""Which reader takes which message, and what becomes of a request that the gateway refuses."""

from collections.abc import Callable
from typing import Any, Final

from gateway.figures import DeclinedError
from gateway.fix.connection import FLOOD
from gateway.fix.message import Message
from gateway.fix.wire import Moment
from gateway.members import Member
from gateway.requests import exercise, inquiries, orders, quotes, reported
from market import codes, records
from market.records import ECHO_AT, Record


class Request:
    """One kind of message that goes round the log."""

    def __init__(
        self,
        kind: int,
        read: Callable[[Message, Record], None],
        id_tag: int,
        repeated: tuple[int, ...] = (),
    ) -> None:
        self.kind = kind
        self.read = read
        self.id_tag = id_tag
        self.repeated = repeated  # the tags that its answer repeats
        self.is_cancel = kind in (records.CANCEL, records.MASS_CANCEL, records.QUOTE_CANCEL)
        self.is_plain = kind in (records.NEW, records.CANCEL, records.REPLACE)


REQUESTS: Final = {
    "D": Request(records.NEW, orders.read_new, 11, (1, 55, 54, 38, 40, 44, 99, 59)),
    "F": Request(records.CANCEL, orders.read_cancel, 11, (41,)),
    "G": Request(records.REPLACE, orders.read_replace, 11, (41,)),
    "q": Request(records.MASS_CANCEL, orders.read_mass_cancel, 11, (530, 55, 54)),
    "S": Request(records.QUOTE, quotes.read_quote, 117, (1, 55, 132, 133, 134, 135)),
    "i": Request(records.QUOTE, quotes.read_mass_quote, 117, (1,)),
    "Z": Request(records.QUOTE_CANCEL, quotes.read_quote_cancel, 117, (1,)),
    "H": Request(records.INQUIRY, inquiries.read_order_status, 11, (11, 790, 55, 54)),
    "AF": Request(records.INQUIRY, inquiries.read_mass_status, 584, (584,)),
    "AD": Request(records.INQUIRY, inquiries.read_trade_request, 568, (568, 569, 263)),
    "AN": Request(records.INQUIRY, inquiries.read_position_request, 710, (710, 1)),
    "BB": Request(records.INQUIRY, inquiries.read_collateral_inquiry, 909, (909, 1)),
    "AE": Request(records.REPORT, reported.read_report, 571, (571, 572, 856, 55)),
    "AL": Request(records.EXERCISE, exercise.read_exercise, 710, (710, 709, 712, 713, 1, 55)),
}

_TEXT_FIELDS: Final = ("account", "symbol", "topic", "original_id")
_OTHER_REASON: Final = 0
_UNSUPPORTED_TYPE: Final = 3


class Intake:
    def __init__(self, moment: Moment) -> None:
        self.answered_here: dict[str, Callable[[Member, Message], None]] = {}
        """The messages that need nothing of clearing."""
        self._moment = moment

    def take(self, member: Member, message: Message) -> Record | None:
        """The record for a message, unless it has been answered already."""
        kind = message.kind()
        request = REQUESTS.get(kind)
        is_over = member.rate_limit.per_second > 0 and self._is_over_limit(member)
        answer = self.answered_here.get(kind)
        if answer is not None and not is_over:
            answer(member, message)
            return None
        if request is None:
            if is_over:
                _reject(member, message, _OTHER_REASON, f"{codes.RATE_LIMIT} {_rate(member)}")
            elif kind != "j":
                _reject(member, message, _UNSUPPORTED_TYPE, f"{codes.UNSUPPORTED} message type")
            return None
        echo = None
        if not request.is_plain or message.shape.is_routed or message.get(97) == "Y":
            echo = _echo(request, message)
        record = [request.kind, member.name, message.number, message.get(request.id_tag), echo]
        if is_over and not request.is_cancel:
            return _declined(request, message, record, codes.RATE_LIMIT, _rate(member))
        if member.is_drop_copy and request.kind != records.INQUIRY:
            return _declined(request, message, record, codes.READ_ONLY, "this is a drop copy")
        try:
            request.read(message, record)
        except DeclinedError as error:
            return _declined(request, message, record, error.args[0], error.args[1])
        return record

    def _is_over_limit(self, member: Member) -> bool:
        if member.rate_limit.admits(self._moment.steady_ns):
            return False
        if member.rate_limit.is_flooded():
            member.log_out(FLOOD, f"{codes.RATE_LIMIT} far {_rate(member)}")
        return True


def _rate(member: Member) -> str:
    return f"more than {member.rate_limit.per_second:,} messages a second"


def _reject(member: Member, message: Message, reason: int, text: str) -> None:
    fields = {45: message.number, 372: message.kind(), 380: reason, 58: text}
    member.outbox.send_fields("j", fields, message.route_back())


def _echo(request: Request, message: Message) -> dict[str, Any]:
    sent = {str(tag): message.get(tag) for tag in request.repeated if message.get(tag)}
    echo: dict[str, Any] = {"type": message.kind(), "sent": sent}
    if message.shape.is_routed:
        echo["route"] = message.route_back()
    if message.get(97) == "Y":
        echo["resent"] = True
    return echo


def _declined(request: Request, message: Message, record: Record, code: str, text: str) -> Record:
    opening = record[1:ECHO_AT]
    names = records.FIELDS[request.kind][ECHO_AT + 1 :]
    blanks: list[Any] = ["" if name in _TEXT_FIELDS else 0 for name in names]
    if names[-1] == "order_id":
        blanks[-2:] = [message.get(41), orders.read_order_id(message)]
    blank = [request.kind, *opening, _echo(request, message), *blanks]
    return [records.DECLINED, *opening, None, code, text, blank]
