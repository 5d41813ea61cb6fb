"""Rueda beside itself: its tail against its median, and a market ten times the size."""

import contextlib
import functools
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.figures import Figure, Settings
from benchmarks.live_market import (
    IN_FLIGHT,
    Market,
    checked_test,
    live_market,
    load_traders,
    plan_for,
    standard_test,
)
from market.errors import RuedaError
from market.records import BUY, SELL
from rueda.api.caller import Caller
from rueda.loadtest.flow import NEW, TAKE, Instrument, Step, Trader
from rueda.loadtest.instruments import choose_instruments
from rueda.loadtest.report.results import Measurement

_AGENTS = 10
_SMALL = "a tenth the size"
_SCRAPER = """
import sys, time, urllib.request
while True:
    urllib.request.urlopen(sys.argv[1]).read()
    print(flush=True)
    time.sleep(1)
"""


def tail(settings: Settings) -> list[Figure]:
    runs = [_through_a_snapshot(settings).latency for _ in range(settings.repeats)]
    tails, medians = ([run.microseconds_at(at) for run in runs] for at in (99.9, 50))
    name = "p99.9 at half the top rate"
    return [Figure(name, "µs", tails, medians, "its own p50", 20, 5, more_is_better=False)]


def _through_a_snapshot(settings: Settings) -> Measurement:
    traders, every = load_traders(_AGENTS), settings.size(1_000_000)
    with (
        live_market(settings, traders, snapshot_every=every) as market,
        standard_test(settings, market.fix_port, traders, resting=settings.size(100_000)) as test,
    ):
        top = test.closed_loop(IN_FLIGHT, requests=settings.size(100_000))
        started = time.time()
        with _scraping(market), _apart_from(market):
            # A request is a little over three records, so one snapshot falls due on the way.
            run = test.open_loop(round(top.rate / 2), settings.size(400_000))
        if not _has_snapshot(market, started):
            print("  the snapshot was still being written when this run ended", file=sys.stderr)
            _await_snapshot(market, started)
        return run


@contextlib.contextmanager
def _apart_from(market: Market) -> Iterator[None]:
    """The generator on a core of its own. It spins, and would make the market wait for a turn."""
    cores = os.sched_getaffinity(0)
    own = {min(cores)}
    os.sched_setaffinity(market.services["run"].process.pid, cores - own or own)
    os.sched_setaffinity(0, own)
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextlib.contextmanager
def _scraping(market: Market) -> Iterator[None]:
    """From another process, since a thread here would stall the generator."""
    command = [sys.executable, "-c", _SCRAPER, f"{market.url}/metrics"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as scraper:
        try:
            if scraper.stdout is not None:
                scraper.stdout.readline()
            yield
            if scraper.poll() is not None:
                raise RuedaError("a scrape of /metrics failed")
        finally:
            scraper.kill()


def _has_snapshot(market: Market, since: float) -> bool:
    """The gateway's is written last."""
    return any(f.stat().st_mtime > since for f in market.data.glob("gateway/snapshots/*.snapshot"))


def _await_snapshot(market: Market, since: float) -> None:
    for _ in range(300):
        if _has_snapshot(market, since):
            return
        time.sleep(0.1)
    raise RuedaError("no snapshot was written during the run")


class _Run(NamedTuple):
    rate: float
    resident_bytes: int


def _run(settings: Settings, traders: list[Trader], *, series: int = 0, resting: int = 0) -> _Run:
    with (
        live_market(settings, traders) as market,
        standard_test(settings, market.fix_port, traders, series=series, resting=resting) as test,
    ):
        resident_bytes = market.resident_bytes()
        return _Run(
            test.closed_loop(IN_FLIGHT, requests=settings.size(200_000)).rate, resident_bytes
        )


def _rates(name: str, large: list[_Run], small: list[_Run]) -> Figure:
    rates = [run.rate for run in large], [run.rate for run in small]
    return Figure(name, "requests/s", *rates, _SMALL, 0.7, 0.9)


def resting(settings: Settings) -> list[Figure]:
    few = settings.size(100_000)
    run = functools.partial(_run, settings, load_traders(_AGENTS))
    large, small = settings.alternate(lambda: run(resting=10 * few), lambda: run(resting=few))
    sizes = [
        (more.resident_bytes - less.resident_bytes) / (9 * few)
        for more, less in zip(large, small, strict=True)
    ]
    return [
        _rates(f"{10 * few:,} resting orders", large, small),
        Figure("Memory for a resting order", "bytes", sizes, [], must=1_000, more_is_better=False),
    ]


def accounts(settings: Settings) -> list[Figure]:
    few = settings.size(100)
    large, small = settings.alternate(
        lambda: _run(settings, load_traders(_AGENTS, 10 * few)),
        lambda: _run(settings, load_traders(_AGENTS, few)),
    )
    return [_rates(f"{_AGENTS * 10 * few:,} accounts", large, small)]


def series(settings: Settings) -> list[Figure]:
    run = functools.partial(_run, settings, load_traders(_AGENTS))
    return [_rates("20 series", *settings.alternate(lambda: run(series=20), lambda: run(series=2)))]


def sessions(settings: Settings) -> list[Figure]:
    few = settings.size(10)
    large, small = settings.alternate(
        lambda: _run(settings, load_traders(10 * few)), lambda: _run(settings, load_traders(few))
    )
    return [_rates(f"{10 * few:,} FIX sessions", large, small)]


def close(settings: Settings) -> list[Figure]:
    few = 2 * settings.size(50)
    large, small = settings.alternate(
        lambda: _close(settings, 10 * few), lambda: _close(settings, few)
    )
    name = f"A close of {_AGENTS * 10 * few:,} accounts, 10 positions each"
    return [
        Figure(name, "s", large, [], must=10, more_is_better=False),
        Figure(name, "s", large, small, _SMALL, more_is_better=False),
    ]


def _close(settings: Settings, accounts_each: int) -> float:
    traders = load_traders(_AGENTS, accounts_each)
    with live_market(settings, traders) as market:
        plan = plan_for(market.fix_port, traders)
        instruments = choose_instruments(plan, [], 10, None, None)
        with checked_test(plan, _Positions(traders, instruments)) as test:
            run = test.closed_loop(IN_FLIGHT)
        operator = Caller(market.url, "sandbox")
        held = sum(len(operator.query("positions", {"agent": each.comp_id})) for each in traders)
        if held != run.requests:
            raise RuedaError(f"the accounts hold {held:,} positions, not {run.requests:,}")
        for each in instruments:
            operator.command("set-price", {"symbol": each.symbol, "price": "1401"}, "a benchmark")
        started = time.perf_counter()
        operator.command("close", {}, "a benchmark")
        return time.perf_counter() - started


class _Positions:
    """A flow that leaves every other account long in each series, and the rest short."""

    def __init__(self, traders: list[Trader], instruments: list[Instrument]) -> None:
        self._steps: list[Step] = []
        for instrument in instruments:
            for trader, each in enumerate(traders):
                for at, account in enumerate(each.makers):
                    kind, side = (TAKE, SELL) if at % 2 else (NEW, BUY)
                    number = len(self._steps)
                    order = (account, instrument.symbol, side, 1, instrument.middle)
                    self._steps.append(Step(number, kind, trader, *order, number))

    def opening(self) -> list[Step]:
        return []

    def take(self, count: int) -> list[Step]:
        steps, self._steps = self._steps[:count], self._steps[count:]
        return steps

    def closing(self) -> list[Step]:
        return []
