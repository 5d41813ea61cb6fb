"""One day's spot trades or index values, found in a file by the names of its columns."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Final, NamedTuple

from market.errors import RuedaError
from market.files.dates import DAY_FIRST, MONTH_FIRST, date_or_serial_readings
from market.files.numbers import number_readings
from market.files.sheets import Cell, Row, read_sheets
from market.files.spelling import Readings, settle
from market.files.table import MAX_ROWS_ABOVE_HEADER, Table, key, under_header
from market.files.text import quoted
from market.files.times import Moment, moment

_TIME: Final = ("time", "hora", "horario", "timestamp", "datetime", "fechahora", "date", "fecha")
_DATE: Final = ("date", "fecha", "day", "dia")
_PRICE: Final = ("price", "precio", "value", "valor", "last", "ultimo", "index", "indice")
_QUANTITY: Final = ("quantity", "cantidad", "qty", "nominal", "nominales", "volume", "volumen")
_SYMBOL: Final = ("symbol", "simbolo", "ticker", "especie")


class Choices(NamedTuple):
    """What the user has said, where the file does not."""

    time_column: str | None = None
    price_column: str | None = None
    quantity_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None


class SpotRow(NamedTuple):
    time_ms: int
    price: Decimal
    quantity: Decimal | None

    def plain(self) -> tuple[int, str, str | None]:
        quantity = None if self.quantity is None else f"{self.quantity.normalize():f}"
        return self.time_ms, f"{self.price.normalize():f}", quantity


class Spot(NamedTuple):
    rows: list[SpotRow]
    """In order of time."""
    utc_offset_s: int | None
    """If the file's times say theirs."""


def read_spot(path: Path, name: str, day: date, choices: Choices) -> Spot:
    """The rows of `name` on `day`. Those of other days or other securities are left out."""
    table = _of_security(_find_table(path, name, choices), name)
    time_column = _required(table, choices.time_column, _TIME, "--time-column")
    price_column = _required(table, choices.price_column, (*_PRICE, name), "--price-column")
    quantity_column = _column(table, choices.quantity_column, _QUANTITY, "--quantity-column")
    table = _without_notes(table, time_column, price_column)
    moments = [_moment(table, row, time_column) for row in table.rows]
    prices = _positive(table, price_column, choices.decimal)
    quantities: Sequence[Decimal | None] = [None] * len(prices)
    # An index may come with a column of volumes that is blank, or all zeros.
    if quantity_column is not None and any(
        each.strip("0.,") for each in table.texts(quantity_column)
    ):
        quantities = _positive(
            table, quantity_column, choices.decimal or _mark(table, price_column)
        )

    days = _days(table, moments, time_column, day, choices.date_order)
    rows = [
        SpotRow(each.time_ms, price, quantity)
        for each, price, quantity, its_day in zip(moments, prices, quantities, days, strict=True)
        if its_day == day
    ]
    if not rows:
        raise RuedaError(f"{table.sheet.source}: has no rows of {name} on {day}")
    offsets = {each.utc_offset_s for each in moments}
    if len(offsets) > 1:
        raise RuedaError(f"{table.sheet.source}: its times are not all in one time zone")
    return Spot(sorted(rows, key=lambda row: row.time_ms), offsets.pop())


def _find_table(path: Path, name: str, choices: Choices) -> Table:
    """The table under the first row that names a time and a price, and has a time below it."""
    times = [choices.time_column] if choices.time_column else _TIME
    prices = [choices.price_column] if choices.price_column else [*_PRICE, name]
    for sheet in read_sheets(path):
        for place, row in enumerate(sheet.rows[: MAX_ROWS_ABOVE_HEADER + 1]):
            header, columns = Table(sheet, list(map(str, row.cells)), []), range(len(row.cells))
            at = {column for each in times for column in header.mentioning(each, columns)}
            worth = {column for each in prices for column in header.mentioning(each, columns)}
            if at and worth and len(at | worth) > 1:
                return under_header(sheet, place)
    raise RuedaError(
        f"{path}: has no header that names a time and a price; "
        "name them with --time-column and --price-column"
    )


def _column(table: Table, chosen: str | None, names: Sequence[str], flag: str) -> int | None:
    """The chosen column, else that with the earliest of `names` as its title, or in its title."""
    if chosen is not None:
        return table.choose(chosen)
    for name in names:
        exact = table.find(name)
        found = table.mentioning(name, range(len(table.header))) if exact is None else [exact]
        if len(found) > 1:
            titles = table.titles(found)
            raise RuedaError(f"{table.sheet.source}: choose one of {titles} with {flag}")
        if found:
            return found[0]
    return None


def _required(table: Table, chosen: str | None, names: Sequence[str], flag: str) -> int:
    column = _column(table, chosen, names, flag)
    if column is None:
        raise RuedaError(f"{table.sheet.source}: say which column to read with {flag}")
    return column


def _of_security(table: Table, name: str) -> Table:
    column = next((at for each in _SYMBOL if (at := table.find(each)) is not None), None)
    if column is None:
        return table
    return table._replace(rows=[row for row in table.rows if key(row.cell(column)) == key(name)])


def _without_notes(table: Table, time_column: int, price_column: int) -> Table:
    """Leaves out a repeated header, and units, a note or a total above or below the rows."""
    rows = [row for row in table.rows if list(map(str, row.cells)) != table.header]

    def is_note(row: Row) -> bool:
        first = str(row.cells[0]).lower()
        no_price = not any(map(str.isdigit, str(row.cell(price_column))))
        return moment(row.cell(time_column)) is None and (no_price or first.startswith("total"))

    kept = [place for place, row in enumerate(rows) if not is_note(row)]
    return table._replace(rows=rows[kept[0] : kept[-1] + 1] if kept else [])


def _moment(table: Table, row: Row, column: int) -> Moment:
    found = moment(row.cell(column))
    if found is None:
        cell = quoted(row.cell(column))
        raise RuedaError(f"{table.sheet.source}, row {row.number}: {cell} is not a time of day")
    return found


def _positive(table: Table, column: int, decimal: str | None) -> list[Decimal]:
    numbers = table.numbers(column, decimal)
    for row, number in zip(table.rows, numbers, strict=True):
        if number <= 0:
            cell = quoted(row.cell(column))
            raise RuedaError(f"{table.sheet.source}, row {row.number}: {cell} must be above 0")
    return numbers


def _mark(table: Table, price_column: int) -> str | None:
    """The prices' decimal mark, where they show it: it settles a quantity such as 1.000."""
    for row in table.rows:
        if len(readings := number_readings(row.cell(price_column))) == 1:
            return next(iter(readings))
    return None


def _days(
    table: Table, moments: list[Moment], time_column: int, day: date, order: str | None
) -> list[date]:
    """Each row's date. A file with no dates is taken to be of `day`."""
    column = next((at for each in _DATE if (at := table.find(each)) is not None), time_column)
    cells: list[Cell] = [
        each.date if column == time_column else row.cell(column)
        for row, each in zip(table.rows, moments, strict=True)
    ]
    if not any(cells):
        return [day] * len(cells)
    meanings = {cell: date_or_serial_readings(cell) for cell in cells}
    # 04/05/2026 is no longer in doubt when only one way of reading the file has the day in it.
    fitting = [
        way
        for way in (DAY_FIRST, MONTH_FIRST)
        if all(way in each for each in meanings.values())
        and any(each[way] == day for each in meanings.values())
    ]
    if order is None and len(fitting) == 1:
        order = fitting[0]
    readings = [
        Readings(row.number, cell, meanings[cell])
        for row, cell in zip(table.rows, cells, strict=True)
    ]
    return settle(readings, table.sheet.source, "a date", "--date-order", order)
