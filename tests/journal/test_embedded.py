"""The embedded log, with two small cores in place of clearing and the matcher."""

import errno
import json

import orjson
import pytest

from journal.batch import FLOOR, FORMAT, ORDERS, RULES, NewerReleaseError
from journal.embedded import STREAM, EmbeddedLog
from journal.frames import DamageError, frame
from journal.node import Node
from journal.parts import CoreFailureError, CorePart, DivergenceError, EdgePart
from journal.segments import Segments
from journal.snapshots import Snapshots, UnusableSnapshotError
from market.errors import RuedaError
from support.memory_disk import MemoryDisk

ADD, SUM, TOLD = 200, 201, 202
FIRST_SEGMENT = f"log/{0:020d}.log"


class Adder:
    def __init__(self, step=1):
        self.total, self.step, self.applied = 0, step, 0

    def apply(self, records):
        sums = []
        for record in records:
            if record[0] == ADD:
                self.applied += 1
                self.total += record[1] * self.step
                sums.append([SUM, self.total])
        return sums

    def snapshot(self):
        return {"total": self.total}

    def restore(self, state):
        self.total = state["total"]


class Teller(Adder):
    def apply(self, records):
        return [[TOLD, record[1]] for record in records if record[0] == SUM]


class Door(Adder):
    def __init__(self):
        super().__init__()
        self.unwritten, self.told = [], []

    def follow(self, records, position):
        self.told += [record[1] for record in records if record[0] == TOLD]

    def take(self):
        records, self.unwritten = self.unwritten, []
        return records

    def flush(self):
        pass

    go_live = make_durable = flush


class Run:
    def __init__(self, disk, step=1, segment_bytes=1 << 20, skips=()):
        self.adder, self.door, self.reports = Adder(step), Door(), []
        parts = [
            CorePart("adder", self.adder, FLOOR, ORDERS, lambda: 0),
            CorePart("teller", Teller(), ORDERS, FLOOR, lambda: 0),
            EdgePart("door", "door", self.door, 7, lambda: 1.0),
        ]
        parts[0].skips = frozenset(skips)
        snapshots = {part: Snapshots(disk.folder(part.name), keep=2) for part in parts}
        self.node = Node(snapshots, self.reports.append)
        segments = Segments(disk.folder("log"), segment_bytes)
        self.log = EmbeddedLog(self.node, segments, lambda: 0)
        self.node.restore({STREAM: segments.end})
        list(self.log.replay())
        self.log.go_live()

    def add(self, *amounts):
        for amount in amounts:
            self.door.unwritten.append([ADD, amount])
            self.log.turn()
        return self

    def snapshot(self):
        self.node.plan_snapshots()()
        self.log.archive()
        return self


@pytest.fixture
def disk():
    return MemoryDisk()


def snapshots_of(disk, part):
    return [disk.files[name] for name in sorted(disk.files) if name.startswith(f"{part}/")]


def test_a_turn_is_one_write_and_one_sync_before_anything_is_told(disk):
    run, steps = Run(disk), []
    disk.before = lambda operation: steps.append((operation, list(run.door.told)))
    run.door.unwritten += [[ADD, 1], [ADD, 2]]
    run.log.turn()
    assert steps == [("append", []), ("sync", [])]
    assert run.door.told == [1, 3]


@pytest.mark.parametrize("failing", ["append", "sync"])
def test_nothing_is_told_when_the_disk_fails(disk, failing):
    run = Run(disk)

    def fail(operation):
        if operation == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    disk.before = fail
    with pytest.raises(OSError, match="No space"):
        run.add(5)
    assert run.door.told == []


def test_a_restart_reads_only_what_follows_the_snapshot(disk):
    Run(disk).add(1, 2, 3).snapshot().add(4)
    again = Run(disk).add(5)
    assert (again.adder.total, again.adder.applied, again.door.told) == (15, 2, [10, 15])


def test_a_write_torn_at_any_byte_is_cut_and_reported():
    whole = MemoryDisk()
    run = Run(whole).add(1)
    good = run.log.segments.end
    run.add(2)
    for size in range(good + 1, run.log.segments.end):
        disk = MemoryDisk()
        disk.folder("log").open(f"{0:020d}.log").append(whole.files[FIRST_SEGMENT].data[:size])
        again = Run(disk).add(10)
        assert again.door.told == [1, 11]
        assert f"unfinished write at offset {good}" in again.reports[0]
        assert Run(disk).reports == []


def test_damage_at_any_byte_before_the_tail_stops_the_start_and_changes_nothing(disk):
    run = Run(disk)
    start = run.log.segments.end
    end = run.add(1).log.segments.end
    run.add(2)
    data = disk.files[FIRST_SEGMENT].data
    for offset in range(start, end):
        data[offset] ^= 0x20
        before = bytes(data)
        with pytest.raises(DamageError, match=f"{FIRST_SEGMENT} is damaged at offset {start}$"):
            Run(disk)
        assert data == before
        data[offset] ^= 0x20


@pytest.mark.parametrize("harm", ["removed", "cut", "cut at a frame"])
def test_a_harmed_earlier_segment_is_not_taken_for_a_torn_tail(disk, harm):
    Run(disk, segment_bytes=100).add(1, 2, 3, 4)
    middle = sorted(disk.files)[1]
    if harm == "removed":
        del disk.files[middle]
    else:
        disk.files[middle].truncate(20 if harm == "cut" else 0)
    with pytest.raises(DamageError):
        Run(disk)


def test_a_bad_snapshot_falls_back_to_the_one_before(disk):
    Run(disk).add(1).snapshot().add(2).snapshot().add(3)
    snapshots_of(disk, "adder")[-1].data[30] ^= 1
    again = Run(disk)
    assert (again.adder.total, again.adder.applied, again.door.told) == (6, 2, [6])
    assert "is damaged; trying the snapshot before it" in again.reports[0]


def test_a_snapshot_that_was_once_unusable_is_never_tried_again(disk, monkeypatch):
    def refuse(door, state):
        raise UnusableSnapshotError("its files are gone")

    Run(disk).add(1).snapshot().add(2)
    with monkeypatch.context() as patch:
        patch.setattr(Door, "restore", refuse)
        assert "its files are gone" in Run(disk).reports[0]
    assert Run(disk).door.told == [1, 3]


def test_a_log_shorter_than_its_snapshot_is_refused(disk):
    run = Run(disk)
    end = run.log.segments.end
    run.add(1).snapshot()
    disk.files[FIRST_SEGMENT].truncate(end)
    with pytest.raises(RuedaError, match=f"which now ends at {end}"):
        Run(disk)


def test_a_replay_that_differs_stops_and_rewrites_nothing(disk):
    Run(disk).add(1, 2)
    before = bytes(disk.files[FIRST_SEGMENT].data)
    with pytest.raises(DivergenceError, match=r"record 0: the log has \[201, 1\].*\[201, 2\]"):
        Run(disk, step=2)
    assert disk.files[FIRST_SEGMENT].data == before


def test_segments_that_no_snapshot_needs_are_archived_and_may_be_taken_away(disk):
    run = Run(disk, segment_bytes=100)
    for amount in range(1, 7):
        run.add(amount).snapshot()
    archived = [name for name in disk.files if name.startswith("log/archive/")]
    assert f"log/archive/{0:020d}.log" in archived
    assert len(snapshots_of(disk, "adder")) == 2
    for name in archived:
        del disk.files[name]
    snapshots_of(disk, "adder")[-1].data[30] ^= 1
    assert Run(disk).adder.total == 21


def test_without_snapshots_a_start_reads_the_archive_too(disk):
    run = Run(disk, segment_bytes=100)
    for amount in range(1, 7):
        run.add(amount).snapshot()
    disk.files = {name: file for name, file in disk.files.items() if name.startswith("log/")}
    assert Run(disk).door.told == [1, 3, 6, 10, 15, 21]


@pytest.mark.parametrize("versions", [(FORMAT + 1, RULES), (FORMAT, RULES + 1)])
def test_a_newer_release_s_entry_or_snapshot_is_refused_by_name(disk, versions):
    Run(disk).add(1).snapshot()
    disk.files[FIRST_SEGMENT].append(frame(orjson.dumps([*versions, []])))
    with pytest.raises(NewerReleaseError, match=f"{FIRST_SEGMENT} at offset .* newer release"):
        Run(disk)
    snapshots_of(disk, "adder")[-1].data[:] = frame(json.dumps([*versions, {}]).encode())
    with pytest.raises(NewerReleaseError, match=r"\.snapshot was written by a newer release"):
        Run(disk)


def test_the_first_snapshot_after_older_rules_is_kept_for_ever(disk):
    disk.folder("log").open(f"{0:020d}.log").append(frame(orjson.dumps([FORMAT, RULES - 1, []])))
    run = Run(disk)
    assert run.node.snapshot_is_due(10**9)
    for amount in range(5):
        run.add(amount).snapshot()
    assert not run.node.snapshot_is_due(10**9)
    endings = [name.rpartition(".")[2] for name in disk.folder("adder").names()]
    assert endings == ["base", "snapshot", "snapshot"]


def test_a_base_whose_writer_failed_is_made_up_for_by_the_next_snapshot(disk):
    disk.folder("log").open(f"{0:020d}.log").append(frame(orjson.dumps([FORMAT, RULES - 1, []])))
    run = Run(disk)
    run.node.plan_snapshots()
    run.add(1).snapshot()
    assert [name.rpartition(".")[2] for name in disk.folder("adder").names()] == ["base"]


def test_a_record_that_makes_a_core_raise_is_named_and_can_be_passed_over(disk):
    run = Run(disk).add(1)
    run.door.unwritten += [[ADD, 2], [ADD, None], [ADD, 4]]
    with pytest.raises(CoreFailureError, match="a restart names it"):
        run.log.turn()
    # Floor holds the door's claim, ADD 1, TOLD 1, ADD 2, and then the bad record.
    with pytest.raises(CoreFailureError, match="rueda skip-record adder 4"):
        Run(disk)
    assert Run(disk, skips=[4]).door.told == [1, 3, 7]
    assert Run(disk, skips=[4]).add(1).door.told == [1, 3, 7, 8]
