"""The bilateral dollar forward, while agreements change under it and agents fail to pay."""

from collections import Counter
from decimal import Decimal

from market.units import PRICE_SCALE
from simulator.flows.flow import Flow
from simulator.world import require

SYMBOL = "OCT-DLR/MAR26"
CONTRACT_USD = 1000
_TERMS = ["", "", "", "59=1|", "59=3|", "59=4|", "111=2|", "18=G|"]


class Bilateral(Flow):
    @staticmethod
    def configure(data, sandbox):
        data["products"]["OCT-DLR"] = sandbox["products"]["OCT-DLR"] | {"months": 1}

    def trade(self, agent):
        draw = self.random
        order = (
            f"1={agent.name}|55={SYMBOL}|54={draw.choice('12')}|60=<NOW>|38={draw.randint(1, 9)}|"
        )
        agent.request("D", f"{order}40=2|44={1400 + draw.randint(-2, 2)}|{draw.choice(_TERMS)}")

    def meddle(self):
        """ALFA and GAMMA never get an agreement."""
        pair = {"agent": self.random.choice(["ALFA", "GAMMA"]), "counterparty": "BETA"}
        if self.random.random() < 0.5:
            limit = str(self.random.randint(1, 20) * 1_400_000)
            self.operator.give("change-agreement", **pair, limit=limit)
        else:
            give = self.operator.give
            give("suspend-agreement", lambda: give("resume-agreement", **pair), **pair)

    def open_day(self):
        for row in self.operator.ask("exposure"):
            if Decimal(row["arrears"]) < 0:
                self.operator.give("pay", agent=row["agent"], amount=-Decimal(row["arrears"]))

    def prepare_close(self):
        self.operator.give("set-price", symbol=SYMBOL, price=1400 + self.random.randint(-3, 3))

    def check(self, audit):
        house = audit.clearing.house
        for row in audit.papers("confirmation"):
            require(row["symbol"] == SYMBOL, "a guaranteed trade was confirmed as bilateral", row)
        accounts = [
            {fill.account for fill in fills}
            for fills in audit.tape.trades.values()
            if fills[0].symbol == SYMBOL
        ]
        require(all("BETA" in pair for pair in accounts), "a trade had no agreement", accounts)
        if not house.bilateral.payments.deadline:
            left = house.ledger.balances("house:bilateral")
            require(not left, "the bilateral account did not end at zero", left)
        if not audit.papers("termination"):
            self._check_mtm(audit)

    def _check_mtm(self, audit):
        paid, last = Counter(), 0
        for row in audit.papers("position"):
            if row["symbol"] == SYMBOL:
                paid[row["account"]] += Decimal(row["mtm"])
                last = Decimal(row["price"])
        for agent in self.story.agents:
            due = sum(
                (last - Decimal(price) / PRICE_SCALE) * quantity * CONTRACT_USD
                for _, _, symbol, quantity, price in agent.books.fills.values()
                if symbol == SYMBOL
            )
            require(paid[agent.name] == due, "the bilateral MTM is wrong", agent.name, due, paid)
