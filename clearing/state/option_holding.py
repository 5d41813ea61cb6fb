"""An account's position and open orders in an option (R2, R3).

The premium is paid in full, so nothing is carried from day to day: `cost` is today's premiums.
"""

from clearing.state.exposure import Holding, Side
from clearing.state.scenarios import OptionRisk, option_line, tighter_of, worse_of


class OptionHolding(Holding):
    __slots__ = ()

    def carried_price(self, price: int) -> int:  # noqa: ARG002
        return 0

    def gives_offsets(self) -> bool:
        return self.is_at_risk()

    def is_at_risk(self) -> bool:
        return self.position != 0 or self.margin > 0

    def premium_due(self, cost: int) -> int:
        """A premium that is yet to be received pays only for the same series."""
        return max(self.series.worth(cost), 0)

    def position_alone(self) -> int:
        return self._alone(0, 0, 0)

    def worst_alone(self) -> int:
        return self._alone(self.buys.quantity, self.buys.value, self.sells.quantity)

    def alone_with(self, buying: bool, quantity: int, value: int, price: int) -> int:  # noqa: ARG002
        buys = self.buys
        if buying:
            return self._alone(buys.quantity + quantity, buys.value + value, self.sells.quantity)
        return self._alone(buys.quantity, buys.value, self.sells.quantity + quantity)

    def line(self, buys: Side, sells: Side) -> list[int]:
        lowest = self.position - sells.quantity
        highest = self.position + buys.quantity
        if highest == lowest:
            return self._line(lowest, 0)
        paying_for_all = worse_of(self._line(lowest, buys.value), self._line(highest, buys.value))
        if sells.quantity > 0:
            return paying_for_all
        # With only bids, a premium is paid only with the cover that it buys.
        dearest = self._line(highest, buys.quantity * buys.highest)
        return tighter_of(paying_for_all, worse_of(self._line(lowest, 0), dearest))

    def _line(self, position: int, added_cost: int) -> list[int]:
        premium = self.premium_due(self.cost + added_cost)
        return option_line(self.risk(), position, premium, self.series.spread_percent)

    def _alone(self, bought: int, added_cost: int, sold: int) -> int:
        risk = self.risk()
        long = (self.position + bought) * risk.long_margin
        short = (sold - self.position) * risk.short_margin
        return max(long, short) + self.premium_due(self.cost + added_cost)

    def risk(self) -> OptionRisk:
        risk = self.series.risk
        if risk is None:
            raise RuntimeError(f"{self.series.symbol} has not been valued")
        return risk
