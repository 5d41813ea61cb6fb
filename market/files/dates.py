"""Dates as they are written in Spanish and in English, and as spreadsheets number them."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Final

from market.files.sheets import Cell
from market.files.text import words

DAY_FIRST: Final = "day-first"
MONTH_FIRST: Final = "month-first"

_MONTHS: Final = (
    *("enero january", "febrero february", "marzo march", "abril april", "mayo may"),
    *("junio june", "julio july", "agosto august", "septiembre setiembre september"),
    *("octubre october", "noviembre november", "diciembre december"),
)
_MONTH_NUMBERS: Final = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_WEEKDAYS: Final = (
    "lunes martes miercoles jueves viernes sabado domingo "
    "monday tuesday wednesday thursday friday saturday sunday"
)
_WEEKDAY_NAMES: Final = {name[:length] for name in _WEEKDAYS.split() for length in (3, len(name))}

_TIME: Final = re.compile(r"[t ,]+\d\d?:\d\d[0-9:.]* ?([ap]\.? ?m\.?)? ?(z|utc|[-+][0-9:]+)?$")
_YEAR_FIRST: Final = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST: Final = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{4})")

_YEARS: Final = range(1900, 2200)
_FIRST_SHORT_YEAR: Final = 1970
_SERIAL_ZERO: Final = date(1899, 12, 30)
_SERIALS: Final = range(20_000, 80_000)  # 1954 to 2119


def date_readings(cell: Cell) -> dict[str, date]:
    """The cell's date in each order of day and month that fits it. A time of day is dropped."""
    if isinstance(cell, date):
        return _either_way(cell.date() if isinstance(cell, datetime) else cell)
    text = str(cell).lower()
    if len(text) > 80:
        return {}
    text = _TIME.sub("", text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in found.groups() if part and part.isdigit())
        return _either_way(_date(year, int(month), day))
    if found := _YEAR_LAST.fullmatch(text):
        first, _, second, year = found.groups()
        ways = {
            DAY_FIRST: _date(year, int(second), first),
            MONTH_FIRST: _date(year, int(first), second),
        }
        return {order: value for order, value in ways.items() if value}
    return _either_way(_with_month_name(text))


def date_or_serial_readings(cell: Cell) -> dict[str, date]:
    """For a column known to hold dates, where 45000 is a spreadsheet's count of days."""
    serial = (
        re.fullmatch(r"(\d{5})([.,]\d+)?", f"{cell}") if isinstance(cell, str | Decimal) else None
    )
    if serial and int(serial[1]) in _SERIALS:
        return _either_way(_SERIAL_ZERO + timedelta(days=int(serial[1])))
    return date_readings(cell)


def _either_way(day: date | None) -> dict[str, date]:
    return {DAY_FIRST: day, MONTH_FIRST: day} if day else {}


def _with_month_name(text: str) -> date | None:
    """`31-ene-24`, `Jan 31st, 2024`, `miércoles, 31 de enero de 2024`."""
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", " ".join(words(text)))
    parts = [part for part in re.findall(r"\d+|[^\d ]+", plain) if part not in ("de", "del", "of")]
    if len(parts) == 4 and parts[0] in _WEEKDAY_NAMES:
        del parts[0]
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    numbers = [part for part in parts if part.isdecimal()]
    if (len(parts), len(months), len(numbers)) != (3, 1, 2):
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, months[0], day)


def _date(year: str, month: int, day: str) -> date | None:
    whole_year = int(year)
    if len(year) == 2:
        whole_year = _FIRST_SHORT_YEAR + (whole_year - _FIRST_SHORT_YEAR) % 100
    try:
        return date(whole_year, month, int(day)) if whole_year in _YEARS else None
    except (ValueError, OverflowError):
        return None
