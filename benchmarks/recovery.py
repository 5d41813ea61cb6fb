"""How long trading stops: for a restart, and when a standby has to carry on alone."""

import math
import threading
import time

from benchmarks.figures import Figure, Settings
from benchmarks.live_market import (
    IN_FLIGHT,
    OMEGA,
    Market,
    Service,
    live_market,
    load_traders,
    standard_test,
)
from benchmarks.on_kafka import running_broker
from market.config.machine import Storage
from market.errors import RuedaError
from rueda.api.caller import Caller

_AGENTS = 10
_NEVER = 10**12
_RECORDS_A_REQUEST = 3  # at least: itself, its answer and a change of level
_CORES = ("clearing", "matcher")
_RATE = 500
_SECONDS = 3


def restart(settings: Settings) -> list[Figure]:
    resting = settings.size(100_000)
    interval = settings.size(Storage().snapshot_every_records)
    traders = load_traders(_AGENTS)
    # With no snapshot but those of clean stops, every kill leaves the same replay.
    with live_market(settings, traders, snapshot_every=_NEVER) as market:
        service = market.services["run"]
        with standard_test(settings, market.fix_port, traders, resting=resting) as test:
            test.closed_loop(IN_FLIGHT, requests=IN_FLIGHT)
        clean = []
        for _ in range(settings.repeats):
            service.stop()
            clean.append(_start_s(service, resting))

        snapshot_at = _newest_snapshot(market)
        with standard_test(settings, market.fix_port, traders) as test:
            test.closed_loop(IN_FLIGHT, requests=math.ceil(interval / _RECORDS_A_REQUEST))
        killed = []
        for _ in range(settings.repeats):
            service.kill()
            killed.append(_start_s(service, resting))
        service.stop()
        replayed = _newest_snapshot(market) - snapshot_at
    if replayed < interval:
        raise RuedaError(f"only {replayed:,} records were replayed, of {interval:,}")
    return [
        _seconds(f"Restart with {resting:,} resting orders", clean, 5),
        _seconds(f"The same after kill -9, replaying {replayed:,} records", killed, 5),
    ]


def _start_s(service: Service, resting: int) -> float:
    started = time.perf_counter()
    service.launch()
    service.await_ready()
    elapsed = time.perf_counter() - started
    agents = Caller(service.url, "sandbox").query("agents", {})
    if (found := sum(row["open_orders"] for row in agents)) < resting:
        raise RuedaError(f"{found:,} orders rest after the restart, of {resting:,}")
    return elapsed


def _newest_snapshot(market: Market) -> int:
    """How many records of floor clearing had read, which its name says."""
    names = market.data.glob("clearing/snapshots/*.snapshot")
    return max(int(name.stem.partition("-")[2]) for name in names)


def failover(settings: Settings) -> list[Figure]:
    with running_broker(settings) as address:
        runs = [_pauses_s(settings, address) for _ in range(settings.repeats)]
    return [
        _seconds(f"Longest wait when {name} is killed", [run[name] for run in runs], 1)
        for name in _CORES
    ]


def _pauses_s(settings: Settings, address: str) -> dict[str, float]:
    """An open loop times each answer from when its request was due, so no pause is hidden."""
    pauses = {}
    with (
        live_market(settings, kafka=address, standbys=_CORES) as market,
        standard_test(settings, market.fix_port, OMEGA) as test,
    ):
        for name in _CORES:
            killer = threading.Timer(_SECONDS / 3, market.services[name].kill)
            killer.start()
            run = test.open_loop(_RATE, _RATE * _SECONDS)
            if market.services[name].process.poll() is None:
                raise RuedaError(f"{name} was not killed during the run")
            pauses[name] = run.latency.microseconds_at(100) / 1e6
    return pauses


def _seconds(name: str, samples: list[float], must: float) -> Figure:
    return Figure(name, "s", samples, [], must=must, more_is_better=False)
