"""The kinds of argument that verbs share, each with its bounds."""

import datetime
import re
from decimal import Decimal
from typing import Annotated, Any, Final

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from market.units import MAX_PRICE, PRICE_DECIMALS, PRICE_SCALE

_NAME: Final = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}$"
_PRINTABLE: Final = r"^[^\x00-\x1f\x7f-\x9f]+$"
_AS_TEXT: Final = PlainSerializer(lambda value: f"{value:f}", return_type=str, when_used="json")
_LARGEST_PRICE: Final = MAX_PRICE // PRICE_SCALE


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool) or not re.fullmatch(
        r"[-+]?[0-9_]{1,30}(\.[0-9]{0,30})?", str(value)
    ):
        raise ValueError("must be a number such as 1400.50, with no separator for thousands")
    return str(value)


def _iso_date(value: Any) -> Any:
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", str(value)):
        raise ValueError("must be a date such as 2026-03-31")
    return value


def _in_living_memory(day: datetime.date) -> datetime.date:
    if not 1900 <= day.year <= 2100:
        raise ValueError("must be between the years 1900 and 2100")
    return day


_PLAIN: Final = BeforeValidator(_plain_number)

Name = Annotated[str, Field(pattern=_NAME)]
Text = Annotated[str, Field(max_length=100, pattern=_PRINTABLE)]
Day = Annotated[datetime.date, BeforeValidator(_iso_date), AfterValidator(_in_living_memory)]
Amount = Annotated[Decimal, Field(gt=0, le=10**16, decimal_places=2), _PLAIN, _AS_TEXT]
Price = Annotated[
    Decimal, Field(gt=0, le=_LARGEST_PRICE, decimal_places=PRICE_DECIMALS), _PLAIN, _AS_TEXT
]
SignedPrice = Annotated[
    Decimal,
    Field(ge=-_LARGEST_PRICE, le=_LARGEST_PRICE, decimal_places=PRICE_DECIMALS),
    _PLAIN,
    _AS_TEXT,
]
FixingValue = Annotated[
    Decimal, Field(ge=-_LARGEST_PRICE, le=_LARGEST_PRICE, decimal_places=20), _PLAIN, _AS_TEXT
]
Move = Annotated[Decimal, Field(gt=-100, le=10_000, decimal_places=4), _PLAIN]

AgentName = Annotated[Name, Field(description="The agent.")]
AnyAgent = Annotated[Name | None, Field(description="Only this agent's.")]
AnyAccount = Annotated[Name | None, Field(description="Only this account's.")]
Symbol = Annotated[Text, Field(description="A series, such as DLR/MAR26.")]
AnySymbol = Annotated[Text | None, Field(description="Only in this series.")]
PastDay = Annotated[Day | None, Field(description="A settled day; by default the last.")]
Limit = Annotated[int, Field(ge=1, le=10_000_000, description="At most this many, the latest.")]
Reference = Annotated[
    Text | None, Field(description="The bank's reference. One that is already recorded is refused.")
]


def iso(day: datetime.date | None) -> str | None:
    return day.isoformat() if day else None
