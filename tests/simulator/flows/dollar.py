"""Dollar futures: every kind of order and quote, against a small cupo and little collateral."""

from collections import Counter
from decimal import Decimal

from market.units import PRICE_SCALE
from simulator.flows.flow import Flow
from simulator.world import require

CONTRACT_USD = 1000
_TERMS = [
    *["40=2|44={price}|"] * 6,
    *["40=2|44={price}|59=1|"] * 3,
    "40=2|44={price}|59=3|",
    "40=2|44={price}|59=4|",
    "40=2|44={price}|59=6|432={today}|",
    "40=2|44={price}|111=3|",
    "40=2|44={price}|18=6|",
    "40=2|44={price}|18=G|",
    "40=2|44={price}|18=o|",
    "40=2|44={price}|18=x|",
    "40=1|",
    "40=K|",
    "40=3|99={other}|",
    "40=4|44={price}|99={other}|59=1|",
]


class DollarFutures(Flow):
    def __init__(self, story):
        super().__init__(story)
        self.middle = 1400
        self.symbols = []
        self._traded = set()
        self._requests = [
            *[self._new] * 10,
            *[self._replace, self._cancel, self._quote] * 2,
            *[self._mass_quote, self._sweep, self._inquire, self._change_mind],
        ]

    @staticmethod
    def configure(data, sandbox):
        data["products"]["DLR"] = sandbox["products"]["DLR"] | {"months": 2, "options": None}

    def open_day(self):
        self.symbols = [
            symbol
            for symbol, series in self.operator.clearing.house.series.items()
            if series.product == "DLR" and series.is_future()
        ][:2]
        self._traded.update(self.symbols)

    def trade(self, agent):
        self.random.choice(self._requests)(agent)

    def meddle(self):
        self.random.choice([self._halt, self._squeeze])()

    def _squeeze(self):
        """Lower a cupo that is in use, while its agent goes on sending large orders."""
        world = self.story.world
        agent = self.random.choice([agent for agent in self.story.agents if agent.may_trade])
        order = f"1={agent.name}|55={self.symbols[-1]}|40=2|60=<NOW>|38=45|"
        agent.request("D", f"{order}54=1|44={self.middle - 3}|")
        world.pass_time(self.story.plan.latency_s * 3)
        self.operator.give("set-segment", agent=agent.name, segment="1")
        for _ in range(3):
            agent.request("D", f"{order}54=2|44={self.middle + 3}|")
            world.pass_time(self.story.plan.latency_s)

    def _halt(self):
        symbol = self.random.choice([None, *self.symbols])
        self.operator.give(
            "halt", lambda: self.operator.give("resume", symbol=symbol), symbol=symbol
        )

    def prepare_close(self):
        self.middle += self.random.randint(-6, 6)
        self.operator.give("fixing", name="A3500", date=self.story.date, value=self.middle)
        for symbol in self.symbols:
            self.operator.give("set-price", symbol=symbol, price=self.middle + 1)

    def check(self, audit):
        """Over all the days, an account is paid the last price less those that it traded at."""
        paid, last_price = Counter(), {}
        for row in audit.papers("position"):
            paid[row["account"], row["symbol"]] += Decimal(row["mtm"])
            if row["price"] is not None:
                last_price[row["symbol"]] = Decimal(row["price"])
        for agent in self.story.agents:
            due = Counter()
            for _, account, symbol, quantity, price in agent.books.fills.values():
                if symbol in self._traded:
                    gain = last_price.get(symbol, 0) - Decimal(price) / PRICE_SCALE
                    due[account, symbol] += gain * quantity * CONTRACT_USD
            for key in [(account, symbol) for account in agent.accounts for symbol in self._traded]:
                require(paid[key] == due[key], "the MTM is wrong", key, paid[key], due[key])

    def _price(self, side=None):
        lean = {None: 0, "1": 1, "2": -1}[side]
        return self.middle + (self.random.randint(-4, 4) + lean) / 2

    def _quantity(self):
        return self.random.randint(1, self.random.choice([5, 20, 45]))

    def _place(self, agent):
        """A client keeps to one series, where its margin has no offsets."""
        account = self.random.choice(agent.accounts)
        is_front = account != agent.name or self.random.random() < 0.6
        return account, self.symbols[0 if is_front else -1]

    def _new(self, agent):
        account, symbol = self._place(agent)
        side = self.random.choice("12")
        terms = self.random.choice(_TERMS).format(
            price=self._price(side), other=self._price(), today=self.story.date.replace("-", "")
        )
        order = f"1={account}|55={symbol}|54={side}|60=<NOW>|"
        return agent.request("D", f"{order}38={self._quantity()}|{terms}"), order

    def _known(self, agent):
        """The fields that name one of its open orders, or None."""
        orders = [each for each in agent.books.open_orders.values() if each["55"] in self.symbols]
        if not orders:
            return None
        order = self.random.choice(orders)
        name = self.random.choice([f"37={order['37']}", f"41={order['11']}"])
        return f"{name}|55={order['55']}|54={order['54']}|60=<NOW>|"

    def _cancel(self, agent):
        if order := self._known(agent):
            agent.request("F", order)
        self._new(agent)

    def _replace(self, agent):
        if order := self._known(agent):
            agent.request("G", f"{order}38={self._quantity()}|40=2|44={self._price()}|")

    def _change_mind(self, agent):
        """Cancel an order that has not been answered, and use its room at once."""
        client_id, order = self._new(agent)
        order = f"41={client_id}|{order}"
        if self.story.world.chance(0.5):
            agent.request("G", f"{order}38={self._quantity()}|40=2|44={self._price()}|")
        agent.request("F", order)
        self._new(agent)

    def _sides(self):
        bid = self._price()
        return f"132={bid}|133={bid + 1}|134={self._quantity()}|135={self._quantity()}|"

    def _quote(self, agent):
        account, symbol = self._place(agent)
        agent.request("S", f"1={account}|55={symbol}|{self._sides()}")

    def _mass_quote(self, agent):
        entries = [
            f"299={at}|55={symbol}|{self._sides()}" for at, symbol in enumerate(self.symbols)
        ]
        count = len(entries)
        agent.request("i", f"296=1|302=1|304={count}|295={count}|{''.join(entries)}")

    def _sweep(self, agent):
        agent.request(*self.random.choice([("q", "530=7|60=<NOW>|"), ("Z", "298=4|")]))

    def _inquire(self, agent):
        agent.request(*self.random.choice([("AF", "585=7|"), ("BB", "")]))
