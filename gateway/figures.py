"""Prices, quantities and dates between FIX text and records."""

from datetime import date
from typing import Final

from market import codes
from market.units import MAX_PRICE, MAX_QUANTITY, PRICE_DECIMALS, price_text

_CACHED: Final = 20_000
_AVERAGE_EXTRA: Final = 10_000  # an average price has four more decimals than a price
_PRICES: Final[dict[str, int]] = {}
_QUANTITIES: Final[dict[str, int]] = {}
_PRICE_TEXTS: Final[dict[int, str]] = {}


class DeclinedError(Exception):
    """The gateway itself refuses a request. Its arguments are the code and the figures."""


def read_price(text: str) -> int:
    """`text` has passed validation as a FIX decimal."""
    price = _PRICES.get(text)
    if price is None:
        whole, _, fraction = text.partition(".")
        if fraction[PRICE_DECIMALS:].strip("0"):
            raise DeclinedError(codes.BAD_TICK, f"{text} has more than {PRICE_DECIMALS} decimals")
        price = int(whole + (fraction + "0" * PRICE_DECIMALS)[:PRICE_DECIMALS])
        if abs(price) > MAX_PRICE:
            raise DeclinedError(codes.BAD_PRICE, f"{text} is beyond {price_text(MAX_PRICE)}")
        if len(_PRICES) >= _CACHED:
            _PRICES.clear()
        _PRICES[text] = price
    return price


def read_quantity(text: str) -> int:
    quantity = _QUANTITIES.get(text)
    if quantity is None:
        whole, _, fraction = text.partition(".")
        quantity = int(whole) if whole.isdecimal() else 0
        if fraction.strip("0") or not 0 < quantity <= MAX_QUANTITY:
            figures = f"{text or 'none'} is not a whole quantity from 1 to {MAX_QUANTITY:,}"
            raise DeclinedError(codes.BAD_QUANTITY, figures)
        if len(_QUANTITIES) >= _CACHED:
            _QUANTITIES.clear()
        _QUANTITIES[text] = quantity
    return quantity


def is_zero(text: str) -> bool:
    """Whether a FIX decimal is zero or absent."""
    return not text.strip("-0.")


def read_date(text: str) -> str:
    try:
        return date.fromisoformat(text).isoformat()
    except ValueError:
        raise DeclinedError(codes.BAD_ORDER, f"{text} is not a date") from None


def write_date(iso: str) -> str:
    return iso.replace("-", "")


def write_price(price: int) -> str:
    text = _PRICE_TEXTS.get(price)
    if text is None:
        if len(_PRICE_TEXTS) >= _CACHED:
            _PRICE_TEXTS.clear()
        text = _PRICE_TEXTS[price] = price_text(price)
    return text


def write_optional_price(price: int | None) -> str:
    return "" if price is None else write_price(price)


def write_average(value: int, quantity: int) -> str:
    if quantity == 0:
        return "0"
    if value % quantity == 0:
        return write_price(value // quantity)
    fine = (2 * abs(value) * _AVERAGE_EXTRA + quantity) // (2 * quantity)
    extra = str(_AVERAGE_EXTRA + fine % _AVERAGE_EXTRA)[1:]
    text = (price_text(fine // _AVERAGE_EXTRA, PRICE_DECIMALS) + extra).rstrip("0").rstrip(".")
    return f"-{text}" if value < 0 else text
