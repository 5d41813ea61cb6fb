"""`rueda margin`: the equities segment's margin on a file, with no running market."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError
from rueda.cli.flags import AsCsv, AsJson, Dates, Decimals, Percents, one_date
from rueda.cli.output import show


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
    date_order: Dates = None,
    decimal: Decimals = None,
    percent: Percents = None,
    as_csv: AsCsv = False,
    as_json: AsJson = False,
) -> None:
    """Margin a file of repos, securities loans and cash trades by the CRCC's rules, in COP.

    Example: rueda margin positions.csv --assets assets.csv --date 2026-03-02
    """
    from clearing.equities.inputs import offline
    from clearing.equities.inputs.files import Spelling

    if breakdown and intraday:
        raise RuedaError("--breakdown and --intraday are different tables; choose one")
    spelling = Spelling(date_order, decimal, percent)
    calendar = offline.calendar_of(config)
    session = one_date(day, "--date")
    terms = offline.read_terms(assets, credits_file, curve, session, calendar, spelling)
    report = offline.breakdowns if breakdown else offline.risks if intraday else offline.margins
    gc.disable()  # a large file is millions of objects with no cycles, which it would scan in vain
    try:
        rows = report(offline.read_portfolios(trades, terms, spelling), terms)
    finally:
        gc.enable()
    show(rows, as_json=as_json, as_csv=as_csv)
