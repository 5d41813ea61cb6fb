"""No order takes an agent past its cupo (L4), or an account past its collateral (L5).

The worst case is added up afresh, from the orders that are truly on the books. Only the limits
themselves are taken from clearing, as they stood when it let the order through.
"""

from collections import defaultdict, deque
from typing import NamedTuple

from market import records
from simulator.tape import legs_of
from simulator.world import require


class Allowed(NamedTuple):
    account: str
    sharing: tuple  # the accounts that share its cupo
    cupo: int
    collateral: int


class Limits:
    def __init__(self, tape, house):
        self._tape, self._house = tape, house
        self._series = {}
        self._allowed = defaultdict(deque)  # by order and request
        self._prices = defaultdict(list)  # all at which a series has been ordered or has closed

    def decided(self, decision):
        """Clearing has just written this."""
        if decision[0] == records.SERIES and decision[2].get("closing_price") is not None:
            self._prices[decision[1]].append(decision[2]["closing_price"])
        elif decision[0] in (records.BOOKED, records.QUEUED):
            self._series.update(self._house.series)
            if decision[2] in ("BLOCK_TRADE", "SPREAD_LEG"):
                self._prices[decision[3]].append(decision[4])
        elif decision[0] in (records.PLACE, records.AMEND):
            order_id, limit, request = decision[1], *decision[-2:]
            holding = self._house.orders[order_id].holding
            account, series = holding.account, holding.series
            accounts = account.agent.accounts.values()
            sharing = tuple(each.name for each in accounts if each.cupo is account.cupo)
            allowed = Allowed(account.name, sharing, account.cupo.available, account.collateral)
            self._allowed[order_id, request[records.CLIENT_ID_AT]].append(allowed)
            self._series.update(self._house.series)
            if request[9] is not None:
                self._prices[series.symbol].append(limit)

    def read(self, event):
        """Give the tape its next record."""
        if event[0] not in (records.ACCEPTED, records.AMENDED):
            self._tape.read(event)
            return
        allowed = self._allowed[event[1], event[-1][records.CLIENT_ID_AT]].popleft()
        pan_before, worst_before = self._pan(allowed), self._worst([allowed.account])
        self._tape.read(event)
        pan = self._pan(allowed)
        require(pan <= max(pan_before, allowed.cupo), "a cupo was passed", pan, allowed, event)
        self._check_margin(allowed, worst_before, event)

    def _check_margin(self, allowed, worst_before, event):
        """Only without offsets, and at the lowest price, so as never to be too strict."""
        worst = self._worst([allowed.account])
        series = self._series[self._tape.orders[event[1]].symbol]
        prices = self._prices[series.symbol]
        if list(worst) == [series.symbol] and not self._has_options(allowed.account) and prices:
            least = series.margin(worst[series.symbol] * min(prices))
            before = series.margin(worst_before.get(series.symbol, 0) * max(prices))
            limit = max(before, allowed.collateral)
            require(least <= limit, "a margin was passed", least, allowed, event)

    def _has_options(self, account):
        symbols = [symbol for owner, symbol in self._tape.positions if owner == account]
        symbols += [o.symbol for o in self._tape.open_orders.values() if o.account == account]
        return not all(self._series[symbol].is_future() for symbol in symbols)

    def _pan(self, allowed):
        worst = self._worst(allowed.sharing)
        return sum(count * self._series[key].notional_cents for key, count in worst.items())

    def _worst(self, accounts):
        """By maturity, the most contracts that any fills could leave."""
        ranges = defaultdict(lambda: [0, 0])
        for (account, symbol), position in self._tape.positions.items():
            if account in accounts and position:
                series = self._series[symbol]
                for end in (0, 1):
                    ranges[series.maturity][end] += -position if series.inverse else position
        for order in self._tape.open_orders.values():
            for symbol, sign in legs_of(order.symbol) if order.account in accounts else ():
                series = self._series[symbol]
                lengthens = ((order.side == records.BUY) == (sign > 0)) != series.inverse
                ranges[series.maturity][lengthens] += order.leaves if lengthens else -order.leaves
        return {key: max(abs(low), abs(high)) for key, (low, high) in ranges.items()}
