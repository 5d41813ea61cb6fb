"""A newest snapshot, beside a good older one. A start uses one of them, or names the bad one.

An input that opens with `[` is framed with a good checksum. Any other is the file itself.
"""

import json
import random

from bad_input.json_shapes import mutated_json
from journal.batch import FLOOR, FORMAT, ORDERS, RULES, Batch
from journal.frames import frame
from journal.node import Node
from journal.parts import CorePart
from journal.snapshots import Snapshots
from market import records
from market.errors import RuedaError
from matcher.core import Matcher
from support.memory_disk import MemoryDisk

_OLDER, _NEWEST = (f"{offset:020d}-{0:020d}.snapshot" for offset in (1, 2))


def _part():
    return CorePart("matcher", Matcher(), ORDERS, FLOOR, lambda: 0)


def _good():
    part = _part()
    new = [records.NEW, "ALFA", 2, "a", None, "ALFA", "DLR/MAR26", 1, 5, 100, 0, {"display": 2}]
    part.read(Batch(ORDERS, "clearing", 0, 0, [[records.PLACE, 1, "ALFA", 100, new]]))
    part.offsets["log"] = 1
    return json.dumps([FORMAT, RULES, part.snapshot()]).encode()


_GOOD = _good()


def seeds():
    return [_GOOD, frame(_GOOD)]


def mutate(data, seed, mutate_bytes):
    if data.startswith(b"["):
        return mutated_json(data, random.Random(seed), mutate_bytes)
    return mutate_bytes(data)


def check(data):
    folder, part, reports = MemoryDisk().folder("snapshots"), _part(), []
    folder.open(_OLDER).append(frame(_GOOD))
    folder.open(_NEWEST).append(frame(data) if data.startswith(b"[") else data)
    try:
        Node({part: Snapshots(folder)}, reports.append).restore({"log": 2})
    except RuedaError as error:
        assert _NEWEST in str(error)
        return
    if not data.startswith((b"[", frame(_GOOD))):
        assert reports
    if reports:
        assert _NEWEST in reports[0]
        assert json.dumps([FORMAT, RULES, part.snapshot()]).encode() == _GOOD
