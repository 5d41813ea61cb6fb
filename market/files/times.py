"""Times of day, alone or after a date, as text or as a spreadsheet's fraction of a day."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Final, NamedTuple

from market.files.sheets import Cell

DAY_MS: Final = 86_400_000

_CLOCK: Final = re.compile(
    r"(?:(?P<date>.*?[0-9a-z])[t ,]+)??(?P<hour>[0-9]{1,2}):(?P<minute>[0-5][0-9])"
    r"(?::(?P<second>[0-5][0-9])(?:[.,](?P<fraction>[0-9]{1,9}))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|hs?\.?)?"
    r" ?(?P<zone>z|utc|(?P<sign>[-+])(?P<zone_hours>[01][0-9]):?(?P<zone_minutes>[0-5][0-9])?)?"
)
_SERIAL: Final = re.compile(r"(?P<date>[0-9]{5}|0)[.,](?P<fraction>[0-9]{1,20})")


class Moment(NamedTuple):
    date: Cell
    """What stood before the time: empty if nothing did."""
    time_ms: int
    """Since midnight."""
    utc_offset_s: int | None = None


def moment(cell: Cell) -> Moment | None:
    """`16:30`, `4:30:05 p. m.`, `2026-03-31T16:30:05.250-03:00`, `46112.6875`."""
    text = (cell.isoformat() if isinstance(cell, datetime) else str(cell)).lower()
    if len(text) > 80:
        return None
    if serial := _SERIAL.fullmatch(text):
        time_ms = round(Decimal(f"0.{serial['fraction']}") * DAY_MS)
        return Moment(serial["date"].lstrip("0"), min(time_ms, DAY_MS - 1))
    found = _CLOCK.fullmatch(text)
    if found is None or int(found["hour"]) > (12 if found["half"] else 23):
        return None
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = (hour * 60 + int(found["minute"])) * 60 + int(found["second"] or 0)
    milliseconds = int((found["fraction"] or "").ljust(3, "0")[:3])
    return Moment(found["date"] or "", seconds * 1000 + milliseconds, _utc_offset_s(found))


def _utc_offset_s(found: re.Match[str]) -> int | None:
    if found["zone"] is None:
        return None
    minutes = int(found["zone_hours"] or 0) * 60 + int(found["zone_minutes"] or 0)
    return -60 * minutes if found["sign"] == "-" else 60 * minutes
