"""Other futures: oil around zero and in dollars, a delivered bond, a warrant that pays, a share."""

from collections import Counter
from decimal import Decimal

from market.units import PRICE_SCALE
from simulator.flows.flow import Flow
from simulator.world import require

# Each product's usual price, and what a contract gains when that rises by 1.
_PRODUCTS = {"WTI": (0, 10), "TX28": (1500, 10), "TVPP": (100, 100), "GGAL": (7000, 100)}
_TERMS = [*["40=2|44={}|"] * 4, "40=2|44={}|59=1|", "40=2|44={}|59=3|", "40=1|", "40=3|99={}|"]


def _terms_of(symbol):
    return _PRODUCTS[symbol.partition("/")[0]]


class OtherFutures(Flow):
    def __init__(self, story):
        super().__init__(story)
        self.symbols = []
        self._traded = []

    @staticmethod
    def configure(data, sandbox):
        small = {"months": 1, "options": None, "position_limit": 30}
        for code in _PRODUCTS:
            data["products"][code] = sandbox["products"][code] | small

    def open_day(self):
        listed = self.operator.clearing.house.series.values()
        self.symbols = [series.symbol for series in listed if series.product in _PRODUCTS]
        self._traded += self.symbols
        for row in self.operator.ask("deliveries"):
            for verb in self.random.sample(["deliver", "pay-delivery"], self.random.randint(1, 2)):
                self.operator.give(verb, delivery=row["delivery"])

    def trade(self, agent):
        symbol = self.random.choice(self.symbols)
        terms = self.random.choice(_TERMS).format(self._price(symbol))
        side, quantity = self.random.choice("12"), self.random.randint(1, 15)
        order = f"1={self.random.choice(agent.accounts)}|55={symbol}|54={side}|60=<NOW>|"
        agent.request("D", f"{order}38={quantity}|{terms}")

    def meddle(self):
        give = self.operator.give
        if self.story.world.chance(0.5):
            give("warrant-payment", underlying="TVPP", amount="1.25")
        else:
            give(
                "halt-underlying",
                lambda: give("resume-underlying", underlying="GGAL"),
                underlying="GGAL",
            )

    def prepare_close(self):
        for symbol in self.symbols:
            self.operator.give("set-price", symbol=symbol, price=self._price(symbol))

    def check(self, audit):
        """In its own currency, an account gets what its trades have gained, and any payments."""
        paid, last_price, due = Counter(), {}, Counter()
        for row in audit.papers("position"):
            if row["symbol"] in self._traded:
                paid[row["account"], row["symbol"]] += Decimal(row["mtm"]) / Decimal(row["rate"])
                if row["price"] is not None:
                    last_price[row["symbol"]] = Decimal(row["price"])
        for row in audit.papers("adjustment"):
            due[row["account"], row["symbol"]] += row["quantity"] * 125
        for agent in self.story.agents:
            for _, account, symbol, quantity, price in agent.books.fills.values():
                if symbol in self._traded and agent.may_trade:
                    gain = last_price.get(symbol, 0) - Decimal(price) / PRICE_SCALE
                    due[account, symbol] += gain * quantity * _terms_of(symbol)[1]
        require(paid == due, "the MTM is wrong", paid, due)

    def _price(self, symbol):
        return _terms_of(symbol)[0] + self.random.randint(-2, 2)
