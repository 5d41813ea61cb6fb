"""Options and their futures: strikes listed by orders, hedges, exercise, and expiry."""

from collections import Counter
from decimal import Decimal

from market.units import PRICE_SCALE
from simulator.flows.flow import Flow
from simulator.world import require

_CODE = "USD"  # the dollar again, so that it shares the cupo, but with contrary instructions
_OPTIONS = ["1400 C", "1400 P", "1390.5 C"]
_TERMS = [*["40=2|44={}|"] * 4, "40=2|44={}|59=1|", "40=2|44={}|59=3|", "40=1|", "40=3|99={}|"]


class Options(Flow):
    def __init__(self, story):
        super().__init__(story)
        self.futures = []

    @staticmethod
    def configure(data, sandbox):
        dollar = sandbox["products"]["DLR"]
        rules = {"contrary_instructions": True, "listed_strikes": 0, "listed_months": 1}
        data["products"][_CODE] = dollar | {"months": 2, "options": dollar["options"] | rules}

    def open_day(self):
        listed = self.operator.clearing.house.series.values()
        self.futures = [
            each.symbol for each in listed if each.product == _CODE and each.is_future()
        ]

    def trade(self, agent):
        self.random.choice([*[self._order] * 5, self._quote, self._instruct])(agent)

    def meddle(self):
        volatility = self.random.randint(10, 40)
        self.operator.give("set-volatility", symbol=self.futures[0], volatility=volatility)

    def prepare_close(self):
        for symbol in self.futures:
            self.operator.give("set-price", symbol=symbol, price=self.random.randint(1385, 1415))

    def check(self, audit):
        """A premium is paid once, and a future, exercised or traded, gains up to its last price."""
        paid, last_price, due = Counter(), {}, Counter()
        for row in audit.papers("position"):
            if row["symbol"].startswith(_CODE):
                paid[row["account"], row["symbol"]] += Decimal(row["mtm"])
                if row["price"] is not None and " " not in row["symbol"]:
                    last_price[row["symbol"]] = Decimal(row["price"])
        for agent in self.story.agents:
            for _, account, symbol, quantity, price in agent.books.fills.values():
                if symbol.startswith(_CODE) and agent.may_trade:
                    gain = last_price.get(symbol, 0) - Decimal(price) / PRICE_SCALE
                    due[account, symbol] += gain * quantity * 1000
        require(paid == due, "premiums or MTM are wrong", paid, due)
        drawn = audit.papers("exercise")
        left = sum(row["exercised"] - row["assigned"] for row in drawn)
        require(left == 0, "an exercise was not assigned in full", drawn)
        self.story.world.counts["exercise"] += len({row["seed"] for row in drawn})

    def _option(self):
        return f"{self.futures[0]} {self.random.choice(_OPTIONS)}"

    def _order(self, agent):
        symbol, price = self._option(), 20
        if self.story.world.chance(0.25):
            symbol, price = self.random.choice(self.futures), 1400
        terms = self.random.choice(_TERMS).format(price + self.random.randint(-1, 1))
        side, quantity = self.random.choice("12"), self.random.randint(1, 15)
        order = f"1={self.random.choice(agent.accounts)}|55={symbol}|54={side}|60=<NOW>|"
        agent.request("D", f"{order}38={quantity}|{terms}")

    def _quote(self, agent):
        account = self.random.choice(agent.accounts)
        agent.request("S", f"1={account}|55={self._option()}|132=19.5|133=20.5|134=5|135=5|")

    def _instruct(self, agent):
        held = [key for key, n in agent.books.positions().items() if n > 0 and " " in key[1]]
        account, symbol = self.random.choice(held or [(agent.name, self._option())])
        contracts = f"702=1|703=EX|704={self.random.randint(1, 4)}|"
        kind = self.random.choice("112")
        agent.request("AL", f"709={kind}|712=1|1={account}|55={symbol}|60=<NOW>|{contracts}")
