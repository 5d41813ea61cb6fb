"""Which options are listed: a few around each near future's price, and any that is asked for."""

import re
from typing import Final

from clearing.options.models import CALL, PUT
from clearing.options.valuation import rules_of
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.series import OptionTerms, Series
from market.units import MAX_PRICE, price_text

_SYMBOL: Final = re.compile(r"(\S+) (-?[0-9]{1,10}(?:\.[0-9]{1,4})?) ([CP])")


def option_on(future: Series, strike: int, right: int) -> Series:
    """Neither derived nor listed."""
    symbol = f"{future.symbol} {price_text(strike)} {'C' if right == CALL else 'P'}"
    series = Series(symbol, future.product, future.expiry)
    series.become_option(OptionTerms(future, right, strike))
    series.halted = future.halted
    return series


def read_symbol(house: House, symbol: str) -> Series | None:
    """The option that this spells, if its future is listed and has options."""
    parts = _SYMBOL.fullmatch(symbol)
    future = house.series.get(parts[1]) if parts else None
    if parts is None or future is None or not has_options(future):
        return None
    return option_on(future, price_of(parts[2]), CALL if parts[3] == "C" else PUT)


def has_options(series: Series) -> bool:
    return series.is_future() and series.terms["options"] is not None


def why_not_listable(series: Series, symbol: str) -> str:
    """Nothing, if `symbol` is the one spelling of a strike that the product allows."""
    terms = series.option
    if terms is None or symbol != series.symbol:
        return f"it is written {series.symbol}"
    step = price_of(rules_of(terms.underlying)["strike_step"])
    if terms.strike % step:
        return f"strikes are multiples of {price_text(step)}"
    if not _is_in_range(terms.underlying, terms.strike):
        return "its strike is out of range"
    return ""


def _is_in_range(future: Series, strike: int) -> bool:
    return abs(strike) <= MAX_PRICE and (strike > 0 or rules_of(future)["model"] == "bachelier")


def standing_options(house: House) -> list[Series]:
    """Those that are listed unasked."""
    futures: dict[str, list[Series]] = {}
    for series in house.series.values():
        if has_options(series):
            futures.setdefault(series.product, []).append(series)
    standing = []
    for listed in futures.values():
        rules = rules_of(listed[0])
        step, count = price_of(rules["listed_step"]), rules["listed_strikes"]
        for future in sorted(listed, key=lambda each: each.expiry)[: rules["listed_months"]]:
            nearest = (2 * future.reference_price + step) // (2 * step)
            strikes = [(nearest + away) * step for away in range(-count, count + 1)]
            standing += [
                option_on(future, strike, right)
                for strike in strikes
                if _is_in_range(future, strike)
                for right in (CALL, PUT)
            ]
    return standing
