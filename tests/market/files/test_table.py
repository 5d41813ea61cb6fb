from datetime import date
from decimal import Decimal

import pytest

from market.errors import RuedaError
from market.files import sheets, text
from market.files.table import read_table


@pytest.fixture
def column(tmp_path):
    def write(*cells):
        path = tmp_path / "column.csv"
        path.write_text("\n".join(f"{cell};x" for cell in ("cell", *cells)), "utf-8")
        return read_table(path, ["cell"])

    return write


def test_columns_are_found_by_name_under_a_title(tmp_path):
    path = tmp_path / "trades.csv"
    path.write_text(
        'Trades, March\n\nPrice;Notes;ACCOUNT TYPE \n1.234,5;"a;\nb";neta ñ\n;;\n7;;x', "cp1252"
    )
    table = read_table(path, ["account_type", "price"])
    assert table.texts(table.find("account_type")) == ["neta ñ", "x"]
    assert table.numbers(table.find("price")) == [Decimal("1234.5"), 7]
    assert [row.number for row in table.rows] == [4, 7]
    assert table.find("side") is None
    with pytest.raises(RuedaError, match=r"has no column named 'side'$"):
        read_table(path, ["price", "side"])


@pytest.mark.parametrize(
    "written",
    [
        *("2024-01-31", "2024/1/31", "20240131", "2024-01-31T00:00:00.000Z", "45322"),
        *("31/01/2024", "31.1.24", "1/31/2024 12:00:00 AM", "31-01-2024 0:00:00 a. m."),
        *("31-ene-24", "31 Jan 2024", "January 31st, 2024", "miércoles, 31 de enero de 2024"),
    ],
)
def test_spellings_of_a_date(column, written):
    assert column(written).dates(0) == [date(2024, 1, 31)]


@pytest.mark.parametrize("written", ["30/02/2024", "13/13/2024", "mar-24", "1400", "0001-01-01"])
def test_what_is_not_a_date(column, written):
    with pytest.raises(RuedaError, match=f"row 2: '{written}' is not a date"):
        column(written).dates(0)


@pytest.mark.parametrize(
    "written",
    [
        *("-1234.5", "-1234,5", "-1,234.50", "-1.234,50", "−1\u202f234,5", "-1234.500"),
        *("-$ 1.234,5", "$-1,234.5", "(1,234.5)", "-1,2345E+03", "-1234,5 %"),
    ],
)
def test_spellings_of_a_number(column, written):
    assert column(written).numbers(0) == [Decimal("-1234.5")]


@pytest.mark.parametrize("written", ["1,23,4", "12 34", "--1", "NaN", "1e999", "#REF!", "1_0", "."])
def test_what_is_not_a_number(column, written):
    with pytest.raises(RuedaError, match=f"row 2: '{written}' is not a number"):
        column(written).numbers(0)


def test_one_clear_cell_settles_its_column(column):
    assert column("1.234", "999,5").numbers(0) == [1234, Decimal("999.5")]
    assert column("1.234", "0.999").numbers(0) == [Decimal("1.234"), Decimal("0.999")]
    assert column("01/02/2024", "13/02/2024").dates(0)[0] == date(2024, 2, 1)
    assert column("01/02/2024", "01/13/2024").dates(0)[0] == date(2024, 1, 2)


def test_an_ambiguous_cell_is_named_with_the_option_that_settles_it(column):
    numbers = column("7", "1.234")
    with pytest.raises(RuedaError, match=r"row 3: .* 1.234 \(--decimal point\) or 1234 \(--dec"):
        numbers.numbers(0)
    assert numbers.numbers(0, "comma") == [7, 1234]
    dates = column("02/02/2024", "01/02/2024")
    with pytest.raises(RuedaError, match=r"row 3: .* 2024-02-01 \(--date-order day-first\) or"):
        dates.dates(0)
    assert dates.dates(0, "month-first") == [date(2024, 2, 2), date(2024, 1, 2)]


def test_a_column_in_two_spellings_is_refused(column):
    with pytest.raises(RuedaError, match=r"row 4: '2\.5' is not written like '1,5' in row 3"):
        column("1", "1,5", "2.5").numbers(0)
    with pytest.raises(RuedaError, match="row 2: '1,5' is not a number with --decimal point"):
        column("1,5").numbers(0, "point")


def test_a_quote_left_open_does_not_swallow_the_rows_below(column):
    with pytest.raises(RuedaError, match="row 3: check its quotes"):
        column("1", '"2', "3")


@pytest.mark.parametrize(
    ("module", "limit"), [(text, "MAX_FILE_MEGABYTES"), (sheets, "MAX_ROWS"), (sheets, "MAX_CELLS")]
)
def test_a_file_over_a_limit_is_refused(column, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(RuedaError, match="over the limit"):
        column("1")
