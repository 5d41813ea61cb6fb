"""Users' files."""

import tempfile
import zipfile
from pathlib import Path

from bad_input.limits.registry import limit, refused
from bad_input.table_files import workbook
from market.files.fixings import Choices, read_fixings
from market.files.table import read_table


def _read(content):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content)
        file.flush()
        return read_table(Path(file.name), ["date", "value"])


@limit("A file", "market.files.text:MAX_FILE_MEGABYTES")
def _(most):
    with refused("over the limit"):
        _read(bytes(most + 1))


@limit("A workbook, unpacked", "market.files.sheets:MAX_UNPACKED_MEGABYTES", is_long=True)
def _(most):
    with tempfile.TemporaryFile() as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("xl/worksheets/a.xml", bytes(most + 1))
        file.seek(0)
        with refused("unpacks to over the limit"):
            _read(file.read())


@limit("Rows in a file", "market.files.sheets:MAX_ROWS")
def _(most):
    with refused(f"limit of {most:,} rows"):
        _read(b"date,value\n" + b"1,1\n" * most)


@limit("Cells in a sheet", "market.files.sheets:MAX_CELLS")
def _(most):
    far = most // 26 + 1
    with refused(f"{most:,} cells"):
        _read(workbook(b'<row r="%d"><c r="Z%d"><v>1</v></c></row>' % (far, far)))


@limit("Rows above the header", "market.files.table:MAX_ROWS_ABOVE_HEADER")
def _(most):
    assert _read(b"a,title\n" * most + b"date,value\n1,1\n").header == ["date", "value"]
    with refused("has no column named"):
        _read(b"a,title\n" * (most + 1) + b"date,value\n1,1\n")


@limit("Digits either side of a number's point", "market.files.numbers:MAX_DIGITS")
def _(most):
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(f"date,value\n2026-03-02,{'1' * (most + 1)}\n")
        file.flush()
        with refused("row 2"):
            read_fixings(Path(file.name), "A3500", Choices())
