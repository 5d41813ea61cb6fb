"""The kinds of argument that verbs share, each with its bounds."""

import datetime
import re
from decimal import Decimal
from typing import Annotated, Any, Final, Literal

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from market.units import MAX_PRICE, MAX_QUANTITY, PRICE_DECIMALS, PRICE_SCALE
from market.values import AS_TEXT, Name, shaped

_LARGEST_PRICE: Final = MAX_PRICE // PRICE_SCALE
_THOUSANDS: Final = r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}$"  # as Argentina and Colombia write them


def _plain_number(value: Any) -> Any:
    if isinstance(value, float) and not value.is_integer():
        raise ValueError('must be in quotes, as in "1400.50": a JSON number may lose decimals')
    value = int(value) if isinstance(value, float) else value
    if isinstance(value, bool) or not re.fullmatch(
        r"[-+]?[0-9_]{1,30}(\.[0-9]{0,30})?", str(value)
    ):
        raise ValueError("must be a number such as 1400.50, with no separator for thousands")
    return str(value)


def _plain_amount(value: Any) -> Any:
    text = _plain_number(value)
    if re.match(_THOUSANDS, text):
        whole = text.replace(".", "")
        raise ValueError(f"is ambiguous: write {whole} for thousands, or at most two decimals")
    return text


def _iso_date(value: Any) -> Any:
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(value)):
        raise ValueError("must be a date such as 2026-03-31")
    return value


def _in_living_memory(day: datetime.date) -> datetime.date:
    if not 1900 <= day.year <= 2100:
        raise ValueError("must be between the years 1900 and 2100")
    return day


def _described(whole: str, places: int, lowest: int, highest: int) -> WithJsonSchema:
    """For the OpenAPI description, in which only a pattern can bound a number that is text."""
    text = {"type": "string", "pattern": rf"^{whole}(\.[0-9]{{0,{places}}}0{{0,9}})?$"}
    integer = {"type": "integer", "minimum": lowest, "maximum": highest}
    return WithJsonSchema({"anyOf": [text, integer]})


def _positive(digits: int) -> str:
    return rf"(?=.*[1-9])\+?0{{0,9}}[0-9]{{1,{digits}}}"


_SIGNED: Final = r"[-+]?0{0,9}[0-9]{1,9}"
_DATE: Final = {"type": "string", "format": "date", "pattern": r"^(19[0-9]{2}|20[0-9]{2}|2100)-"}
_PLAIN: Final = BeforeValidator(_plain_number)

Text = Annotated[
    str, Field(max_length=100), shaped(r"[^\x00-\x1f\x7f-\x9f]+", "one line of text, not empty")
]
ClockTime = Annotated[
    str,
    shaped(r"([01]?[0-9]|2[0-3]):[0-5][0-9]", "a time of day, such as 14:05"),
    AfterValidator(lambda text: text.zfill(5)),
]
Day = Annotated[
    datetime.date,
    BeforeValidator(_iso_date),
    AfterValidator(_in_living_memory),
    WithJsonSchema(_DATE),
]
Amount = Annotated[
    Decimal,
    Field(gt=0, le=10**16, decimal_places=2),
    BeforeValidator(_plain_amount),
    AS_TEXT,
    _described(f"(?!{_THOUSANDS}){_positive(16)}", 2, 1, 10**16),
]
Price = Annotated[
    Decimal,
    Field(gt=0, le=_LARGEST_PRICE, decimal_places=PRICE_DECIMALS),
    _PLAIN,
    AS_TEXT,
    _described(_positive(9), PRICE_DECIMALS, 1, _LARGEST_PRICE),
]
SignedAmount = Annotated[
    Decimal,
    Field(ge=-(10**16), le=10**16, decimal_places=2),
    BeforeValidator(_plain_amount),
    AS_TEXT,
    _described(rf"(?!{_THOUSANDS})[-+]?0{{0,9}}[0-9]{{1,16}}", 2, -(10**16), 10**16),
]
SignedPrice = Annotated[
    Decimal,
    Field(ge=-_LARGEST_PRICE, le=_LARGEST_PRICE, decimal_places=PRICE_DECIMALS),
    _PLAIN,
    AS_TEXT,
    _described(_SIGNED, PRICE_DECIMALS, -_LARGEST_PRICE, _LARGEST_PRICE),
]
FixingValue = Annotated[
    Decimal,
    Field(ge=-_LARGEST_PRICE, le=_LARGEST_PRICE, decimal_places=20),
    _PLAIN,
    AS_TEXT,
    _described(_SIGNED, 20, -_LARGEST_PRICE, _LARGEST_PRICE),
]
Move = Annotated[
    Decimal,
    Field(gt=-100, le=10_000, decimal_places=4),
    _PLAIN,
    _described(r"(-0{0,9}[0-9]{1,2}|\+?0{0,9}[0-9]{1,4})", 4, -99, 10_000),
]

AgentName = Annotated[Name, Field(description="The agent.")]
AnyAgent = Annotated[Name | None, Field(description="Only this agent's.")]
AccountName = Annotated[Name, Field(description="The account.")]
AnyAccount = Annotated[Name | None, Field(description="Only this account's.")]
Symbol = Annotated[Text, Field(description="A series, such as DLR/MAR26.")]
AnySymbol = Annotated[Text | None, Field(description="Only in this series.")]
AnyDay = Annotated[Day | None, Field(description="Only this trading day's.")]
LatestDay = Annotated[Day | None, Field(description="By default the last day that had any.")]
PastDay = Annotated[Day | None, Field(description="A settled day; by default the last.")]
Side = Annotated[Literal["buy", "sell"], Field(description="The account's side.")]
Contracts = Annotated[int, Field(ge=1, le=MAX_QUANTITY, description="How many contracts.")]
Replace = Annotated[bool, Field(description="Correct a stored value. Past settlements stand.")]
Limit = Annotated[int, Field(ge=1, le=10_000_000, description="At most this many, the latest.")]
Reference = Annotated[
    Text | None, Field(description="The bank's reference. One that is already recorded is refused.")
]


def iso(day: datetime.date | None) -> str | None:
    return day.isoformat() if day else None
