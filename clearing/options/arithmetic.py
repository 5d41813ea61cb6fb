"""The functions that option pricing needs, giving the same bits on every machine.

A replay must find the margins that the live run found, and C libraries differ in the last digit of
`exp`, `log`, `pow` and `erf`. These use only what IEEE 754 defines exactly: the four operations,
square root and scaling by two. Neither this module nor `models` may be compiled, since a C compiler
may fuse a product and a sum into one rounding.
"""

from collections.abc import Callable
from math import floor, frexp, ldexp, sqrt
from typing import Final

_LOG_2: Final = 0.6931471805599453
_ROOT_2_PI: Final = 2.5066282746310002
_FAR_TAIL: Final = 8.0  # deviations, past which less than 1e-15 is left
_MAX_STEPS: Final = 100


def exp(x: float) -> float:
    twos = floor(x / _LOG_2 + 0.5)
    rest = x - twos * _LOG_2
    total = 1.0
    for order in range(13, 0, -1):
        total = 1.0 + total * rest / order
    return ldexp(total, twos) if twos > -1000 else 0.0


def log(x: float) -> float:
    """By the series of 2 artanh((x - 1) / (x + 1)), with x first brought near 1."""
    fraction, twos = frexp(x)
    if fraction < 0.7:
        fraction, twos = 2.0 * fraction, twos - 1
    ratio = (fraction - 1.0) / (fraction + 1.0)
    total = 0.0
    for odd in range(21, 0, -2):
        total = 1.0 / odd + total * ratio * ratio
    return twos * _LOG_2 + 2.0 * ratio * total


def normal_density(x: float) -> float:
    return exp(-0.5 * x * x) / _ROOT_2_PI if abs(x) < _FAR_TAIL else 0.0


def normal_below(x: float) -> float:
    """The standard normal distribution: 1/2 + density × (x + x³/3 + x⁵/15 + ...)."""
    if abs(x) >= _FAR_TAIL:
        return 1.0 if x > 0 else 0.0
    total, term, odd = 0.0, x, 1
    while total + term != total:
        total += term
        odd += 2
        term *= x * x / odd
    return 0.5 + normal_density(x) * total


def root(function: Callable[[float], float], low: float, high: float, within: float) -> float:
    """Where a function that is negative at `low` and positive at `high` is zero (Ridders)."""
    at_low, at_high = function(low), function(high)
    guess = low
    for _ in range(_MAX_STEPS):
        middle = 0.5 * (low + high)
        at_middle = function(middle)
        spread = at_middle * at_middle - at_low * at_high
        if spread <= 0.0:
            return middle
        previous, guess = guess, middle - (middle - low) * at_middle / sqrt(spread)
        at_guess = function(guess)
        if at_guess == 0.0 or abs(guess - previous) <= within:
            break
        for point, value in ((middle, at_middle), (guess, at_guess)):
            if value < 0.0 and point > low:
                low, at_low = point, value
            elif value > 0.0 and point < high:
                high, at_high = point, value
    return guess
