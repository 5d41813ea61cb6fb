from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.default.waterfall import Resources, pro_rata, waterfall

D2 = Resources({}, 400, 100, 200, {"BETA": 300, "GAMMA": 600}, 5000)


def test_the_example_of_rule_d2():
    result = waterfall(1000, D2)
    assert list(result.layers.items()) == [
        ("defaulter_fund_1", 400),
        ("defaulter_fund_2", 100),
        ("market_fund", 200),
        ("survivors_fund_2", 300),
        ("market_equity", 0),
    ]
    assert result.survivors == {"BETA": 100, "GAMMA": 200}
    assert result.uncovered == 0


@pytest.mark.parametrize(
    ("loss", "layers", "uncovered"),
    [
        (-50, [0, 0, 0, 0, 0], 0),
        (400, [400, 0, 0, 0, 0], 0),
        (401, [400, 1, 0, 0, 0], 0),
        (501, [400, 100, 1, 0, 0], 0),
        (701, [400, 100, 200, 1, 0], 0),
        (1601, [400, 100, 200, 900, 1], 0),
        (6601, [400, 100, 200, 900, 5000], 1),
    ],
)
def test_a_layer_gives_only_once_those_before_it_are_spent(loss, layers, uncovered):
    result = waterfall(loss, D2)
    assert (list(result.layers.values()), result.uncovered) == (layers, uncovered)


def test_a_client_gives_first_and_never_more_than_its_own_loss():
    clients = {"rich": (30, 9000), "poor": (500, 20), "winner": (-70, 9000)}
    result = waterfall(300, D2._replace(clients_in_default=clients))
    assert result.clients == {"poor": 20, "rich": 30, "winner": 0}
    assert (result.own_fund_1, result.layers["defaulter_fund_1"]) == (250, 300)


def test_with_no_survivors_the_equity_follows_the_market_fund():
    result = waterfall(1000, D2._replace(survivors={}))
    assert (result.survivors, result.layers["market_equity"]) == ({}, 300)


def test_odd_centavos_go_to_the_largest_remainders_and_then_by_name():
    assert pro_rata(10, {"A": 1, "B": 2}) == {"A": 3, "B": 7}
    assert pro_rata(100, {"C": 5, "B": 5, "A": 5, "0": 0}) == {"0": 0, "A": 34, "B": 33, "C": 33}


@settings(derandomize=True)
@given(st.dictionaries(st.text(max_size=2), st.integers(1, 10**18), min_size=1), st.data())
def test_shares_are_exact_fair_and_independent_of_order(weights, data):
    total = sum(weights.values())
    amount = data.draw(st.integers(0, total))
    shares = pro_rata(amount, weights)
    assert sum(shares.values()) == amount
    for name, weight in weights.items():
        assert abs(shares[name] - Fraction(amount * weight, total)) < 1
    assert pro_rata(amount, dict(reversed(weights.items()))) == shares


def test_a_negative_fund_is_a_broken_invariant():
    with pytest.raises(ValueError, match="less than nothing"):
        waterfall(1, D2._replace(market_fund=-1))
    with pytest.raises(ValueError, match="cannot be shared"):
        pro_rata(1, {"A": 0})
