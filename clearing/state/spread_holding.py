"""An account's open orders in a calendar spread. What they reserve, they reserve in its legs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from clearing.state.exposure import Holding, Net, Order
from clearing.state.reserve import new_reserve
from clearing.state.series import Legs, Series

if TYPE_CHECKING:
    from clearing.state.members import Account


class SpreadHolding(Holding):
    __slots__ = ("_far", "_legs", "_near")

    def __init__(self, account: Account, series: Series, net: Net, legs: Legs) -> None:
        super().__init__(account, series, net)
        near, far = account.holding(legs.near), account.holding(legs.far)
        self._legs = legs
        self._near = {True: new_reserve(near, False), False: new_reserve(near, True)}
        self._far = {True: new_reserve(far, True), False: new_reserve(far, False)}

    def legs_with(self, buying: bool, quantity: int, price: int) -> list[tuple[Order, int, int]]:
        """Each leg's reserve for one side, and the contracts and price that it would then hold."""
        side = self.side(buying)
        contracts, near_price = side.quantity + quantity, self._legs.near_price
        return [
            (self._near[buying], contracts, near_price),
            (self._far[buying], contracts, near_price + max(side.highest, price)),
        ]

    def update_margin(self) -> None:
        for reserve, contracts, price in self.legs_with(True, 0, 0) + self.legs_with(False, 0, 0):
            if contracts != reserve.held or (contracts > 0 and price != reserve.held_price):
                reserve.hold(contracts, price)

    def gives_offsets(self) -> bool:
        """No move in price can lose on both legs, so they are margined together (R3)."""
        return True
