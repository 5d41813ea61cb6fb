"""Art. 4.4.6.18: every action on a package, from every state."""

from itertools import product

import pytest

from clearing.equities.trades.packages import move
from market.errors import RuedaError

ACTIONS = ["transfer", "pre-admit", "admit", "return", "take-back", "resume"]
ALLOWED = {
    "S": {"transfer": "T", "take-back": "R"},
    "T": {"pre-admit": "P", "admit": "A", "return": "R", "take-back": "R"},
    "P": {"admit": "A", "return": "R", "take-back": "R"},
    "A": {"take-back": "R"},
    "R": {"transfer": "T"},
    "E": {"resume": "T"},
}


@pytest.mark.parametrize(("state", "action"), list(product(ALLOWED, ACTIONS)))
def test_only_the_allowed_transitions_happen(state, action):
    bound_for = "T" if state == "E" else ""
    if action in ALLOWED[state]:
        assert move(state, bound_for, action) == (ALLOWED[state][action], "")
    else:
        with pytest.raises(RuedaError, match=f"in state {state} .* and not {action}"):
            move(state, bound_for, action)


def test_a_return_that_waits_on_a_repique_goes_through_e():
    assert move("P", "", "return", waits=True) == ("E", "R")
    assert move("E", "R", "resume") == ("R", "")


def test_an_admission_cannot_wait():
    with pytest.raises(RuedaError, match="only transfer, return, take-back can wait"):
        move("T", "", "admit", waits=True)
