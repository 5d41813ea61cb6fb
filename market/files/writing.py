"""CSV that a spreadsheet can open without running anyone's text as a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Final

_NEGATIVE_NUMBER: Final = re.compile(r"-[0-9]+(\.[0-9]+)?")

# A spreadsheet set to Spanish splits at semicolons, whatever the quotes around them, so a cell
# may also begin after one of those, or after a tab or a line end.
_FORMULA: Final = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[-=+@＝＋－＠])""")


def csv_text(rows: Sequence[Mapping[str, object]]) -> str:
    """A header of every key in the rows, then a line for each row."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text)
    if columns:
        writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    text = f"{value:f}" if isinstance(value, Decimal) else str(value)
    return text if _NEGATIVE_NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", text)
