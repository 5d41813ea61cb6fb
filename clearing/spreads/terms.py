"""A spread's symbol and terms."""

from typing import Final

from clearing.state.house import House
from clearing.state.series import Legs, Series
from market.units import MAX_PRICE

SPREAD_CFI: Final = "FXXXXX"


def may_be_a_leg(series: Series) -> bool:
    return series.is_future() and series.terms["clearing_mode"] == "guaranteed"


def spread_between(near: Series, far: Series) -> Series:
    spread = Series(f"{near.symbol}/{far.symbol.partition('/')[2]}", near.product, near.expiry)
    spread.legs = Legs(near, far)
    spread.maturity = ""  # only its legs are netted with anything
    return spread


def read_spread(house: House, symbol: str) -> Series | None:
    """The spread that this spells, if both its legs are listed and the nearer comes first."""
    product, *months = symbol.split("/")
    if len(months) != 2:
        return None
    near, far = (house.series.get(f"{product}/{month}") for month in months)
    if near is None or far is None or not (may_be_a_leg(near) and may_be_a_leg(far)):
        return None
    listed = list(house.series)  # holidays can bring two weeklies to one day
    in_order = sorted((near, far), key=lambda each: (each.expiry, listed.index(each.symbol)))
    return spread_between(near, far) if near is not far and in_order[0] is near else None


def derive_spread(spread: Series, legs: Legs) -> None:
    """The near leg is priced at its last close, and the band keeps the far leg inside its own."""
    near, far, tick = legs.near, legs.far, spread.tick
    legs.near_price = max(near.reference_price // tick * tick, near.low_limit)
    spread.size = far.size
    spread.notional_cents = spread.position_limit = spread.margin_numerator = 0
    spread.lowest_price, spread.any_bid = -MAX_PRICE, -MAX_PRICE - 1
    spread.banded = far.banded
    widest = MAX_PRICE // tick * tick
    spread.low_limit, spread.high_limit, spread.reference_price = (
        min(max(price - legs.near_price, -widest), widest)
        for price in (far.low_limit, far.high_limit, far.reference_price)
    )


def legs_halted(spread: Series) -> bool:
    return spread.legs is not None and (spread.legs.near.halted or spread.legs.far.halted)
