from datetime import date, datetime

import pytest

from market.errors import RuedaError
from market.files.sheets import _cell
from market.files.spot import Choices, read_spot
from market.files.times import moment

DAY = date(2026, 5, 4)
CLEAN = [(60_570_000, "7020.5", "100"), (61_170_000, "7040", "3000")]


def read(tmp_path, text, encoding="utf-8", **choices):
    path = tmp_path / "trades.csv"
    path.write_text(text, encoding)
    return read_spot(path, "GGAL", DAY, Choices(**choices))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,price,quantity\n16:49:30,7020.5,100\n16:59:30,7040,3000\n", "utf-8"),
        (
            "Operaciones del día\n\nHora;Precio;Cantidad\n"
            "4:59:30 p. m.;7.040,00;3.000\n4:49:30 p. m.;7.020,50;100\nTotal;;3.100\n",
            "cp1252",
        ),
        (
            "FECHA\tHORA\tESPECIE\tPRECIO\tVOLUMEN NOMINAL\n"
            "04/05/2026\t16:49:30\tGGAL\t7020.5\t100\n04/05/2026\t16:50:00\tYPFD\t50000\t1\n"
            "04/05/2026\t16:59:30\tggal\t7040\t3000\n",
            "utf-16",
        ),
        (
            "timestamp,last price,volume\n2026-04-30T16:59:00,1,1\n"
            "2026-05-04T16:49:30.000,7020.5,100\n2026-05-04 16:59:30,7040,3000\n",
            "utf-8-sig",
        ),
        ("Fecha,Precio,Cantidad\n5/4/26 16:49:30,7020.5,100\n5/4/26 16:59:30,7040,3000\n", "ascii"),
        ("time,price,qty\n46146.701041666667,7020.5,100\n46146.707986111111,7040,3000\n", "ascii"),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_files_rows(tmp_path, text, encoding):
    assert [row.plain() for row in read(tmp_path, text, encoding).rows] == CLEAN


def test_times_may_say_their_zone(tmp_path):
    spot = read(tmp_path, "time,value\n2026-05-04T16:49:30-03:00,7020.5\n")
    assert (spot.utc_offset_s, spot.rows[0].plain()) == (-10_800, (60_570_000, "7020.5", None))


def test_a_workbooks_cell_keeps_its_time():
    assert moment(_cell(datetime(2026, 5, 4, 16, 49, 30))) == ("2026-05-04", 60_570_000, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n16:00,1\n", "no header that names a time and a price"),
        ("time,price\n16:00,1\n25:00,2\n", "row 3: .* is not a time of day"),
        ("time,price\n16:00,0\n", "row 2: .* must be above 0"),
        ("time;price\n16:00;7.020\n", "is ambiguous"),
        ("time,price\n2026-05-05 16:00,1\n", "no rows of GGAL on 2026-05-04"),
        ("time,bid price,ask price\n16:00,1,2\n", "with --price-column"),
        ("time,price\n04/05/2026 16:00,1\n05/04/2026 16:00,2\n", "--date-order"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(RuedaError, match=cause):
        read(tmp_path, text)
