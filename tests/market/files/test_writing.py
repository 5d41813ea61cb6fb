import csv
import io
from decimal import Decimal

import pytest

from market.files.writing import csv_text


def test_numbers_stay_numbers_and_every_key_has_a_column():
    rows = [{"mtm": "-10167.00", "quantity": -10}, {"mtm": Decimal("-1E+3"), "paid": False}]
    assert csv_text(rows) == "mtm,quantity,paid\r\n-10167.00,-10,\r\n-1000,,false\r\n"
    assert csv_text([]) == ""


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("=1+1", "'=1+1"),
        ("-1+1", "'-1+1"),
        ("+54 11", "'+54 11"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("late;=1+1", "late;'=1+1"),
        ("\t=1+1", "\t'=1+1"),
        ('ALFA-C1, "Peña"\na=b', 'ALFA-C1, "Peña"\na=b'),
    ],
)
def test_text_cannot_become_a_formula(text, written):
    assert list(csv.reader(io.StringIO(csv_text([{text: text}])))) == [[written], [written]]
