"""Options coming on to the list, changing their mark, and going off it."""

from typing import Final

from clearing.day import listing
from clearing.options import strikes
from clearing.options.valuation import mark_of, options_by_future, terms_of
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from clearing.trading.checks import Refusal, unknown_symbol
from market import codes
from market.errors import RuedaError

MAX_LISTED_BY_AN_AGENT: Final = 5000  # in one day


def enlist(house: House, series: Series) -> Series:
    if series.symbol not in house.series:
        future = terms_of(series).underlying
        house.options.marks[future.symbol] = mark_of(house, future)
        listing.enlist(house, series)
    return house.series[series.symbol]


def list_standing(house: House) -> None:
    for series in strikes.standing_options(house):
        enlist(house, series)


def _unlisted(house: House, symbol: str) -> Series | Refusal:
    series = strikes.read_symbol(house, symbol)
    if series is None:
        return unknown_symbol(symbol)
    if why := strikes.why_not_listable(series, symbol):
        return Refusal(codes.UNKNOWN_SYMBOL, f"{symbol} is not listed: {why}")
    return series


def series_to_trade(house: House, agent: str, symbol: str) -> Series | Refusal:
    """For an order in anything but a listed future. A strike's first order lists it."""
    series = house.series.get(symbol) or _unlisted(house, symbol)
    if isinstance(series, Refusal) or series.option is None:
        return series
    if symbol not in house.series:
        listed = house.options.listed_by.get(agent, 0)
        if listed >= MAX_LISTED_BY_AN_AGENT:
            text = f"an agent's orders may list {MAX_LISTED_BY_AN_AGENT:,} options a day"
            return Refusal(codes.TOO_MANY_ORDERS, text)
        house.options.listed_by[agent] = listed + 1
        enlist(house, series)
    future = series.option.underlying
    mark = house.options.marks[future.symbol]
    if mark["is_guess"] and future.last_price is not None:
        remark(house, future, mark | {"price": future.last_price, "is_guess": False})
    return series


def series_to_value(house: House, symbol: str) -> Series:
    """A listed series, or an option as it would be if it were listed. Nothing changes."""
    series = house.series.get(symbol) or _unlisted(house, symbol)
    if isinstance(series, Refusal):
        raise RuedaError(series.text)
    if symbol not in house.series:
        listing.derive(house, series)
    return series


def remark(house: House, future: Series, mark: Row) -> None:
    """Value a future's options afresh, in place of their last closing prices."""
    house.options.marks[future.symbol] = mark
    options = options_by_future(house).get(future.symbol, [])
    for series in options:
        house.options.values.pop(series.symbol, None)
        listing.derive(house, series)
    symbols = {series.symbol for series in options}
    for account in house.accounts.values():
        for symbol, holding in account.holdings.items():
            if symbol in symbols:
                holding.carry(holding.position, holding.value, holding.cost)


def delist_idle(house: House) -> None:
    """At the close: those with no positions or orders, unless they would be listed unasked."""
    kept = {series.symbol for series in strikes.standing_options(house)}
    kept |= {order.holding.series.symbol for order in house.orders.values()}
    options = [series for series in house.series.values() if series.option is not None]
    # One that is halted by itself would come back open, with its next order.
    kept |= {
        each.symbol for each in options if each.halted and not terms_of(each).underlying.halted
    }
    idle = [each for each in options if each.symbol not in kept and not each.open_interest]
    listing.delist(house, idle)
    book = house.options
    for table in (book.marks, book.values, book.contrary):
        for symbol in [symbol for symbol in table if symbol not in house.series]:
            del table[symbol]
    book.listed_by = {}
