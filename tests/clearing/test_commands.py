"""Commands: once each, refused without a trace, and changes to a running market."""

import shlex
import subprocess
import sys

import pytest
from pydantic import ValidationError

from clearing import gauges
from clearing.commands.table import COMMANDS
from clearing.core import Clearing
from clearing.history import History
from clearing.verbs import VERBS
from clearing.verbs.verb import Command, Query
from market import records
from market.errors import RuedaError
from market.passwords import hash_token, verify_password
from support.floor import MARCH, Floor, sandbox


@pytest.fixture
def floor():
    return Floor()


def collateral(floor, account):
    return next(row["collateral"] for row in floor.do("accounts") if row["account"] == account)


def test_a_repeated_command_moves_money_once(floor):
    first = floor.do("deposit", account="ALFA-C2", amount="5", command_id="one", reference="MEP 7")
    floor.restart()
    again = floor.do("deposit", account="ALFA-C2", amount="5", command_id="one", reference="MEP 7")
    assert again == first
    with pytest.raises(RuedaError, match="used for another command"):
        floor.do("deposit", account="ALFA-C2", amount="6", command_id="one")
    with pytest.raises(RuedaError, match="MEP 7 was recorded on 2026-03-02"):
        floor.do("deposit", account="ALFA-C2", amount="5", reference="MEP 7")
    assert collateral(floor, "ALFA-C2") == "5.00"


def test_before_the_first_apply_everything_is_refused():
    clearing = Clearing()
    out = clearing.apply(
        [
            [records.TICK, 1],
            [records.COMMAND, "1", "ana", "", "close", {}],
            [records.CANCEL, "ALFA", 1, "x", None, "y", 0],
        ]
    )
    assert (out[0][2], out[1][1]) == ("the market has no configuration yet", "UNKNOWN_SESSION")
    assert clearing.config is None
    Clearing().restore(clearing.snapshot())


def changed(*keys, to=None):
    def change(data):
        if to is None and keys[0] == "agents":
            data["bilateral"]["agreements"] = []  # they name agents
        for key in keys[:-1]:
            data = data[key]
        if to is None:
            del data[keys[-1]]
        else:
            data[keys[-1]] = to

    return {"config": sandbox(change)}


@pytest.mark.parametrize(
    ("verb", "arguments", "cause"),
    [
        ("block", {"agent": "ZETA"}, "no agent ZETA"),
        ("deposit", {"account": "ALFA", "amount": "1", "asset": "GOLD"}, "not taken"),
        ("deposit", {"account": "ALFA-C1", "amount": "1", "fund": "fund-2"}, "the agent's"),
        ("withdraw", {"account": "ALFA-C2", "amount": "1"}, "lodged only ARS 0"),
        ("set-price", {"symbol": MARCH, "price": "1400.0001"}, "tick"),
        ("fixing", {"name": "A3500", "date": "2026-02-27", "value": "0"}, "above zero"),
        ("fixing", {"name": "a-3500", "date": "2026-02-27", "value": "1"}, "did you mean A3500"),
        (
            "import-fixings",
            {
                "name": "A3500",
                "rows": [
                    {"date": "2026-02-25", "value": "1", "row": 2},
                    {"date": "2026-02-26", "value": "1391", "row": 3},
                ],
            },
            "row 3: A3500 of 2026-02-26 is already 1390",
        ),
        ("default", {"agent": "ALFA", "to": "BETA", "price": ["X=1"]}, "X is not listed"),
        ("revoke-token", {"name": "sandbox"}, "last operator"),
        ("apply", changed("products", "DLR", "size", to=100), "size cannot change"),
        ("apply", changed("products", "DLR"), "has positions"),
        ("apply", changed("agents", "GAMMA"), "cannot be removed"),
        ("apply", changed("agents", "GAMMA", "accounts", "GAMMA-C1"), "has money"),
        ("apply", changed("market", "sandbox", to=False), "cannot change"),
        ("apply", changed("operators", "sandbox"), "no operator"),
    ],
)
def test_a_refused_command_changes_nothing(floor, verb, arguments, cause):
    floor.trade("ALFA", "BETA", 1, 1400)
    floor.do("fixing", name="A3500", date="2026-02-26", value="1390")
    before, decided = floor.clearing.snapshot(), len(floor.decisions)
    with pytest.raises(RuedaError, match=cause):
        floor.do(verb, **arguments)
    after = floor.clearing.snapshot()
    assert [key for key in after if after[key] != before[key]] == ["paper_count", "agenda"]
    assert len(floor.decisions) == decided + 1


def test_a_new_agent_trades_at_once_and_its_collateral_is_lodged_once(floor):
    def add_zeta(data):
        accounts = {"ZETA": {"kind": "own", "collateral": 1_000_000}}
        session = data["agents"]["ALFA"]["sessions"]["ALFA"]
        data["agents"]["ZETA"] = {
            "initial_guarantee": 5_000_000,
            "accounts": accounts,
            "sessions": {"ZETA": session},
        }
        del data["agents"]["BETA"]["accounts"]["BETA-C2"]

    outcome = floor.do("apply", config=sandbox(add_zeta))
    assert outcome["changed"] == ["agents.BETA.accounts.BETA-C2: removed", "agents.ZETA: added"]
    assert floor.since(0, "SESSION")[-1]["settings"]["agent"] == "ZETA"
    floor.trade("ZETA", "BETA", 7, 1400)
    assert floor.do("apply", config=sandbox(add_zeta))["changed"] == []
    assert collateral(floor, "ZETA") == "1000000.00"


def test_a_higher_var_margins_positions_again_and_cancels_what_is_no_longer_covered(floor):
    floor.trade("ALFA-C1", "BETA", 40, 1400)
    floor.buy("ALFA-C1", 5, 1400)
    outcome = floor.do("apply", **changed("products", "DLR", "var_percent", to=20))
    assert outcome["changed"] == ["products.DLR.var_percent: 10 -> 20"]
    agent = floor.do("call-margin", agent="ALFA")
    assert (agent["margin_call"], agent["open_orders"]) == ("1200000.00", 0)
    assert floor.notices("ALFA")[-1][0] == "MARGIN_CALL"


def test_what_a_verb_changed_stands_until_the_files_change_it(floor):
    def password_hash():
        return floor.house.sessions["ALFA"].settings["password_hash"]

    floor.do("set-password", session="ALFA", password="s3cret")
    floor.do("disable-session", session="BETA")
    token = floor.do("add-token", name="night", role="operator")["token"]
    floor.do("revoke-token", name="sandbox")
    outcome = floor.do("apply", **changed("limits", "warning_percent", to=80))
    assert len(outcome["kept"]) == 4
    assert verify_password("s3cret", password_hash())
    assert floor.buy("BETA", 1, 1400)["code"] == "READ_ONLY"
    assert floor.clearing.tokens == {"night": {"hash": hash_token(token), "role": "operator"}}
    audit = str(floor.do("audit", outcomes=True))
    assert all(secret not in audit for secret in ("s3cret", "scrypt", token, hash_token(token)))
    assert "s3cret" not in str(floor.log)

    other = sandbox()["agents"]["BETA"]["sessions"]["BETA"]["password_hash"]
    floor.do("apply", **changed("agents", "ALFA", "sessions", "ALFA", "password_hash", to=other))
    assert password_hash() == other


def test_a_calendar_that_is_removed_is_named_without_its_dates():
    floor = Floor(sandbox(lambda data: data["calendars"].update(spare=["2026-03-10"])))
    assert floor.do("apply", config=sandbox())["changed"] == ["calendars.spare: changed"]


def test_the_audit_says_who_why_and_with_what_outcome(floor):
    floor.do("block", agent="ALFA", reason="committee")
    with pytest.raises(RuedaError):
        floor.do("block", agent="ZETA", reason="typo")
    rows = floor.do("audit", command="block")
    assert [(row["operator"], row["reason"], row["outcome"]) for row in rows] == [
        ("ana", "committee", "done"),
        ("ana", "typo", "refused"),
    ]


@pytest.mark.parametrize("amount", ["0", "-1", "1.001", "1,000", "NaN", "1e999999", True, "9" * 20])
def test_a_bad_amount_never_reaches_the_log(amount):
    with pytest.raises(ValidationError):
        VERBS["deposit"](account="ALFA", amount=amount)


@pytest.mark.parametrize(
    ("verb", "arguments", "words"),
    [
        ("clock", {"time": "14:5"}, "a time of day, such as 14:05"),
        ("block", {"agent": "AL FA"}, "1 to 32 letters, digits"),
        ("halt", {"symbol": "DLR\n"}, "one line of text"),
        ("set-password", {"session": "ALFA", "password": "ñandú"}, "1 to 128 printable ASCII"),
        ("corporate-event", {"underlying": "GGAL", "ratio": "2:1"}, "a number such as 2 or 1.05"),
        ("add-agreement", {"agent": "A", "counterparty": "B", "limit": "1,5"}, "none, or a sum"),
    ],
)
def test_text_of_the_wrong_shape_is_refused_in_words(verb, arguments, words):
    with pytest.raises(ValidationError, match=f"must be {words}"):
        VERBS[verb](**arguments)


def test_no_verb_leaves_a_pattern_to_pydantic_which_would_show_it_raw():
    for verb in VERBS.values():
        verb.model_rebuild()
        assert "pattern: " not in repr(verb.__pydantic_validator__).replace("pattern: None", ""), (
            verb.verb
        )


def test_every_query_but_the_audit_refuses_an_agent_that_never_was():
    floor = Floor()
    for name, verb in VERBS.items():
        if issubclass(verb, Query) and "agent" in verb.model_fields and name != "audit":
            with pytest.raises(RuedaError, match="there is no agent ZETA"):
                floor.do(
                    name, agent="ZETA", **({"to": "BETA"} if "to" in verb.model_fields else {})
                )


def test_every_command_has_a_handler_and_an_example_of_its_own_flags():
    assert {name for name, verb in VERBS.items() if issubclass(verb, Command)} == set(COMMANDS)
    for verb in VERBS.values():
        flags = {word[2:] for word in shlex.split(verb.example) if word.startswith("--")}
        assert flags <= {
            "reason",
            *(name.rstrip("_").replace("_", "-") for name in verb.model_fields),
        }


def test_importing_the_verbs_does_not_import_the_core():
    code = "import sys, clearing.verbs; sys.exit('clearing.state' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_history_takes_a_replay_without_doubling_and_starts_again_if_damaged(tmp_path):
    path = tmp_path / "history.sqlite3"
    papers = [(number, "entry", "2026-03-02", "ALFA", {"n": number}) for number in (1, 2, 3)]
    for batch in (papers[:2], papers):
        history = History(path)
        history.store(batch)
        history.close()
    history = History(path)
    assert (history.count, [row["n"] for row in history.rows("entry")]) == (3, [1, 2, 3])
    history.close()
    path.write_bytes(b"not a database" * 100)
    history = History(path)
    assert history.count == 0
    history.close()


def test_the_gauges_follow_the_market(floor):
    floor.trade("ALFA", "BETA", 10, 1400)
    floor.buy("ALFA-C2", 1, 1400)
    floor.do("close")
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in gauges.families(floor.clearing)
        for sample in family.samples
    }
    expected = {
        ("rueda_orders_total",): 2,
        ("rueda_trades_total",): 1,
        ("rueda_refusals_total", "MARGIN_INSUFFICIENT"): 1,
        ("rueda_pan_usd", "ALFA"): 10_000,
        ("rueda_cupo_usd", "BETA"): 30_000_000,
        ("rueda_margin_ars", "ALFA"): 1_400_000,
        ("rueda_settlement_held",): 1,
        ("rueda_fixing_missing", "A3500"): 1,
    }
    assert {key: samples[key] for key in expected} == expected
