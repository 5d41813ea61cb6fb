"""Every benchmark still runs, at a size that says nothing about speed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from support.needs import program


@pytest.mark.long
def test_every_row_gives_its_figures(tmp_path):
    for name in ("g++", "unshare", "ip", "java", "mvn"):
        program(name)
    command = [sys.executable, "-m", "benchmarks", "--scale", "0.005", "--repeats", "1"]
    command += ["--json", tmp_path / "figures.json", "--folder", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    figures = json.loads((tmp_path / "figures.json").read_text())["figures"]
    assert " ".join(dict.fromkeys(figure["row"] for figure in figures)) == (
        "throughput round-trip core kafka tail resting accounts series sessions close equities"
    )
