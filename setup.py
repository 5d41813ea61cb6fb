"""Compiles the order path with mypyc where there is a C compiler. The rest is in pyproject.toml.

An editable install stays plain Python, or a stale extension would hide edits. So does any build
with RUEDA_COMPILE=0; with RUEDA_COMPILE=1, a missing compiler is an error.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import Extension, find_packages, setup

PACKAGES = ["clearing", "gateway", "journal", "market", "matcher", "rueda"]

COMPILED = {
    "market": "records tables units",
    "journal": "batch disk embedded frames metrics node numbering parts segments",
    "gateway": "core blotter figures members",
    "gateway/fix": "wire message reader validation session outbox store connection",
    "gateway/requests": "intake orders",
    "gateway/reports": "executions announcements",
    "gateway/market_data": "screen",
    "clearing": "core",
    "clearing/state": (
        "series exposure members house scenarios portfolio option_holding signed_holding "
        "spread_holding reserve"
    ),
    "clearing/trading": "checks reserves entry quotes events",
    "matcher": "core book bilateral ladder order",
    "rueda/loadtest": "tally",
    "rueda/loadtest/targets": "fix_bytes",
}


def has_compiler() -> bool:
    """Whether a C file that includes Python.h can be compiled."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <Python.h>\n")
        command = [*compiler, "-I", sysconfig.get_path("include"), "-c", "probe.c"]
        try:
            return subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
        except OSError:
            return False


def extensions() -> list[Extension]:
    wanted = os.environ.get("RUEDA_COMPILE")
    if wanted == "0" or not {"bdist_wheel", "build", "build_ext"} & set(sys.argv):
        return []
    if wanted != "1" and not has_compiler():
        return []
    from mypyc.build import mypycify

    # The dependencies are absent while pip builds, and `make lint` has checked the types.
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    paths = [f"{folder}/{name}.py" for folder, names in COMPILED.items() for name in names.split()]
    return mypycify([*options, *paths], opt_level="2", debug_level="0", group_name="rueda")


setup(
    packages=[
        *find_packages(include=[*PACKAGES, *(f"{name}.*" for name in PACKAGES)]),
        "rueda.sandbox",
    ],
    package_dir={"": ".", "rueda.sandbox": "config"},
    package_data={"rueda": ["py.typed", "console/**/*"], "rueda.sandbox": ["*.toml", "equities/*"]},
    ext_modules=extensions(),
    # The checkout goes on sys.path. With setuptools' import hook instead, the folders of tests/
    # would hide the packages that they are named for.
    options={"editable_wheel": {"mode": "compat"}},
)
