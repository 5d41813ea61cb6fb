"""Runs one target under atheris. A target has `seeds()`, `check(data)`, and perhaps `mutate`."""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

# Each target's module, and the packages whose coverage guides it.
TARGETS = {
    "fix": ("bad_input.fix_messages", ["gateway", "matcher"]),
    "log": ("bad_input.log_files", ["journal"]),
    "snapshot": ("bad_input.snapshot_files", ["journal"]),
    "table": ("bad_input.table_files", ["market"]),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m bad_input")
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=int, default=0, help="stop after so long")
    parser.add_argument("--runs", type=int, default=-1, help="stop after so many inputs")
    parser.add_argument("--seed", type=int, default=0, help="0 for a new one each time")
    parser.add_argument("--folder", type=Path, help="for the corpus, and for what is found")
    options = parser.parse_args()
    if not options.seconds and options.runs < 0:
        parser.error("give --seconds or --runs")

    import atheris

    module, guides = TARGETS[options.target]
    if options.target == "fix" and options.seconds:
        guides = [*guides, "clearing"]  # it takes longer to instrument than a short run lasts
    with atheris.instrument_imports(include=[module, *guides]):
        target = importlib.import_module(module)
    folder = options.folder or Path(tempfile.mkdtemp(prefix="rueda-fuzz-"))
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    target.FOLDER = folder
    for number, seed in enumerate(target.seeds()):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    flags = {
        "max_total_time": options.seconds,
        "runs": options.runs,
        "seed": options.seed,
        "artifact_prefix": f"{folder}/",
        "max_len": 8192,
        "timeout": 60,
        "rss_limit_mb": 2048,
        "verbosity": 0,
        "print_final_stats": 1,
    }
    arguments = [sys.argv[0], str(folder / "corpus"), *(f"-{k}={v}" for k, v in flags.items())]
    mutator = {}
    if hasattr(target, "mutate"):
        mutator["custom_mutator"] = lambda data, most, seed: target.mutate(
            data, seed, lambda part: atheris.Mutate(part, len(part) + 16)
        )[:most]
    atheris.Setup(arguments, target.check, **mutator)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
