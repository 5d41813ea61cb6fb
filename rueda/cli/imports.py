"""The verbs of `rueda ops` that read a file here, and send the market what it holds."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clearing.verbs.equities import ImportRows
from market.errors import RuedaError
from rueda.api.caller import Caller
from rueda.cli.flags import AsJson, CommandId, Dates, Decimals, Percents, Reason, one_date
from rueda.cli.output import show

if TYPE_CHECKING:
    from market.files.fixings import Fixings

_File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text, a workbook or JSON.")]
_DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Show every row as read, and store nothing.")
]
_Replace = Annotated[bool, typer.Option("--replace", help="Correct a stored value.")]


def subcommands() -> dict[str, Callable[..., None]]:
    """By verb."""
    equities = {verb.verb: _import_rows(verb) for verb in ImportRows.__subclasses__()}
    return {
        "apply": apply,
        "import-fixings": import_fixings,
        "import-spot": import_spot,
        **equities,
    }


def apply(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="The configuration's folder.")
    ] = None,
    config: Annotated[Path | None, typer.Option(hidden=True)] = None,
    reason: Reason = "",
    command_id: CommandId = None,
    as_json: AsJson = False,
) -> None:
    """Load changed configuration files into the running market.

    Example: rueda ops apply market --reason "new agent"
    """
    from market.config import load_config

    folder = folder or config
    if folder is None:
        raise typer.BadParameter("give the configuration's folder", param_hint="DIR")
    arguments = {"config": load_config(folder).market_data()}
    show(Caller.from_environment().command("apply", arguments, reason, command_id), as_json=as_json)


def import_fixings(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The fixing, such as A3500.")],
    file: _File,
    column: Annotated[
        str | None, typer.Option(help="The values' column, by name, letter or number.")
    ] = None,
    date_column: Annotated[str | None, typer.Option(help="The dates' column, likewise.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet, where there are several.")] = None,
    date_order: Dates = None,
    decimal: Decimals = None,
    replace: _Replace = False,
    dry_run: _DryRun = False,
    reason: Reason = "",
    command_id: CommandId = None,
    as_json: AsJson = False,
) -> None:
    """Store a file of fixings: all of its rows, or none if one is unclear or in conflict.

    Example: rueda ops import-fixings A3500 com3500.xls
    """
    from market.files.fixings import Choices, read_fixings

    fixings = read_fixings(file, name, Choices(sheet, column, date_column, date_order, decimal))
    rows = [fixing.plain() for fixing in fixings.rows]
    if dry_run:
        result = {"rows": rows}
    else:
        arguments = {"name": name, "rows": rows, "replace": replace}
        result = Caller.from_environment().command("import-fixings", arguments, reason, command_id)
    show({"name": name, **_description(fixings), **result}, as_json=as_json)


def _description(fixings: "Fixings") -> dict[str, Any]:
    return {
        "sheet": fixings.sheet or None,
        "date_column": fixings.date_column,
        "value_column": fixings.value_column,
        "read": len(fixings.rows),
        "first": fixings.rows[0].plain(),
        "last": fixings.rows[-1].plain(),
        "rows_without_value": _spans(fixings.rows_without_value),
        "rows_of_notes": _spans(fixings.rows_of_notes),
    }


def _spans(numbers: list[int]) -> list[str]:
    """`["2-40", "57"]`."""
    present = set(numbers)
    starts = [number for number in numbers if number - 1 not in present]
    ends = [number for number in numbers if number + 1 not in present]
    return [f"{a}-{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True)]


def import_spot(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The fixing, such as GGAL.")],
    day: Annotated[str, typer.Argument(metavar="DATE", help="The day, such as 2026-03-31.")],
    file: _File,
    closes: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When that day's spot session ended.")
    ] = None,
    time_column: Annotated[str | None, typer.Option(help="The times' column, by name.")] = None,
    price_column: Annotated[str | None, typer.Option(help="The prices' column.")] = None,
    quantity_column: Annotated[str | None, typer.Option(help="The quantities' column.")] = None,
    date_order: Dates = None,
    decimal: Decimals = None,
    replace: _Replace = False,
    dry_run: _DryRun = False,
    reason: Reason = "",
    command_id: CommandId = None,
    as_json: AsJson = False,
) -> None:
    """Work out a day's fixing from a file of spot trades or index values.

    Example: rueda ops import-spot GGAL 2026-03-31 trades.csv
    """
    from clearing.contracts.spot import clock_text
    from clearing.verbs.contracts import MAX_SPOT_ROWS
    from market.files.spot import Choices, read_spot

    choices = Choices(time_column, price_column, quantity_column, date_order, decimal)
    session = one_date(day, "DATE")
    spot = read_spot(file, name, session, choices)
    if len(spot.rows) > MAX_SPOT_ROWS:
        raise RuedaError(f"{file}: has over {MAX_SPOT_ROWS:,} rows of {day}; keep the last hours")
    rows = [row.plain() for row in spot.rows]
    if dry_run:
        read = [
            {"time": clock_text(ms), "price": price, "quantity": size} for ms, price, size in rows
        ]
        show(read, as_json=as_json)
        return
    options = {"closes": closes, "utc_offset_s": spot.utc_offset_s, "replace": replace}
    arguments = {"name": name, "date": session.isoformat(), "rows": rows, **options}
    show(
        Caller.from_environment().command("import-spot", arguments, reason, command_id),
        as_json=as_json,
    )


def _import_rows(verb: type[ImportRows]) -> Callable[..., None]:
    def run(
        file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text or a workbook.")],
        date_order: Dates = None,
        decimal: Decimals = None,
        percent: Percents = None,
        dry_run: _DryRun = False,
        reason: Reason = "",
        command_id: CommandId = None,
        as_json: AsJson = False,
    ) -> None:
        from clearing.equities.inputs.files import Spelling, naming, read_rows

        rows = read_rows(file, verb.line, Spelling(date_order, decimal, percent))
        if dry_run:
            show(rows, as_json=as_json)
            return
        with naming(file):
            result = Caller.from_environment().command(
                verb.verb, {"rows": rows}, reason, command_id
            )
        show(result, as_json=as_json)

    columns = ", ".join(name for name, each in verb.line.model_fields.items() if each.is_required())
    example = f"Example: rueda ops {verb.verb} {verb.example}"
    run.__doc__ = f"{inspect.getdoc(verb)}\n\nColumns, at least: {columns}.\n\n{example}"
    return run
