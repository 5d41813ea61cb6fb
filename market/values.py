"""The kinds of value in a configuration or an imported row, each with its bounds."""

import re
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Any, Final

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
)

from market.calendar import FIRST_YEAR, LAST_YEAR
from market.units import MAX_PRICE, MAX_QUANTITY, PRICE_DECIMALS, PRICE_SCALE

MAX_AMOUNT: Final = 10**16
_CUIT_WEIGHTS: Final = (5, 4, 3, 2, 7, 6, 5, 4, 3, 2, 1)


class Section(BaseModel):
    """A TOML table. A key that it does not know is a mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class ConflictError(ValueError):
    """A value that does not agree with another. `keys` lead to it from the section that raises."""

    def __init__(self, cause: str, *keys: str | int) -> None:
        super().__init__(cause)
        self.keys = keys


def shaped(pattern: str, description: str) -> GetPydanticSchema:
    """Text of one shape. Programs find the pattern in the JSON schema; people get the words."""
    shape = re.compile(pattern)

    def check(text: str) -> str:
        if not shape.fullmatch(text):
            raise ValueError(f"must be {description}")
        return text

    return GetPydanticSchema(
        AfterValidator(check).__get_pydantic_core_schema__,
        lambda schema, describe: describe(schema) | {"pattern": f"^({pattern})$"},
    )


def _printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("must be one line of printable text")
    return text


def _cuit(text: str) -> str:
    if not text:
        return text
    digits = text.replace("-", "")
    if not re.fullmatch(r"[0-9]{11}", digits):
        raise ValueError("must be a CUIT of 11 digits, such as 30-00000001-5")
    if sum(int(digit) * weight for digit, weight in zip(digits, _CUIT_WEIGHTS, strict=True)) % 11:
        raise ValueError("is not a CUIT: its check digit is wrong")
    return f"{digits[:2]}-{digits[2:10]}-{digits[10]}"


def _time_of_day(value: Any) -> time:
    if isinstance(value, str) and re.fullmatch(r"[0-9]{1,2}(:[0-9]{2}){1,2}", value):
        hour, minute, second, *_ = map(int, f"{value}:0".split(":"))
        return time(hour, minute, second)
    if isinstance(value, time) and not value.tzinfo and not value.microsecond:
        return value
    raise ValueError('must be a time of day, such as "10:00"')


def _shortest(value: Decimal) -> Decimal:
    """10, 10.0 and 1e1 are one value, and must look alike in the log."""
    return Decimal(f"{value.normalize():f}") if value else Decimal(0)


Name = Annotated[
    str,
    shaped(
        r"[A-Za-z0-9][A-Za-z0-9_.-]{0,31}",
        "1 to 32 letters, digits, '_', '.' or '-', starting with a letter or a digit",
    ),
]
TokenHash = Annotated[str, shaped(r"sha256:[0-9a-f]{64}", "a hash from `rueda new-token`")]
Cfi = Annotated[str, shaped(r"[A-Z]{6}", "a CFI code of six capital letters")]
Label = Annotated[str, Field(max_length=200), AfterValidator(_printable)]
Cuit = Annotated[str, AfterValidator(_cuit)]

TimeOfDay = Annotated[time, BeforeValidator(_time_of_day)]
Day = Annotated[date, Field(ge=date(FIRST_YEAR, 1, 1), le=date(LAST_YEAR, 12, 31))]

_SHORTEST: Final = AfterValidator(_shortest)
AS_TEXT: Final = PlainSerializer(lambda value: f"{value:f}", return_type=str, when_used="json")

Amount = Annotated[Decimal, Field(ge=0, le=MAX_AMOUNT, decimal_places=2), _SHORTEST, AS_TEXT]
Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=4), _SHORTEST, AS_TEXT]
Price = Annotated[
    Decimal,
    Field(gt=0, le=MAX_PRICE // PRICE_SCALE, decimal_places=PRICE_DECIMALS),
    _SHORTEST,
    AS_TEXT,
]
Quantity = Annotated[int, Field(strict=True, ge=1, le=MAX_QUANTITY)]
