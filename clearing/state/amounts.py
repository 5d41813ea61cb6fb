"""Amounts as people read them in a refusal or a notice."""

from market.units import price_text


def _grouped(hundredths: int) -> str:
    whole, fraction = divmod(abs(hundredths), 100)
    sign = "-" if hundredths < 0 else ""
    return f"{sign}{whole:,}.{fraction:02d}" if fraction else f"{sign}{whole:,}"


def in_units(asset: str, hundredths: int) -> str:
    return f"{asset} {_grouped(hundredths)}"


def pesos(centavos: int) -> str:
    return in_units("ARS", centavos)


def dollars(cents: int) -> str:
    return in_units("USD", cents)


def quoted(price: int, tick: int) -> str:
    """A price with as many decimals as its tick, or more if it has them."""
    return price_text(price, len(price_text(tick).partition(".")[2]))
