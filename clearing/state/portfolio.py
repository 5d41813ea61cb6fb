"""R3: an account's margin with its offsets, brought up to date only when it is asked for.

An order that the account can afford with no offsets never comes here. Once one has, each holding
notes that it has changed, and the next question costs a few dozen sums for each such holding.
Nothing here is in a snapshot: it is worked out again from the holdings.
"""

from __future__ import annotations

from typing import Final

from clearing.state.exposure import Holding, Side
from clearing.state.scenarios import Scan

_NO_ORDERS: Final = Side()


class Portfolio:
    def __init__(self, holdings: dict[str, Holding], with_orders: bool) -> None:
        self.changed = {symbol: each for symbol, each in holdings.items() if each.is_at_risk()}
        self._with_orders = with_orders
        self._scans: dict[str, Scan] = {}
        self._margin = 0

    def margin(self) -> int:
        for holding in self.changed.values():
            if self._with_orders:
                self._count(holding, holding.buys, holding.sells)
            else:
                self._count(holding, _NO_ORDERS, _NO_ORDERS)
        self.changed.clear()
        return self._margin

    def margin_with(self, holding: Holding, buys: Side, sells: Side) -> int:
        """What the margin would be if these were the holding's open orders."""
        self.margin()
        self._count(holding, buys, sells)
        self.changed[holding.series.symbol] = holding
        return self._margin

    def by_product(self) -> dict[str, Scan]:
        self.margin()
        return self._scans

    def _count(self, holding: Holding, buys: Side, sells: Side) -> None:
        series = holding.series
        scan = self._scans.get(series.product)
        if scan is None:
            scan = self._scans[series.product] = Scan()
        self._margin -= scan.margin
        scan.count(series.symbol, series.maturity, holding.line(buys, sells))
        self._margin += scan.margin
