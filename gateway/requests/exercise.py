"""PositionMaintenanceRequest: exercise an option, or say that it is not to be exercised."""

from typing import Final

from gateway.figures import DeclinedError, is_zero, read_quantity
from gateway.fix.message import Message
from market import codes
from market.records import Record

_EXERCISE: Final = "1"
_DO_NOT_EXERCISE: Final = "2"
_NEW: Final = "1"
_REPLACE: Final = "2"
_CANCEL: Final = "3"


def read_exercise(message: Message, record: Record) -> None:
    kind, action = message.get(709), message.get(712)
    if kind not in (_EXERCISE, _DO_NOT_EXERCISE):
        raise DeclinedError(codes.UNSUPPORTED, "PosTransType (709) must be 1 or 2")
    if kind == _EXERCISE and action != _NEW:
        raise DeclinedError(codes.UNSUPPORTED, "an exercise is final: PosMaintAction (712) is 1")
    if action not in (_NEW, _REPLACE, _CANCEL):
        raise DeclinedError(codes.UNSUPPORTED, "PosMaintAction (712) must be 1, 2 or 3")
    quantity = 0 if action == _CANCEL else _read_contracts(message)
    record += [message.get(1), message.get(55), quantity, kind == _DO_NOT_EXERCISE]


def _read_contracts(message: Message) -> int:
    """An engine may send the whole position (TOT) beside the contracts that it means (EX)."""
    given = [entry for entry in message.group(702) if not is_zero(entry.get(704))]
    meant = [entry for entry in given if entry.get(703) == "EX"] or given
    if len(meant) != 1:
        raise DeclinedError(codes.BAD_QUANTITY, "give the contracts in one LongQty (704)")
    return read_quantity(meant[0].get(704))
