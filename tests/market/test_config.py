import json
import shutil

import pytest
from pydantic import ValidationError

from market.config import MarketData, load_config, sandbox_folder
from market.config.mistakes import explain
from market.errors import RuedaError
from market.passwords import hash_token, verify_password

MILLION = 10**6


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(sandbox_folder(), tmp_path / "market")


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def mistake(folder):
    with pytest.raises(RuedaError) as raised:
        load_config(folder)
    return str(raised.value).replace(f"{folder}/", "")


def test_the_sandbox_has_its_published_agents_and_credentials():
    config = load_config(sandbox_folder())
    assert {
        name: (agent.net_worth / MILLION, agent.accounts[agent.own_account].collateral / MILLION)
        for name, agent in config.agents.items()
    } == {
        "ALFA": (80, 3000),
        "BETA": (400, 6000),
        "GAMMA": (2000, 12_000),
        "DELTA": (10_000, 24_000),
        "OMEGA": (50_000, 80_000),
        "BCRA": (0, 800_000),
    }
    for name, agent in config.agents.items():
        clients = {key: each.collateral for key, each in agent.accounts.items() if key != name}
        assert clients == ({} if name == "BCRA" else {f"{name}-C1": 10 * MILLION, f"{name}-C2": 0})
        assert verify_password("sandbox", agent.sessions[name].password_hash)
    assert config.operators["sandbox"].token_hash == hash_token("sandbox")


def test_the_sample_agents_are_replaced_by_rewriting_their_file_alone(folder):
    (folder / "agents.toml").write_text('[agents.PAMPA.accounts]\nPAMPA = { kind = "own" }\n')
    config = load_config(folder)
    assert (list(config.agents), list(config.bilateral.agreements)) == (["PAMPA"], [])


def test_the_sample_products_are_dropped_by_deleting_their_files(folder):
    for path in [*folder.glob("products-*.toml"), folder / "bilateral.toml"]:
        path.unlink()
    assert list(load_config(folder).products) == ["DLR"]


def test_market_data_is_json_that_validates_back_to_itself():
    data = load_config(sandbox_folder()).market_data()
    assert MarketData.model_validate(json.loads(json.dumps(data))).plain() == data
    assert data["products"]["DLR"]["tick"] == "0.001"
    assert data.keys().isdisjoint({"fix", "http", "kafka", "storage"})


def test_market_data_does_not_depend_on_how_the_files_are_arranged_or_spelt(folder):
    before = json.dumps(load_config(folder).market_data())
    edit(folder / "products.toml", "var_percent = 10", "var_percent = 1.00e1")
    edit(folder / "market.toml", 'opens = "10:00"', "opens = 10:00:00")
    edit(folder / "machine.toml", "port = 9876", "port = 9877")
    first, mark, rest = (folder / "agents.toml").read_text().partition("[agents.ALFA.sessions")
    (folder / "agents.toml").write_text(first)
    (folder / "AAA.TOML").write_text(mark + rest)
    (folder / "._agents.toml").write_bytes(b"\0\5\26\7")
    assert json.dumps(load_config(folder).market_data()) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_toml_is_read_as_windows_editors_save_it(folder, encoding):
    path = folder / "market.toml"
    text = path.read_text("utf-8").replace("Rueda sandbox", "Mercado a Término")
    path.write_text(text, encoding, newline="\r\n")
    assert load_config(folder).market.name == "Mercado a Término"


def test_paths_are_relative_to_the_folder(folder):
    edit(folder / "machine.toml", '# ca_file = "tls', 'ca_file = "tls')
    assert load_config(folder).kafka.ca_file == folder / "tls" / "kafka-ca.pem"


# The file, the text in it, what takes its place, and how the message goes on after the file's name.
MISTAKES = """
products | tick = | tik = | products.DLR.tik: is not a known key; did you mean tick?
agents | net_worth = | Networth = | agents.ALFA.Networth: is not a known key; did you mean net_
market | "2", net_worth_up_to | "2", up_to | limits.segments[2].up_to: is not a known key; did you
machine | [storage] | [storag] | storag: is not a known key; did you mean storage?
products | size = 1000 | # | products.DLR.size: is missing
products | size = 1000 | size = 0 | products.DLR.size: must be greater than or equal to 1
products | tick = 0.001 | tick = 0.00001 | products.DLR.tick: must have no more than 4 decimal
products | tick = 0.001 | tick = 0,001 | tick: is not valid TOML
products | tick = 0.001 | tick = "fine" | products.DLR.tick: must be a number
products | tick = 0.001 | tick = nan | products.DLR.tick: must be a finite number
products | band_percent = 10 | band_percent = 11 | products.DLR.band_percent: may not exceed var_p
products | "last-business-day" | "friday" | products.DLR.expiry_rule: must be one of: last-business
market | calendar = "argentina" | calendar = "peru" | market.calendar: "peru" is not defined
market | country = "AR" | country = "XX" | calendars.argentina.country: must be an ISO 3166 code
market | "bank" | "banks" | calendars.argentina.categories: those of AR are:
market | add = [] | add = ["22/03/2027"] | calendars.argentina.add[1]: must be a date
market | Buenos_Aires | Rosario_Norte | market.timezone: must be a time zone
market | closes = "15:00" | closes = "9:00" | market.closes: must be later than opens
market | to = 500_000_000 | to = 5 | limits.segments: net_worth_up_to must rise
agents | BETA-C1 = | ALFA-C1 = | agents.BETA.accounts.ALFA-C1: ALFA has that name too
agents | sessions.BETA | sessions.ALFA | agents.BETA.sessions.ALFA: ALFA has that name too
agents | ALFA-C1 = | "=A 1" = | agents.ALFA.accounts."=A 1": its name must be 1 to 32 letters
agents | kind = "alyc" | kind = "participante-directo" | agents.ALFA.accounts.ALFA-C1: a Particip
agents | 30-00000001-5 | 30-00000001-6 | agents.ALFA.cuit: is not a CUIT
agents | hash = "scrypt | hash = "plain | agents.ALFA.sessions.ALFA.password_hash: must be a hash
machine | # tls_key | tls_key | fix.tls_key: needs tls_certificate too
"""


@pytest.mark.parametrize("case", MISTAKES.strip().splitlines())
def test_a_mistake_is_one_line_with_its_file_key_and_cause(folder, case):
    name, old, new, expected = case.split(" | ")
    edit(folder / f"{name}.toml", old, new)
    (line,) = mistake(folder).splitlines()
    assert line.startswith(f"{name}.toml: {expected}")


def test_a_password_put_in_plain_is_not_repeated(folder):
    (folder / "more.toml").write_text('agents.ALFA.sessions.ALFA2.password = "open sesame"')
    assert mistake(folder) == (
        "more.toml: agents.ALFA.sessions.ALFA2.password: "
        "is not a known key; did you mean password_hash?"
    )


def test_a_key_set_in_two_files_names_both(folder):
    (folder / "more.toml").write_text("[agents.BETA]\nnet_worth = 1")
    assert mistake(folder) == "more.toml: agents.BETA.net_worth: is also set in agents.toml"


def test_a_folder_that_is_absent_or_empty_points_to_init(tmp_path):
    assert "rueda init" in mistake(tmp_path / "absent")
    assert "has no .toml files" in mistake(tmp_path)


def test_market_data_from_an_operator_is_checked_again():
    data = load_config(sandbox_folder()).market_data()
    data["agents"]["ALFA"]["segment"] = "9"
    with pytest.raises(ValidationError) as raised:
        MarketData.model_validate(data)
    assert explain(raised.value).startswith('agents.ALFA.segment: "9" is not defined')
