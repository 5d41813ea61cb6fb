"""Each parser under atheris: a few thousand inputs from a fixed seed, or minutes from a new one."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bad_input import fix_messages
from bad_input.__main__ import TARGETS
from gateway.fix import table

pytestmark = pytest.mark.slow

_SHORT_RUNS = {"fix": 700, "log": 3000, "snapshot": 3000, "table": 1000}


def fuzz(target, folder, *flags):
    """How many inputs were tried."""
    pytest.importorskip("atheris", reason="needs atheris, which runs on Linux")
    path = os.pathsep.join([str(Path(__file__).parent.parent), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, "-P", "-m", "bad_input", target, f"--folder={folder}", *flags],
        env={**os.environ, "PYTHONPATH": path.rstrip(os.pathsep), "PYTHONHASHSEED": "0"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        timeout=900,
    )
    assert done.returncode == 0, done.stdout[-6000:]
    return int(re.search(r"number_of_executed_units: (\d+)", done.stdout)[1])


@pytest.mark.parametrize("target", TARGETS)
def test_a_short_run_finds_nothing(target, tmp_path):
    runs = _SHORT_RUNS[target]
    assert fuzz(target, tmp_path, f"--runs={runs}", "--seed=1") >= runs


@pytest.mark.long
@pytest.mark.parametrize("target", TARGETS)
def test_a_long_run_finds_nothing(target, tmp_path):
    assert fuzz(target, tmp_path, "--seconds=120") > _SHORT_RUNS[target]


def test_the_fix_seeds_are_valid_and_cover_every_inbound_message():
    inbound = {kind for kind, entry in table.MESSAGES.items() if entry.flow != table.OUT}
    assert {kind for kind, _ in fix_messages.EXAMPLES} == inbound
    market = fix_messages.play(b"\n".join(fix_messages.seeds()))
    assert market.answers["3"] == 0
    assert market.answers["8"] and market.answers["AE"] and market.answers["AM"]
