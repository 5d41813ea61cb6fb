"""The segment's files, as an analyst saves them: each column is a field of a model in `rows`."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Final, Literal, NamedTuple, get_args, get_origin

from pydantic import ValidationError

from clearing.equities.inputs.rows import Line
from clearing.state.plain import Row
from market.config.mistakes import explain
from market.errors import RuedaError
from market.files.dates import date_or_serial_readings
from market.files.numbers import number_readings
from market.files.table import Table, key, read_table
from market.files.text import quoted

_IN_SPANISH: Final = {
    "compra": "buy",
    "venta": "sell",
    "neto": "net",
    "neta": "net",
    "bruto": "gross",
    "bruta": "gross",
    "contado": "cash",
    "dividendo": "dividend",
}
_NOTHING: Final = ("", "-", "n/a", "#n/a", "n/d", "null")
_SPREADSHEET_DIGITS: Final = 15
_ROWS_SAMPLED: Final = 2000
_log: Final = logging.getLogger(__name__)


class Spelling(NamedTuple):
    """The user's word on what a file leaves unclear."""

    date_order: str | None = None
    decimal: str | None = None
    percent: str | None = None


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Says which file a mistake in its rows is in."""
    try:
        yield
    except RuedaError as error:
        if str(error).startswith("row "):
            raise RuedaError(f"{path}, {error}") from None
        raise


def read_rows(path: Path, model: type[Line], spelling: Spelling) -> list[Row]:
    """As plain data. The first bad row raises, with its number."""
    fields = {name: field for name, field in model.model_fields.items() if name != "row"}
    table = read_table(path, [name for name, field in fields.items() if field.is_required()])
    columns = {name: column for name in fields if (column := table.find(name)) is not None}
    unread = [at for at, title in enumerate(table.header) if title and at not in columns.values()]
    if unread:  # so that a misspelt optional column does not go unnoticed
        _log.warning("%s: these columns are not read: %s", table.sheet.source, table.titles(unread))
    kinds = {name: _kind(fields[name].annotation) for name in columns}
    spelling = _shown_by_the_file(table, {columns[name]: kinds[name] for name in columns}, spelling)

    given: dict[int, Row] = {row.number: {"row": row.number} for row in table.rows}
    for name, column in columns.items():
        filled = _without_blanks(table, column, ("",) if fields[name].is_required() else _NOTHING)
        values = _values(filled, column, kinds[name], spelling)
        if name in model.percentages:
            values = _percentages(filled, column, values, spelling.percent)
        for row, value in zip(filled.rows, values, strict=True):
            given[row.number][name] = value
    return [_checked(row, model, table) for row in given.values()]


def _without_blanks(table: Table, column: int, blanks: tuple[str, ...]) -> Table:
    found = {cell for cell in set(table.cells(column)) if str(cell).lower() in blanks}
    if not found:
        return table
    return table._replace(rows=[row for row in table.rows if row.cell(column) not in found])


def _kind(annotation: Any) -> Any:
    if get_origin(annotation) is Literal:
        return Literal
    return _kind(get_args(annotation)[0]) if get_args(annotation) else annotation


def _shown_by_the_file(table: Table, kinds: dict[int, Any], chosen: Spelling) -> Spelling:
    """A price of `2.345,5` says how to read a quantity of `1.000`, and likewise for dates."""

    def only_way(wanted: tuple[type, ...], read: Any) -> str | None:
        columns = [column for column, kind in kinds.items() if kind in wanted]
        cells = {row.cell(column) for row in table.rows[:_ROWS_SAMPLED] for column in columns}
        ways = {next(iter(readings)) for cell in cells if len(readings := read(cell)) == 1}
        return str(ways.pop()) if len(ways) == 1 else None

    return chosen._replace(
        date_order=chosen.date_order or only_way((date,), date_or_serial_readings),
        decimal=chosen.decimal or only_way((int, Decimal), number_readings),
    )


def _values(table: Table, column: int, kind: Any, spelling: Spelling) -> list[Any]:
    if kind is date:
        return table.dates(column, spelling.date_order)
    if kind in (int, Decimal):
        numbers = table.numbers(column, spelling.decimal)
        if kind is int:
            return [int(each) if each == int(each) else each for each in numbers]
        return [
            Decimal(f"{each:.{_SPREADSHEET_DIGITS}g}") if _is_float_noise(each) else each
            for each in numbers
        ]
    texts = table.texts(column)
    if kind is Literal:
        meanings = {text: _IN_SPANISH.get(key(text), key(text)) for text in set(texts)}
        return [meanings[text] for text in texts]
    return texts


def _is_float_noise(number: Decimal) -> bool:
    """As in 12.300000000000001, which no amount in centavos is."""
    _, digits, exponent = number.as_tuple()
    return len(digits) > _SPREADSHEET_DIGITS and int(exponent) < -2


def _percentages(
    table: Table, column: int, values: list[Decimal], percent: str | None
) -> list[Decimal]:
    """A workbook's cell that shows 15% holds 0.15, and nothing tells it from one of 0.15."""
    if percent == "fraction":
        return [value * 100 for value in values]
    stored = [
        row for row in table.rows if isinstance(row.cell(column), Decimal) and row.cell(column)
    ]
    if percent is None and stored and all(Decimal(str(row.cell(column))) <= 1 for row in stored):
        cell = Decimal(str(stored[0].cell(column)))
        raise RuedaError(
            f"{table.sheet.source}, row {stored[0].number}: {quoted(cell)} under "
            f"{quoted(table.title(column))} is ambiguous: it may be {cell.scaleb(2):f}% "
            f"(--percent fraction) or {cell}% (--percent points)"
        )
    return values


def _checked(row: Row, model: type[Line], table: Table) -> Row:
    try:
        return model.model_validate(row).model_dump(mode="json")
    except ValidationError as error:
        cause = explain(error, model).replace(", without quotes", "").replace("\n", "; ")
        raise RuedaError(f"{table.sheet.source}, row {row['row']}: {cause}") from None
