"""Users' tables: fixings, spot trades and the equities files. Each is read, or refused by name.

An input's first byte picks the reader. After it comes the file or, after `X`, the sheet of a
workbook, which is zipped so that it gets past the archive's checksums.
"""

import io
import random
import re
import zipfile
from datetime import date
from pathlib import Path

import orjson

from clearing.equities.inputs import rows
from clearing.equities.inputs.files import Spelling, read_rows
from market.config import sandbox_folder
from market.errors import RuedaError
from market.files import fixings, spot

FOLDER = Path()
_EQUITIES = {
    "assets": rows.AssetLine,
    "credits": rows.CreditLine,
    "curve": rows.CurveLine,
    "prices": rows.PriceLine,
    "trades": rows.TradeLine,
}
_READERS = [
    lambda path: [
        row.plain() for row in fixings.read_fixings(path, "A3500", fixings.Choices()).rows
    ],
    lambda path: spot.read_spot(path, "GGAL", date(2026, 3, 2), spot.Choices()),
    *(lambda path, line=line: read_rows(path, line, Spelling()) for line in _EQUITIES.values()),
]
_FIXINGS = [
    "fecha,valor\n2026-03-02,1399.5\n2026-03-03,1400.25\n",
    'Com. "A" 3500\n\nFecha;A3500;Otro\n13/03/2026;1.399,50;1\n16/03/2026;s/d;2\nTotal;5;3\n',
    "2-mar-26\t1399\n3-mar-26\t1400\n",
    '{"results": [{"idVariable": 5, "fecha": "2026-03-02", "valor": 1399.5}]}',
]
_SPOT = [
    "hora,precio,cantidad\n16:30:05,7000.5,100\n4:45 p. m.,7001,50\n",
    "symbol;time;price;volume\nGGAL;2026-03-02T16:30:05.250-03:00;7000,5;100\n",
]
_SHEET = (
    '<row><c t="str"><v>fecha</v></c><c t="str"><v>valor</v></c></row>'
    '<row r="2"><c r="A2"><v>46083</v></c><c r="B2"><v>1399.5</v></c></row>'
)
_CELLS = [
    *("", "0", "-1", "1e999", "1E-400", "NaN", "Infinity", "9" * 40, "1,2.3", "(5)", "²", "٣"),
    *("0000-00-00", "9999-12-31", "0001-01-01T00:00+23:59", "31/02/26", "24:00", "23:59:60"),
    *("2958466", "46112.99999999", "true", "null", "[]", "{}", '"', "\\ud800", "5%", "$ 5"),
]
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def seeds():
    samples = [(sandbox_folder() / "equities" / f"{name}.csv").read_bytes() for name in _EQUITIES]
    return [
        *(b"\0" + text.encode() for text in _FIXINGS),
        b"\0" + _FIXINGS[0].encode("utf-16"),
        b"\0X" + _SHEET.encode(),
        *(b"\1" + text.encode() for text in _SPOT),
        *(bytes([number]) + sample for number, sample in enumerate(samples, 2)),
    ]


def mutate(data, seed, mutate_bytes):
    chance = random.Random(seed)
    cells = list(re.finditer(rb"(?<=[,;\t\n> ])[^,;\t\n<>}]+", data))
    if not cells or chance.random() < 0.5:
        return mutate_bytes(data)
    start, end = chance.choice(cells).span()
    return data[:start] + chance.choice(_CELLS).encode() + data[end:]


def check(data):
    if not data:
        return
    path = FOLDER / "table"
    path.write_bytes(workbook(data[2:]) if data[1:2] == b"X" else data[1:])
    try:
        read = _READERS[data[0] % len(_READERS)](path)
    except RuedaError as error:
        assert str(path) in str(error)
        return
    if isinstance(read, list):
        orjson.dumps(read)


def workbook(sheet):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns:r="{_RELATIONS}"><sheets><sheet name="a" r:id="a"/></sheets>'
            "</workbook>",
        )
        archive.writestr(
            "xl/_rels/workbook.xml.rels",
            f'<Relationships><Relationship Id="a" Type="{_RELATIONS}/worksheet" '
            'Target="worksheets/a.xml"/></Relationships>',
        )
        archive.writestr(
            "_rels/.rels",
            f'<Relationships><Relationship Id="a" Type="{_RELATIONS}/officeDocument" '
            'Target="xl/workbook.xml"/></Relationships>',
        )
        archive.writestr(
            "xl/worksheets/a.xml", b"<worksheet><sheetData>%s</sheetData></worksheet>" % sheet
        )
    return content.getvalue()
