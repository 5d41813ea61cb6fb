"""A load test on the terminal: its progress, and its table."""

import contextlib
from collections.abc import Iterator
from typing import Any

import rich.console
import rich.progress

from rueda.loadtest.driver import Progress
from rueda.loadtest.report.plot import duration_text
from rueda.loadtest.report.results import PERCENTILES, Measurement, Report


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """Drawn only when told to, since a thread of its own would stall the generator."""
    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(
        console=console, auto_refresh=False, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("connecting", total=None)

        def show(label: str, done: int, total: int) -> None:
            bar.update(task, description=label, completed=done, total=total, refresh=True)

        yield show


def table(report: Report) -> list[dict[str, Any]]:
    return [_row(each) for each in sorted(report.measurements, key=lambda m: m.offered_rate or 0)]


def _row(run: Measurement) -> dict[str, Any]:
    pace = {"offered": run.offered_rate} if run.offered_rate else {"in_flight": run.in_flight}
    latency = {
        name: duration_text(run.latency.microseconds_at(percentile))
        for name, percentile in PERCENTILES.items()
        if name in ("p50", "p99", "p99.9", "max")
    }
    plain = run.plain()
    return {
        **pace,
        "requests": run.requests,
        "per_second": plain["rate"],
        **latency,
        "fills": run.fills,
        "refused": run.refusals.total(),
        "generator": f"{plain['generator_busy_percent']}% busy" + " *" * run.generator_was_limit,
    }


def remarks(report: Report) -> list[str]:
    lines = []
    if any(run.generator_was_limit for run in report.measurements):
        lines.append("* The generator was the limit here: the target may do better.")
    if report.sweep_p99_ms is not None and (best := report.headline()):
        lines.append(
            f"The highest rate that held a p99 of {report.sweep_p99_ms:g} ms "
            f"is {best.offered_rate:,} a second."
        )
    if not report.repeated and all(run.is_complete for run in report.measurements):
        lines.append("Every request was answered exactly once.")
    return lines
