"""What an option on a future is worth.

Black-76 takes the future's price to be lognormal. Bachelier takes it to be normal, so that price
and strike may be negative. Under either, the right to exercise early adds the premium of
Barone-Adesi and Whaley's quadratic approximation.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from math import sqrt
from typing import Final, Protocol

from clearing.options.arithmetic import exp, log, normal_below, normal_density, root

CALL: Final = 1
PUT: Final = -1


class Model(Hashable, Protocol):
    """How a price moves. `deviation` is the volatility times the root of the years left."""

    def allows(self, price: float) -> bool: ...

    def distance(self, price: float, strike: float) -> float:
        """From the strike, on the scale on which moves are normal."""

    def price_at(self, distance: float) -> tuple[float, float]:
        """The inverse for a strike of 1, and its slope."""

    def unit(self, strike: float) -> float:
        """By how much amounts for a strike of 1 are multiplied."""

    def expected(
        self, right: int, price: float, strike: float, deviation: float
    ) -> tuple[float, float]:
        """The mean payoff at expiry, and its slope in the price."""

    def decay(self, right: int, pull: float) -> float:
        """The root of the method's quadratic: how fast the early premium fades with distance."""


class Black76:
    """A volatility is a share of the price: 0.2 is 20% a year."""

    def allows(self, price: float) -> bool:
        return price > 0.0

    def distance(self, price: float, strike: float) -> float:
        return log(price / strike)

    def price_at(self, distance: float) -> tuple[float, float]:
        price = exp(distance)
        return price, price

    def unit(self, strike: float) -> float:
        return strike

    def expected(
        self, right: int, price: float, strike: float, deviation: float
    ) -> tuple[float, float]:
        d1 = log(price / strike) / deviation + 0.5 * deviation
        slope = right * normal_below(right * d1)
        return price * slope - right * strike * normal_below(right * (d1 - deviation)), slope

    def decay(self, right: int, pull: float) -> float:
        return 0.5 + right * sqrt(0.25 + pull)


class Bachelier:
    """A volatility is in the price's own units."""

    def allows(self, price: float) -> bool:  # noqa: ARG002
        return True

    def distance(self, price: float, strike: float) -> float:
        return price - strike

    def price_at(self, distance: float) -> tuple[float, float]:
        return 1.0 + distance, 1.0

    def unit(self, strike: float) -> float:  # noqa: ARG002
        return 1.0

    def expected(
        self, right: int, price: float, strike: float, deviation: float
    ) -> tuple[float, float]:
        d = (price - strike) / deviation
        slope = right * normal_below(right * d)
        return (price - strike) * slope + deviation * normal_density(d), slope

    def decay(self, right: int, pull: float) -> float:
        return right * sqrt(pull)


MODELS: Final[dict[str, Model]] = {"black-76": Black76(), "bachelier": Bachelier()}


@dataclass(frozen=True)
class Option:
    model: Model
    right: int
    american: bool
    strike: float
    years: float
    rate: float
    """A year, compounded continuously."""

    @lru_cache(maxsize=1 << 15)  # noqa: B019 - each opening and close asks for the same again
    def value(self, price: float, volatility: float) -> float:
        model = self.model
        intrinsic = max(self.right * (price - self.strike), 0.0)
        interest = self.rate * self.years
        discount = exp(-interest)
        deviation = volatility * sqrt(self.years)
        if deviation == 0.0 or not (model.allows(price) and model.allows(self.strike)):
            return intrinsic if self.american else discount * intrinsic
        value = max(discount * model.expected(self.right, price, self.strike, deviation)[0], 0.0)
        if not self.american or discount == 1.0:
            return value
        boundary, premium, decay = _early_exercise(model, self.right, deviation, interest)
        beyond = model.distance(price, self.strike) - boundary
        if self.right * beyond >= 0.0:
            return intrinsic
        return max(value + model.unit(self.strike) * premium * exp(decay * beyond), intrinsic)

    def implied_volatility(
        self, price: float, premium: float, lowest: float, highest: float
    ) -> float | None:
        """The volatility at which the option is worth `premium`, if one in that range is."""

        def excess(volatility: float) -> float:
            return self.value(price, volatility) - premium

        if not excess(lowest) < 0.0 < excess(highest):
            return None
        return root(excess, lowest, highest, 1e-11 * highest)


@lru_cache(maxsize=4096)
def _early_exercise(
    model: Model, right: int, deviation: float, interest: float
) -> tuple[float, float, float]:
    """For a strike of 1: the distance at which to exercise, the premium there, and its decay.

    At that distance the value meets the payoff, with the same slope. Every strike shares it.
    """
    discount = exp(-interest)
    decay = model.decay(right, 2.0 * interest / (deviation * deviation * (1.0 - discount)))

    def premium_and_gain(depth: float) -> tuple[float, float]:
        price, stretch = model.price_at(right * depth)
        payoff, slope = model.expected(right, price, 1.0, deviation)
        premium = (right - discount * slope) * stretch / decay
        return premium, right * (price - 1.0) - discount * payoff - premium

    def gain(depth: float) -> float:
        return premium_and_gain(depth)[1]

    far = deviation
    while gain(far) <= 0.0:
        far *= 2.0
    depth = root(gain, 0.0, far, 1e-10 * far)
    return right * depth, premium_and_gain(depth)[0], decay
