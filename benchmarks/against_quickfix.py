"""The whole path, FIX to FIX, beside a QuickFIX acceptor that only acknowledges."""

import contextlib
import functools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure, Settings
from benchmarks.live_market import IN_FLIGHT, OMEGA, free_port, live_market, standard_test
from market.errors import RuedaError
from rueda.loadtest.report.results import Measurement

_PEER = "QuickFIX"
_DICTIONARY = Path(sys.prefix, "share/quickfix/FIX44.xml")


def is_isolated() -> bool:
    """Whether the loopback is the only interface up. The peer listens on all that there are."""
    links = subprocess.run(["ip", "-brief", "link", "show", "up"], capture_output=True, text=True)
    return [line.split()[0] for line in links.stdout.splitlines()] == ["lo"]


def isolated(command: list[str]) -> list[str]:
    """The command, run in a network namespace of its own."""
    script = 'ip link set lo up && exec "$@"'
    return ["unshare", "--map-root-user", "--net", "sh", "-c", script, "sh", *command]


def throughput(settings: Settings) -> list[Figure]:
    ours, peer = _compare(settings, IN_FLIGHT, settings.size(200_000), [])
    rates = [each.rate for each in ours], [each.rate for each in peer]
    return [Figure("FIX to FIX, fsync, 500 in flight", "requests/s", *rates, _PEER, 2, 4)]


def round_trip(settings: Settings) -> list[Figure]:
    sides = _compare(settings, 1, settings.size(20_000), ["--no-fsync"])
    ours, peer = ([each.latency.microseconds_at(50) for each in side] for side in sides)
    name = "Round trip p50, no fsync, 1 in flight"
    return [Figure(name, "µs", ours, peer, _PEER, 1, 0.5, more_is_better=False)]


def _compare(
    settings: Settings, in_flight: int, requests: int, flags: list[str]
) -> tuple[list[Measurement], list[Measurement]]:
    def measure(port: int) -> Measurement:
        with standard_test(settings, port, OMEGA) as test:
            return test.closed_loop(in_flight, requests=requests)

    def ours() -> Measurement:
        with live_market(settings, flags=flags) as market:
            return measure(market.fix_port)

    def peer() -> Measurement:
        with acceptor(settings.folder) as port:
            return measure(port)

    return settings.alternate(ours, peer)


@contextlib.contextmanager
def acceptor(folder: Path) -> Iterator[int]:
    if not is_isolated():
        raise RuedaError("the QuickFIX acceptor may run only where the loopback alone is up")
    if not _DICTIONARY.exists():
        raise RuedaError(f"{_DICTIONARY} is missing: install Rueda's `test` extra")
    port = free_port()
    with tempfile.TemporaryDirectory(dir=folder) as store:
        command = [str(_build(folder)), str(port), store, str(_DICTIONARY)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                if process.stdout is None or process.stdout.readline() != b"ready\n":
                    raise RuedaError("the QuickFIX acceptor did not start")
                yield port
            finally:
                process.kill()


@functools.cache
def _build(folder: Path) -> Path:
    source, program = Path(__file__).with_name("quickfix_acceptor.cpp"), folder / "acceptor"
    command = ["g++", "-O2", "-std=c++14", "-w", str(source), "-o", str(program)]
    built = subprocess.run([*command, "-lquickfix", "-lpthread"], capture_output=True, text=True)
    if built.returncode != 0:
        raise RuedaError(f"building the peer needs g++ and libquickfix-dev:\n{built.stderr[:500]}")
    return program
