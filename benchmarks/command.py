"""The command line: choose rows, run them, and print their figures."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rueda
from benchmarks import against_liquibook, against_quickfix, at_scale, equities, on_kafka, recovery
from benchmarks.figures import Figure, Settings
from market.errors import RuedaError
from rueda.cli.output import show
from rueda.version import VERSION, build_kind

ROWS: dict[str, Callable[[Settings], list[Figure]]] = {
    "throughput": against_quickfix.throughput,
    "round-trip": against_quickfix.round_trip,
    "core": against_liquibook.core,
    "kafka": on_kafka.kafka,
    "tail": at_scale.tail,
    "resting": at_scale.resting,
    "accounts": at_scale.accounts,
    "series": at_scale.series,
    "sessions": at_scale.sessions,
    "close": at_scale.close,
    "equities": equities.equities,
    "restart": recovery.restart,
    "failover": recovery.failover,
}
_NEED_ISOLATION = ("throughput", "round-trip")


def main() -> None:
    options = _options()
    print(f"rueda {VERSION} {build_kind()}, from {rueda.__path__[0]}", file=sys.stderr)
    figures: list[dict[str, Any]] = []
    failures = []
    for row in options.rows or ROWS:
        print(f"{row}...", file=sys.stderr)
        try:
            with tempfile.TemporaryDirectory(prefix="rueda-", dir=options.folder) as folder:
                figures += _run(row, Settings(options.repeats, options.scale, Path(folder)))
        except (RuedaError, OSError) as error:
            failures.append(f"{row}: {error}")
    if options.json:
        report = {
            "format": 1,
            "version": VERSION,
            "build": build_kind(),
            "python": platform.python_version(),
            "platform": platform.platform(),
            "cores": os.cpu_count(),
            "repeats": options.repeats,
            "scale": options.scale,
            "figures": figures,
        }
        options.json.write_text(json.dumps(report, indent=2))
    show([{key: value for key, value in each.items() if key != "samples"} for each in figures])
    if failures:
        sys.exit("\n".join(failures))


def _run(row: str, settings: Settings) -> list[dict[str, Any]]:
    if row not in _NEED_ISOLATION or against_quickfix.is_isolated():
        return [{"row": row, **figure.plain()} for figure in ROWS[row](settings)]
    result = settings.folder / "result.json"
    command = [sys.executable, "-m", "benchmarks", row, "--json", str(result)]
    command += ["--repeats", str(settings.repeats), "--scale", str(settings.scale)]
    command += ["--folder", str(settings.folder)]
    checkout = Path(__file__).parent.parent
    done = subprocess.run(
        against_quickfix.isolated(command), cwd=checkout, stdout=subprocess.DEVNULL
    )
    if done.returncode != 0:
        raise RuedaError("failed in its network namespace, as said above")
    return list(json.loads(result.read_text())["figures"])


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Measure the Rueda that is installed in this Python beside its peers.",
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; by default all")
    add("--repeats", type=int, default=5, help="runs of each side, for the median (5)")
    add("--scale", type=float, default=1, help="multiplies every size; 0.01 shows that it works")
    add("--folder", type=Path, help="for the markets' data: on a real disk, or fsync is free")
    add("--json", type=Path, metavar="FILE", help="also write the figures and their samples here")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"no row is {unknown[0]!r}; there are {', '.join(ROWS)}")
    if not (1 <= options.repeats <= 99 and 0.001 <= options.scale <= 5):
        parser.error("--repeats is from 1 to 99, and --scale from 0.001 to 5")
    options.folder = options.folder and options.folder.resolve()
    return options
