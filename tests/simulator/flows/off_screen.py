"""Calendar spreads, block trades, and orders and trades at the closing price."""

from collections import Counter
from decimal import Decimal

from market.units import PRICE_SCALE
from simulator.flows.flow import Flow
from simulator.world import require

_CODE = "OFF"  # the dollar again, so that it shares the cupo
_SPREAD_TERMS = [*["40=2|44={}|"] * 4, "40=2|44={}|59=1|", "40=2|44={}|59=3|", "40=1|"]


class OffScreen(Flow):
    def __init__(self, story):
        super().__init__(story)
        self.futures = []

    @staticmethod
    def configure(data, sandbox):
        at_close = {"max_quantity": 8, "max_per_agent": 20}
        changes = {"months": 2, "options": None, "listed_spreads": 0, "at_close": at_close}
        data["products"][_CODE] = sandbox["products"]["DLR"] | changes

    def open_day(self):
        listed = self.operator.clearing.house.series.values()
        self.futures = [s.symbol for s in listed if s.product == _CODE and s.is_future()][:2]

    def trade(self, agent):
        requests = [*[self._spread] * 3, self._cancel, self._at_close, self._report]
        (self._answer if agent.books.alleged else self.random.choice(requests))(agent)

    def meddle(self):
        side = self.random.choice(["buy", "sell"])
        self.operator.give("enter-at-close", account=self._account(), side=side, **self._lot())

    def prepare_close(self):
        give = self.operator.give
        for symbol in self.futures:
            give("set-price", symbol=symbol, price=self.random.randint(1395, 1405))
        if self.story.world.chance(0.5):
            agreed = {"buyer": self._account(), "seller": self._account(), **self._lot()}
            give("clock", lambda: give("register-at-close", **agreed), time="15:10")

    def check(self, audit):
        """However it came by a future, an account gains from that price up to the last."""
        paid, last_price, due = Counter(), {}, Counter()
        for row in audit.papers("position"):
            if row["symbol"].startswith(_CODE):
                paid[row["account"], row["symbol"]] += Decimal(row["mtm"])
                last_price[row["symbol"]] = Decimal(row["price"])
        in_spreads, in_legs = Counter(), Counter()
        for trade_id, fills in audit.tape.trades.items():
            reason = audit.tape.reasons.get(trade_id)
            for _, account, symbol, quantity, price in fills:
                if symbol.count("/") == 2:
                    in_spreads[account] += quantity * price
                elif symbol.startswith(_CODE):
                    gain = last_price[symbol] - Decimal(price) / PRICE_SCALE
                    due[account, symbol] += gain * quantity * 1000
                    in_legs[account] += quantity * price if reason == "SPREAD_LEG" else 0
        require(paid == due, "the MTM is wrong", paid, due)
        require(in_legs == in_spreads, "legs do not add up to their spreads", in_legs, in_spreads)
        self.story.world.counts.update(audit.tape.reasons.values())

    def _account(self):
        return self.random.choice(self.random.choice(self.story.agents).accounts)

    def _lot(self):
        return {"symbol": self.random.choice(self.futures), "quantity": self.random.randint(1, 9)}

    def _order(self, agent, symbol, terms):
        account, side = self.random.choice(agent.accounts), self.random.choice("12")
        quantity = self.random.randint(1, 9)
        agent.request("D", f"1={account}|55={symbol}|54={side}|60=<NOW>|38={quantity}|{terms}")

    def _spread(self, agent):
        near, far = self.futures
        terms = self.random.choice(_SPREAD_TERMS).format(self.random.randint(-1, 1))
        self._order(agent, f"{near}/{far.partition('/')[2]}", terms)

    def _at_close(self, agent):
        self._order(agent, self.random.choice(self.futures), "40=1|59=7|")

    def _cancel(self, agent):
        orders = [key for key, each in agent.books.open_orders.items() if _CODE in each["55"]]
        if orders:
            agent.request("F", f"37={self.random.choice(orders)}|")

    def _report(self, agent):
        terms = "828=1|55={symbol}|32={quantity}|31=1400|".format(**self._lot())
        own = f"552=2|54=1|1={self.random.choice(agent.accounts)}|"
        agent.request("AE", f"{terms}{own}54=2|1={self._account()}|")

    def _answer(self, agent):
        agent.request("AE", f"856={self.random.choice('2223')}|572={agent.books.alleged.pop()}|")
