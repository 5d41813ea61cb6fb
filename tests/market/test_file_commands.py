import json
import tomllib

import pytest
import typer
from typer.testing import CliRunner

from market.config import load_config, sandbox_folder
from market.errors import RuedaError
from market.passwords import hash_token, verify_password
from rueda.api.caller import Caller
from rueda.cli import configuration, contracts, imports


def run(command, *arguments, typed=None):
    app = typer.Typer()
    app.command()(command)
    result = CliRunner().invoke(app, list(map(str, arguments)), typed, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_init_writes_the_sandbox_and_never_over_a_configuration(tmp_path):
    folder = tmp_path / "new" / "market"
    run(configuration.init, folder)
    with pytest.raises(RuedaError, match="already exists"):
        run(configuration.init, folder, "--agents", 1)
    assert load_config(folder).market_data() == load_config(sandbox_folder()).market_data()


def test_init_adds_agents_for_load_tests(tmp_path):
    run(configuration.init, tmp_path, "--agents", 2)
    agents = load_config(tmp_path).agents
    assert [name for name in agents if name.startswith("LOAD")] == ["LOAD001", "LOAD002"]
    assert list(agents["LOAD002"].accounts) == ["LOAD002", "LOAD002-C1"]
    assert verify_password("sandbox", agents["LOAD002"].sessions["LOAD002"].password_hash)


def test_expiries_follow_the_calendar_of_the_configuration_given(tmp_path):
    months = ("DLR", "--from", "2026-12", "--to", "2027-01", "--json")
    assert json.loads(run(contracts.expiries, *months)) == [
        {"symbol": "DLR/DIC26", "expiry": "2026-12-30"},
        {"symbol": "DLR/ENE27", "expiry": "2027-01-29"},
    ]
    run(configuration.init, tmp_path)
    path = tmp_path / "market.toml"
    path.write_text(path.read_text().replace("remove = []", "remove = [2026-12-31]"))
    assert (
        json.loads(run(contracts.expiries, *months, "--config", tmp_path))[0]["expiry"]
        == "2026-12-31"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("XYZ", "no product is 'XYZ'; there are: .*DLR"),
        ("DLR --from 2026-13", "--from '2026-13' is not a month"),
        ("DLR --to 2061-01", "from 2000-01 to 2060-12"),
        ("DLR --from 2026-02 --to 2026-01", "--to is earlier"),
    ],
)
def test_expiries_names_a_bad_argument(arguments, message):
    with pytest.raises(RuedaError, match=message):
        run(contracts.expiries, *arguments.split())


def test_a_password_from_standard_input_loses_only_its_line_end():
    hashed = run(configuration.hash_password, typed="open sesame \r\n").strip()
    assert verify_password("open sesame ", hashed)
    with pytest.raises(RuedaError, match="1 to 128"):
        run(configuration.hash_password, typed="\n")


def test_a_new_token_comes_with_its_hash():
    made = tomllib.loads(run(configuration.new_token))
    assert made["token_hash"] == hash_token(made["token"])


def test_a_dry_run_shows_what_was_read_with_no_market(tmp_path):
    path = tmp_path / "rates.csv"
    path.write_text("Fecha;TC\n01/03/2026;\n02/03/2026;\n03/03/2026;1.400\nFuente: BCRA")
    options = ("--date-order", "day-first", "--decimal", "comma", "--dry-run", "--json")
    row = {"date": "2026-03-03", "value": "1400", "row": 4}
    assert json.loads(run(imports.import_fixings, "A3500", path, *options)) == {
        "name": "A3500",
        "sheet": None,
        "date_column": "Fecha",
        "value_column": "TC",
        "read": 1,
        "first": row,
        "last": row,
        "rows_without_value": ["2-3"],
        "rows_of_notes": ["5"],
        "rows": [row],
    }


@pytest.mark.parametrize("flags", [(), ("--replace",)])
def test_a_file_corrects_stored_fixings_only_when_asked_to(tmp_path, monkeypatch, flags):
    sent = []
    monkeypatch.setenv("RUEDA_TOKEN", "sandbox")
    monkeypatch.setattr(Caller, "command", lambda _, verb, given, *rest: sent.append(given) or {})
    path = tmp_path / "rates.csv"
    path.write_text("date,value\n2026-03-03,1400.5\n")
    run(imports.import_fixings, "A3500", path, *flags)
    assert [given["replace"] for given in sent] == [bool(flags)]
