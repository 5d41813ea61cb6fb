"""Seeded days of orders, agreements and failures, with the matcher lagging and both restarted."""

import contextlib
import random
from collections import Counter
from decimal import Decimal
from itertools import combinations, pairwise

import pytest

from market import records
from market.errors import RuedaError
from matcher.core import Matcher
from support.floor import through_json
from support.floors.bilateral import FORWARD, by_agent, floor_with

AGENTS = ("ALFA", "BETA", "GAMMA", "DELTA", "BCRA")
SYMBOLS = (FORWARD, "OCT-CER/ABR26")
LEVELS = dict(zip(SYMBOLS, (1400, 700), strict=True))
TERMS = [{}] * 4 + [
    {"time_in_force": records.GOOD_TILL_CANCEL},
    {"time_in_force": records.FILL_OR_KILL},
    {"time_in_force": records.IMMEDIATE_OR_CANCEL},
    {records.DISPLAY: 2},
    {records.ALL_OR_NONE: True},
]


def act(floor, draw):
    one, other = draw.sample(AGENTS, 2)
    pair = {"agent": one, "counterparty": other}
    if draw.random() < 0.75:
        symbol = draw.choice(SYMBOLS)
        side, limit = draw.choice([1, 2]), LEVELS[symbol] + draw.randint(-2, 2)
        floor.order(one, side, draw.randint(1, 9), limit, symbol, **draw.choice(TERMS))
        return
    limit = str(draw.randint(0, 40) * 10**7)
    verb, arguments = draw.choice(
        [
            *[("add-agreement", pair | {"limit": limit})] * 3,
            ("change-agreement", pair | {"collateral": draw.choice(["1%", "engine", "none"])}),
            ("suspend-agreement", pair),
            ("resume-agreement", pair),
            ("pledge", pair | {"amount": draw.randint(1, 9) * 10**6}),
            ("release-pledge", pair | {"amount": 10**6}),
            ("set-giro", {"agent": one, "state": "on"}),
            ("terminate", pair),
        ]
    )
    floor.do(verb, **arguments)


def restart(floor):
    floor.restart()
    state, floor.matcher = through_json(floor.matcher.snapshot()), Matcher()
    floor.matcher.restore(state)


def run(seed, restarts):
    draw = random.Random(seed)
    agreed = [f"{name} BCRA" for name in AGENTS[:4]]
    floor = floor_with("OCT-DLR", "OCT-CER", agreed=agreed, months=2)
    for name in AGENTS[:3]:
        floor.do("set-giro", agent=name, state="on")
    floor.do("set-liquidador", agent="GAMMA", liquidador=draw.choice(["GAMMA", "OMEGA"]))
    for _ in range(3):
        floor.pause()
        for step in range(70):
            act(floor, draw)
            floor.step_clearing(draw.randint(0, 12))
            floor.step_matcher(draw.randint(0, 6))
            if restarts and step % 35 == 20:
                restart(floor)
        floor.settle()
        for symbol, level in LEVELS.items():
            floor.do(
                "set-price", symbol=symbol, price=level + Decimal(draw.randint(-999, 999)) / 500
            )
        floor.do("close")
        for time in ("18:00", "18:20", "18:40"):
            for agent, due in by_agent(floor.do("payments"), "due").items():
                if due and draw.random() < 0.8:
                    floor.do("pay", agent=agent, amount=due if draw.random() < 0.7 else min(due, 7))
            floor.do("clock", time=time)
        if restarts:
            restart(floor)
        floor.do("open")
        assert floor.house.ledger.balance("house:bilateral") == 0
        for row in floor.do("exposure"):
            if (owed := Decimal(row["called"]) - min(Decimal(row["arrears"]), 0)) > 0:
                with contextlib.suppress(RuedaError):
                    floor.do("pay", agent=row["agent"], amount=owed)
    return floor


def check_trades(floor):
    """From the log alone: each leg was between two agents with an agreement, and within it."""
    caps, weights, held = {}, {}, Counter()
    for record in floor.since(0):
        if record["kind"] == "ALLOWANCE":
            caps[frozenset((record["one"], record["other"]))] = record["caps"]
        elif record["kind"] == "SERIES":
            weights[record["symbol"]] = record["details"]["bilateral"]["weights"]
        elif record["kind"] == "DRAWN":
            for buyer, seller in pairwise(record["agents"]):
                symbol = record["symbol"]
                before = held[buyer, seller, symbol]
                held[buyer, seller, symbol] += record["quantity"]
                held[seller, buyer, symbol] -= record["quantity"]
                if record["trade_id"]:
                    limits = caps.get(frozenset((buyer, seller)))
                    assert limits is not None, record
                    for at, cap in enumerate(limits):
                        used = sum(abs(held[buyer, seller, s]) * weights[s][at] for s in SYMBOLS)
                        assert cap is None or used <= cap or before + record["quantity"] <= 0
    return held


def check_whole_fills(floor):
    accepted = {each["order_id"]: each["request"] for each in floor.since(0, "ACCEPTED")}
    filled = Counter()
    for trade in floor.since(0, "TRADE"):
        filled.update(dict.fromkeys((trade["resting_id"], trade["incoming_id"]), trade["quantity"]))
    for order_id, request in accepted.items():
        if request[10] == records.FILL_OR_KILL or (request[11] or {}).get(records.ALL_OR_NONE):
            assert filled[order_id] in (0, request[8])


def check_money(floor):
    """What is paid out each day is what was paid in, with the collateral applied."""
    days = {row["date"] for row in floor.history.rows("payment")}
    for day in days:
        pairs = floor.do("netting", date=day)
        assert sum(Decimal(row["mtm"]) for row in pairs) == 0
        last = [row for row in pairs if row["statement"] == pairs[-1]["statement"]]
        rows = floor.do("payments", date=day)
        paid_in, paid_out = (sum(by_agent(rows, key).values()) for key in ("paid_in", "paid_out"))
        pledges = sum(max(Decimal(row["from_collateral"]), 0) for row in last)
        assert abs(paid_in + pledges - paid_out) <= Decimal("0.02") * len(last)
    assert sum(Decimal(row["balance"]) for row in floor.do("balances")) == 0


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.long) for n in range(6, 150))]
)
def test_no_trade_without_an_agreement_and_money_is_conserved(seed):
    floor = run(seed, restarts=False)
    held = check_trades(floor)
    assert len(floor.since(0, "TRADE")) > 5
    check_whole_fills(floor)
    check_money(floor)

    dealt = Counter()
    for deal in floor.do("deals"):
        dealt[deal["buyer"], deal["seller"], deal["symbol"]] += deal["quantity"]
        dealt[deal["seller"], deal["buyer"], deal["symbol"]] -= deal["quantity"]
    assert +dealt == +held
    for one, other in combinations(AGENTS, 2):
        granted = floor.house.bilateral.allowances.caps(one, other)
        in_force = floor.house.bilateral.agreements.get(" ".join(sorted((one, other))), {})
        assert granted is None or in_force["status"] == "active"


@pytest.mark.parametrize("seed", range(2))
def test_restarts_change_nothing(seed):
    assert run(seed, restarts=True).log == run(seed, restarts=False).log
