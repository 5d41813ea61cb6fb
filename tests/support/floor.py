"""A market in one process: the real clearing and matcher, with a delay between them to control.

    floor = Floor()
    order = floor.buy("ALFA", 10, "1400")   # an ACCEPTED or a REFUSED record, as a dict
    floor.do("set-price", symbol=MARCH, price="1410")
    floor.do("close")
    floor.do("statement", agent="ALFA")

After `floor.pause()` nothing moves but by `floor.step_clearing(n)`, `floor.step_matcher(n)` and
`floor.settle()`. Records go through JSON, as they do in a log.
"""

import functools
import itertools
from decimal import Decimal

import orjson

from clearing.core import Clearing
from clearing.history import History
from clearing.verbs import VERBS
from clearing.verbs.verb import Query
from market import records
from market.config import MarketData, load_config, sandbox_folder
from market.errors import RuedaError
from market.units import to_price
from matcher.core import Matcher

MARCH, APRIL, MAY = "DLR/MAR26", "DLR/ABR26", "DLR/MAY26"
MONDAY = "2026-03-02"
START_S = 1_772_456_400  # 10:00 on that Monday, in Buenos Aires


@functools.cache
def _sandbox():
    return orjson.dumps(load_config(sandbox_folder()).market_data())


def sandbox(change=None):
    """The sandbox's market data, after `change(data)` if one is given."""
    data = orjson.loads(_sandbox())
    if change is None:
        return data
    change(data)
    return MarketData.model_validate(data).plain()


def price(value):
    return None if value is None else to_price(Decimal(str(value)))


def through_json(value):
    return orjson.loads(orjson.dumps(value))


class Floor:
    def __init__(self, config=None, date=MONDAY, time_s=START_S):
        self.clearing = Clearing()
        self.matcher = Matcher()
        self.history = History(":memory:")
        self.log = []
        self.decisions = []
        self.cleared = 0  # how much of the log clearing has read
        self.matched = 0  # and of the decisions, the matcher
        self.paused = False
        self._numbers = itertools.count(1)
        self.command("apply", {"config": config or sandbox(), "date": date, "time_s": time_s})

    @property
    def house(self):
        return self.clearing.house

    def pause(self):
        self.paused = True

    def step_clearing(self, count=None):
        batch = self.log[self.cleared :][:count]
        self.cleared += len(batch)
        self.decisions += through_json(self.clearing.apply(batch))
        self.history.store(self.clearing.take_papers())

    def step_matcher(self, count=None):
        batch = self.decisions[self.matched :][:count]
        self.matched += len(batch)
        self.log += through_json(self.matcher.apply(batch))

    def settle(self):
        """Run both until neither has anything left to read, and stay unpaused."""
        self.paused = False
        while self.cleared < len(self.log) or self.matched < len(self.decisions):
            self.step_clearing()
            self.step_matcher()

    def write(self, record):
        """Put a record on floor. Returns those that follow it, as dicts; none while paused."""
        self.log.append(through_json(record))
        start = len(self.log)
        if not self.paused:
            self.settle()
        return self.since(start)

    def since(self, start, kind=None):
        found = map(records.describe, self.log[start:])
        return [record for record in found if kind in (None, record["kind"])]

    def notices(self, agent, start=0):
        return [(n["code"], n["text"]) for n in self.since(start, "NOTICE") if n["agent"] == agent]

    def restart(self):
        """Replace clearing with one restored from its snapshot."""
        state = through_json(self.clearing.snapshot())
        self.clearing = Clearing()
        self.clearing.restore(state)

    def tick(self, seconds):
        return self.write([records.TICK, seconds])

    def command(self, verb, arguments, reason="", command_id=None):
        """The outcome, or None while paused. Raises `RuedaError` if it is refused."""
        command_id = command_id or f"command-{next(self._numbers)}"
        for record in self.write([records.COMMAND, command_id, "ana", reason, verb, arguments]):
            if record["kind"] == "ANSWER" and record["command_id"] == command_id:
                if record["error"]:
                    raise RuedaError(record["error"])
                return record["outcome"]
        return None

    def do(self, verb, /, reason="", command_id=None, **arguments):
        """Run an operator's verb as the API does."""
        model = VERBS[verb](**arguments)
        if isinstance(model, Query):
            return through_json(model.answer(self.clearing, self.history))
        outcome = self.command(verb, model.arguments(), reason, command_id)
        return None if self.paused else model.result(self.clearing, outcome)

    def request(self, kind, session, *fields, client_id=None):
        number = next(self._numbers)
        return self.write([kind, session, number, client_id or f"id-{number}", None, *fields])

    def order(self, account, side, quantity, limit, symbol=MARCH, **options):
        """The first answer. The session is the account's agent; other options are `terms`."""
        session = options.pop("session", None) or account.split("-")[0]
        client_id = options.pop("client_id", None)
        time_in_force = options.pop("time_in_force", records.DAY)
        fields = [account, symbol, side, quantity, price(limit), time_in_force, options or None]
        answers = self.request(records.NEW, session, *fields, client_id=client_id)
        return next((each for each in answers if each["kind"] in ("ACCEPTED", "REFUSED")), None)

    def buy(self, account, quantity, limit, symbol=MARCH, **options):
        return self.order(account, records.BUY, quantity, limit, symbol, **options)

    def sell(self, account, quantity, limit, symbol=MARCH, **options):
        return self.order(account, records.SELL, quantity, limit, symbol, **options)

    def trade(self, buyer, seller, quantity, limit, symbol=MARCH):
        start = len(self.log)
        answers = [
            self.sell(seller, quantity, limit, symbol),
            self.buy(buyer, quantity, limit, symbol),
        ]
        assert sum(trade["quantity"] for trade in self.since(start, "TRADE")) == quantity, answers

    def cancel(self, session, order_id=0, original_id=""):
        return self.request(records.CANCEL, session, original_id, order_id)

    def replace(self, session, order_id, quantity, limit=None, original_id="", **terms):
        fields = [None, None, None, quantity, price(limit), None, terms or None]
        return self.request(records.REPLACE, session, *fields, original_id, order_id)

    def quote(self, account, bid, offer, symbol=MARCH):
        """`bid` and `offer` are (price, size)."""
        entry = ["entry", symbol, price(bid[0]), bid[1], price(offer[0]), offer[1]]
        return self.request(records.QUOTE, account.split("-")[0], account, [entry])

    def close_at(self, limit, symbol=MARCH):
        self.do("set-price", symbol=symbol, price=str(limit))
        return self.do("close")

    def pay_up(self, *agents):
        """Pay all that these agents owe; with none named, that everyone does."""
        for row in self.do("agents"):
            owed = sum(Decimal(row[key]) for key in ("debit", "margin_call", "fund_call"))
            if owed and (not agents or row["agent"] in agents):
                self.do("pay", agent=row["agent"], amount=owed)
