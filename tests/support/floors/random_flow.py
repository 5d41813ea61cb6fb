"""Seeded requests of every kind for a `Floor`, and recounts that use none of clearing's totals."""

import random
from collections import Counter, defaultdict
from fractions import Fraction

from market import records
from support.floor import APRIL, MARCH, MAY, price, sandbox

AGENTS = ("ALFA", "BETA", "GAMMA", "DELTA")
SYMBOLS = (MARCH, APRIL, MAY)
CUPO_CONTRACTS = 120
_TIMES_IN_FORCE = (0, 0, 0, records.GOOD_TILL_CANCEL, records.IMMEDIATE_OR_CANCEL, 4)


def tight_market():
    """The sandbox, with cupos and collateral that a few dozen orders use up."""

    def tighten(data):
        data["products"]["DLR"]["months"] = 4
        for segment in data["limits"]["segments"]:
            segment["cupo_usd"] = CUPO_CONTRACTS * 1000
        for name in AGENTS:
            for account, pesos in (("", 14_000_000), ("-C1", 7_000_000), ("-C2", 3_000_000)):
                data["agents"][name]["accounts"][name + account]["collateral"] = pesos

    return sandbox(tighten)


class Flow:
    """Writes to a paused floor, and lets each service fall behind by a random amount."""

    def __init__(self, floor, seed):
        self.floor = floor
        self.random = random.Random(seed)
        self.centre = 1400
        self._sent = []

    def run(self, requests, after_each=lambda: None):
        floor, pick = self.floor, self.random
        floor.pause()
        for _ in range(requests):
            kinds = (self._new, self._replace, self._cancel, self._quote, self._sweep)
            pick.choices(kinds, (12, 5, 4, 2, 0.5))[0]()
            if pick.random() < 0.6:
                floor.step_clearing(pick.randint(1, 25))
            if pick.random() < 0.4:
                floor.step_matcher(pick.randint(1, 8))
            after_each()

    def _price(self):
        spread = 120 if self.random.random() < 0.15 else 4
        return self.centre + self.random.randint(-spread, spread)

    def _account(self):
        return self.random.choice(AGENTS) + self.random.choice(("", "", "-C1", "-C2"))

    def _new(self):
        pick = self.random
        limit, terms = pick.choice(
            [
                *[(self._price(), {})] * 8,
                (None, {"type": records.MARKET_ORDER}),
                (None, {"type": records.MARKET_TO_LIMIT}),
                (None, {"type": records.STOP_ORDER, "stop_price": price(self._price())}),
                (self._price(), {"type": records.STOP_LIMIT, "stop_price": price(self._price())}),
                (self._price(), {"display": pick.randint(1, 5)}),
                (self._price(), {"all_or_none": True}),
                (self._price(), {"post_only": True}),
                (self._price(), {"cancel_on_disconnect": True, "cancel_previous": True}),
            ]
        )
        account, client_id = self._account(), f"order-{len(self._sent)}"
        self._sent.append((account.split("-")[0], client_id))
        self.floor.order(
            account,
            pick.choice((records.BUY, records.SELL)),
            pick.randint(1, 30),
            limit,
            pick.choice(SYMBOLS),
            client_id=client_id,
            time_in_force=pick.choice(_TIMES_IN_FORCE),
            **terms,
        )

    def _recent(self):
        return self.random.choice(self._sent[-12:] or [("ALFA", "none")])

    def _replace(self):
        session, client_id = self._recent()
        terms = {"stop_price": price(self._price())} if self.random.random() < 0.2 else {}
        limit = self.random.choice((None, self._price(), self._price()))
        self.floor.replace(session, 0, self.random.randint(1, 40), limit, client_id, **terms)

    def _cancel(self):
        session, client_id = self._recent()
        self.floor.cancel(session, original_id=client_id)

    def _quote(self):
        bid, sizes = self._price(), [self.random.randint(0, 20) for _ in "bo"]
        symbol = self.random.choice(SYMBOLS)
        self.floor.quote(self._account(), (bid, sizes[0]), (bid + 2, sizes[1]), symbol)

    def _sweep(self):
        agent = self.random.choice(AGENTS)
        self.floor.write(
            self.random.choice(
                [
                    [records.LOGOUT, agent, 1, "gone"],
                    [records.MASS_CANCEL, agent, 1, "all", None, "", "", 0],
                    [records.QUOTE_CANCEL, agent, 1, "all", None, "", []],
                ]
            )
        )


def fills_in(log):
    """(account, symbol, signed quantity, price in pesos) of both sides of each trade, in pairs."""
    orders = {}
    for record in map(records.describe, log):
        if record["kind"] == "ACCEPTED":
            orders[record["order_id"]] = records.describe(record["request"])
        elif record["kind"] == "TRADE":
            sides = (orders[record["resting_id"]], orders[record["incoming_id"]])
            signs = [1 if order["side"] == records.BUY else -1 for order in sides]
            at = Fraction(record["price"], 10_000)
            yield [
                (order["account"], order["symbol"], sign * record["quantity"], at)
                for order, sign in zip(sides, signs, strict=True)
            ]


def sandbox_margin(positions):
    """In pesos, for (contracts, price) by maturity: L5, with R3's 30% for a calendar spread."""
    margins = [contracts * at * 1000 / 10 for contracts, at in positions]
    long, short = sum(m for m in margins if m > 0), sum(-m for m in margins if m < 0)
    return (abs(long - short) * 100 + min(long, short) * 30) / 100


def recount_agent(agent):
    """PAN and worst-case PAN in contracts, from the agent's positions and its orders one by one."""
    position, buys, sells = Counter(), Counter(), Counter()
    for holding in agent.holdings():
        position[holding.series.symbol] += holding.position
    for order in agent.orders():
        (buys if order.buying else sells)[order.holding.series.symbol] += _largest_leaves(order)
    worst = sum(max(abs(held + buys[s]), abs(held - sells[s])) for s, held in position.items())
    return sum(map(abs, position.values())), worst


def _largest_leaves(order):
    return max([order.quantity, *(each.quantity for each in order.amendments or ())]) - order.filled


def recount_margin(account):
    """The least and the most, in centavos, that L5 allows at a VaR of 10 on 1,000 dollars.

    They differ only for a side that would turn a position round: exactly, its dearest contracts
    are left; clearing may count up to all of them.
    """
    least = most = 0
    for holding in account.holdings.values():
        sides = defaultdict(list)
        for order in holding.orders():
            sides[order.buying] += [order.held_price] * _largest_leaves(order)
        exact, bound = [], []
        for buying, held in ((True, holding.position), (False, -holding.position)):
            prices = sorted(sides[buying])
            kept = holding.value if held > 0 else 0
            exact.append(kept + sum(prices[max(-held, 0) :]))
            bound.append(kept + sum(prices) if len(prices) > -held else 0)
        least, most = least + max(exact), most + max(bound)
    return least, most
