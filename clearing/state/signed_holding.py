"""An account's position and open orders in a future whose price may be zero or negative.

Such a price says nothing of the risk, so every contract is margined at `Series.margin_price`.
"""

from clearing.state.exposure import Holding, Side, worst_case


class SignedHolding(Holding):
    __slots__ = ()

    def position_alone(self) -> int:
        return self._margin_of(abs(self.position))

    def worst_alone(self) -> int:
        return self._margin_of(worst_case(self.position, self.buys.quantity, self.sells.quantity))

    def alone_with(self, buying: bool, quantity: int, value: int, price: int) -> int:  # noqa: ARG002
        held = self.position if buying else -self.position
        return self._margin_of(max(held + self.side(buying).quantity + quantity, 0))

    def _furthest(self, held: int, side: Side) -> int:
        reach = held + side.quantity
        return self._margin_of(reach) if reach >= 0 else -self._margin_of(-reach)

    def _margin_of(self, contracts: int) -> int:
        return self.series.margin(contracts * self.series.margin_price)
