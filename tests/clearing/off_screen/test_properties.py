"""The seeded flows of every order type, with spreads, blocks and at-close orders among them."""

from collections import Counter, defaultdict
from fractions import Fraction

import pytest

from clearing.core import Clearing
from market import records
from support.floor import Floor, price, through_json
from support.floors.off_screen import accept, at_close, held, report
from support.floors.random_flow import (
    AGENTS,
    CUPO_CONTRACTS,
    SYMBOLS,
    Flow,
    sandbox_margin,
    tight_market,
)

SPREADS = ("DLR/MAR26/ABR26", "DLR/ABR26/MAY26", "DLR/MAR26/MAY26")
SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 100))]


class OffScreenFlow(Flow):
    def _new(self):
        kinds = (super()._new, self._spread, self._block, self._at_close)
        self.random.choices(kinds, (10, 8, 2, 0.5))[0]()

    def _signed(self, most):
        return self.random.choice((1, -1)) * self.random.randint(1, most)

    def _spread(self):
        pick, account, client_id = self.random, self._account(), f"order-{len(self._sent)}"
        at = self._price() - self.centre
        limit, terms = pick.choice(
            [
                *[(at, {})] * 5,
                (at, {"time_in_force": records.GOOD_TILL_CANCEL}),
                (None, {"type": records.MARKET_ORDER}),
                (None, {"type": records.MARKET_TO_LIMIT}),
                (None, {"type": records.STOP_ORDER, "stop_price": price(at)}),
            ]
        )
        self._sent.append((account.split("-")[0], client_id))
        order = (pick.choice((records.BUY, records.SELL)), pick.randint(1, 15), limit)
        self.floor.order(account, *order, pick.choice(SPREADS), client_id=client_id, **terms)

    def _block(self):
        pick = self.random
        for name, row in list(self.floor.house.off_screen.reports.items()):
            account = row["taker"]["agent"] + pick.choice(("", "-C1", "-C2"))
            accept(self.floor, account, name, 2 - row["taker"]["buying"])
        terms = (self._signed(30), self._price(), pick.choice(AGENTS), pick.choice(SYMBOLS))
        report(self.floor, self._account(), *terms)

    def _at_close(self):
        at_close(self.floor, self._account(), self._signed(8), self.random.choice(SYMBOLS))


def trade_a_day(seed, after_each=lambda floor: None):
    floor = Floor(tight_market())
    for symbol in SYMBOLS:
        floor.do("set-price", symbol=symbol, price="1400")
    if seed % 2:  # inside a band
        floor.do("open")
        for symbol in SYMBOLS:
            floor.do("set-price", symbol=symbol, price="1400")
    OffScreenFlow(floor, seed).run(900, lambda: after_each(floor))
    floor.settle()
    return floor


def screen_fills(log):
    """(account, future, signed quantity), from the matcher's trades alone."""
    orders = {}
    for record in map(records.describe, log):
        if record["kind"] == "ACCEPTED":
            orders[record["order_id"]] = records.describe(record["request"])
        elif record["kind"] == "TRADE":
            for order in (orders[record["resting_id"]], orders[record["incoming_id"]]):
                bought = record["quantity"] * (1 if order["side"] == records.BUY else -1)
                *near, far = order["symbol"].split("/")[1:]
                yield order["account"], f"DLR/{far}", bought
                if near:
                    yield order["account"], f"DLR/{near[0]}", -bought


@pytest.mark.parametrize("seed", SEEDS)
def test_no_execution_takes_pan_past_the_cupo_or_margin_past_the_collateral(seed):
    def check(floor):
        for name in AGENTS:
            agent, net = floor.house.agents[name], Counter()
            for account in agent.accounts.values():
                positions = [each for each in account.holdings.values() if each.position]
                net.update({each.series.symbol: each.position for each in positions})
                priced = [
                    (p.position, Fraction(p.value, abs(p.position) * 10**4)) for p in positions
                ]
                assert sandbox_margin(priced) <= Fraction(account.collateral, 100) + 1
            assert sum(map(abs, net.values())) <= CUPO_CONTRACTS
            assert agent.cupo.worst_pan <= CUPO_CONTRACTS * 100_000

    floor = trade_a_day(seed, check)
    floor.do("close")
    check(floor)
    assert {"CUPO_EXCEEDED", "MARGIN_INSUFFICIENT"} <= set(floor.house.refusals)

    expected = defaultdict(int)
    for account, symbol, quantity in screen_fills(floor.log):
        expected[account, symbol] += quantity
    trades = floor.since(0, "BOOKED")
    for trade in trades:
        if trade["reason"] != "SPREAD_LEG":
            expected[trade["buyer"][1], trade["symbol"]] += trade["quantity"]
            expected[trade["seller"][1], trade["symbol"]] -= trade["quantity"]
    assert held(floor) == {key: quantity for key, quantity in expected.items() if quantity}
    assert {"SPREAD_LEG", "BLOCK_TRADE"} <= {trade["reason"] for trade in trades}

    for name in AGENTS:
        floor.do("cancel", agent=name)
    assert all(row["worst_case_margin"] == row["margin"] for row in floor.do("accounts"))
    assert all(row["worst_case_pan"] == row["pan"] for row in floor.do("agents"))


@pytest.mark.parametrize("seed", SEEDS[3:])
def test_a_restart_at_any_point_changes_no_decision(seed):
    floor = trade_a_day(seed)
    floor.do("open")
    clearing, decisions = Clearing(), []
    for start in range(0, len(floor.log), 150):
        decisions += through_json(clearing.apply(floor.log[start : start + 150]))
        state = through_json(clearing.snapshot())
        clearing = Clearing()
        clearing.restore(state)
        assert through_json(clearing.snapshot()) == state
    assert decisions == floor.decisions
