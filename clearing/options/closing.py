"""R4: the day's volatility, and options' closing prices from it."""

from clearing.day.closing_price import ClosingPrice
from clearing.options.valuation import (
    Pricer,
    days_left,
    intrinsic,
    mark_of,
    on_tick,
    options_by_future,
    rules_of,
    volatility_of,
)
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.series import Series
from market.units import MAX_PERCENT_VOLATILITY, MAX_PRICE, PRICE_SCALE, price_text

Trades = dict[str, list[tuple[int, int]]]
"""By symbol: the day's prices and quantities on the screen."""


def closing_marks(house: House, prices: dict[str, ClosingPrice], trades: Trades) -> dict[str, Row]:
    """By future. One with no price today keeps the price of its last mark."""
    marks, listed = {}, options_by_future(house)
    for symbol, future in house.series.items():
        if symbol not in house.options.marks:
            continue
        options = listed.get(symbol, [])
        mark = mark_of(house, future) | {"days": days_left(house, future)}
        if symbol in prices:
            mark |= {"price": prices[symbol].price, "is_guess": False}
        if mark["source"] == "operator":
            mark["source"] = "earlier"
        elif symbol in prices and (implied := _days_volatility(options, mark, trades)):
            mark |= {"volatility": implied, "source": "trades"}
        marks[symbol] = mark
    return marks


def _days_volatility(options: list[Series], mark: Row, trades: Trades) -> int | None:
    """The mean of each series' implied volatility, weighted by how much of it was traded.

    That is its volume times its vega. No series counts for more than the scenarios' move, so that
    one odd trade cannot take margins beyond what was covered.
    """
    total = weights = 0.0
    for series in options:
        volume = sum(quantity for _, quantity in trades[series.symbol])
        if volume == 0:
            continue
        premium = sum(price * quantity for price, quantity in trades[series.symbol]) / volume
        pricer = Pricer(series, mark)
        lowest, highest = pricer.volatility - pricer.shift, pricer.volatility + pricer.shift
        cheapest, dearest = pricer.value(turn=-1), pricer.value(turn=1)
        if dearest - cheapest >= series.tick:
            implied = pricer.implied(premium, lowest, highest)
            weight = volume * (dearest - cheapest)
            total += weight * (implied or (lowest if premium <= cheapest else highest))
            weights += weight
    if weights == 0.0:
        return None
    return min(max(round(total / weights), 1), highest_volatility(options[0]))


def highest_volatility(series: Series) -> int:
    is_percent = rules_of(series)["model"] == "black-76"
    return MAX_PERCENT_VOLATILITY * PRICE_SCALE if is_percent else MAX_PRICE


def option_prices(
    house: House, prices: dict[str, ClosingPrice], trades: Trades
) -> dict[str, ClosingPrice]:
    """For options with positions, trades or an operator's price, given their futures' prices."""
    marks = closing_marks(house, prices, trades)
    closing = {}
    for future, options in options_by_future(house).items():
        mark = marks[future]
        inputs = {"future": future, "future_price": price_text(mark["price"])}
        for series in options:
            symbol = series.symbol
            is_priced = future in prices and (series.open_interest or trades[symbol])
            if series.expiry <= house.day.date:
                if is_priced:
                    closing[symbol] = ClosingPrice(
                        intrinsic(series, mark["price"]), "final", inputs
                    )
            elif symbol in house.day.set_prices:
                closing[symbol] = ClosingPrice(house.day.set_prices[symbol], "operator", {})
            elif is_priced:
                model = {
                    "model": rules_of(series)["model"],
                    "volatility": price_text(volatility_of(series, mark)),
                    "days": mark["days"],
                }
                price = on_tick(series, Pricer(series, mark).value())
                closing[symbol] = ClosingPrice(price, "model", inputs | model)
    return closing


def take_marks(house: House, prices: dict[str, ClosingPrice], trades: Trades) -> None:
    """Tomorrow's scenarios start from today's closing prices."""
    house.options.marks |= closing_marks(house, prices, trades)
    house.options.values = {
        symbol: closing.price for symbol, closing in prices.items() if house.series[symbol].option
    }
