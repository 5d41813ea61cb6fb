"""The equities segment's commands that read files: `rueda margin`, and the imports."""

import enum
import gc
import inspect
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from market.errors import RuedaError
from rueda.cli.files import DateOrder, DecimalMark
from rueda.cli.ops import AsCsv, AsJson, CommandId, send
from rueda.cli.output import show, show_csv

if TYPE_CHECKING:
    from clearing.verbs.equities import ImportRows


class PercentCells(enum.StrEnum):
    POINTS = "points"
    FRACTION = "fraction"


_DateOrder = Annotated[DateOrder | None, typer.Option(help="Settles 01/02/2026.")]
_DecimalMark = Annotated[DecimalMark | None, typer.Option(help="Settles 1.234.")]
_Percent = Annotated[
    PercentCells | None, typer.Option(help="Whether 15% is held as 15 (points) or as 0.15.")
]


def margin(
    trades: Annotated[
        Path,
        typer.Argument(
            metavar="TRADES",
            help="Columns: account, account_type, kind, asset, side, quantity, price, settles.",
        ),
    ],
    assets: Annotated[
        Path, typer.Option(metavar="FILE", help="Columns: asset, price, fluctuation (in %).")
    ],
    day: Annotated[str, typer.Option("--date", metavar="YYYY-MM-DD", help="The session.")],
    credits_file: Annotated[
        Path | None,
        typer.Option(
            "--credits", metavar="FILE", help="Columns: priority, group_a, group_b, credit."
        ),
    ] = None,
    curve: Annotated[
        Path | None, typer.Option(metavar="FILE", help="IBR. Columns: days, rate (in %).")
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Take the holidays from this market's configuration."),
    ] = None,
    breakdown: Annotated[
        bool, typer.Option("--breakdown", help="Show each step beside its article.")
    ] = False,
    intraday: Annotated[
        bool, typer.Option("--intraday", help="Add intraday risk and the margin-call figure.")
    ] = False,
    date_order: _DateOrder = None,
    decimal: _DecimalMark = None,
    percent: _Percent = None,
    as_csv: AsCsv = False,
    as_json: AsJson = False,
) -> None:
    """Margin a file of repos, securities loans and cash trades by the CRCC's rules, in COP.

    Example: rueda margin positions.csv --assets assets.csv --date 2026-03-02
    """
    from clearing.equities import offline
    from clearing.equities.files import Spelling

    if breakdown and intraday:
        raise RuedaError("--breakdown and --intraday are different tables; choose one")
    spelling = Spelling(date_order, decimal, percent)
    calendar = offline.calendar_of(config)
    terms = offline.read_terms(assets, credits_file, curve, _session(day), calendar, spelling)
    report = offline.breakdowns if breakdown else offline.risks if intraday else offline.margins
    gc.disable()  # a large file is millions of objects with no cycles, which it would scan in vain
    try:
        rows = report(offline.read_portfolios(trades, terms, spelling), terms)
    finally:
        gc.enable()
    if as_csv:
        show_csv(rows)
    else:
        show(rows, as_json=as_json)


def _session(text: str) -> date:
    from market.calendar import FIRST_YEAR, LAST_YEAR
    from market.files.dates import date_readings

    days = set(date_readings(text).values())
    if len(days) != 1 or not FIRST_YEAR <= min(days).year <= LAST_YEAR:
        raise RuedaError(
            f"--date {text!r} is not one date from {FIRST_YEAR} to {LAST_YEAR}; write YYYY-MM-DD"
        )
    return days.pop()


def imports() -> dict[str, Callable[..., None]]:
    """By verb: its subcommand, which reads the rows from a file."""
    from clearing.verbs.equities import ImportRows

    return {verb.verb: _import(verb) for verb in ImportRows.__subclasses__()}


def _import(verb: "type[ImportRows]") -> Callable[..., None]:
    def run(
        file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text or a workbook.")],
        date_order: _DateOrder = None,
        decimal: _DecimalMark = None,
        percent: _Percent = None,
        dry_run: Annotated[
            bool, typer.Option("--dry-run", help="Show every row as read, and send nothing.")
        ] = False,
        reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")] = "",
        command_id: CommandId = None,
        as_json: AsJson = False,
    ) -> None:
        from clearing.equities.files import Spelling, naming, read_rows

        rows = read_rows(file, verb.line, Spelling(date_order, decimal, percent))
        if dry_run:
            show(rows, as_json=as_json)
            return
        with naming(file):
            result = send(verb.verb, {"rows": rows}, reason=reason, command_id=command_id)
        show(result, as_json=as_json)

    columns = ", ".join(name for name, each in verb.line.model_fields.items() if each.is_required())
    example = f"Example: rueda ops {verb.verb} {verb.example}"
    run.__doc__ = f"{inspect.getdoc(verb)}\n\nColumns, at least: {columns}.\n\n{example}"
    return run
