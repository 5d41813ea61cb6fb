"""The equities segment at 10,000 accounts of 20 positions, beside a tenth of that."""

import gc
import time
from datetime import date, timedelta
from random import Random
from typing import Any, NamedTuple

from benchmarks.figures import Figure, Settings
from clearing.core import Clearing
from clearing.equities import exposure
from clearing.equities.margin.account import margin
from clearing.verbs import VERBS
from market.config import MarketData, load_config, sandbox_folder
from market.errors import RuedaError
from market.records import ANSWER, COMMAND

_POSITIONS = 20
_ASSETS = [f"S{number}" for number in range(40)]
_TODAY = date(2026, 3, 2)
_DAYS_TO_SETTLE = (1, 2, 2, 3, 7, 30, 91)
_NEW_TRADES = 50
_SMALL = "a tenth the size"


class _Times(NamedTuple):
    margin_s: float
    repricing_s: float
    trade_us: float


def equities(settings: Settings) -> list[Figure]:
    small = max(settings.size(1000), 2)
    large = 10 * small
    ours, peer = settings.alternate(_Market(large).measure, _Market(small).measure)

    def figure(
        name: str, unit: str, ours: list[float], peer: list[float], must: float | None
    ) -> Figure:
        return Figure(name, unit, ours, peer, _SMALL if peer else "", must, more_is_better=False)

    return [
        figure(f"margin of {large:,} accounts", "s", [each.margin_s for each in ours], [], 10),
        figure(
            "margin of one account",
            "µs",
            [each.margin_s * 1e6 / large for each in ours],
            [each.margin_s * 1e6 / small for each in peer],
            1.5,
        ),
        figure(
            "new prices: margin, intraday risk and margin call",
            "s",
            [each.repricing_s for each in ours],
            [],
            None,
        ),
        figure("a new trade", "µs", [t.trade_us for t in ours], [t.trade_us for t in peer], 1.5),
    ]


class _Market:
    """Clearing's core alone, with no log: one member, and repos, loans and cash trades mixed."""

    def __init__(self, accounts: int) -> None:
        self._random, self._count = Random(accounts), 0
        self._accounts = [f"A{number}" for number in range(accounts)]
        self._clearing = Clearing()
        self._run("apply", {"config": self._config(), "date": f"{_TODAY}", "time_s": 1})
        risk = {"price": 2000, "fluctuation": 15, "extraordinary_fluctuation": 25, "haircut": 30}
        self._load("assets", [{"asset": name} | risk for name in _ASSETS])
        pairs = [{"group_a": a, "group_b": b} for a in _ASSETS for b in _ASSETS if a < b]
        self._random.shuffle(pairs)
        self._load(
            "credits",
            [each | {"priority": n, "credit": 40} for n, each in enumerate(pairs[:100], 1)],
        )
        self._load("curve", [{"days": 1, "rate": 9}, {"days": 360, "rate": 10}])
        for start in range(0, accounts, 1000):
            buyers = range(start, min(start + 1000, accounts))
            self._load("trades", [self._trade(at) for at in buyers for _ in range(_POSITIONS // 2)])

    def _config(self) -> dict[str, Any]:
        data = load_config(sandbox_folder() / "equities").market_data()
        member = data["equities"]["members"]["ANDES"]
        member["intraday_limit"] = member["margin_call_limit"] = 10**15
        for number, name in enumerate(self._accounts):
            data["agents"]["ANDES"]["accounts"][name] = {}
            member["accounts"][name] = {"account_type": "net" if number % 4 else "gross"}
        return MarketData.model_validate(data).plain()

    def _trade(self, buyer: int) -> dict[str, Any]:
        random = self._random
        self._count += 1
        return {
            "trade": f"T{self._count}",
            "kind": random.choice(("cash", "repo", "ttv")),
            "asset": random.choice(_ASSETS),
            "quantity": random.randint(1, 50_000),
            "price": random.randint(1700, 2100),
            "settles": _TODAY + timedelta(random.choice(_DAYS_TO_SETTLE)),
            "buyer": self._accounts[buyer],
            "seller": self._accounts[buyer - 1],
        }

    def _load(self, table: str, rows: list[dict[str, Any]]) -> float:
        verb = f"import-equity-{table}"
        return self._run(verb, VERBS[verb].model_validate({"rows": rows}).model_dump(mode="json"))

    def _run(self, verb: str, arguments: dict[str, Any]) -> float:
        self._count += 1
        started = time.perf_counter()
        out = self._clearing.apply([[COMMAND, f"{self._count}", "", "", verb, arguments]])
        elapsed = time.perf_counter() - started
        self._clearing.take_papers()
        if (errors := [record[2] for record in out if record[0] == ANSWER]) != [""]:
            raise RuedaError(f"{verb} did not take effect: {errors}")
        return elapsed

    def measure(self) -> _Times:
        house = self._clearing.house
        gc.collect()
        started, terms = time.perf_counter(), house.equities.ordinary()
        for name in self._accounts:
            margin(exposure.positions_of(house, name), exposure.is_net(house, name), terms)
        margin_s = time.perf_counter() - started
        prices = [{"asset": name, "price": self._random.randint(1900, 2100)} for name in _ASSETS]
        repricing_s = self._load("prices", prices)
        return _Times(margin_s, repricing_s, self._new_trades_us())

    def _new_trades_us(self) -> float:
        """Each is annulled again, so that every account keeps its number of positions."""
        segment, times = self._clearing.house.equities, []
        for _ in range(_NEW_TRADES):
            trade, before = (
                self._trade(self._random.randrange(len(self._accounts))),
                segment.calculations,
            )
            times.append(self._load("trades", [trade]))
            if segment.calculations != before + 2:
                raise RuedaError("a new trade margined other accounts than its own two")
            self._run("annul-equity", {"trade": trade["trade"]})
        return sorted(times)[_NEW_TRADES // 2] * 1e6
