"""Running one seed, and saying how to run it again."""

import traceback
from collections import Counter
from typing import NamedTuple

from simulator.story import Story


class Result(NamedTuple):
    seed: int
    failure: str  # empty if there was none
    digest: str  # of the trace
    counts: Counter  # of what was tried


def replay_command(seed, length):
    return f"make simulate ARGS='--seed {seed}{f' --length {length}' * (length > 1)} --trace'"


def run_seed(seed, length=1, show=None):
    story = Story(seed, length, show)
    failure = ""
    if show is not None:
        show(story.plan)
    try:
        story.run()
    except Exception as error:  # a service that raises has failed as well
        if show is not None:
            show(traceback.format_exc())
        failure = f"{type(error).__name__}: {error}".replace("\n", " ")
    return Result(seed, failure, story.world.digest(), story.world.counts)
