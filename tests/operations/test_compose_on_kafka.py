"""The compose stack, Grafana apart, from its start to an alert at the pager."""

import http.server
import json
import re
import signal
import threading
from urllib.parse import urlencode

import pytest
import yaml

from market.errors import RuedaError
from rueda.api.caller import Caller
from rueda.client import Client
from support.deployment.compose import PAGER_PORT, ROOT, Stack
from support.markets import eventually, http_get, refusal, rueda

pytestmark = pytest.mark.slow

MARKET = ("clearing", "gateway", "matcher")
RATE_INTERVAL = "20s"  # what Grafana makes of a scrape every 5 s


@pytest.fixture
def stack(tmp_path):
    stack = Stack(tmp_path)
    yield stack
    stack.kill()


@pytest.fixture
def pages(stack):
    """The alerts that reach the webhook."""
    received = []

    class Pager(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            received.extend(json.loads(body)["alerts"])
            self.send_response(200)
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", stack.port(PAGER_PORT)), Pager) as server:
        threading.Thread(target=server.serve_forever).start()
        yield received
        server.shutdown()


async def test_the_stack_trades_is_charted_and_pages(stack, pages):
    bring_up(stack)
    api = Caller(stack.url(8080), "sandbox")
    eventually(lambda: api.query("tape"), "a trade, seen through the gateway's process")
    blocked = rueda(
        "ops", "block", "ALFA", "--reason", "a drill", env=stack.environment("clearing")
    )
    assert "blocked" in blocked.stdout
    async with Client("ALFA", "sandbox", port=stack.port(9876), timeout=60) as alfa:
        symbol = api.query("tape")[0]["symbol"]
        assert (await refusal(alfa.buy(symbol, 1, "1400"))).startswith("AGENT_BLOCKED")

    for expression in dashboard_queries():
        eventually(lambda each=expression: has_data(stack, each), f"data for {expression}")
    absent = [metric for metric in alerts_metrics() if not has_data(stack, metric)]
    assert absent == ["rueda_equity_call_cop"]  # only an equities market has it

    (page,) = eventually(lambda: [p for p in pages if p["labels"]["alertname"] == "AgentBlocked"])
    assert page["annotations"] == {
        "summary": "ALFA is blocked",
        "runbook_url": "docs/runbook.md#agentblocked",
    }

    stack.processes["matcher"].send_signal(signal.SIGSTOP)
    eventually(lambda: any(each["waiting_ms"] > 1000 for each in api.query("sessions")))
    stack.processes["matcher"].send_signal(signal.SIGCONT)

    stack.processes["gateway"].kill()
    stack.processes["gateway"].wait()
    assert not stack.is_healthy("gateway")
    with pytest.raises(RuedaError, match="the gateway gateway does not answer"):
        api.query("books")
    stack.launch("gateway")
    stack.wait_until_healthy("gateway")
    eventually(lambda: answers(api, "books"), "the new gateway's key")

    for service in MARKET:
        lines = [json.loads(line) for line in stack.log(service).read_text().splitlines()]
        assert all({"event", "level", "timestamp"} <= line.keys() for line in lines)
        assert "started" in [line["event"] for line in lines]


def bring_up(stack):
    for service in ("prometheus", "alertmanager"):
        stack.launch(service)
    stack.start_kafka()
    for service in MARKET:
        stack.launch(service)
    for service in stack.processes:
        stack.wait_until_healthy(service)
    stack.launch("agents")


def dashboard_queries():
    files = (ROOT / "deploy/grafana/dashboards").iterdir()
    panels = [panel for file in files for panel in json.loads(file.read_text())["panels"]]
    targets = [target for panel in panels if panel["type"] != "row" for target in panel["targets"]]
    assert len(targets) > 40
    return [target["expr"].replace("$__rate_interval", RATE_INTERVAL) for target in targets]


def alerts_metrics():
    """promtool's tests make their series up, so a misspelt name would pass there."""
    groups = yaml.safe_load((ROOT / "deploy/prometheus/alerts.yml").read_text())["groups"]
    expressions = " ".join(rule["expr"] for group in groups for rule in group["rules"])
    return set(re.findall(r"\b(?:rueda_\w+|up)(?:\{.*?\})?", expressions))


def has_data(stack, expression):
    status, body = http_get(f"{stack.url(9090)}/api/v1/query?{urlencode({'query': expression})}")
    assert status == 200, body
    return any(each["value"][1] != "NaN" for each in json.loads(body)["data"]["result"])


def answers(api, verb):
    try:
        return api.query(verb)
    except RuedaError:
        return None
