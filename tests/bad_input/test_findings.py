"""What fuzzing and its review have found."""

import json

import pytest

from journal.batch import FLOOR, FORMAT, ORDERS, RULES, Batch
from journal.frames import frame
from journal.node import Node
from journal.parts import CorePart
from journal.snapshots import Snapshots
from market import records
from market.errors import RuedaError
from matcher.core import Matcher
from support.memory_disk import MemoryDisk


@pytest.mark.parametrize(
    "spoil",
    [lambda state: state["cursor"].pop("writers"), lambda state: state["core"].update(version=99)],
)
def test_a_snapshot_with_a_good_checksum_and_the_wrong_contents_is_named(spoil):
    part = CorePart("matcher", Matcher(), ORDERS, FLOOR, lambda: 0)
    state, folder = part.snapshot(), MemoryDisk().folder("snapshots")
    spoil(state)
    name = f"{0:020d}-{0:020d}.snapshot"
    folder.open(name).append(frame(json.dumps([FORMAT, RULES, state]).encode()))
    with pytest.raises(RuedaError, match=name):
        Node({part: Snapshots(folder)}, print).restore({})


def test_an_exercise_that_is_passed_over_is_refused():
    exercise = [records.EXERCISE, "ALFA", 2, "a", None, "", "DLR/MAR26 1400 C", 1, False]
    declined = [records.DECLINED, "ALFA", 2, "a", None, "UNSUPPORTED", "no", exercise]
    part = CorePart("clearing", None, FLOOR, ORDERS, lambda: 0)
    part.skips = frozenset({0, 1})
    part.read(Batch(FLOOR, "gateway", 1, 0, [exercise, declined]))
    refusals = [record for record in part.outbox.records if record[0] == records.REFUSED]
    assert [(record[1], record[-1]) for record in refusals] == [("SKIPPED", exercise)] * 2
