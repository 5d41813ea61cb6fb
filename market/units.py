"""Prices and money as integers, their bounds, and the one way each is rounded and written."""

from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Final

PRICE_DECIMALS: Final = 4
PRICE_SCALE: Final = 10_000
MAX_PRICE: Final = 1_000_000_000 * PRICE_SCALE  # either side of zero
MAX_QUANTITY: Final = 1_000_000_000
MAX_PERCENT_VOLATILITY: Final = 2000


def round_half_up(value: Decimal) -> int:
    """The nearest integer, with halves away from zero."""
    return int(value.to_integral_value(ROUND_HALF_UP))


def nearest(value: Fraction) -> int:
    """As `round_half_up`, for an exact quotient."""
    whole = (2 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    return whole if value >= 0 else -whole


def to_price(value: Decimal) -> int:
    return round_half_up(value.scaleb(PRICE_DECIMALS))


def from_price(price: int) -> Decimal:
    return Decimal(price).scaleb(-PRICE_DECIMALS)


def price_text(price: int, decimals: int = 0) -> str:
    """A price with at least `decimals` places, and more only where they are not zero."""
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    digits = str(PRICE_SCALE + fraction)[1:].rstrip("0").ljust(decimals, "0")
    sign = "-" if price < 0 else ""
    return f"{sign}{whole}.{digits}" if digits else f"{sign}{whole}"


def to_centavos(amount: Decimal) -> int:
    return round_half_up(amount.scaleb(2))


def from_centavos(centavos: int) -> Decimal:
    return Decimal(centavos).scaleb(-2)


def money_text(centavos: int) -> str:
    """An amount for programs: `-10167.00`."""
    return f"{from_centavos(centavos):f}"
