"""Seeded days over a month's end, with every kind of contract and the operator's worst timing."""

import random
from contextlib import suppress
from datetime import date, timedelta

import pytest

from clearing.core import Clearing
from market import records
from market.errors import RuedaError
from market.units import from_price
from support.floor import Floor, sandbox, through_json
from support.floors.off_screen import accept, at_close, report

PRODUCTS = ("DLR", "TX28", "GGAL", "TVPP", "WTI", "OCT-DLR", "OCT-DICP", "SWAP-CER")
AGENTS = ("ALFA", "BETA", "GAMMA", "DELTA", "OMEGA")
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 20))]


def small(data):
    data["products"] = {code: data["products"][code] for code in PRODUCTS}
    for terms in data["products"].values():
        terms["months"] = min(terms["months"], 2 + (terms["bilateral"] or {}).get("min_months", 0))
        if terms["options"]:
            terms["options"] |= {"listed_months": 1, "listed_strikes": 0}
    data["bilateral"]["agreements"] += [{"agents": ["ALFA", name]} for name in AGENTS[2:]]


class Days:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.floor = Floor(sandbox(small), "2026-03-25")
        self.house = self.floor.house

    def do(self, verb, /, **arguments):
        with suppress(RuedaError):
            self.floor.do(verb, reason="to see", **arguments)

    def pick(self, choices):
        return self.random.choice(list(choices) or [None])

    def account(self):
        return self.house.accounts[self.pick(AGENTS) + self.pick(("", "", "-C1"))]

    def near(self, series):
        moved = series.reference_price * self.random.randint(97, 103) // 100
        return from_price(moved // series.tick * series.tick)

    def trade(self):
        series, floor = self.pick(self.house.series.values()), self.floor
        limit, quantity = self.near(series), series.min_quantity * self.random.randint(1, 9)
        for side in (records.BUY, records.SELL):
            account, lasts = self.account(), self.pick((records.DAY, records.GOOD_TILL_CANCEL))
            options = {"session": account.agent.name, "time_in_force": lasts}
            floor.order(account.name, side, quantity + side, limit, series.symbol, **options)

    def trade_off_screen(self):
        floor, series = self.floor, self.pick(self.house.series.values())
        for quantity in (10, -10):
            at_close(floor, self.account().name, quantity, self.pick(("DLR/MAR26", "DLR/ABR26")))
        for name, row in list(self.house.off_screen.reports.items()):
            accept(floor, row["taker"]["agent"], name)
        report(floor, self.pick(AGENTS), 100, self.near(series), self.pick(AGENTS), series.symbol)

    def meddle(self):
        house, agent, other = self.house, *self.random.sample(AGENTS, 2)
        series, account = self.pick(house.series.values()), self.account()
        held = [each for each in account.holdings.values() if each.series.option]
        option = self.pick(each.series.symbol for each in held) or series.symbol
        trade_id = str(self.pick(trade.id for trade in house.trades if trade.id > 0) or 1)
        delivery = self.pick(house.contracts.deliveries) or "D1"
        soon = date.fromisoformat(house.day.date) + timedelta(self.random.randint(1, 4))
        pair = {"agent": agent, "counterparty": other}
        verbs = {
            "default": {"agent": agent, "to": other, "insolvent": self.pick((True, False))},
            "block": {"agent": agent},
            "void-trade": {"trade_id": trade_id},
            "add-holiday": {"date": soon, "calendar": self.pick(("argentina", "byma"))},
            "halt": {"symbol": series.symbol},
            "exercise": {"account": account.name, "symbol": option, "quantity": 1},
            "corporate-event": {"underlying": "GGAL", "ratio": self.pick(("2", "1.5"))},
            "warrant-payment": {"underlying": "TVPP", "amount": "0.01"},
            "deliver": {"delivery": delivery},
            "pay-delivery": {"delivery": delivery},
            "fail-delivery": {"delivery": delivery, "price": "1500"},
            "pledge": {**pair, "amount": 1000},
            "terminate": pair,
            "stress": {"move": [-20]},
        }
        verb = self.pick(verbs)
        self.do(verb, **verbs[verb])

    def reconfigure(self):
        config = through_json(self.house.config)
        self.pick(config["products"].values())["var_percent"] = str(self.random.randint(10, 20))
        config["agents"][self.pick(AGENTS)]["accounts"].pop(f"{self.pick(AGENTS)}-C2", None)
        with suppress(RuedaError):
            self.floor.command("apply", {"config": config})

    def make_good(self):
        for row in self.floor.do("agents"):
            for key in ("bilateral_due", "debit", "margin_call"):
                if row[key] != "0.00" and self.random.random() < 0.9:
                    self.do("pay", agent=row["agent"], amount=row[key])
            for cause in [each for each in row["blocks"] if each in ("operator", "default")]:
                self.do("unblock", agent=row["agent"], cause=cause)

    def act(self, count):
        kinds = (self.trade, self.trade_off_screen, self.meddle, self.reconfigure)
        self.floor.pause()
        for action in self.random.choices(kinds, (20, 2, 6, 0.5), k=count):
            action()
            self.floor.step_clearing()
            if self.random.random() < 0.4:  # or else the matcher lags
                self.floor.step_matcher()

    def supply_prices(self):
        today = self.house.day.date
        for name, value in (("A3500", 1400), ("CER", 700)):
            self.do("fixing", name=name, date=today, value=value)
        for series in list(self.house.series.values()):
            if self.house.day.missing and not (series.option or series.legs):
                self.do("set-price", symbol=series.symbol, price=self.near(series))

    def run(self, days):
        for _ in range(days):
            self.act(40)
            self.do("close")
            self.act(10)
            self.floor.settle()
            self.supply_prices()
            assert self.house.day.missing == []
            self.act(10)
            self.floor.settle()
            self.make_good()
            self.do("open")
            yield


@pytest.mark.parametrize("seed", SEEDS)
def test_positions_stay_matched_and_a_restart_at_any_point_changes_no_decision(seed):
    days = Days(seed)
    house, floor = days.house, days.floor
    for _ in days.run(8):
        for series in house.series.values():
            positions = [holding.position for holding in house.holdings_of(series)]
            assert (sum(positions), sum(map(abs, positions))) == (0, 2 * series.open_interest)
            assert series.expiry >= house.day.date
        assert not house.day.closed
    assert {"CLOSE_OUT", "EXERCISE"} & {trade["reason"] for trade in floor.since(0, "BOOKED")}

    clearing, decisions = Clearing(), []
    for start in range(0, len(floor.log), 211):
        decisions += through_json(clearing.apply(floor.log[start : start + 211]))
        state = through_json(clearing.snapshot())
        clearing = Clearing()
        clearing.restore(state)
    assert decisions == floor.decisions
    assert through_json(clearing.snapshot()) == through_json(floor.clearing.snapshot())
