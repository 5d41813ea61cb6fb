"""A sandbox market in processes of its own, and loads to put on it."""

import contextlib
import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.figures import Settings
from market.errors import RuedaError
from rueda.loadtest.flow import Flow, SeededFlow, Step, Trader, parse_mix, sandbox_trader
from rueda.loadtest.instruments import choose_instruments
from rueda.loadtest.report.results import Thresholds
from rueda.loadtest.run import LoadTest, Plan, load_test
from rueda.loadtest.targets.fix import FixPort

LOOPBACK = "127.0.0.1"
IN_FLIGHT = 500
OMEGA = [sandbox_trader("OMEGA")]
_RUEDA = [sys.executable, "-P", "-m", "rueda"]
_START_TIMEOUT_S = 120
_ACCOUNT = 'accounts.{} = {{ kind = "client", collateral = 100_000_000_000 }}\n'


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def load_traders(agents: int, accounts_each: int = 0) -> list[Trader]:
    """Agents as `rueda init --agents` names them, resting orders in further accounts if asked."""
    names = [f"LOAD{number:03d}" for number in range(1, agents + 1)]
    return [
        Trader(name, tuple(f"{name}-M{n}" for n in range(accounts_each)) or (name,), f"{name}-C1")
        for name in names
    ]


class Service:
    """One process, which can be ended and started again."""

    def __init__(self, arguments: list[str], log: Path) -> None:
        http_port = free_port()
        self.url = f"http://{LOOPBACK}:{http_port}"
        self._command = [*_RUEDA, *arguments, "--http-port", str(http_port)]
        self._log = log
        self.launch()

    def launch(self) -> None:
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, process_group=0)

    def await_ready(self) -> None:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), urllib.request.urlopen(f"{self.url}/ready", None, 5):
                return
            time.sleep(0.02)
        raise RuedaError(f"the market did not start:\n{self._log.read_text()}")

    def stop(self) -> None:
        self.process.terminate()
        if self.process.wait(_START_TIMEOUT_S) != 0:
            raise RuedaError(f"the market did not stop cleanly:\n{self._log.read_text()}")

    def kill(self) -> None:
        """With any child that is writing a snapshot, which would disturb the next run."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


@dataclass(frozen=True)
class Market:
    fix_port: int
    url: str
    data: Path
    services: dict[str, Service]

    def cpu_seconds(self) -> float:
        """User and system time, with that of the children that wrote snapshots."""
        return sum(self._stat(14, 15, 16, 17)) / os.sysconf("SC_CLK_TCK")

    def resident_bytes(self) -> int:
        return sum(self._stat(24)) * os.sysconf("SC_PAGE_SIZE")

    def _stat(self, *fields: int) -> list[int]:
        """These fields, numbered as in proc_pid_stat(5), of every process."""
        process_ids = [service.process.pid for service in self.services.values()]
        rows = [Path(f"/proc/{each}/stat").read_text() for each in process_ids]
        return [int(row.rpartition(")")[2].split()[field - 3]) for row in rows for field in fields]


@contextlib.contextmanager
def live_market(
    settings: Settings,
    traders: Sequence[Trader] = (),
    *,
    flags: Sequence[str] = (),
    kafka: str | None = None,
    snapshot_every: int | None = None,
    standbys: Sequence[str] = (),
) -> Iterator[Market]:
    """`traders` are those of `load_traders`. On Kafka it is three processes, and `standbys`."""
    with contextlib.ExitStack() as stack:
        os.sync()  # or this market's syncs would wait for the last one's files to be deleted
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=settings.folder)))
        _configure(folder / "config", traders, snapshot_every)
        fix_port = free_port()
        common = ["--config", str(folder / "config"), *flags]
        common += ["--fix-port", str(fix_port), "--date", "2026-03-02"]
        if kafka:
            common += ["--kafka", kafka, "--topic-prefix", f"benchmark-{secrets.token_hex(4)}"]
        first = ("clearing", "matcher", "gateway") if kafka else ("run",)
        services = {}
        for name in (*first, *(f"{each} standby" for each in standbys)):
            data = folder / ("data" if name in first else "standby")
            arguments = [name.removesuffix(" standby"), *common, "--data", str(data)]
            services[name] = Service(arguments, folder / "log")
            stack.callback(services[name].kill)
        for service in services.values():
            service.await_ready()
        yield Market(fix_port, services[first[0]].url, folder / "data", services)


def _configure(folder: Path, traders: Sequence[Trader], snapshot_every: int | None) -> None:
    command = [*_RUEDA, "init", str(folder), "--agents", str(len(traders))]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    for trader in traders:
        if trader.makers != (trader.comp_id,):
            heading = f"[agents.{trader.comp_id}]\n"
            accounts = "".join(_ACCOUNT.format(name) for name in trader.makers)
            _replace(folder / "load-agents.toml", heading, heading + accounts)
    if snapshot_every is not None:
        key = "snapshot_every_records = "
        _replace(folder / "machine.toml", key, f"{key}{snapshot_every}  # in place of ")


def _replace(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    if old not in text:
        raise RuedaError(f"{path.name} no longer has {old!r}")
    path.write_text(text.replace(old, new, 1))


class _LeftResting(SeededFlow):
    """The market is thrown away, so a million orders need not be cancelled first."""

    def closing(self) -> list[Step]:
        return []


def plan_for(port: int, traders: list[Trader]) -> Plan:
    return Plan(traders, FixPort(LOOPBACK, port), timeout_s=60, max_refused_percent=0)


def standard_flow(
    settings: Settings, plan: Plan, *, series: int = 0, resting: int = 0
) -> SeededFlow:
    """Half new orders, 40% cancels and 10% trading: in DLR/MAR26, or the first `series` listed."""
    instruments = choose_instruments(plan, [] if series else ["DLR/MAR26"], series, None, None)
    mix, warm_up = parse_mix("orders"), settings.size(10_000)
    return _LeftResting(plan.traders, instruments, mix, resting=resting, warm_up=warm_up)


@contextlib.contextmanager
def checked_test(plan: Plan, flow: Flow) -> Iterator[LoadTest]:
    """A figure counts only if every request was accepted, and answered exactly once."""
    with load_test(plan, flow) as test:
        yield test
    if failures := test.report.failures(Thresholds(max_refused_percent=0)):
        raise RuedaError("; ".join(failures))
    if any(each.generator_was_limit for each in test.report.measurements):
        print("  the generator was the limit in this run", file=sys.stderr)


def standard_test(
    settings: Settings, port: int, traders: list[Trader], *, series: int = 0, resting: int = 0
) -> contextlib.AbstractContextManager[LoadTest]:
    plan = plan_for(port, traders)
    return checked_test(plan, standard_flow(settings, plan, series=series, resting=resting))
