"""One spelling for a whole column: its clear cells decide how the doubtful ones are read."""

from collections.abc import Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from market.errors import RuedaError
from market.files.sheets import Cell
from market.files.text import quoted

Value = TypeVar("Value")


class Readings(NamedTuple, Generic[Value]):
    row: int
    cell: Cell
    values: Mapping[str, Value]
    """What the cell means in each spelling that it fits."""


def settle(
    column: Sequence[Readings[Value]], source: str, kind: str, option: str, chosen: str | None
) -> list[Value]:
    """The column's values in the one spelling that fits every cell, or else in the `chosen` one.

    `kind` is what a cell should be, and `option` is the flag with which the user chooses.
    """

    def mistake(at: Readings[Value], cause: str) -> RuedaError:
        return RuedaError(f"{source}, row {at.row}: {quoted(at.cell)} {cause}")

    possible: list[str] = []
    decider = None
    for each in column:
        if not each.values:
            raise mistake(each, f"is not {kind}")
        if chosen is not None and chosen not in each.values:
            raise mistake(each, f"is not {kind} with {option} {chosen}")
        left = [spelling for spelling in possible or each.values if spelling in each.values]
        if decider is not None and not left:
            raise mistake(each, f"is not written like {quoted(decider.cell)} in row {decider.row}")
        if left != possible:
            possible, decider = left, each
    if chosen is not None:
        possible = [chosen]
    for each in column:
        if len({each.values[spelling] for spelling in possible}) > 1:
            ways = " or ".join(f"{each.values[way]} ({option} {way})" for way in possible)
            raise mistake(each, f"is ambiguous: it may be {ways}")
    return [each.values[possible[0]] for each in column]
