"""Seeded flows of every order type, with clearing and the matcher each behind by any amount."""

import contextlib
import random
from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction

import pytest

from clearing.core import Clearing
from clearing.risk.status import review_all
from market.errors import RuedaError
from support.floor import Floor, through_json
from support.floors.random_flow import (
    AGENTS,
    CUPO_CONTRACTS,
    SYMBOLS,
    Flow,
    fills_in,
    recount_agent,
    recount_margin,
    sandbox_margin,
    tight_market,
)


def seeds(short, long):
    return [*range(short), *(pytest.param(s, marks=pytest.mark.long) for s in range(short, long))]


def opened(seed):
    """Odd seeds trade inside a band, and even ones on a first day, with none."""
    floor = Floor(tight_market())
    if seed % 2:
        for symbol in SYMBOLS:
            floor.do("set-price", symbol=symbol, price="1400")
        floor.do("open")
    return floor


@pytest.mark.parametrize("seed", seeds(12, 300))
def test_no_fill_takes_pan_past_the_cupo_or_margin_past_the_collateral(seed):
    floor = opened(seed)
    Flow(floor, seed).run(900)
    floor.settle()

    collateral = {row["account"]: Decimal(row["collateral"]) for row in floor.do("accounts")}
    net, held = defaultdict(Counter), defaultdict(lambda: defaultdict(lambda: (0, 0)))
    for trade in fills_in(floor.log):
        for account, symbol, quantity, at in trade:
            net[account.split("-")[0]][symbol] += quantity
            before, average = held[account][symbol]
            after = before + quantity
            if before * after <= 0:
                average = at
            elif abs(after) > abs(before):
                average = (before * average + quantity * at) / after
            held[account][symbol] = after, average
            assert sandbox_margin(held[account].values()) <= Fraction(collateral[account]) + 1
        assert all(sum(map(abs, each.values())) <= CUPO_CONTRACTS for each in net.values())
    assert floor.house.trade_count > 30
    assert {"CUPO_EXCEEDED", "MARGIN_INSUFFICIENT"} <= set(floor.house.refusals)
    positions = {(row["account"], row["symbol"]): row["quantity"] for row in floor.do("positions")}
    assert positions == {(a, s): n for a in held for s, (n, _) in held[a].items() if n}


@pytest.mark.parametrize("seed", seeds(4, 100))
def test_running_totals_equal_a_recount(seed):
    floor = opened(seed)

    def recount():
        for name in AGENTS:
            agent = floor.house.agents[name]
            pan, worst = recount_agent(agent)
            assert (agent.cupo.pan, agent.cupo.worst_pan) == (pan * 100_000, worst * 100_000)
            assert worst <= CUPO_CONTRACTS
            for account in agent.accounts.values():
                least, most = recount_margin(account)
                assert least <= account.gross_margin <= most
                assert account.margin <= account.collateral

    Flow(floor, seed).run(400, recount)
    floor.settle()
    assert len(floor.house.orders) == floor.matcher.resting_orders()
    for name in AGENTS:
        floor.do("cancel", agent=name)
    assert all(row["worst_case_margin"] == row["margin"] for row in floor.do("accounts"))
    assert all(row["worst_case_pan"] == row["pan"] for row in floor.do("agents"))


def meddle(floor, pick):
    """One operator's command, which may well be refused."""
    agent, other = pick.sample(AGENTS, 2)
    account = agent + pick.choice(("", "-C1", "-C2"))
    amount = str(pick.randint(1, 3_000_000))
    verb, arguments = pick.choice(
        [
            ("deposit", {"account": account, "amount": amount}),
            ("deposit", {"account": account, "amount": "333.33", "asset": "USD"}),
            ("deposit", {"account": agent, "amount": "777.77", "asset": "AL30", "fund": "fund-2"}),
            ("withdraw", {"account": account, "amount": amount}),
            ("set-asset-price", {"asset": "USD", "price": f"{pick.randint(1000, 1800)}.37"}),
            ("call", {"agent": agent, "amount": amount}),
            ("release-call", {"agent": agent}),
            ("call-refill", {}),
            ("block", {"agent": agent}),
            *[("unblock", {"agent": agent})] * 3,
            ("void-trade", {"trade_id": str(max(floor.house.trade_count, 1))}),
            ("cancel", {"agent": other}),
            (
                "grant-cupo",
                {"agent": agent, "amount": "40000", "accounts": [account], "until": "2026-03-27"},
            ),
        ]
    )
    floor.do(verb, **arguments)


def run_days(seed, days, after_each_day=lambda floor: None):
    """Through March's expiry, with wild prices, agents that do not pay, and defaults."""
    floor = Floor(tight_market(), date="2026-03-25")
    flow, pick = Flow(floor, seed), random.Random(-seed)
    for _ in range(days):
        for _ in range(4):
            flow.run(35)
            meddle(floor, pick)
        flow.centre = round(flow.centre * pick.choice((0.7, 0.98, 1, 1.03, 1.5)))
        for symbol in SYMBOLS[1:]:
            floor.do("set-price", symbol=symbol, price=f"{flow.centre}.125")
        floor.do("fixing", name="A3500", date=floor.house.day.date, value=f"{flow.centre}.4833")
        floor.do("close")
        flow.run(5)
        floor.settle()
        if floor.house.day.missing:
            floor.do("set-price", symbol=SYMBOLS[0], price=str(flow.centre))
        after_each_day(floor)
        floor.pay_up("OMEGA", *(agent for agent in AGENTS if pick.random() < 0.8))
        floor.do("open")
        for row in floor.do("agents"):
            if "unpaid" in row["blocks"]:
                default_or_pay(floor, row["agent"], pick)
    return floor


def default_or_pay(floor, agent, pick):
    if pick.random() < 0.5:
        floor.pay_up(agent)
        return
    clients = [row for row in floor.do("accounts") if row["kind"] == "client"]
    paid_up = {
        row["account"]: row["collateral"] for row in clients if Decimal(row["unsettled"]) >= 0
    }
    price = [f"{SYMBOLS[2]}={pick.randint(900, 2000)}"]
    with contextlib.suppress(RuedaError):  # the receiver may be blocked
        preview = floor.do("preview-default", agent=agent, to="OMEGA", price=price)
        outcome = floor.do("default", agent=agent, to="OMEGA", price=price)
        assert outcome == preview
        assert sum(Decimal(each["amount"]) for each in outcome["waterfall"]) == Decimal(
            outcome["loss"]
        )
        assert floor.do("agent", agent=agent)["debit"] == "0.00"
        assert floor.do("positions", agent=agent) == []
    after = {row["account"]: row["collateral"] for row in floor.do("accounts")}
    assert {name: after[name] for name in paid_up} == paid_up


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_over_many_days_money_is_conserved_and_positions_sum_to_zero(seed):
    def check(floor):
        net = Counter()
        for row in floor.do("positions"):
            net[row["symbol"]] += row["quantity"]
        assert not any(net.values())
        books = {
            (row["book"], row["asset"]): Decimal(row["balance"]) for row in floor.do("balances")
        }
        replayed = Counter()
        for entry in floor.do("ledger", limit=1_000_000):
            replayed[entry["from"], entry["asset"]] -= Decimal(entry["amount"])
            replayed[entry["to"], entry["asset"]] += Decimal(entry["amount"])
        assert {key: amount for key, amount in replayed.items() if amount} == books
        assert ("house:variation", "ARS") not in books
        assert ("house:rounding", "ARS") not in books  # 1,000 times four decimals is whole centavos
        overdrawn = [name for (name, _), amount in books.items() if amount < 0]
        assert all(name.startswith(("house:", "settlement:")) for name in overdrawn)

        before = floor.clearing.snapshot()
        review_all(floor.house)  # nothing that it derives was stale
        assert floor.clearing.snapshot() == before

    floor = run_days(seed, 9, check)
    assert SYMBOLS[0] not in floor.house.series
    assert floor.house.trade_count > 30


@pytest.mark.parametrize("seed", seeds(1, 60))
def test_a_replay_with_restarts_at_any_point_decides_the_same(seed):
    floor = run_days(seed, 6)
    pick = random.Random(seed)
    clearing, decisions, papers, position = Clearing(), [], [], 0
    while position < len(floor.log):
        batch = floor.log[position : position + pick.randint(1, 50)]
        position += len(batch)
        decisions += through_json(clearing.apply(batch))
        papers += clearing.take_papers()
        state = through_json(clearing.snapshot())
        clearing = Clearing()
        clearing.restore(state)
    assert decisions == floor.decisions
    assert through_json(clearing.snapshot()) == through_json(floor.clearing.snapshot())
    assert through_json(papers) == through_json(_papers_of(floor.log))


def _papers_of(log):
    clearing = Clearing()
    clearing.apply(log)
    return clearing.take_papers()
