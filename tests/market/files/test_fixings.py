import csv
import json
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from market.errors import RuedaError
from market.files.fixings import Choices, read_fixings
from support.needs import reference

MARCH = {date(2026, 3, 2): Decimal("1399.5"), date(2026, 3, 13): Decimal("1400.1234")}

SPANISH_EXCEL = """\
;Tipo de Cambio de Referencia, Comunicación "A" 3500;;;
;Fecha de descarga;20/03/2026;;
;;;;
;Día;Cotización;;Promedio mensual
;;en pesos;;
;02/03/2026;1.399,50;;1.399,8117
;03/03/2026;s/d;;
;13/03/2026;1.400,1234;;
;Promedio;1.399,8117;;
;Fuente: BCRA;;;
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8", newline="\n", name="A3500", **choices):
        path = tmp_path / "fixings"
        path.write_text(text, encoding, newline=newline)
        return read_fixings(path, name, Choices(**choices))

    return read_text


def values(fixings):
    return {fixing.date: fixing.value for fixing in fixings.rows}


def read_reference(file, name, **choices):
    return values(read_fixings(reference(f"rates/{file}"), name, Choices(**choices)))


@pytest.mark.parametrize(
    ("encoding", "separator", "newline"),
    [("cp1252", ";", "\r\n"), ("utf-16", "\t", "\r\n"), ("utf-8-sig", "|", "\r")],
)
def test_text_as_a_spanish_excel_saves_it(read, encoding, separator, newline):
    fixings = read(SPANISH_EXCEL.replace(";", separator), encoding, newline)
    assert values(fixings) == MARCH
    assert [fixing.row for fixing in fixings.rows] == [6, 8]
    assert (fixings.date_column, fixings.value_column) == ("Día", "Cotización")
    assert (fixings.rows_without_value, fixings.rows_of_notes) == ([7], [5, 9, 10])


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02,1399.5\n2026-03-13,1400.1234",
        "2/3/26   1399.5\n13/3/26  1400.1234",
        "sep=^\nvalue^date\n1400.1234^2026-03-13\n1399.5^2026-03-02\n1399.50^2026-03-02",
        'Rate, "A" 3500\nDATE, ID, VALUE\n46083, 1, "1,399.5"\n46094, 2, "1,400.1234"',
        '{"02-03-2026": 1399.5, "13-03-2026": "1400.1234", "14-03-2026": null}',
        '{"data": [["2026-03-02", 1399.5], ["2026-03-13", 1400.1234]], "count": 2}',
        """{"status": 200, "metadata": {"resultset": {"count": 2, "offset": 0, "limit": 1000}},
            "results": [{"idVariable": 5, "detalle": [
                {"fecha": "2026-03-13", "valor": 1400.1234},
                {"fecha": "2026-03-02", "valor": 1399.5}]}]}""",
    ],
)
def test_other_shapes_of_file(read, text):
    assert values(read(text)) == MARCH


def test_a_point_between_commas_is_a_decimal_point(read):
    assert read("date,value\n2023-12-13,799.950").rows[0].value == Decimal("799.95")


TWO_SERIES = json.dumps(
    {"results": [{"detalle": [{"fecha": "2026-03-02", "valor": value}]} for value in (1, 2)]}
)
TWO_COLUMNS = "fecha;tipo compra;tipo venta\n2026-03-02;1;2"


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        (TWO_SERIES, {"sheet": "results[1].detalle"}),
        (TWO_COLUMNS, {"column": "Tipo Venta"}),
        (TWO_COLUMNS, {"column": "venta"}),
        (TWO_COLUMNS, {"column": "c"}),
        (TWO_COLUMNS, {"column": "3"}),
        (TWO_COLUMNS, {"name": "VENTA"}),
        ("desde;hasta;tasa\n2026-02-02;2026-03-02;2", {"date_column": "hasta"}),
        ("fecha;valor\n02/03/2026;2,000", {"date_order": "day-first", "decimal": "comma"}),
    ],
)
def test_the_user_settles_what_the_file_leaves_open(read, text, choices):
    with pytest.raises(RuedaError, match=r"--(sheet|column|date-column|date-order)"):
        read(text)
    assert values(read(text, **choices)) == {date(2026, 3, 2): 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", "is empty"),
        ("fecha;valor", "has no rows with a date and a value"),
        ("fecha;valor\n2026-03-02;", "'valor' has no values"),
        ("<html><table>", "is a web page"),
        ("%PDF-1.7\n\0", "is not text"),
        ("PK\3\4", "is not a workbook that can be read"),
        ('{"results": [', "line 1: is not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ("date,value\n2026-03-02,1399,5", "row 2: has more cells than the header"),
        ("fecha;valor\n2026-03-02;unos 1400\n2026-03-03;1", "row 2: 'unos 1400' is not a number"),
        ("2026-03-02;unos 1400\n2026-03-03;1", "row 1: 'unos 1400' is not a number"),
        ("2026-02-30;1400\n2026-03-03;1", "row 1: '2026-02-30' is not a date"),
        ("Título;x\ndía;tasa\n2026-02-30;1\n2026-03-03;1", "row 3: '2026-02-30' is not a date"),
        ("día;tasa\n2026-02-30;s/d\n2026-03-03;1", "row 2: '2026-02-30' is not a date"),
        ("fecha;valor\n2026-03-02,1\n2026-03-03;1", "row 2: '2026-03-02,1' is not a date"),
        ("fecha;valor\nayer;1400\n2026-03-03;1", "row 2: 'ayer' is not a date"),
        ("fecha;valor\n2026-03-03;1\n;1400", "row 3: '' is not a date"),
        ('{"2026-03-02": 1, "2026-03-02": 2}', "row 2: 2026-03-02 is 2 here, and 1 in row 1"),
        ("idVariable,fecha,valor\n4,2026-03-02,1\n5,2026-03-03,2", "mixes several series"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, text, message):
    with pytest.raises(RuedaError, match=message):
        read(text)


def workbook(path, cells):
    """The least that is an xlsx file, with numbers and text by their address, one to a row tag."""
    rows = "".join(
        f'<row><c r="{at}" t="{"str" if isinstance(value, str) else "n"}"><v>{value}</v></c></row>'
        for at, value in cells.items()
    )
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def link(kind, target):
        only = f'<Relationship Id="1" Type="{kinds}/{kind}" Target="{target}"/>'
        return f"<Relationships>{only}</Relationships>"

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", link("officeDocument", "xl/workbook.xml"))
        archive.writestr("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/1.xml"))
        sheets = '<sheets><sheet name="Hoja1" r:id="1"/></sheets>'
        archive.writestr("xl/workbook.xml", f'<workbook xmlns:r="{kinds}">{sheets}</workbook>')
        archive.writestr(
            "xl/worksheets/1.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
        )
    return path


def test_a_workbooks_numbers_lose_their_binary_noise(tmp_path):
    cells = {"B2": "Fecha", "C2": "TC", "B3": 46083, "C3": "1399,5", "B4": "13/03/2026"}
    path = workbook(tmp_path / "rates.xlsx", cells | {"C4": 1400.1234000000002})
    assert values(read_fixings(path, "A3500", Choices())) == MARCH


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_laid_out(tmp_path):
    path = workbook(tmp_path / "rates.xlsx", {"A1": "Fecha", "Z1000000": 1})
    with pytest.raises(RuedaError, match="over the limit"):
        read_fixings(path, "A3500", Choices())


@pytest.mark.parametrize(
    ("file", "name", "place"),
    [
        ("a3500_daily.csv", "A3500", 1),
        ("badlar_private_daily.csv", "BADLAR", 1),
        ("datosgobar_cer_uva_uvi.csv", "CER", 1),
        ("datosgobar_cer_uva_uvi.csv", "UVI", 3),
    ],
)
def test_published_csv_files(file, name, place):
    with reference(f"rates/{file}").open() as opened:
        rows = list(csv.reader(opened))[1:]
    expected = {date.fromisoformat(row[0]): Decimal(row[place]) for row in rows if row[place]}
    assert read_reference(file, name) == expected


def test_published_json_keyed_by_day():
    plain = json.loads(reference("rates/cer_daily.json").read_text(), parse_float=Decimal)
    expected = {datetime.strptime(day, "%d-%m-%Y").date(): value for day, value in plain.items()}
    assert read_reference("cer_daily.json", "CER") == expected


def test_the_bcras_workbook_gives_its_daily_rates_and_not_its_monthly_averages():
    book = CalamineWorkbook.from_path(reference("rates/com3500_2021-07.xls"))
    rows = book.get_sheet_by_index(0).to_python(skip_empty_area=False)[4:]
    read = read_reference("com3500_2021-07.xls", "A3500")
    assert {day: float(value) for day, value in read.items()} == pytest.approx(
        {row[2]: row[3] for row in rows}, rel=1e-14
    )
    assert (len(read), read[date(2021, 7, 20)]) == (4759, Decimal("96.335"))
