from collections import Counter

import pytest

from market.errors import RuedaError
from market.records import BUY, REFUSED, SELL, TRADE
from matcher.core import Matcher
from rueda.loadtest.flow import (
    CANCEL,
    NEW,
    REPLACE,
    TAKE,
    Instrument,
    SeededFlow,
    parse_mix,
    sandbox_trader,
)
from rueda.loadtest.lobster import LobsterFlow
from rueda.loadtest.targets.decisions import Decisions

TRADERS = [sandbox_trader(name) for name in ("ALFA", "BETA", "GAMMA")]
INSTRUMENTS = [Instrument("A", 14_000_000, 10), Instrument("B", 0, 100)]
LOBSTER = (
    "1.0,1,7,10,5000,1\n1.1,5,0,3,5050,1\n1.2,2,7,4,5000,1\n1.3,4,7,2,5000,1\n1.4,3,8,1,90,1\n"
)


def seeded(mix, **settings):
    return SeededFlow(TRADERS, INSTRUMENTS, parse_mix(mix), **settings)


def test_a_seed_fixes_the_steps_and_the_mix_their_shares():
    steps = seeded("orders").take(20_000)
    assert steps == seeded("orders").take(20_000) != seeded("orders", seed=2).take(20_000)
    shares = {kind: n / 20_000 for kind, n in Counter(step.kind for step in steps).items()}
    assert shares == pytest.approx({NEW: 0.5, CANCEL: 0.4, TAKE: 0.1}, abs=0.015)


@pytest.mark.parametrize("mix", ["realistic", "trade=1", "cancel=1,replace=1"])
def test_nothing_is_refused_or_left_even_if_each_session_runs_alone(mix):
    flow, decisions, matcher = seeded(mix, resting=50, warm_up=10), Decisions(TRADERS), Matcher()
    steps = flow.opening() + flow.take(3_000) + flow.closing()
    assert [step.number for step in steps] == list(range(len(steps)))
    in_turn = sorted(steps, key=lambda step: step.trader)
    events = Counter(e[0] for step in in_turn for e in matcher.apply(decisions.of(step)))
    assert (events[REFUSED], matcher.resting_orders()) == (0, 0)
    assert events[TRADE] == sum(step.kind == TAKE for step in steps)


@pytest.mark.parametrize(
    "content",
    [
        LOBSTER.encode(),
        f"AAPL\n\ntime,type,id,size,price,side\n{LOBSTER}".replace("\n", "\r\n").encode("utf-16"),
        LOBSTER.replace(",", ";").replace(".", ",").encode(),
    ],
)
def test_a_lobster_file_becomes_orders_changes_and_takes(tmp_path, content):
    (tmp_path / "flow.csv").write_bytes(content)
    flow = LobsterFlow(tmp_path / "flow.csv", TRADERS, Instrument("A", 700, 10))
    steps = flow.take(9) + flow.closing()
    assert [(s.kind, s.account, s.side, s.quantity, s.price, s.previous) for s in steps] == [
        (NEW, "BETA", BUY, 10, 700, 0),
        (REPLACE, "BETA", BUY, 6, 700, 0),
        (TAKE, "BETA-C1", SELL, 2, 700, 0),
        (CANCEL, "BETA", BUY, 6, 700, 1),
    ]


@pytest.mark.parametrize("row", ["2,1,9,1,585.33,1", "2,1,9,0,100,1", "2,8,9,1,100,1", "2,1,9"])
def test_a_bad_lobster_row_is_named(tmp_path, row):
    (tmp_path / "flow.csv").write_text(f"{LOBSTER}{row}\n")
    with pytest.raises(RuedaError, match=r"flow\.csv, row 6"):
        LobsterFlow(tmp_path / "flow.csv", TRADERS, INSTRUMENTS[0])
