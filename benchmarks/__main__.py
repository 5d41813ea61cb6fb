import sys
from pathlib import Path

# `python -m` puts the checkout first on the path, where it would hide an installed, compiled Rueda.
if Path(sys.path[0]).resolve() == Path(__file__).resolve().parent.parent:
    del sys.path[0]

from benchmarks.command import main

main()
