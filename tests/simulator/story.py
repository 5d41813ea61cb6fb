"""One run: found a market, trade for some days under faults, let it heal, and audit it."""

import functools
from decimal import Decimal

import orjson

from market.config import MarketData
from simulator.agent import Agent
from simulator.audit import Audit
from simulator.logs import EmbeddedMarket, SharedMarket
from simulator.operator import Operator
from simulator.plan import draw_plan
from simulator.world import World
from support.floor import START_S, sandbox

AGENTS = ("ALFA", "BETA", "GAMMA")
STEP_S = 0.015


@functools.cache
def _configuration(flows, has_second_gateway, has_drop_copy):
    data, whole = sandbox(), sandbox()
    data["products"] = {}
    data["agents"] = {name: data["agents"][name] for name in AGENTS}
    for number, segment in enumerate(data["limits"]["segments"]):
        segment["cupo_usd"] = 40_000 + 20_000 * number
    for name, agent in data["agents"].items():
        del agent["accounts"][f"{name}-C2"]
        agent["accounts"][f"{name}-C1"]["collateral"] = 4_000_000  # for 28 contracts
    if has_second_gateway:
        data["agents"]["GAMMA"]["sessions"]["GAMMA"]["gateway"] = "second"
    if has_drop_copy:
        sessions = data["agents"]["GAMMA"]["sessions"]
        sessions["COPY"] = sessions["GAMMA"] | {"drop_copy": True, "gateway": "gateway"}
    for flow in flows:
        flow.configure(data, whole)
    data = MarketData.model_validate(data).plain()
    data["calendars"] = {  # a century of holidays would slow every snapshot
        name: [day for day in holidays if "2026" <= day < "2028"]
        for name, holidays in data["calendars"].items()
    }
    return orjson.dumps(data)


class Story:
    def __init__(self, seed, length=1, show=None):
        self.world = World(seed, show)
        self.random = self.world.random
        self.plan = plan = draw_plan(self.random, length)
        self.market = (EmbeddedMarket if plan.is_embedded else SharedMarket)(self.world, plan)
        self.operator = Operator(self.market)
        self.flows = [flow(self) for flow in plan.flows]
        self.agents = []
        self.date = plan.first_day

    def run(self):
        self._found()
        for day in range(self.plan.days):
            if day:
                self._open()
            for flow in self.flows:
                flow.open_day()
            self._trade(self.plan.steps_a_day, may_meddle=True)
            self._close()
        self._heal()
        Audit(self).run()

    def _found(self):
        plan = self.plan
        text = _configuration(plan.flows, plan.has_second_gateway, plan.has_drop_copy)
        config = orjson.loads(text)
        for machine in self.market.machines:
            machine.start()
        self.world.pass_time(0.05)
        founding = {"config": config, "date": self.date, "time_s": START_S}
        self.operator.outcome(self.operator.give_as_logged("apply", founding))
        self.agents = [
            Agent(self.market, session, settings, name, list(terms["accounts"]))
            for name, terms in config["agents"].items()
            for session, settings in terms["sessions"].items()
        ]
        self.world.wait_for(lambda: [a.session for a in self.agents if a.engine.wants_reset])

    def _trade(self, steps, may_meddle=False):
        world, random = self.world, self.random
        traders = [agent for agent in self.agents if agent.may_trade]
        for _ in range(steps):
            if world.chance(self.plan.fault_rate):
                fault = random.choice(self.plan.faults)
                world.count(fault.__name__.replace("_", " "))
                fault(self)
            if may_meddle and world.chance(0.12):
                self._meddle()
            agent = random.choice(traders)
            for _ in range(random.choice([1, 1, 1, 3])):
                random.choice(self.flows).trade(agent)
            world.pass_time(world.delay(STEP_S))

    def _meddle(self):
        random, give = self.random, self.operator.give
        agent = random.choice(self.agents)
        account, amount = random.choice(agent.accounts), random.randint(1, 20) * 100_000
        trades = [fill.trade_id for fill in agent.books.fills.values() if fill.trade_id.isdigit()]
        random.choice(
            [
                lambda: give("deposit", account=account, amount=amount),
                lambda: give("withdraw", account=account, amount=amount),
                lambda: give("block", lambda: give("unblock", agent=agent.name), agent=agent.name),
                lambda: give("cancel", agent=agent.name),
                lambda: give("set-segment", agent=agent.name, segment=random.choice("123")),
                lambda: give("void-trade", trade_id=trades[-1] if trades else "1"),
                lambda: random.choice(self.flows).meddle(),
            ]
        )()

    def _close(self):
        for flow in self.flows:
            flow.prepare_close()
        self.world.wait_for(self.operator.unanswered)
        self._trade(1)
        closing = self.operator.give("close")
        self._trade(2)
        self.operator.outcome(closing)
        for row in self.operator.ask("agents"):
            owed = sum(Decimal(row[key]) for key in ("debit", "margin_call", "fund_call"))
            if owed and self.world.chance(0.9):
                self.operator.give("pay", agent=row["agent"], amount=owed)
        for agent in self.agents:
            agent.close_day()
        self.world.wait_for(lambda: [a.session for a in self.agents if a.is_closing_day()])
        self.world.wait_for(self.operator.unanswered)

    def _open(self):
        opening = self.operator.give("open")
        self._trade(1)
        self.date = self.operator.outcome(opening)["date"]

    def _heal(self):
        self.world.is_calm = True
        for machine in self.market.machines:
            machine.fuse = 0
        self.world.wait_for(self._outstanding)
        # Answers come in order, so this one follows every report that is owed.
        for agent in self.agents:
            agent.request("BB", "")
        self.world.wait_for(self._outstanding)

    def _outstanding(self):
        return (
            self.operator.unanswered()
            or [each for agent in self.agents for each in agent.unanswered]
            or [agent.session for agent in self.agents if not agent.engine.is_logged_on]
            or self.market.behind()
        )
