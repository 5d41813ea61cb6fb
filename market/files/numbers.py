"""Numbers written with a decimal point (`1,234.56`) or a decimal comma (`1.234,56`)."""

import re
from decimal import Decimal
from typing import Final

from market.files.sheets import Cell

POINT: Final = "point"
COMMA: Final = "comma"

MAX_DIGITS: Final = 30
"""On either side of the decimal mark."""

_UNIT: Final = r"(?:u\$s|us\$|\$|ars|usd|%)?"
_AMOUNT: Final = re.compile(
    rf"(?P<sign>[-+]?) ?{_UNIT} ?(?P<inner_sign>-?)(?P<digits>[0-9.,' ]*[0-9][.,]?)"
    rf"(?P<exponent>e[-+]?[0-9]{{1,3}})? ?{_UNIT}"
)
_SHAPES: Final = {
    spelling: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for spelling, mark, group in ((POINT, ".", ","), (COMMA, ",", "."))
}


def number_readings(cell: Cell) -> dict[str, Decimal]:
    """The cell's value with each decimal mark that fits it."""
    if isinstance(cell, str) and len(cell) <= MAX_DIGITS and cell.isascii() and cell.isdigit():
        return dict.fromkeys(_SHAPES, Decimal(cell))
    if isinstance(cell, Decimal):
        values = dict.fromkeys(_SHAPES, cell)
    elif isinstance(cell, str) and len(cell) <= 3 * MAX_DIGITS:
        values = _written(cell.lower().replace("\N{MINUS SIGN}", "-"))
    else:
        values = {}
    return {spelling: value for spelling, value in values.items() if _in_bounds(value)}


def _written(text: str) -> dict[str, Decimal]:
    if text.startswith("(") and text.endswith(")"):  # as accountants write a negative
        text = f"-{text[1:-1]}"
    amount = _AMOUNT.fullmatch(text)
    if amount is None or (amount["sign"] and amount["inner_sign"]):
        return {}
    sign, exponent = amount["sign"] or amount["inner_sign"], amount["exponent"] or ""
    values = {}
    for spelling, shape in _SHAPES.items():
        parts = shape.fullmatch(amount["digits"])
        if parts and (parts["whole"].isdigit() or not parts["whole"] or not exponent):
            whole = re.sub(r"\D", "", parts["whole"]) or "0"
            values[spelling] = Decimal(f"{sign}{whole}.{parts['fraction'] or ''}{exponent}")
    return values


def _in_bounds(value: Decimal) -> bool:
    exponent = value.as_tuple().exponent
    return isinstance(exponent, int) and exponent >= -MAX_DIGITS and value.adjusted() < MAX_DIGITS
