"""The commands that show a market's contracts: their terms, and when they expire."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from market import series
from market.calendar import FIRST_YEAR, LAST_YEAR
from market.errors import RuedaError
from rueda.cli.flags import AsJson
from rueda.cli.output import show

_Config = Annotated[
    Path | None, typer.Option(metavar="DIR", help="By default, the sandbox's configuration.")
]


def contracts(
    config: _Config = None,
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


def expiries(
    product: Annotated[str, typer.Argument(metavar="PRODUCT", help="Its code, such as DLR.")],
    first: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM", help="By default, this month.")
    ] = None,
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="YYYY-MM", help="By default, as many months as are listed."),
    ] = None,
    config: _Config = None,
    as_json: AsJson = False,
) -> None:
    """List a product's series and the days on which they expire.

    Example: rueda expiries DLR --from 2026-01 --to 2026-12
    """
    from market.config import load_config, sandbox_folder

    market = load_config(config or sandbox_folder()).resolved()
    code = product if product in market.products else product.upper()
    if code not in market.products:
        raise RuedaError(f"no product is {product!r}; there are: {', '.join(market.products)}")
    terms = market.products[code]
    month = _month(first or f"{date.today():%Y-%m}", "--from")
    listed_to = min(month.plus(terms.months - 1), series.Month(LAST_YEAR, 12))
    end = _month(last, "--to") if last else listed_to
    if end < month:
        raise RuedaError("--to is earlier than --from")
    calendars, rows = market.calendars_of(terms), []
    while month <= end:
        listed = series.LISTING_RULES[terms.listing_rule](code, terms.expiry_rule, month, calendars)
        rows += [{"symbol": symbol, "expiry": expiry.isoformat()} for symbol, expiry in listed]
        month = month.plus(1)
    show(rows, as_json=as_json)


def _month(text: str, flag: str) -> series.Month:
    found = re.fullmatch(r"([0-9]{4})-(0?[1-9]|1[0-2])", text)
    if not found or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
        raise RuedaError(f"{flag} {text!r} is not a month from {FIRST_YEAR}-01 to {LAST_YEAR}-12")
    return series.Month(int(found[1]), int(found[2]))
