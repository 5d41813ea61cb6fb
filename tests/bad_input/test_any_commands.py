"""No command that a verb's model takes may stop clearing, or half happen."""

import collections

import pytest

from bad_input.any_commands import COMMANDS, Operator


@pytest.mark.parametrize("seed", range(2))
def test_any_commands_in_any_phase(seed):
    operator = Operator(seed)
    for verb in COMMANDS[seed::2]:
        operator.give(verb, operator.arguments(verb))
    operator.run(30)
    assert operator.taken["close"]


@pytest.mark.long
def test_any_commands_from_many_seeds():
    taken = collections.Counter()
    for seed in range(120):
        print("seed", seed)
        operator = Operator(seed)
        operator.run(120)
        taken += operator.taken
    assert len(taken) > len(COMMANDS) * 3 / 4, set(COMMANDS) - set(taken)
