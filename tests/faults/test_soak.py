"""Days of orders through a live market, beside a reader that never reads and silent connections."""

import asyncio
import contextlib
import json
import socket
import statistics
import time
from decimal import Decimal
from pathlib import Path

import pytest

from support.gateway_rig import FIX44, MARCH, stamp, wrap
from support.markets import RUEDA, eventually

pytestmark = pytest.mark.slow

SILENT_CONNECTIONS = 200
_ORDERS_IN_TEN_REQUESTS = 6  # the rest of `--mix orders` are cancels
_MEGABYTE = 1 << 20
_SESSION = "[agents.OMEGA.sessions.OMEGA]\n"


def with_a_drop_copy(market):
    """DEAF is sent a copy of every report of the load."""
    password = (market.config / "agents.toml").read_text().split(_SESSION)[1].splitlines()[0]
    copy = f"[agents.OMEGA.sessions.DEAF]\ndrop_copy = true\n{password}\n\n"
    market.edit("agents.toml", _SESSION, copy + _SESSION)
    return market.edit("machine.toml", "[fix]\n", "[fix]\nlogon_timeout_s = 600\n")


@contextlib.contextmanager
def bad_neighbours(market):
    address = ("127.0.0.1", market.fix_port)
    with contextlib.ExitStack() as stack:
        deaf = stack.enter_context(socket.socket())
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        deaf.connect(address)
        header = f"49=DEAF|56=RUEDA|52={stamp(time.time())}"
        deaf.sendall(wrap(FIX44, f"35=A|34=1|{header}|98=0|108=3600|141=Y|554=sandbox|"))
        assert b"\x0135=A\x01" in deaf.recv(4096)
        book = f"262=a|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55={MARCH}"
        deaf.sendall(wrap(FIX44, f"35=V|34=2|{header}|{book}|"))
        for _ in range(SILENT_CONNECTIONS):
            stack.enter_context(socket.create_connection(address))
        eventually(lambda: pending(market) == SILENT_CONNECTIONS, "every silent connection")
        yield
    eventually(lambda: pending(market) == 0, "the silent connections' end")


def pending(market):
    return market.metrics()["rueda_fix_pending_connections",]


async def round_trips_ms(client, is_over):
    """Another agent enters an order and cancels it, over and over."""
    times = []
    while len(times) < 10 or not is_over():
        started = time.perf_counter()
        order = await client.buy(MARCH, 1, "1399")
        times.append((time.perf_counter() - started) * 1000)
        await client.cancel(order)
        await asyncio.sleep(0.02)
    return times


async def trade_a_day(market, day, orders):
    """The load's requests a second, and the other agent's round trips meanwhile."""
    flags = f"--symbol {MARCH} --mix orders --max-refused 0 --warm-up 0 --timeout 60 --json"
    load = await asyncio.create_subprocess_exec(
        *(*RUEDA, "loadtest", f"--fix=127.0.0.1:{market.fix_port}", f"--seed={day}"),
        *(f"--requests={orders * 10 // _ORDERS_IN_TEN_REQUESTS}", *flags.split()),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        result = asyncio.ensure_future(load.communicate())
        async with market.client("BETA") as beta:
            times = await round_trips_ms(beta, result.done)
        assert load.returncode == 0
        return json.loads(result.result()[0])["runs"][0]["rate"], times
    finally:
        if load.returncode is None:
            load.kill()


def next_day(market):
    market.command("set-price", symbol=MARCH, price="1400")
    assert market.command("close")["settlement"] != "held"
    market.command("open")
    for row in market.query("agents"):
        if Decimal(row["debit"]):
            market.command("pay", agent=row["agent"], amount=row["debit"])


def resident_megabytes(market):
    status = Path(f"/proc/{market.process('gateway').popen.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) * 1024 / _MEGABYTE


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads memory from /proc")
@pytest.mark.parametrize(
    ("days", "orders"), [(4, 4000), pytest.param(5, 1_000_000, marks=pytest.mark.long)]
)
async def test_memory_is_flat_from_day_to_day(new_market, capsys, days, orders):
    market = with_a_drop_copy(new_market()).start()
    idle = resident_megabytes(market)
    async with market.client("BETA") as beta:
        alone = await round_trips_ms(beta, lambda: True)
    lines = [f"idle: {idle:.0f} MB; another agent's p50 {statistics.median(alone):.1f} ms"]
    sizes = []
    for day in range(1, days + 1):
        with bad_neighbours(market):
            rate, times = await trade_a_day(market, day, orders)
            sizes.append(resident_megabytes(market))
        p50, p99 = (statistics.quantiles(times, n=100, method="inclusive")[at] for at in (49, 98))
        lines.append(
            f"day {day}: {orders:,} orders at {rate:,.0f} requests/s, {sizes[-1]:.1f} MB; "
            f"another agent's p50 {p50:.1f} ms, p99 {p99:.1f} ms, worst {max(times):.1f} ms"
        )
        next_day(market)
    with capsys.disabled():
        print("", *lines, sep="\n")

    # The first day fills caches. A day's orders that were kept would add about `a_day` each day.
    a_day = sizes[0] - idle
    assert max(sizes[2:]) - sizes[1] < 2 + a_day / 4, lines
    if orders >= 100_000:  # fewer reports fit in the buffers on their way to the reader
        assert market.metrics()["rueda_fix_disconnects_total", "slow-reader"] == days
