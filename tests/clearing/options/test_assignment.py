from collections import Counter

import pytest

from clearing.options.assignment import assign

WRITTEN = {"ALFA": 10, "BETA": 30, "GAMMA": 60}


def test_every_exercised_contract_falls_on_one_that_was_written():
    for exercised in range(1, 101):
        assigned = assign(f"seed {exercised}", WRITTEN, exercised)
        assert sum(assigned.values()) == exercised
        assert all(0 < count <= WRITTEN[name] for name, count in assigned.items())


def test_every_written_contract_has_the_same_chance():
    totals = Counter()
    for seed in range(4000):
        totals.update(assign(str(seed), WRITTEN, 25))
    for name, written in WRITTEN.items():
        assert totals[name] / 4000 == pytest.approx(written / 4, rel=0.08)


def test_the_draw_depends_on_the_seed_and_not_on_the_order_of_the_accounts():
    backwards = dict(reversed(WRITTEN.items()))
    draws = [assign(str(seed), WRITTEN, 25) for seed in range(20)]
    assert draws == [assign(str(seed), backwards, 25) for seed in range(20)]
    assert any(draw != draws[0] for draw in draws)
