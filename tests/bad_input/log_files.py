"""The embedded log's frames, and the entries in them. Either it reads, or the error names the file.

An input that opens with `[` is an entry, framed with a good checksum. Any other is damage: its
first two bytes say where, and the rest is laid over a good log there.
"""

import random

from bad_input.json_shapes import mutated_json
from journal.batch import FLOOR, ORDERS, Batch, decode, encode
from journal.frames import frame
from journal.node import Node
from journal.parts import CorePart
from journal.segments import Segments
from journal.snapshots import Snapshots
from market import records
from market.errors import RuedaError
from matcher.core import Matcher
from support.memory_disk import MemoryDisk

_NAME = f"{0:020d}.log"
_NEW = [records.NEW, "ALFA", 2, "a", None, "ALFA", "DLR/MAR26", 1, 5, 14_000_000, 0, None]
_ENTRIES = [
    encode([Batch(FLOOR, "gateway", 7, 0, [[records.TICK, 5], _NEW])]),
    encode([Batch(ORDERS, "clearing", 0, 0, [[records.PLACE, 1, "ALFA", 14_000_000, _NEW]])]),
    encode([Batch(ORDERS, "clearing", 0, 1, [[records.PHASE, "2026-03-02", "closed"]])]),
]
_LOG = b"".join(map(frame, _ENTRIES))


def seeds():
    return [*_ENTRIES, b"\0\0\xff", b"\0\x90" + frame(b"[]"), b"\1\x10\0\0\0\0"]


def mutate(data, seed, mutate_bytes):
    if data.startswith(b"["):
        return mutated_json(data, random.Random(seed), mutate_bytes)
    return mutate_bytes(data)


def check(data):
    if data.startswith(b"["):
        _replay(data)
    else:
        at = int.from_bytes(data[:2]) % len(_LOG)
        _read_damaged(_LOG[:at] + data[2:] + _LOG[at + len(data[2:]) :])


def _replay(entry):
    part = CorePart("matcher", Matcher(), ORDERS, FLOOR, lambda: 0)
    node = Node({part: Snapshots(MemoryDisk().folder("snapshots"))}, print)
    try:
        node.read("log", 1, decode(entry, _NAME))
    except RuedaError as error:
        assert _NAME in str(error) or "matcher" in str(error)


def _read_damaged(content):
    folder, torn, read = MemoryDisk().folder("log"), [], []
    folder.open(_NAME).append(content)
    try:
        read += [payload for _, _, payload in Segments(folder).read(0, torn.append)]
    except RuedaError as error:
        assert _NAME in str(error) and "offset" in str(error)
        assert content != _LOG
        return
    # Nothing is made up, and what is left out is reported, and is only the end of the file.
    good = b"".join(map(frame, read))
    assert content.startswith(good)
    assert [each.offset for each in torn] == ([] if good == content else [len(good)])
    assert not any(frame(entry) in content[len(good) :] for entry in _ENTRIES)
