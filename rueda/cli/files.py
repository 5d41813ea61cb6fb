"""The commands that write or read a market's files."""

import enum
import re
import shlex
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from market.errors import RuedaError
from rueda.cli.ops import AsJson, CommandId, send
from rueda.cli.output import show

if TYPE_CHECKING:
    from market.files.fixings import Fixings
    from market.series import Month

MAX_LOAD_AGENTS: Final = 10_000
MAX_PASSWORD_LENGTH: Final = 128

_LOAD_AGENTS_HEADING: Final = '# Agents for load tests. Every password here is "sandbox".\n'
_LOAD_AGENT: Final = """
[agents.{name}]
net_worth = 1_000_000_000_000
initial_guarantee = 5_000_000
fund_2 = 10_000_000
accounts.{name} = {{ kind = "own", collateral = 1_000_000_000_000 }}
accounts.{name}-C1 = {{ kind = "client", collateral = 1_000_000_000_000 }}
sessions.{name}.password_hash = "{password_hash}"
"""


class DateOrder(enum.StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(enum.StrEnum):
    POINT = "point"
    COMMA = "comma"


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the files.")],
    agents: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=MAX_LOAD_AGENTS, help="More agents for load tests: LOAD001..."
        ),
    ] = 0,
    equities: Annotated[
        bool, typer.Option("--equities", help="A Colombian equities market, in place of futures.")
    ] = False,
) -> None:
    """Write the sandbox's configuration, to run as it is or to edit into a real market.

    Example: rueda init my-market --agents 20
    """
    from market import passwords
    from market.config.loader import config_files, sandbox_folder

    if folder.exists() and (present := config_files(folder)):
        raise RuedaError(f"{present[0]} already exists, so nothing was written")
    sources = config_files(sandbox_folder())
    if equities:
        sources = [path for path in sources if path.stem in ("machine", "operators")]
        sources += sorted((sandbox_folder() / "equities").iterdir())
    if present := [folder / path.name for path in sources if (folder / path.name).exists()]:
        raise RuedaError(f"{present[0]} already exists, so nothing was written")
    contents = {path.name: path.read_text("utf-8") for path in sources}
    if agents:
        hashed = passwords.hash_password("sandbox")
        contents["load-agents.toml"] = _LOAD_AGENTS_HEADING + "".join(
            _LOAD_AGENT.format(name=f"LOAD{number:03d}", password_hash=hashed)
            for number in range(1, agents + 1)
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        (folder / name).write_text(text, "utf-8")
    print(f"Wrote {', '.join(contents)} to {folder}")
    start = f"rueda run --config {shlex.quote(str(folder))} --data data"
    if equities:
        print(f"Start it on the day of its sample trades with: {start} --date 2026-03-02")
        print(
            "Then load the CSV files: rueda ops import-equity-assets, -credits, -curve, -trades"
        )
    else:
        print(f"Start it with: {start}")


def expiries(
    product: Annotated[str, typer.Argument(metavar="PRODUCT", help="Its code, such as DLR.")],
    first: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM", help="By default, this month.")
    ] = None,
    last: Annotated[
        str | None,
        typer.Option("--to", metavar="YYYY-MM", help="By default, as many months as are listed."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default, the sandbox's configuration.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List a product's series and the days on which they expire.

    Example: rueda expiries DLR --from 2026-01 --to 2026-12
    """
    from market import series
    from market.calendar import LAST_YEAR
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


def _month(text: str, flag: str) -> "Month":
    from market.calendar import FIRST_YEAR, LAST_YEAR
    from market.series import Month

    found = re.fullmatch(r"([0-9]{4})-(0?[1-9]|1[0-2])", text)
    if not found or not FIRST_YEAR <= int(found[1]) <= LAST_YEAR:
        raise RuedaError(f"{flag} {text!r} is not a month from {FIRST_YEAR}-01 to {LAST_YEAR}-12")
    return Month(int(found[1]), int(found[2]))


def hash_password() -> None:
    """Hash a FIX session's password for the configuration. Asks for it, or reads standard input.

    Example: rueda hash-password < password.txt
    """
    from market import passwords
    from market.files.text import decode

    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        password = decode(sys.stdin.buffer.read(4096), "standard input").rstrip("\n")
    # FIX engines disagree on how to encode anything else.
    if not re.fullmatch(rf"[ -~]{{1,{MAX_PASSWORD_LENGTH}}}", password):
        raise RuedaError(f"a password is 1 to {MAX_PASSWORD_LENGTH} printable ASCII characters")
    print(passwords.hash_password(password))


def new_token(as_json: AsJson = False) -> None:
    """Make an operator's token. Give them the token, and put its hash in the configuration.

    Example: rueda new-token
    """
    from market import passwords

    token = passwords.new_token()
    made = {"token": token, "token_hash": passwords.hash_token(token)}
    if as_json:
        show(made, as_json=True)
    else:
        print("\n".join(f'{key} = "{value}"' for key, value in made.items()))


def import_fixings(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The fixing, such as A3500.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text, a workbook or JSON.")],
    column: Annotated[
        str | None, typer.Option(help="The values' column, by name, letter or number.")
    ] = None,
    date_column: Annotated[str | None, typer.Option(help="The dates' column, likewise.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet, where there are several.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="Settles 01/02/2026.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="Settles 1.234.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show every row as read, and store nothing.")
    ] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail.")] = "",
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
        arguments = {"name": name, "rows": rows}
        result = send("import-fixings", arguments, reason=reason, command_id=command_id)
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
