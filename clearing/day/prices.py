"""Today's price of each series: by the ladder (P), or at expiry by its final rule (S2)."""

from datetime import date

from clearing.at_close.book import awaiting_a_price
from clearing.contracts.currency import missing_rate
from clearing.contracts.final_price import FINAL_PRICE_RULES, Fixing, FixingsRead, underlying_price
from clearing.day.closing_price import LADDERS, Book, ClosingPrice, Maturity, Terms, closing_prices
from clearing.options.closing import Trades, option_prices
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series


def _fixing(house: House, name: str | None, day: str) -> int | None:
    value = house.fixings.get(name or "", {}).get(day)
    return None if value is None else price_of(value)


def _underlying(house: House, product: Row, day: str) -> tuple[int | None, FixingsRead]:
    """Its price by the product's final rule, if that reads fixings, and which it read."""
    read = FixingsRead(house.fixings, house.calendar())
    if product["final_price_rule"] not in FINAL_PRICE_RULES:
        return None, read
    return underlying_price(read, product, date.fromisoformat(day)), read


def _has_been_used(house: House, future: Series) -> bool:
    held = (each for each in house.series.values() if each.open_interest)
    return bool(future.closing_date) or any(each.maturity == future.symbol for each in held)


def _final(house: House, series: Series, closing: ClosingPrice | None) -> ClosingPrice | None:
    terms = series.terms
    if terms["underlying"] in house.contracts.halted:
        return None  # Circular 580-20, single stocks §3: it is for the Board to set
    if terms["listing_rule"] == "weekly" and not (closing or _has_been_used(house, series)):
        return None  # most weeklies lapse unused
    if terms["final_price_rule"] == "closing-price":
        return closing and ClosingPrice(
            closing.price, "final", {"rule": closing.rule, **closing.inputs}
        )
    price, read = _underlying(house, terms, series.expiry)
    used = [{**fixing._asdict(), "value": value} for fixing, value in read.used.items()]
    return None if price is None else ClosingPrice(price, "final", {"fixings": used})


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
        by_rule = series.expiry <= house.day.date and symbol not in house.day.set_prices
        if by_rule and (final := _final(house, series, prices.pop(symbol, None))):
            prices[symbol] = final
    return prices | option_prices(house, prices, trades)


def _by_ladder(house: House, listed: list[Series], trades: Trades) -> dict[str, ClosingPrice]:
    day = house.day
    yesterday = house.calendar().before(date.fromisoformat(day.date)).isoformat()
    product = listed[0].terms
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
    terms = Terms(
        listed[0].tick,
        product["closing_threshold"],
        _change(house, product, yesterday),
        may_be_negative=product["may_be_negative"],
    )
    return closing_prices(maturities, terms, LADDERS[product["closing_price_rule"]])


def _change(house: House, product: Row, yesterday: str) -> int | None:
    """Pf: the day's change in the underlying, else in the fallback fixing."""
    days = (yesterday, house.day.date)
    before, now = (_underlying(house, product, day)[0] for day in days)
    if before is None or now is None:
        before, now = (_fixing(house, product["fallback_fixing"], day) for day in days)
    return None if before is None or now is None else now - before


def note_what_is_missing(house: House, prices: dict[str, ClosingPrice]) -> None:
    """P8: a series with no price holds up the settlement, if it has positions or is about to."""
    day = house.day
    day.missing, day.missing_fixings = [], []
    crossing = awaiting_a_price(house)
    traded = crossing | {trade.symbol for trade in house.trades if trade.kind != "voided"}
    held = [each for each in house.series.values() if each.symbol in crossing or each.open_interest]
    held = [each for each in held if each.bilateral is None]
    lacking: list[Fixing] = []
    for symbol in dict.fromkeys(each.maturity for each in held if each.symbol not in prices):
        series = house.series[symbol]  # an option waits for its future
        fixings = _underlying(house, series.terms, min(series.expiry, day.date))[1].missing
        day.missing += _why_unpriced(house, series, fixings)
        lacking += fixings
    for symbol, series in house.series.items():
        if (series.open_interest or symbol in traded) and (rate := missing_rate(house, series)):
            day.missing.append(f"the {rate.name} fixing of {rate.date}, at which {symbol} is paid")
            lacking.append(rate)
    day.missing_fixings = list(dict.fromkeys(fixing.name for fixing in lacking))


def _why_unpriced(house: House, series: Series, fixings: list[Fixing]) -> list[str]:
    symbol, terms = series.symbol, series.terms
    if series.expiry <= house.day.date and terms["underlying"] in house.contracts.halted:
        return [f"a final price for {symbol}, which expires while {terms['underlying']} is halted"]
    if series.expiry > house.day.date or not fixings:
        return [f"a closing price for {symbol}"]
    dates: dict[str, list[str]] = {}
    for fixing in fixings:
        dates.setdefault(fixing.name, []).append(fixing.date)
    hint = " (`import-spot` can work it out)" if terms["spot"] else ""
    return [
        f"the {name} fixing of {' and '.join(days)}, on which {symbol} expires{hint}"
        for name, days in dates.items()
    ]
