"""Today's price of each series: by the ladder (P), or at expiry by its final rule (S2)."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Final

from clearing.closing_price import LADDERS, Book, ClosingPrice, Maturity, Terms, closing_prices
from clearing.options.closing import Trades, option_prices
from clearing.state.house import House
from clearing.state.series import Series
from market.units import to_price


def _fixing(house: House, name: str | None, day: str) -> int | None:
    value = house.fixings.get(name or "", {}).get(day)
    return None if value is None else to_price(Decimal(value))


def _final_from_fixing(house: House, series: Series) -> ClosingPrice | None:
    name = series.terms["fixing"]
    price = _fixing(house, name, series.expiry)
    inputs = {"fixing": name, "date": series.expiry}
    return None if price is None else ClosingPrice(price, "final", inputs)


FINAL_PRICES: Final[dict[str, Callable[[House, Series], ClosingPrice | None]]] = {
    "fixing": _final_from_fixing,
}
"""By a product's `final_price_rule`."""


def screen_trades(house: House) -> Trades:
    trades: Trades = {symbol: [] for symbol in house.series}
    for trade in house.trades:
        if trade.kind == "screen":
            trades[trade.symbol].append((trade.price, trade.quantity))
    return trades


def todays_prices(house: House) -> dict[str, ClosingPrice]:
    """Without the series that cannot be priced."""
    trades = screen_trades(house)
    futures = {symbol: series for symbol, series in house.series.items() if series.is_future()}
    products: dict[str, list[Series]] = {}
    for series in futures.values():
        products.setdefault(series.product, []).append(series)

    prices: dict[str, ClosingPrice] = {}
    for listed in products.values():
        prices |= _by_ladder(house, listed, trades)
    for symbol, series in futures.items():
        if series.expiry <= house.day.date and symbol not in house.day.set_prices:
            prices.pop(symbol, None)
            if final := FINAL_PRICES[series.terms["final_price_rule"]](house, series):
                prices[symbol] = final
    return prices | option_prices(house, prices, trades)


def _by_ladder(house: House, listed: list[Series], trades: Trades) -> dict[str, ClosingPrice]:
    day = house.day
    yesterday = house.calendar().before(date.fromisoformat(day.date)).isoformat()
    product = listed[0].terms
    change = None
    for name in (product["fallback_fixing"], product["fixing"]):  # the last one known prevails
        before, now = _fixing(house, name, yesterday), _fixing(house, name, day.date)
        if before is not None and now is not None:
            change = now - before
    maturities = [
        Maturity(
            series.symbol,
            date.fromisoformat(series.expiry),
            trades[series.symbol],
            Book(*day.books.get(series.symbol, ())),
            series.closing_price if series.closing_date == yesterday else None,
            day.set_prices.get(series.symbol),
        )
        for series in listed
    ]
    terms = Terms(listed[0].tick, product["closing_threshold"], change)
    return closing_prices(maturities, terms, LADDERS[product["closing_price_rule"]])


def note_what_is_missing(house: House, prices: dict[str, ClosingPrice]) -> None:
    """P8: a series with positions and no price holds up the settlement."""
    day = house.day
    day.missing, day.missing_fixings = [], []
    held = [each for each in house.series.values() if each.open_interest]
    for symbol in dict.fromkeys(each.maturity for each in held if each.symbol not in prices):
        series = house.series[symbol]  # an option waits for its future
        name = series.terms["fixing"]
        if series.expiry <= day.date:
            day.missing.append(f"the {name} fixing of {series.expiry}, on which {symbol} expires")
        else:
            day.missing.append(f"a closing price for {symbol}")
        if _fixing(house, name, day.date) is None and name not in day.missing_fixings:
            day.missing_fixings.append(name)
