"""`rueda margin`, and the segment's files as an analyst saves them."""

import json
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from clearing.equities.inputs.files import Spelling, read_rows
from clearing.equities.inputs.rows import AssetLine
from market.errors import RuedaError
from rueda.cli import build_app
from support.floors.equities import SAMPLE

HEADER = "account,account_type,kind,asset,side,quantity,price,settles\n"
ASSETS = "asset,price,fluctuation\nX,2000,15\nY,3000,20\n"


@pytest.fixture
def margin(tmp_path):
    def run(trades, *flags, encoding="utf-8", day="2026-03-02", **files):
        (tmp_path / "trades.csv").write_text(trades, encoding)
        arguments = ["margin", str(tmp_path / "trades.csv"), "--date", day, "--json", *flags]
        for name, text in ({"assets": ASSETS} | files).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding)
            arguments += [f"--{name}", str(tmp_path / f"{name}.csv")]
        result = CliRunner().invoke(build_app(with_verbs=False), arguments, catch_exceptions=False)
        return json.loads(result.stdout)

    return run


def test_the_required_columns_are_enough(margin):
    rows = [
        "N,net,cash,X,buy,1000,2000,2026-03-04",
        "N,net,cash,X,sell,400,2000,2026-03-04",
        "G,gross,cash,X,buy,1000,2000,2026-03-04",
        "G,gross,cash,X,sell,400,2000,2026-03-04",
        "R,net,repo,Y,sell,500,2900,2026-04-06",
        "T,net,ttv,Y,buy,500,3000,2026-04-06",
        "T,net,ttv,Y,buy,500,3000,2026-04-06",
    ]
    assert margin(HEADER + "\n".join(rows)) == [
        {"account": "G", "margin": "420000.00"},  # 1,400 × 2,000 × 15%
        {"account": "N", "margin": "180000.00"},  # 600 × 2,000 × 15%
        {"account": "R", "margin": "350000.00"},  # 1,500,000 × 20% + 50,000, with no curve
        {"account": "T", "margin": "600000.00"},  # with no haircut, by the fluctuation
    ]
    assert margin(HEADER) == []


def test_the_next_session_skips_colombias_holidays(margin):
    trades = HEADER + "A,net,cash,X,buy,10,2000,2026-03-20\nA,net,cash,X,sell,10,2000,2026-03-24"
    assert margin(trades, day="2026-03-20")[0]["margin"] == "0.00"


def test_files_from_a_spreadsheet_set_to_spanish(margin):
    trades = (
        "Posiciones del día;;\r\n\r\n"
        "Account;Account Type;KIND;Asset;Side;Quantity;Price;Settles\r\n"
        "Peña;Neto;Repo;x;Compra;1.000;2.000,00;13/03/2026\r\n;;;;;;;\r\n"
        "Peña;Neto;Repo;y ;Venta;500;$ 3.000;03/04/2026\r\n"
    )
    assets = "asset;price;fluctuation;haircut\r\nX;2.000;15,0%;-\r\nY;3.000;20%;\r\n"
    pairs = "priority;group a;group b;credit\r\n1;X;Y;40 %\r\n"
    found = margin(trades, encoding="cp1252", assets=assets, credits=pairs)
    assert found == [{"account": "Peña", "margin": "390000.00"}]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,net,cash,Z,buy,1,1,2026-03-04", "Z is not in the file of assets"),
        ("A,gross,cash,X,buy,1,1,2026-03-04", "A is not gross in earlier rows"),
        ("A,net,swap,X,buy,1,1,2026-03-04", "kind: must be 'cash', 'repo', 'ttv' or 'dividend'"),
        ("A,net,cash,X,buy,-1,1,2026-03-04", "quantity: must be greater than or equal to 1"),
        ("A,net,cash,X,buy,1.5,1,2026-03-04", "quantity: must be a whole number"),
        ("A,net,cash,X,buy,1,NaN,2026-03-04", "'NaN' is not a number"),
        ("A,net,cash,X,buy,1,1,2026-02-30", "'2026-02-30' is not a date"),
        ("A,net,cash,X,buy,1,1,03/04/2026", "'03/04/2026' is ambiguous"),
        (",net,cash,X,buy,1,1,2026-03-04", "account: is missing"),
    ],
)
def test_a_bad_row_is_named(margin, row, cause):
    with pytest.raises(RuedaError, match=f"trades.csv, row 3: {cause}"):
        margin(f"{HEADER}A,net,cash,X,buy,1,1,2026-03-04\n{row}\n")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("assets", ASSETS + "X,2001,15", "row 4: row 2 has the same asset"),
        ("assets", "asset,price,fluctuation,group\nX,1,15,G\nY,1,20,G", "must be that of X"),
        ("credits", "priority,group_a,group_b,credit\n1,X,Q,40", "row 2: no asset is in group Q"),
        ("credits", "priority,group_a,group_b,credit\n1,X,Y,40\n2,Y,X,30", "same pair of groups"),
        ("curve", "days,rate\n1,9\n1,10", "row 3: row 2 has the same days"),
    ],
)
def test_parameters_that_contradict_each_other_are_refused(margin, name, text, cause):
    with pytest.raises(RuedaError, match=cause):
        margin(HEADER, **{name: text})


def test_stored_numbers_that_may_be_fractions_are_not_guessed_at(tmp_path):
    path = tmp_path / "assets.json"
    path.write_text('[{"asset": "X", "price": 2000, "fluctuation": 0.15}]')
    with pytest.raises(RuedaError, match=r"may be 15% \(--percent fraction\) or 0.15%"):
        read_rows(path, AssetLine, Spelling())
    (row,) = read_rows(path, AssetLine, Spelling(percent="fraction"))
    assert Decimal(row["fluctuation"]) == 15


def test_the_sample_has_a_breakdown_and_intraday_figures(margin):
    files = {name: (SAMPLE / f"{name}.csv").read_text() for name in ("assets", "credits", "curve")}
    trades = (SAMPLE / "positions.csv").read_text()
    last = margin(trades, "--breakdown", **files)[-1]
    assert (last["account"], last["article"], last["amount"]) == ("FONDO", "4.5.2.8 C", "390000.00")
    assert margin(trades, "--intraday", **files)[-1] == {
        "account": "FONDO",
        "margin": "390000.00",
        "intraday_risk": "390000.00",
        "margin_call": "620000.00",  # 500,000 + 450,000 − 1,500,000 × 40% × (25% + 30%)
    }
