"""The market keeps its guarantees under every seed, and the simulator can tell when it does not."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from simulator.faults import FAULTS
from simulator.planted import BUGS, patched, plant
from simulator.runs import replay_command, run_seed

QUICK_BUGS = ("inbound numbers forgotten in a crash", "a reservation released early")


def simulate(*arguments, first_on_path=(), **environment):
    """What the command prints. It is run outside the checkout, which would come first."""
    tests = Path(__file__).parents[1]
    path = [*map(str, [*first_on_path, tests]), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | environment | {"PYTHONPATH": os.pathsep.join(filter(None, path))}
    command = [sys.executable, "-P", "-m", "simulator", *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert not done.stderr
    assert done.returncode == ("make simulate" in done.stdout)
    return done.stdout


def run_seeds(seeds, length=1):
    totals = Counter()
    for seed in seeds:
        result = run_seed(seed, length)
        assert not result.failure, f"{result.failure}\n{replay_command(seed, length)}"
        totals.update(result.counts)
    return totals


def test_a_short_run_meets_every_fault_and_every_limit():
    totals = run_seeds(range(1, 81))
    tried = [fault.__name__.replace("_", " ") for fault in FAULTS]
    tried += ["write lost", "write repeated", "write overtaken", "message lost", "power cut"]
    tried += ["deposed", "report made again", "numbers reset", "resend by an agent"]
    tried += ["trade", "CUPO_EXCEEDED", "MARGIN_INSUFFICIENT"]
    assert [name for name in tried if not totals[name]] == []


@pytest.mark.long
@pytest.mark.parametrize(("seeds", "length"), [(range(1000, 2000), 1), (range(30), 4)])
def test_a_long_run(seeds, length):
    assert run_seeds(seeds, length)["trade"]


def test_a_seed_gives_the_same_trace_in_any_process():
    printed = simulate("--seeds", 6, "--trace", PYTHONHASHSEED="1")
    digests = [run_seed(seed).digest for seed in range(1, 7)]
    assert re.findall(r"has the trace (\w+)", printed) == digests
    assert len(set(digests)) == 6


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_still_fits_the_source(name):
    compile(patched(BUGS[name]), name, "exec")


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK_BUGS else pytest.mark.long) for n in BUGS]
)
def test_a_planted_bug_is_caught(name, tmp_path):
    plant(BUGS[name], tmp_path)
    search = "--seeds", 1000, "--max-failures", 1, "--only", BUGS[name].caught_by
    printed = simulate(*search, first_on_path=[tmp_path])
    found = re.match(r"seed (\d+): ViolationError: .*\n  (.*)\n", printed)
    assert found, printed
    seed = int(found[1])
    assert found[2] == replay_command(seed, 1)
    assert not run_seed(seed).failure
