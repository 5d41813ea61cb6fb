"""A listed series, with what the order path needs of its product worked out in advance."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from typing import Any, Final

from clearing.state.scenarios import OptionRisk
from market.errors import RuedaError
from market.units import MAX_PRICE, PRICE_SCALE

_SPARE_PRICES: Final = 1024


class OpenPrices:
    """The prices of one side's open orders, counted so that the highest is at hand.

    A price whose orders are gone stays in the heap until it reaches the top, or until a sweep.
    """

    def __init__(self) -> None:
        self._counts: dict[int, int] = {}
        self._negated: list[int] = []
        self._sweep_at = _SPARE_PRICES

    def add(self, price: int) -> None:
        count = self._counts.get(price)
        if count is not None:
            self._counts[price] = count + 1
            return
        if len(self._negated) >= self._sweep_at:
            self._sweep()
        self._counts[price] = 1
        heappush(self._negated, -price)

    def remove(self, price: int) -> None:
        self._counts[price] = self._counts[price] - 1

    def at_least(self, floor: int) -> int:
        """The highest price, or `floor` if that is higher."""
        while len(self._negated) > 0:
            price = -self._negated[0]
            if price <= floor:
                break
            if self._counts[price] > 0:
                return price
            heappop(self._negated)
            del self._counts[price]
        return floor

    def _sweep(self) -> None:
        self._counts = {price: count for price, count in self._counts.items() if count > 0}
        self._negated = [-price for price in self._counts]
        heapify(self._negated)
        self._sweep_at = 2 * len(self._negated) + _SPARE_PRICES


class OptionTerms:
    def __init__(self, underlying: Series, right: int, strike: int) -> None:
        self.underlying = underlying
        self.right = right  # 1 for a call, -1 for a put
        self.strike = strike


class Legs:
    """Of a calendar spread."""

    def __init__(self, near: Series, far: Series) -> None:
        self.near = near
        self.far = far
        self.near_price = 0  # at which the near leg of each trade is booked


class Series:
    def __init__(self, symbol: str, product: str, expiry: str) -> None:
        self.symbol = symbol
        self.product = product
        self.expiry = expiry
        self.option: OptionTerms | None = None
        self.legs: Legs | None = None
        self.maturity = symbol  # the future with which it is netted
        self.inverse = False  # a put: to buy it is to sell the future (R3)
        self.halted = False
        self.closing_price: int | None = None
        self.closing_date: str | None = None
        self.last_price: int | None = None  # of today's last trade
        self.last_traded: str | None = None  # the last settled day on which it did
        self.adjusted_size = 0  # after a corporate event, in place of the product's
        self.band_reached = False
        self.open_interest = 0

        # `clearing.day.listing` derives these from the product and the closing price.
        self.terms: dict[str, Any] = {}
        self.bilateral: dict[str, Any] | None = None  # as in its SERIES record, if it is
        self.size = 1
        self.rate = PRICE_SCALE  # pesos for one unit of its currency, as a price
        self.tick = 1
        self.lowest_price = 1
        self.any_bid = 0  # the limit of a sell with no price: below every price
        self.position_limit = 0
        self.min_quantity = 1
        self.max_quantity = 1
        self.notional_cents = 0  # what one contract counts towards a cupo
        self.margin_numerator = 1
        self.margin_denominator = 1
        self.spread_percent = 100
        self.risk: OptionRisk | None = None
        # Where prices may be negative they say nothing of the risk, and each contract is margined
        # at this one. It is 0 for any other series.
        self.margin_price = 0
        self.reference_price = 0
        self.band_millionths = 0
        self.banded = False
        self.low_limit = 1
        self.high_limit = MAX_PRICE

        self.bids = OpenPrices()
        self.offers = OpenPrices()
        self.sell_stops: dict[int, None] = {}  # the ids of those that still wait

    def become_option(self, terms: OptionTerms) -> None:
        self.option = terms
        self.maturity = terms.underlying.symbol
        self.inverse = terms.right < 0

    def is_future(self) -> bool:
        """One that the house guarantees."""
        return self.option is None and self.legs is None and self.bilateral is None

    def worth(self, value: int) -> int:
        """In centavos, halves away from zero: a signed sum of prices times contracts."""
        unit = PRICE_SCALE * PRICE_SCALE
        whole = (abs(value) * self.size * self.rate * 200 + unit) // (2 * unit)
        return whole if value >= 0 else -whole

    def margin(self, value: int) -> int:
        """L5: the centavos, rounded up, that cover `value`, a sum of prices times contracts."""
        scaled = value * self.margin_numerator
        if self.margin_denominator == 1:
            return scaled
        return (scaled + self.margin_denominator - 1) // self.margin_denominator

    def check_sign(self, price: int) -> None:
        """For a price that the operator gives."""
        if price < self.lowest_price:
            raise RuedaError(f"the price of {self.symbol} must be above zero")

    def band_width(self, price: int) -> int:
        """T4: how far a band reaches either side of `price`."""
        return max(abs(price), self.margin_price) * self.band_millionths // 1_000_000
