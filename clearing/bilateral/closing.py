"""Today's closing and final prices of the bilateral series (B7, B8)."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from typing import Final

from clearing.bilateral.formulas import bonds, forwards, ladders
from clearing.bilateral.formulas.published import MissingFixingError, Published
from clearing.bilateral.listing import kind_of, last_trading_day
from clearing.day.closing_price import Book, ClosingPrice, Maturity, Step, Terms, closing_prices
from clearing.day.hours import from_close, today_of
from clearing.state.house import House
from clearing.state.series import Series
from market.records import BUY, SELL
from market.series import Month, last_business_day
from market.units import to_price

LAST_HOUR: Final = timedelta(minutes=-60)


def is_month_end(house: House) -> bool:
    today = today_of(house)
    return today == last_business_day(Month(today.year, today.month), [house.calendar()])


def bond_of(house: House, series: Series) -> bonds.Bond:
    terms = series.terms
    currency = terms["bilateral"]["currency"]
    return bonds.Bond(Published(house.fixings), terms["fixing"], currency, terms["dollar_fixing"])


def active_products(house: House) -> list[list[Series]]:
    """The series of each product that has a deal, a quote or a price. The rest need none."""
    state = house.bilateral
    symbols = {deal["symbol"] for deal in state.deals.values()}
    symbols |= {*(state.books or ()), *state.late_quotes, *house.day.set_prices}
    products: dict[str, list[Series]] = {}
    for series in house.series.values():
        if series.bilateral is not None:
            products.setdefault(series.product, []).append(series)
    return [
        listed
        for listed in products.values()
        if any(each.symbol in symbols or each.closing_price is not None for each in listed)
    ]


def books_now(house: House, listed: Sequence[Series]) -> dict[str, list[int]]:
    """Of those that show anything."""
    books = {each.symbol: _book(house, each) for each in listed}
    return {symbol: list(book) for symbol, book in books.items() if book != Book()}


def _book(house: House, series: Series) -> Book:
    state, symbol = house.bilateral, series.symbol
    bids, offers = (state.postings.levels(symbol, side) for side in (BUY, SELL))
    return ladders.closing_book(
        bids,
        offers,
        _largest_agents(house, series) if bids and offers else (),
        lambda buyer, seller: state.allowances.reach(buyer, seller, symbol) > 0,
    )


def _largest_agents(house: House, series: Series) -> list[str]:
    """By last month's volume: in all products, or for a bond in its own (art. 58.2.9)."""
    last_month = (today_of(house).replace(day=1) - timedelta(days=1)).isoformat()[:7]
    volumes: Counter[str] = Counter()
    for product, by_agent in house.bilateral.volumes.get(last_month, {}).items():
        if product == series.product or kind_of(series) != "bond-forward":
            volumes.update(by_agent)
    return sorted(+volumes, key=lambda name: (-volumes[name], name))[: ladders.LARGEST_AGENTS]


def _dollar_change(house: House, series: Series) -> Decimal:
    published, today = Published(house.fixings), today_of(house)
    name, fallback = series.terms["fixing"], series.terms["fallback_fixing"]
    days = (today, house.calendar().before(today))
    if fallback and any(published.find(name, day) is None for day in days):
        name = fallback
    return published.on(name, days[0]) - published.on(name, days[1])


def _index_change(house: House, series: Series) -> Decimal:
    if kind_of(series) == "forward":  # CER comes out for every day, weeks ahead
        return _dollar_change(house, series)
    return forwards.last_change(Published(house.fixings), series.terms["fixing"], today_of(house))


def _monthly_average_change(house: House, series: Series) -> Decimal:
    if series.expiry[:7] != house.day.date[:7]:
        return _index_change(house, series)
    published, expiry = Published(house.fixings), date.fromisoformat(series.expiry)
    return forwards.month_average_change(
        published, series.terms["fixing"], house.calendar(), today_of(house), expiry
    )


def _bond_change(house: House, series: Series) -> Decimal:
    today = today_of(house)
    return bonds.day_change(bond_of(house, series), today, house.calendar().before(today))


_CHANGES: Final[dict[str, Callable[[House, Series], Decimal]]] = {
    "oct-dollar": _dollar_change,
    "oct-index": _index_change,
    "oct-monthly-average": _monthly_average_change,
    "oct-bond": _bond_change,
}
"""The move of the underlying that rule f adds."""


def by_ladder(
    house: House,
    listed: Sequence[Series],
    books: dict[str, list[int]],
    steps: Sequence[Step] | None = None,
) -> dict[str, ClosingPrice]:
    """One product's prices, by its whole ladder or by the `steps` given."""
    product = listed[0].terms
    ladder = ladders.LADDERS[product["closing_price_rule"]]
    since = from_close(house, LAST_HOUR) if kind_of(listed[0]) == "swap" else ""
    trades: dict[str, list[tuple[int, int]]] = {series.symbol: [] for series in listed}
    for trade in house.trades:
        if trade.symbol in trades and trade.kind == "screen" and trade.time >= since:
            trades[trade.symbol].append((trade.price, trade.quantity))
    maturities = [_maturity(house, each, trades[each.symbol], books) for each in listed]
    terms = Terms(listed[0].tick, product["closing_threshold"], None, ladder.range, ladder.range)
    prices = closing_prices(maturities, terms, steps or ladder.steps)
    return {  # art. 39.2.7: on the fourth day the committee decides
        symbol: closing
        for symbol, closing in prices.items()
        if closing.rule != "f"
        or house.bilateral.days_carried.get(symbol, 0) != ladder.max_days_carried
    }


def _maturity(
    house: House, series: Series, trades: list[tuple[int, int]], books: dict[str, list[int]]
) -> Maturity:
    symbol, rule = series.symbol, series.terms["closing_price_rule"]
    yesterday = house.calendar().before(today_of(house)).isoformat()
    previous = series.closing_price if series.closing_date == yesterday else None
    change = None
    if previous is not None and rule in _CHANGES:
        with suppress(MissingFixingError):
            change = to_price(_CHANGES[rule](house, series))
    amount, size = house.bilateral.late_quotes.get(symbol, ("0", "0"))
    return Maturity(
        symbol,
        date.fromisoformat(series.expiry),
        trades,
        Book(*books.get(symbol, ())),
        previous,
        house.day.set_prices.get(symbol),
        fixing_change=change,
        quoted=(int(amount), int(size)),
    )


def is_final(house: House, series: Series) -> bool:
    """Whether a forward's price today is its final one."""
    return last_trading_day(house, series) <= house.day.date


def final_price(house: House, series: Series, dollar_fixing: str | None = None) -> ClosingPrice:
    """Art. 10, 37, 38.3 and 56. `dollar_fixing` is an agreement's own source."""
    symbol, terms, today = series.symbol, series.terms, today_of(house)
    if symbol in house.day.set_prices:
        return ClosingPrice(house.day.set_prices[symbol], "operator", {})
    if symbol in house.bilateral.final_prices:
        return ClosingPrice(house.bilateral.final_prices[symbol], "final", {})
    name, published = terms["fixing"], Published(house.fixings)
    if dollar_fixing and name == terms["dollar_fixing"]:
        name = dollar_fixing
    if terms["final_price_rule"] == "cash-market":
        name, value = bonds.final_price(bond_of(house, series), today)
    elif terms["final_price_rule"] == "mean-of-five":
        value = published.mean_of_last_five(name, today)
    else:
        value = published.on(name, today)
    return ClosingPrice(to_price(value), "final", {"fixing": name, "date": house.day.date})
