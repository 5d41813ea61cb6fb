"""The rows under a header, read a column at a time."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Final, NamedTuple

from market.errors import RuedaError
from market.files.dates import date_or_serial_readings
from market.files.numbers import POINT, number_readings
from market.files.sheets import Cell, Row, Sheet, column_index, column_letters, read_sheets
from market.files.spelling import Readings, Value, settle
from market.files.text import quoted, words

MAX_ROWS_ABOVE_HEADER: Final = 100


def key(name: Cell) -> str:
    """`Account Type`, `account_type` and `accountType` are one name."""
    return "".join(words(str(name)))


class Table(NamedTuple):
    sheet: Sheet
    header: list[str]
    """Empty when the file has none."""
    rows: list[Row]

    def title(self, column: int) -> str:
        named = self.header[column] if column < len(self.header) else ""
        return named or column_letters(column)

    def find(self, name: str) -> int | None:
        """The column with this name, if there is one."""
        found = [column for column, title in enumerate(self.header) if key(title) == key(name)]
        if len(found) > 1:
            letters = " and ".join(map(column_letters, found))
            raise RuedaError(f"{self.sheet.source}: columns {letters} are both {quoted(name)}")
        return found[0] if found else None

    def choose(self, name: str) -> int:
        """The column that a user means: by its name, a part of it, its letter or its number."""
        if (column := self.find(name)) is not None:
            return column
        width = max((len(row.cells) for row in self.rows), default=0)
        if name.isascii() and len(name) <= 2 and (name.isalpha() or name.isdigit()):
            column = column_index(name) if name.isalpha() else int(name) - 1
            if 0 <= column < width:
                return column
        if len(found := self.mentioning(name, range(width))) == 1:
            return found[0]
        raise RuedaError(
            f"{self.sheet.source}: no one column is {quoted(name)}; "
            f"there are {self.titles(range(width))}"
        )

    def mentioning(self, name: str, columns: Iterable[int]) -> list[int]:
        """Those with the name among the words of theirs, as `A3500` is in `Com. "A" 3500`."""

        def runs(parts: list[str]) -> set[str]:
            return {"".join(parts[at : at + n]) for at in range(len(parts)) for n in range(1, 9)}

        return [column for column in columns if key(name) in runs(words(self.title(column)))]

    def titles(self, columns: Sequence[int]) -> str:
        return ", ".join(quoted(self.title(column)) for column in columns[:20])

    def cells(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self.rows]

    def texts(self, column: int) -> list[str]:
        return list(map(str, self.cells(column)))

    def dates(self, column: int, order: str | None = None) -> list[date]:
        readings, places = self._readings(column, date_or_serial_readings)
        values = settle(readings, self.sheet.source, "a date", "--date-order", order)
        return [values[place] for place in places]

    def numbers(self, column: int, decimal: str | None = None) -> list[Decimal]:
        readings, places = self._readings(column, number_readings)
        # Whatever separates with commas, and puts none in its numbers, has a decimal point.
        pointed = all(POINT in each.values and "," not in str(each.cell) for each in readings)
        if decimal is None and pointed and self.sheet.separator == ",":
            decimal = POINT
        values = settle(readings, self.sheet.source, "a number", "--decimal", decimal)
        return [values[place] for place in places]

    def _readings(
        self, column: int, read: Callable[[Cell], dict[str, Value]]
    ) -> tuple[list[Readings[Value]], list[int]]:
        """Of each different cell, since most repeat; and each row's place among those."""
        self._check_widths()
        readings: list[Readings[Value]] = []
        seen: dict[str, int] = {}
        places = []
        for row in self.rows:
            cell = row.cell(column)
            places.append(seen.setdefault(repr(cell), len(readings)))
            if places[-1] == len(readings):
                readings.append(Readings(row.number, cell, read(cell)))
        return readings, places

    def _check_widths(self) -> None:
        """An unquoted `1400,25` between commas would otherwise be read as 1400."""
        if self.sheet.separator != "," or not self.header:
            return
        named = max(column for column, title in enumerate(self.header) if title) + 1
        for row in self.rows:
            if len(row.cells) > len(self.header) and any(row.cells[named:]):
                raise RuedaError(
                    f"{self.sheet.source}, row {row.number}: has more cells than the header; "
                    "a value with a comma in it must be in quotes"
                )


def under_header(sheet: Sheet, place: int) -> Table:
    """The table whose header is `sheet.rows[place]`."""
    return Table(sheet, [str(cell) for cell in sheet.rows[place].cells], sheet.rows[place + 1 :])


def read_table(path: Path, required: Sequence[str]) -> Table:
    """The table under the first row that names all the `required` columns, in any order."""
    missing = list(required)
    for sheet in read_sheets(path):
        for place, row in enumerate(sheet.rows[: MAX_ROWS_ABOVE_HEADER + 1]):
            names = set(map(key, row.cells))
            absent = [name for name in required if key(name) not in names]
            if not absent:
                return under_header(sheet, place)
            missing = min(missing, absent, key=len)
    raise RuedaError(f"{path}: has no column named {' or '.join(map(quoted, missing))}")
