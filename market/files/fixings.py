"""A series of fixings, found among whatever else its file holds."""

import re
from collections.abc import Callable, Sized
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Final, NamedTuple

from market.errors import RuedaError
from market.files.dates import date_or_serial_readings, date_readings
from market.files.numbers import number_readings
from market.files.sheets import Cell, Row, Sheet, read_sheets
from market.files.table import MAX_ROWS_ABOVE_HEADER, Table, key, under_header
from market.files.text import quoted, words

_DATE_TITLES: Final = ("fecha", "date", "indicetiempo")
_MONTH_TITLES: Final = ("mes", "month")  # the BCRA's workbook has a sheet of monthly averages
_VALUE_TITLES: Final = ("valor", "value")
_SERIES_TITLE: Final = "idVariable"  # in the BCRA's statistics API
_TOTALS: Final = ("total", "totales", "subtotal", "suma", "sum", "promedio", "average", "mean")
_DATE_SHAPE: Final = re.compile(r"\d+([-/.])\d+\1\d")
_NO_VALUE: Final = ("", "-", "--", "...", "s/d", "n/d", "n/a", "#n/a", "#n/d")


class Choices(NamedTuple):
    """What the user says, where the file does not."""

    sheet: str | None = None
    column: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None


class Fixing(NamedTuple):
    date: date
    value: Decimal
    row: int

    def plain(self) -> dict[str, Any]:
        return {"date": self.date.isoformat(), "value": f"{self.value:f}", "row": self.row}


class Fixings(NamedTuple):
    rows: list[Fixing]
    """In order of date, and never empty."""
    sheet: str
    date_column: str
    value_column: str
    rows_without_value: list[int]
    rows_of_notes: list[int]


def read_fixings(path: Path, name: str, choices: Choices) -> Fixings:
    """`name` is the fixing's, which picks among several columns if just one mentions it."""
    table = _one_table(path, choices)
    date_column = _date_column(table, choices.date_column)
    value_column = _value_column(table, date_column, name, choices.column)

    dated: list[Row] = []
    notes: list[Row] = []
    for row in table.rows:
        (notes if _is_note(row.cell(date_column), row.cell(value_column)) else dated).append(row)
    # A row with no value still helps to tell the day from the month.
    days = table._replace(rows=dated).dates(date_column, choices.date_order)
    filled = [(day, row) for day, row in zip(days, dated, strict=True) if _has(row, value_column)]
    table = table._replace(rows=[row for _, row in filled])
    if not filled:
        raise RuedaError(f"{table.sheet.source}: {quoted(table.title(value_column))} has no values")
    _check_one_series(table)
    values = table.numbers(value_column, choices.decimal)
    fixings = [
        Fixing(day, value, row.number) for (day, row), value in zip(filled, values, strict=True)
    ]
    return Fixings(
        _one_a_day(fixings, table.sheet.source),
        table.sheet.name,
        table.title(date_column),
        table.title(value_column),
        [row.number for row in dated if not _has(row, value_column)],
        [row.number for row in notes],
    )


def _one_table(path: Path, choices: Choices) -> Table:
    sheets = read_sheets(path)
    if choices.sheet is not None:
        names = ", ".join(quoted(sheet.name) for sheet in sheets if sheet.name) or "none"
        sheets = [sheet for sheet in sheets if key(sheet.name) == key(choices.sheet)]
        if not sheets:
            raise RuedaError(f"{path}: has no sheet {quoted(choices.sheet)}; it has {names}")
    titles = (key(choices.date_column),) if choices.date_column else _DATE_TITLES
    tables = [table for sheet in sheets if (table := _dated_table(sheet, titles))]
    daily = [table for table in tables if not _is_monthly(table)] or tables
    if not daily:
        raise RuedaError(f"{path}: has no rows with a date and a value")
    if len(daily) > 1:
        names = ", ".join(quoted(table.sheet.name) for table in daily[:20])
        raise RuedaError(f"{path}: has several tables; choose one with --sheet: {names}")
    return daily[0]


def _is_monthly(table: Table) -> bool:
    titles = set(map(key, table.header))
    return titles.isdisjoint(_DATE_TITLES) and not titles.isdisjoint(_MONTH_TITLES)


def _dated_table(sheet: Sheet, date_titles: tuple[str, ...]) -> Table | None:
    """Under a row that names the dates' column, or else from the first date beside a number."""
    top = sheet.rows[: MAX_ROWS_ABOVE_HEADER + 2]
    headers = [place for place, row in enumerate(top) if _may_be_header(row)]
    for place in headers:
        if any(key(cell) in date_titles for cell in top[place].cells):
            return under_header(sheet, place) if place + 1 < len(sheet.rows) else None
    for first, row in enumerate(top):
        dates = [column for column, cell in enumerate(row.cells) if date_readings(cell)]
        if dates and any(number_readings(cell) for cell in row.cells if not date_readings(cell)):
            while first and _is_meant_as_date(top[first - 1].cell(dates[0])):
                first -= 1
            if above := [place for place in headers if place < first]:
                return under_header(sheet, above[-1])
            return Table(sheet, [], sheet.rows[first:])
    return None


def _may_be_header(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell != ""]
    return len(filled) > 1 and not any(map(_is_meant_as_date, filled))


def _is_meant_as_date(cell: Cell) -> bool:
    """30/02/2026 is, and must be refused: taken for a title or a note, its row would be lost."""
    return bool(_DATE_SHAPE.match(str(cell)) or date_readings(cell))


def _columns_of(table: Table, read: Callable[[Cell], Sized]) -> list[int]:
    """The columns of which `read` understands at least half the filled cells."""
    filled: dict[int, list[Cell]] = {}
    for row in table.rows:
        for column, cell in enumerate(row.cells):
            if _has(row, column) and len(sample := filled.setdefault(column, [])) < 200:
                sample.append(cell)
    return sorted(
        column
        for column, sample in filled.items()
        if 2 * sum(bool(read(cell)) for cell in sample) >= len(sample)
    )


def _date_column(table: Table, chosen: str | None) -> int:
    if chosen is not None:
        return table.choose(chosen)
    named = [column for column, title in enumerate(table.header) if key(title) in _DATE_TITLES]
    return _only(table, named or _columns_of(table, date_readings), "dates", "--date-column")


def _value_column(table: Table, date_column: int, name: str, chosen: str | None) -> int:
    if chosen is not None:
        return table.choose(chosen)
    dated = [row for row in table.rows if date_or_serial_readings(row.cell(date_column))]
    numeric = _columns_of(table._replace(rows=dated or table.rows), number_readings)
    columns = [column for column in numeric if column != date_column]
    block = _block(table, date_column)
    beside = [column for column in block if column != date_column]
    # A column that its name singles out is the one meant, even if its cells are wrong.
    for preferred in (
        table.mentioning(name, sorted({*beside, *columns})),
        [column for column in beside if key(table.title(column)) in _VALUE_TITLES],
        [column for column in columns if column in block],
        columns or beside,
    ):
        if len(preferred) == 1:
            return preferred[0]
    return _only(table, columns, "numbers", "--column")


def _block(table: Table, column: int) -> range:
    """The columns around this one, as far as an empty one: past it lies some other table."""
    used = {at for at, title in enumerate(table.header) if title}
    used.update(at for row in table.rows for at, cell in enumerate(row.cells) if cell != "")
    first = last = column
    while first - 1 in used:
        first -= 1
    while last + 1 in used:
        last += 1
    return range(first, last + 1)


def _only(table: Table, columns: list[int], content: str, option: str) -> int:
    if not columns:
        raise RuedaError(f"{table.sheet.source}: has no column of {content}")
    if len(columns) > 1:
        raise RuedaError(
            f"{table.sheet.source}: has several columns of {content}; "
            f"choose one with {option}: {table.titles(columns)}"
        )
    return columns[0]


def _has(row: Row, column: int) -> bool:
    return str(row.cell(column)).lower() not in _NO_VALUE


def _is_note(day: Cell, value: Cell) -> bool:
    """Units, a source, a total. Anything else with a number in it must have a proper date."""
    if _is_meant_as_date(day) or date_or_serial_readings(day):
        return False
    return not number_readings(value) or any(word in _TOTALS for word in words(str(day)))


def _check_one_series(table: Table) -> None:
    column = table.find(_SERIES_TITLE)
    if column is not None and len(set(table.texts(column))) > 1:
        raise RuedaError(f"{table.sheet.source}: mixes several series, by its {_SERIES_TITLE}")


def _one_a_day(fixings: list[Fixing], source: str) -> list[Fixing]:
    by_date: dict[date, Fixing] = {}
    for fixing in fixings:
        first = by_date.setdefault(fixing.date, fixing)
        if first.value != fixing.value:
            raise RuedaError(
                f"{source}, row {fixing.row}: {fixing.date} is {fixing.value:f} here, "
                f"and {first.value:f} in row {first.row}"
            )
    return sorted(by_date.values())
