"""Amounts and prices: from the text of a command, and into that of a refusal or a notice."""

from decimal import Decimal

from market.units import price_text, to_centavos, to_price


def centavos(text: str) -> int:
    return to_centavos(Decimal(text))


def price_of(text: str) -> int:
    return to_price(Decimal(text))


def _grouped(hundredths: int) -> str:
    whole, fraction = divmod(abs(hundredths), 100)
    sign = "-" if hundredths < 0 else ""
    return f"{sign}{whole:,}.{fraction:02d}" if fraction else f"{sign}{whole:,}"


def in_units(asset: str, hundredths: int) -> str:
    return f"{asset} {_grouped(hundredths)}"


def pesos(amount: int) -> str:
    return in_units("ARS", amount)


def dollars(cents: int) -> str:
    return in_units("USD", cents)


def quoted(price: int, tick: int) -> str:
    """A price with as many decimals as its tick, or more if it has them."""
    return price_text(price, len(price_text(tick).partition(".")[2]))
