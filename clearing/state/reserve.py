"""Counting against cupo and margin something that is no order in the matcher's books."""

from clearing.state.exposure import Holding, Order


def new_reserve(holding: Holding, buying: bool) -> Order:
    """It is in no list of orders, so nothing that cancels orders can reach it."""
    reserve = Order(0, holding, buying, 0, 0)
    reserve.may_rest = False
    return reserve


def set_aside(holding: Holding, buying: bool, quantity: int, price: int) -> None:
    new_reserve(holding, buying).hold(quantity, price)


def give_back(holding: Holding, buying: bool, quantity: int, price: int) -> None:
    reserve = new_reserve(holding, buying)
    reserve.held = quantity
    reserve.held_price = price
    reserve.hold(0, 0)
