"""The operator API, over HTTP."""

import http.client
import json
import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import openapi_spec_validator
import pytest

from market.errors import RuedaError
from rueda.api.caller import Caller
from rueda.api.catalogue import VERBS
from support.manual import ROOT
from support.markets import EmbeddedMarket, http_get

SYMBOL = "DLR/MAR26"
SANDBOX = {"Authorization": "Bearer sandbox"}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One market, for the tests that leave it much as they found it."""
    market = EmbeddedMarket(tmp_path_factory.mktemp("api"))
    market.edit("machine.toml", "# allowed_hosts", "allowed_hosts")
    try:
        yield market.start()
    finally:
        market.kill()
    assert "Traceback" not in market.logs()


def call(market, method, path, headers=SANDBOX, body=None):
    """The response, with its body as `.data`."""
    connection = http.client.HTTPConnection("127.0.0.1", market.process("clearing").http_port)
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
    response = connection.getresponse()
    text = response.read()
    response.data = json.loads(text) if "json" in response.headers["Content-Type"] else text
    connection.close()
    return response


def routes(market):
    paths = json.loads(http_get(f"{market.url}/openapi.json")[1])["paths"]
    return [(method.upper(), path) for path, methods in paths.items() for method in methods]


def test_every_route_refuses_a_missing_or_wrong_token(shared):
    assert {("POST", "/api/block"), ("GET", "/api/sessions")} < set(routes(shared))
    for method, path in [*routes(shared), ("GET", "/api/no-such-verb"), ("PUT", "/api/block")]:
        for headers in ({}, {"Authorization": "Bearer nope"}, {"Cookie": "token=sandbox"}):
            assert call(shared, method, path, headers).status == 401, path


def test_a_viewer_reads_cannot_act_and_can_be_revoked(shared):
    token = shared.command("add-token", name="auditor")["token"]
    viewer = {"Authorization": f"Bearer {token}"}
    commands_before = shared.query("audit")
    for method, path in routes(shared):
        status = call(shared, method, path, viewer).status
        assert status in ((403,) if method == "POST" else (200, 400, 404)), path
    assert shared.query("audit") == commands_before

    stored = b"".join(file.read_bytes() for file in shared.data.rglob("*") if file.is_file())
    assert b"auditor" in stored
    assert token.encode() not in stored
    shared.command("revoke-token", name="auditor")
    assert call(shared, "GET", "/api/status", viewer).status == 401


def test_the_audit_says_who_gave_a_command_and_why(shared):
    token = shared.command("add-token", name="night-desk", role="operator")["token"]
    shared.run_ops("block", "DELTA", "--reason", "a late report", token=token)
    (entry,) = shared.ops("audit", "--operator", "night-desk")
    assert (entry["verb"], entry["arguments"], entry["reason"]) == (
        "block",
        {"agent": "DELTA"},
        "a late report",
    )


@pytest.mark.parametrize(
    "foreign",
    [
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"Host": "example.org", "Origin": "http://example.org"},
        {"Host": "127.0.0.1.example.org"},
    ],
)
def test_another_sites_page_can_neither_act_nor_read(shared, foreign):
    body = {"agent": "OMEGA", "reason": "from elsewhere"}
    for method, path in (("POST", "/api/block"), ("OPTIONS", "/api/block"), ("GET", "/metrics")):
        response = call(shared, method, path, SANDBOX | foreign, body)
        assert response.status == 403
        assert "Access-Control-Allow-Origin" not in response.headers
    assert shared.query("agent", agent="OMEGA")["status"] == "active"


@pytest.mark.parametrize(
    "host", ["localhost:80", "[::1]:8080", "clearing:8080", "Rueda.example.com"]
)
def test_the_markets_own_names_are_let_in(shared, host):
    own = {"Host": host, "Origin": f"http://{host}"}
    assert call(shared, "GET", "/api/status", SANDBOX | own).status == 200


def test_the_console_cannot_be_framed_and_serves_only_its_own_files(shared):
    policy = call(shared, "GET", "/", {}).headers["Content-Security-Policy"]
    assert {"default-src 'none'", "frame-ancestors 'none'"} <= set(policy.split("; "))
    assert call(shared, "GET", "/console/..%2Fversion.py", {}).status == 404


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "cause"),
    [
        ("POST", "cancel", {"agent": "ALFA", "order_id": True}, 400, "order_id: must be a whole"),
        ("POST", "deposit", {"account": "ALFA", "amount": 0.1}, 400, "amount: must be in quotes"),
        ("POST", "block", {"agent": "ALFA", "reason": " "}, 400, "reason: block needs one"),
        ("POST", "block", "[]", 400, "must be a JSON object"),
        ("POST", "block", b"\xff", 400, "is not JSON"),
        ("POST", "block", {"agent": "NOBODY", "reason": "x"}, 409, "there is no agent NOBODY"),
        ("POST", "apply", {"config": {}}, 409, "market: is missing"),
        ("POST", "import-fixings", {"name": "A3500", "rows": [{}]}, 409, "rows.0.date"),
        ("GET", "block", None, 405, "block takes POST"),
        ("GET", "agent?agent=ALFA&agent=BETA", None, 400, "agent: is given more than once"),
        ("GET", "messages?agent=ALFA&since=1300", None, 400, "since: must be a date and time"),
        ("GET", "messages?agent=ALFA&session=BETA", None, 404, "ALFA has no FIX session BETA"),
        ("GET", "sessions?agent=NOBODY", None, 404, "there is no agent NOBODY"),
    ],
)
def test_a_mistake_is_named(shared, method, path, body, status, cause):
    response = call(shared, method, f"/api/{path}", body=body)
    assert response.status == status
    assert cause in response.data["error"]


def test_a_preview_takes_a_price_for_every_series(shared):
    prices = [f"{SYMBOL}=1450"] * 500  # a URL of some 12 kB
    assert shared.query("preview-default", agent="ALFA", to="BETA", price=prices)["loss"] == "0.00"


async def test_the_gateways_views_show_books_trades_sessions_and_messages(any_market):
    market, began = any_market, datetime.now(UTC) - timedelta(seconds=1)
    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        await alfa.buy(SYMBOL, 10, "1400.5", client_id="wanted")
        await alfa.buy(SYMBOL, 7, "1399", client_id="other")
        await beta.sell(SYMBOL, 4, "1400")
        await alfa.next_fill()
        states = {row["session"]: row["state"] for row in market.query("sessions")}
    assert (states["ALFA"], states["GAMMA"]) == ("logged-on", "disconnected")

    (book,) = market.ops("books", SYMBOL)
    assert book["bids"] == [{"price": "1400.5", "size": 6}, {"price": "1399", "size": 7}]
    (trade,) = market.query("tape")
    assert [trade[key] for key in ("buyer", "seller", "quantity")] == ["ALFA", "BETA", 4]
    assert sum(row["requests"] for row in market.query("latency")) == 3

    found = market.ops("messages", "ALFA", "--clordid", "wanted")
    assert [row["direction"] + row["type"] for row in found] == ["inD", "out8", "out8"]
    logon = market.query("messages", agent="ALFA", since=began.isoformat())[0]["message"]
    assert "|35=A|" in logon
    assert "|554=*" in logon
    assert "sandbox" not in logon
    assert market.query("messages", agent="ALFA", until=began.isoformat()) == []


async def test_a_long_answer_comes_whole_from_memory_and_from_the_history(market):
    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        await alfa.buy(SYMBOL, 600, "1400", display=1)
        await beta.sell(SYMBOL, 600, "1400")
    assert len(market.query("boletos")) == 1200
    market.command("set-price", symbol=SYMBOL, price="1400")
    market.command("close")
    assert len(market.query("boletos")) == 1200 + 2  # and the two nettings
    with pytest.raises(RuedaError, match="there was no settlement on 2026-02-02"):
        market.query("boletos", date="2026-02-02")
    market.command("deposit", account="ALFA", amount="1")
    assert Caller(market.url, "sandbox").query("audit")[-1]["verb"] == "deposit"


async def test_the_manual_gives_the_keys_of_the_answers(market):
    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        await alfa.sell(SYMBOL, 10, "1400")
        await beta.buy(SYMBOL, 11, "1400", time_in_force="gtc")
        await beta.next_fill()
    market.command("fixing", name="A3500", date="2026-03-02", value="1400")
    market.command("set-price", symbol=SYMBOL, price="1410")
    market.command("open")
    market.command("default", agent="ALFA", to="GAMMA")
    values = {"agent": "BETA", "name": "A3500", "date": "2026-03-02"}

    section = (ROOT / "docs/api.md").read_text().partition("## Answers")[2].partition("##")[0]
    rows = re.findall(r"^\| (`.*) \| (.*) \|$", section, re.M)
    documented = {verb: keys for verbs, keys in rows for verb in re.findall(r"\w+", verbs)}
    assert "statement" in documented
    for verb, keys in documented.items():
        needed = [name for name, field in VERBS[verb].model_fields.items() if field.is_required()]
        needed += ["date"] * (verb == "boletos")
        answer = market.query(verb, **{name: values[name] for name in needed})
        row = answer if verb in ("status", "agent", "statement") else answer[0]
        assert set(row) == set(re.findall(r"\w+", keys)), verb


@pytest.mark.slow
def test_the_description_is_valid_and_schemathesis_finds_nothing(market, tmp_path):
    url = f"{market.url}/openapi.json"
    openapi_spec_validator.validate(json.loads(http_get(url)[1]))
    bounds = ["--phases", "fuzzing", "--max-examples", "2", "--generation-deterministic"]
    command = ["-m", "schemathesis.cli", "run", url, "-H", "Authorization: Bearer sandbox", *bounds]
    done = subprocess.run([sys.executable, *command], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr
    assert f"Tested: {len(routes(market))}" in done.stdout
