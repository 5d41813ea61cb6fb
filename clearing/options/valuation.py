"""R4: what options are worth today, and in each scenario.

All the options on one future are valued from its *mark*: a price, a volatility and the days left.
Marks are state, and everything else is worked out from them.
"""

from datetime import date
from fractions import Fraction
from math import ceil
from typing import Any, Final

from clearing.day.hours import today_of
from clearing.options.models import CALL, MODELS, Option
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.plain import Row
from clearing.state.scenarios import SCENARIOS, OptionRisk
from clearing.state.series import OptionTerms, Series
from market.units import MAX_PRICE, PRICE_SCALE

_DAYS_A_YEAR: Final = 365
_DELTA_STEP: Final = 0.01  # of the scan range, either side


def rules_of(series: Series) -> dict[str, Any]:
    """The product's `options` table."""
    rules: dict[str, Any] = series.terms["options"]
    return rules


def terms_of(series: Series) -> OptionTerms:
    if series.option is None:
        raise RuntimeError(f"{series.symbol} is not an option")
    return series.option


def options_by_future(house: House) -> dict[str, list[Series]]:
    listed: dict[str, list[Series]] = {}
    for series in house.series.values():
        if series.option is not None:
            listed.setdefault(series.maturity, []).append(series)
    return listed


def days_left(house: House, future: Series) -> int:
    return max((date.fromisoformat(future.expiry) - today_of(house)).days, 0)


def mark_of(house: House, future: Series) -> Row:
    return house.options.marks.get(future.symbol) or {
        "price": future.reference_price,
        "is_guess": future.closing_price is None,
        "days": days_left(house, future),
        "volatility": None,
        "source": "configuration",
    }


def volatility_of(future: Series, mark: Row) -> int:
    """Scaled as a price."""
    given: int | None = mark["volatility"]
    return given or price_of(rules_of(future)["volatility"])


class Pricer:
    """One option at one mark. Prices and volatilities go in and out on the scale of prices."""

    def __init__(self, series: Series, mark: Row) -> None:
        terms = terms_of(series)
        rules = rules_of(terms.underlying)
        self.price: int = mark["price"]
        self.volatility = volatility_of(terms.underlying, mark)
        self.shift = self.volatility * float(rules["volatility_range_percent"]) / 100
        self._scale = PRICE_SCALE * (100 if rules["model"] == "black-76" else 1)
        self._option = Option(
            MODELS[rules["model"]],
            terms.right,
            rules["style"] == "american",
            terms.strike / PRICE_SCALE,
            mark["days"] / _DAYS_A_YEAR,
            float(rules["interest_percent"]) / 100,
        )

    def value(self, move: float = 0.0, turn: int = 0) -> float:
        """With the price moved by so much, and the volatility by so many of its ranges."""
        volatility = (self.volatility + turn * self.shift) / self._scale
        return self._option.value((self.price + move) / PRICE_SCALE, volatility) * PRICE_SCALE

    def delta(self, scan_range: float) -> float:
        step = scan_range * _DELTA_STEP
        return (self.value(step) - self.value(-step)) / (2 * step) if step else 0.0

    def implied(self, premium: float, lowest: float, highest: float) -> float | None:
        scale = self._scale
        found = self._option.implied_volatility(
            self.price / PRICE_SCALE, premium / PRICE_SCALE, lowest / scale, highest / scale
        )
        return None if found is None else found * scale


def on_tick(series: Series, value: float) -> int:
    """An option that has yet to expire is worth at least a tick."""
    return min(max(round(value / series.tick), 1), MAX_PRICE // series.tick) * series.tick


def intrinsic(series: Series, price: int) -> int:
    terms = terms_of(series)
    return max(terms.right * (price - terms.strike), 0)


def scan_range(future: Series, price: int) -> float:
    """The move that the future's own margin covers."""
    return (future.margin_price or abs(price)) * float(future.terms["var_percent"]) / 100


def derive_option(house: House, series: Series) -> None:
    """Of what `listing.derive` has taken from the product, change what differs for an option."""
    terms = terms_of(series)
    future = terms.underlying
    rules = rules_of(future)
    right, style = "C" if terms.right == CALL else "P", rules["style"][0].upper()
    series.terms = series.terms | {"cfi": f"O{right}{style}FXS"}
    series.size = future.size
    series.tick = price_of(rules["tick"])
    series.banded, series.band_millionths = False, 0
    series.low_limit, series.high_limit = series.tick, MAX_PRICE

    mark = mark_of(house, future)
    pricer = Pricer(series, mark)
    value = house.options.values.get(series.symbol) or on_tick(series, pricer.value())
    series.reference_price = value
    moves = scan_range(future, mark["price"])
    centavos = series.size * series.rate * 100 / PRICE_SCALE**2  # for one unit of a price
    losses = [
        round((value - pricer.value(moves * thirds / 3, turn)) * centavos * percent / 100)
        for thirds, turn, percent in SCENARIOS
    ]
    one_future = future.margin(future.margin_price or abs(mark["price"]))
    series.risk = OptionRisk(
        series.worth(value),
        [min(loss, series.worth(value)) for loss in losses],  # whatever the rounding
        round(pricer.delta(moves) * one_future),
        ceil(one_future * Fraction(rules["short_minimum_percent"]) / 100),
        series.spread_percent,
    )


def value_after(house: House, series: Series, future_price: int) -> int:
    """What the option would be worth if its future stood at this price."""
    mark = mark_of(house, terms_of(series).underlying)
    return round(Pricer(series, mark | {"price": future_price}).value())
