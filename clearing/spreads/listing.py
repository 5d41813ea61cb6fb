"""The nearest spreads are always listed. Any other is listed by its first order."""

from itertools import pairwise

from clearing.day import listing
from clearing.spreads.terms import legs_halted, may_be_a_leg, read_spread, spread_between
from clearing.state.house import House
from clearing.state.series import Series


def spread_to_trade(house: House, symbol: str) -> Series | None:
    spread = read_spread(house, symbol)
    return None if spread is None else _enlist(house, spread)


def list_spreads(house: House) -> None:
    for spread in _standing(house):
        _enlist(house, spread)


def delist_idle_spreads(house: House) -> None:
    """Once the day is settled."""
    kept = {spread.symbol for spread in _standing(house)}
    kept |= {order.holding.series.symbol for order in house.orders.values()}
    spreads = [series for series in house.series.values() if series.legs is not None]
    listing.delist(house, [each for each in spreads if each.symbol not in kept and not each.halted])


def _enlist(house: House, spread: Series) -> Series:
    if spread.symbol not in house.series:
        spread.halted = legs_halted(spread)
        listing.enlist(house, spread)
    return house.series[spread.symbol]


def _standing(house: House) -> list[Series]:
    products: dict[str, list[Series]] = {}
    for series in sorted(filter(may_be_a_leg, house.series.values()), key=lambda each: each.expiry):
        products.setdefault(series.product, []).append(series)
    return [
        spread_between(near, far)
        for futures in products.values()
        for near, far in pairwise(futures[: futures[0].terms["listed_spreads"] + 1])
    ]
