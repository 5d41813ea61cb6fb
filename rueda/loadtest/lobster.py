"""A LOBSTER message file as a flow.

Its columns are time, type, order id, size, price in ten-thousandths, and the resting order's side.
An execution becomes an immediate-or-cancel order against that side. Rows about hidden orders, or
about orders added before the file begins, are left out.
"""

from pathlib import Path
from typing import Final

from market.errors import RuedaError
from market.files.numbers import number_readings
from market.files.sheets import Row, read_sheets
from market.records import BUY, SELL
from market.units import MAX_PRICE, MAX_QUANTITY
from rueda.loadtest.flow import NEW, REPLACE, TAKE, Instrument, Step, Trader, cancel_of

_ADD, _REDUCE, _EXECUTE = 1, 2, 4  # 3 deletes an order; those above 4 touch no visible one
_TYPES: Final = range(1, 8)


class LobsterFlow:
    """Prices are shifted together, so that the first is the instrument's middle.

    A TAKE's `previous` is the step that entered the order which the file says was hit.
    """

    def __init__(self, path: Path, traders: list[Trader], instrument: Instrument) -> None:
        self._traders = traders
        self._instrument = instrument
        self._shift: int | None = None
        self._steps: list[Step] = []
        self._orders: dict[int, Step] = {}  # by the file's id, as last changed
        self._taken = 0
        for message in _read(path):
            self._follow(*message)
        if not self._steps:
            raise RuedaError(f"{path}: adds no order, so it is not a LOBSTER message file")

    def __len__(self) -> int:
        return len(self._steps)

    def opening(self) -> list[Step]:
        return []

    def take(self, count: int) -> list[Step]:
        steps = self._steps[self._taken : self._taken + count]
        self._taken += len(steps)
        return steps

    def closing(self) -> list[Step]:
        """Fills may differ from the file's, so every order that it did not delete is cancelled."""
        left: dict[int, Step] = {}
        for step in self._steps[: self._taken]:
            if step.kind in (NEW, REPLACE):
                left[step.order] = step
            elif step.kind != TAKE:
                del left[step.order]
        return [cancel_of(order, self._taken + at) for at, order in enumerate(left.values())]

    def _follow(self, kind: int, order_id: int, size: int, price: int, direction: int) -> None:
        number = len(self._steps)
        order = self._orders.get(order_id)
        if kind == _ADD:
            if self._shift is None:
                self._shift = self._instrument.middle - price
            trader = order_id % len(self._traders)
            where = (trader, self._traders[trader].makers[0], self._instrument.symbol)
            side = BUY if direction == 1 else SELL
            step = Step(number, NEW, *where, side, size, price + self._shift, number)
            self._orders[order_id] = step
        elif order is None or kind > _EXECUTE:
            return
        elif kind == _EXECUTE:
            where = (order.trader, self._traders[order.trader].taker, order.symbol)
            side = SELL if order.side == BUY else BUY
            step = Step(number, TAKE, *where, side, size, order.price, number, order.order)
        elif kind == _REDUCE and size < order.quantity:
            step = self._orders[order_id] = order._replace(
                number=number, kind=REPLACE, quantity=order.quantity - size, previous=order.number
            )
        else:
            step = cancel_of(self._orders.pop(order_id), number)
        self._steps.append(step)


def _read(path: Path) -> list[list[int]]:
    messages: list[list[int]] = []
    for row in (row for sheet in read_sheets(path)[:1] for row in sheet.rows):
        numbers = [_integer(row, column) for column in range(1, 6)]
        message = [number for number in numbers if number is not None]
        if not message and not messages:  # a title or a header
            continue
        if len(message) < 5 or not _is_sound(*message):
            raise RuedaError(
                f"{path}, row {row.number}: is not time, type (1 to 7), order id, size, "
                "price in ten-thousandths and direction (1 or -1)"
            )
        messages.append(message)
    return messages


def _integer(row: Row, column: int) -> int | None:
    """None unless the cell is one whole number, however its marks are read."""
    text = str(row.cell(column))
    if text.removeprefix("-").isdecimal() and len(text) < 20:
        return int(text)
    values = set(number_readings(row.cell(column)).values())
    return int(value) if len(values) == 1 and (value := values.pop()) == int(value) else None


def _is_sound(kind: int, _order_id: int, size: int, price: int, direction: int) -> bool:
    is_order = 0 < size <= MAX_QUANTITY and abs(price) <= MAX_PRICE // 2 and abs(direction) == 1
    return kind in _TYPES and (kind > _EXECUTE or is_order)
