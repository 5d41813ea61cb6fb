"""What a test may need that a user's machine may lack. Such a test skips; in CI a skip fails."""

import os
import shutil
from pathlib import Path

import pytest


def reference(name):
    """The path of a file or folder of the public reference data."""
    root = os.environ.get("RUEDA_REFERENCE_DATA")
    if not root:
        pytest.skip("needs the reference data: set RUEDA_REFERENCE_DATA to its folder")
    return Path(root) / name


def program(*names):
    """The path of the first of these programs that is installed."""
    for name in names:
        if path := shutil.which(name):
            return path
    pytest.skip(f"needs {names[0]}, which is not on PATH")
