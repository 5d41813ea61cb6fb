"""`python -m simulator`, with tests/ on the path; or `make simulate`."""

import argparse
import functools
import multiprocessing
import re
import sys
import time
from collections import Counter

from rueda.version import build_kind
from simulator.runs import replay_command, run_seed


def _arguments():
    parser = argparse.ArgumentParser("simulator", description="Run whole markets under faults.")
    parser.add_argument("--seed", type=int, default=1, help="the first seed")
    parser.add_argument("--seeds", type=int, default=1, help="how many to run")
    parser.add_argument("--length", type=int, default=1, help="more days, and more in each")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--trace", action="store_true", help="print all that happens")
    parser.add_argument("--max-failures", type=int, default=10, help="stop after so many")
    parser.add_argument("--only", default="", help="pass over failures without this pattern")
    arguments = parser.parse_args()
    if min(arguments.seeds, arguments.length, arguments.processes, arguments.max_failures) < 1:
        parser.error("counts must be at least 1")
    return arguments


def _results(arguments):
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    run = functools.partial(
        run_seed, length=arguments.length, show=print if arguments.trace else None
    )
    if arguments.processes == 1:
        yield from map(run, seeds)
    else:
        with multiprocessing.get_context("fork").Pool(arguments.processes) as pool:
            yield from pool.imap(run, seeds, chunksize=10)


def main():
    arguments, started_s = _arguments(), time.monotonic()
    totals, done, failures = Counter(), 0, 0
    for seed, failure, digest, counts in _results(arguments):
        totals.update(counts)
        done += 1
        if arguments.trace:
            print(f"seed {seed} has the trace {digest}")
        if failure and re.search(arguments.only, failure):
            print(f"seed {seed}: {failure[:1500]}\n  {replay_command(seed, arguments.length)}")
            failures += 1
            if failures == arguments.max_failures:
                break
    print("; ".join(f"{name} {count:,}" for name, count in sorted(totals.items())))
    elapsed_s = time.monotonic() - started_s
    print(f"{done:,} seeds, {failures} failed, in {elapsed_s:.1f} s on the {build_kind()} build")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
