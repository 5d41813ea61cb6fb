"""Delimited text, a workbook or JSON, as rows of cells. Its content says which it is."""

import csv
import io
import json
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any, Final, NamedTuple

from market.errors import RuedaError
from market.files.text import decode, read_bytes

MAX_ROWS: Final = 1_000_000
MAX_CELLS: Final = 20_000_000
MAX_UNPACKED_MEGABYTES: Final = 512

# A comma is also found in numbers and in titles, so it is the last to be believed.
_SEPARATORS: Final = "\t;|,"
_ZIP: Final = b"PK\x03\x04"
_OLD_EXCEL: Final = b"\xd0\xcf\x11\xe0"
_BAD_ARCHIVE: Final = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)

Cell = str | Decimal | date
"""Text, empty for a blank, unless the file itself says that it is a number or a date."""


class Row(NamedTuple):
    number: int
    """As an editor or a spreadsheet shows it; in JSON, the place in its list."""
    cells: list[Cell]

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    path: Path
    name: str
    """Empty for a text file."""
    rows: list[Row]
    """Without the empty ones."""
    separator: str = ""

    @property
    def source(self) -> str:
        return f"{self.path}, sheet {self.name!r}" if self.name else str(self.path)


def read_sheets(path: Path) -> list[Sheet]:
    content = read_bytes(path)
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(path, content)
    text = decode(content, str(path))
    if not text.strip():
        raise RuedaError(f"{path}: is empty")
    if path.suffix.lower() == ".json" or re.match(r'\s*(\{|\[\s*[\[{\]"])', text):
        return _json(path, text)
    if re.match(r"\s*<[?!a-zA-Z]", text):
        raise RuedaError(f"{path}: is a web page or XML; save it from a spreadsheet as CSV or xlsx")
    return [_delimited(path, text)]


def _rows(path: Path, numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows, count = [], 0
    for number, values in numbered:
        cells = [_cell(value) for value in values]
        count += len(cells)
        if number > MAX_ROWS or count > MAX_CELLS:
            raise _too_large(path)
        if cells.count("") < len(cells):
            rows.append(Row(number, cells))
    return rows


def _too_large(path: Path) -> RuedaError:
    return RuedaError(f"{path}: is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells")


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return unicodedata.normalize("NFKC", value).strip()
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date()
    if isinstance(value, date | Decimal):
        return value
    if type(value) in (int, float):
        return Decimal(f"{value:.15g}")  # a spreadsheet keeps 15 digits; the rest is binary noise
    return "" if value is None else str(value)


def _delimited(path: Path, text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    return Sheet(path, "", _rows(path, _records(path, text, separator)), separator)


def _separator(text: str) -> str:
    lines = [re.sub(r'"[^"]*"', "", line) for line in islice(io.StringIO(text.lstrip()), 500)]
    counts = {each: sum(each in line for line in lines) for each in _SEPARATORS}
    most = max(counts.values())
    return next((each for each, count in counts.items() if count > most / 2), " ")


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if text.count("\n") > MAX_ROWS:
        raise _too_large(path)
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number:  # a quote left open would swallow the rows below it
                next(csv.reader(lines[number - 1 : reader.line_num], reader.dialect, strict=True))
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise RuedaError(f"{path}, row {number}: check its quotes: {error}") from None


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_unpacked_size(path, content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (CalamineError, *_BAD_ARCHIVE) as error:
        raise RuedaError(f"{path}: is not a workbook that can be read: {error}") from None
    return [Sheet(path, name, _rows(path, enumerate(grid, 1))) for name, grid in grids.items()]


def _check_unpacked_size(path: Path, content: bytes) -> None:
    """The library holds a whole rectangle in memory, so one far cell in a tiny file can fill it."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 2**20:
        raise RuedaError(f"{path}: unpacks to over the limit of {MAX_UNPACKED_MEGABYTES} MB")
    for name in archive.namelist():
        height = width = 0
        if name.startswith("xl/worksheets/"):
            for filled in re.finditer(rb' r="([A-Z]+)([0-9]+)"[^<>/]*>', archive.read(name)):
                width = max(width, column_index(filled[1].decode()) + 1)
                height = max(height, int(filled[2]))
        if height * width > MAX_CELLS:
            raise _too_large(path)


def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(index: int) -> str:
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


class _Pairs(tuple[tuple[str, Any], ...]):
    """A JSON object. A dict would hide a date that is given twice."""


def _json(path: Path, text: str) -> list[Sheet]:
    try:
        document = json.loads(
            text,
            parse_float=Decimal,
            parse_int=Decimal,
            parse_constant=str,
            object_pairs_hook=_Pairs,
        )
        return [Sheet(path, name, _rows(path, rows)) for name, rows in _json_tables(document, "")]
    except json.JSONDecodeError as error:
        raise RuedaError(f"{path}, line {error.lineno}: is not valid JSON: {error.msg}") from None
    except (RecursionError, ArithmeticError):
        raise RuedaError(
            f"{path}: its JSON is nested too deeply or has too large a number"
        ) from None


def _json_tables(node: Any, name: str) -> Iterator[tuple[str, Iterable[tuple[int, Iterable[Any]]]]]:
    """Each list of records, list of lists and object of plain values, named by the way to it."""
    if not node or not isinstance(node, list | _Pairs):
        return
    if isinstance(node, _Pairs):
        if _is_flat(node):
            yield name, enumerate(node, 1)
        for key, value in node:
            yield from _json_tables(value, f"{name}.{key}" if name else key)
    elif all(isinstance(item, _Pairs) and _is_flat(item) for item in node):
        keys = list(dict.fromkeys(key for item in node for key, _ in item))
        records = (map(dict(item).get, keys) for item in node)
        yield name, enumerate(chain([keys], records))
    elif all(isinstance(item, list) and _is_flat(item) for item in node):
        yield name, enumerate(node, 1)
    else:
        for place, item in enumerate(node):
            yield from _json_tables(item, f"{name}[{place}]")


def _is_flat(node: list[Any] | _Pairs) -> bool:
    values = (value for _, value in node) if isinstance(node, _Pairs) else node
    return not any(isinstance(value, list | _Pairs) for value in values)
