"""The matcher's shell: its core on the orders log."""

import time

from journal.batch import FLOOR, ORDERS
from journal.parts import CorePart
from journal.running.data_folder import DataFolder
from journal.running.service import Service
from matcher.core import Matcher

NAME = "matcher"


def matcher_part(data: DataFolder) -> CorePart:
    part = CorePart(NAME, Matcher(), ORDERS, FLOOR, time.perf_counter_ns)
    part.skips = data.skips(NAME)
    return part


class MatcherService(Service):
    name = NAME

    def __init__(self, data: DataFolder) -> None:
        data.lock(NAME)
        self.parts = {matcher_part(data): data.snapshots(NAME)}
