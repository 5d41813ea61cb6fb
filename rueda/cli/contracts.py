"""The commands for the contracts themselves: their terms, and the spot trades behind a fixing."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError
from rueda.cli.files import DateOrder, DecimalMark
from rueda.cli.ops import AsJson, CommandId, send
from rueda.cli.output import show


def contracts(
    config: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default, the sandbox's configuration.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Print every product's terms, as a page of Markdown.

    Example: rueda contracts --config my-market > contracts.md
    """
    from market.config import load_config, sandbox_folder
    from rueda.contract_terms import page

    products = load_config(config or sandbox_folder()).market_data()["products"]
    if as_json:
        show([{"product": code, **terms} for code, terms in products.items()], as_json=True)
    else:
        print(page(products), end="")


def import_spot(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The fixing, such as GGAL.")],
    day: Annotated[str, typer.Argument(metavar="DATE", help="The day, such as 2026-03-31.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text, a workbook or JSON.")],
    closes: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When that day's spot session ended.")
    ] = None,
    time_column: Annotated[str | None, typer.Option(help="The times' column, by name.")] = None,
    price_column: Annotated[str | None, typer.Option(help="The prices' column.")] = None,
    quantity_column: Annotated[str | None, typer.Option(help="The quantities' column.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="Settles 01/02/2026.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="Settles 1.234.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Correct a stored value.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show every row as read, and store nothing.")
    ] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")] = "",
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
    spot = read_spot(file, name, _date(day), choices)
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
    arguments = {"name": name, "date": day, "rows": rows, **options}
    show(send("import-spot", arguments, reason=reason, command_id=command_id), as_json=as_json)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise RuedaError(f"{text!r} is not a date such as 2026-03-31") from None
