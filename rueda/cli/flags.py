"""The flags that several commands take, each described once."""

import enum
import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from market.errors import RuedaError


class DateOrder(enum.StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class DecimalMark(enum.StrEnum):
    POINT = "point"
    COMMA = "comma"


class PercentCells(enum.StrEnum):
    POINTS = "points"
    FRACTION = "fraction"


# How a file is spelt, where it could be read in two ways.
Dates = Annotated[DateOrder | None, typer.Option(help="Settles 01/02/2026.")]
Decimals = Annotated[DecimalMark | None, typer.Option(help="Settles 1.234.")]
Percents = Annotated[
    PercentCells | None, typer.Option(help="Whether 15% is held as 15 (points) or as 0.15.")
]

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]

Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why, for the audit trail.")]
CommandId = Annotated[
    str | None,
    typer.Option("--id", help="A command repeated with the same id takes effect only once."),
]

Data = Annotated[Path, typer.Option(metavar="DIR", help="The market's data folder.")]
Kafka = Annotated[
    str | None, typer.Option(metavar="HOST:PORT", help="The Kafka brokers that hold the logs.")
]
TopicPrefix = Annotated[
    str, typer.Option(help="The topics are PREFIX.floor and PREFIX.orders.", metavar="PREFIX")
]


def host_and_port(text: str, flag: str) -> tuple[str, int]:
    found = re.fullmatch(r"(?:\[([0-9A-Fa-f:]+)\]|([\w.-]{1,253})):([0-9]{1,5})", text, re.ASCII)
    if not found or not 0 < int(found[3]) < 65_536:
        raise RuedaError(f"{flag} takes HOST:PORT, such as 127.0.0.1:9876, not {text!r}")
    return found[1] or found[2], int(found[3])


def one_date(text: str, flag: str) -> date:
    """In any spelling that a file may have, if it can mean only one day."""
    from market.calendar import FIRST_YEAR, LAST_YEAR
    from market.files.dates import date_readings

    days = set(date_readings(text).values())
    if len(days) != 1 or not FIRST_YEAR <= min(days).year <= LAST_YEAR:
        raise RuedaError(
            f"{flag} {text!r} is not one date from {FIRST_YEAR} to {LAST_YEAR}; write YYYY-MM-DD"
        )
    return days.pop()
