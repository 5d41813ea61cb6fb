"""docs/size-limits.md agrees with the code, and each limit holds within bounded memory and time."""

import multiprocessing
import re
import resource
import sys
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from bad_input.limits import LIMITS
from gateway import lookup
from rueda.api import arguments
from support.markets import PATIENCE_S, http_get

PAGE = Path(__file__).parents[2] / "docs" / "size-limits.md"
_UNITS = {"": 1, " KiB": 1 << 10, " MiB": 1 << 20, " GiB": 1 << 30}
_OVER_HTTP = {
    "A request's body": [arguments.MAX_BODY_BYTES],
    "A request's URL": [arguments.MAX_URL_BYTES],
    "FIX messages in an answer": [lookup.MAX_MESSAGES],
}


def documented():
    rows = [line.split(" | ") for line in PAGE.read_text().splitlines() if line.startswith("| ")]
    return {
        row[0].removeprefix("| "): [
            int(digits.replace(",", "")) * _UNITS[unit]
            for digits, unit in re.findall(r"(\d[\d,]*)( [KMG]iB|)", row[1])
        ]
        for row in rows[1:]
        if not row[0].startswith("| **")
    }


def test_the_page_has_every_limit_with_the_value_in_the_code():
    assert documented() == {row: each.figures() for row, each in LIMITS.items()} | _OVER_HTTP


def _capped(limit):
    in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    memory_bytes, cpu_s = (4 << 30, 60) if limit.is_long else (512 << 20, 15)
    resource.setrlimit(resource.RLIMIT_AS, (in_use + memory_bytes,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (cpu_s,) * 2)
    limit.attempt(*limit.figures())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    "row", [pytest.param(row, marks=[pytest.mark.long] * v.is_long) for row, v in LIMITS.items()]
)
def test_past_the_limit(row):
    child = multiprocessing.get_context("fork").Process(target=_capped, args=[LIMITS[row]])
    child.start()
    try:
        child.join(PATIENCE_S * 5)
        assert child.exitcode == 0
    finally:
        child.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps another process")
def test_past_the_limits_of_the_api(market):
    process_id = market.process("clearing").popen.pid
    in_use = int(Path(f"/proc/{process_id}/statm").read_text().split()[0]) * resource.getpagesize()
    resource.prlimit(process_id, resource.RLIMIT_AS, (in_use + (512 << 20),) * 2)
    headers = {"Authorization": "Bearer sandbox", "Content-Type": "application/json"}
    body = b" " * (arguments.MAX_BODY_BYTES + 1)
    with pytest.raises(urllib.error.HTTPError, match="413"):
        request = urllib.request.Request(f"{market.url}/api/halt", body, headers)
        urllib.request.urlopen(request, timeout=PATIENCE_S)
    assert http_get(f"{market.url}/health?{'x' * arguments.MAX_URL_BYTES}")[0] == 400
    assert (
        "limit"
        in market.run_ops(
            "messages", "ALFA", "--limit", lookup.MAX_MESSAGES + 1, check=False
        ).stderr
    )
    assert market.query("status")["phase"] == "open"
