"""Snapshots as they fall due, written by real child processes."""

import asyncio
import os
import sys
import time

import pytest

from journal.disk import DiskFolder
from journal.node import Node
from journal.numbering import Outbox
from journal.parts import Part
from journal.running import runner
from journal.snapshots import Snapshots

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has SCHED_IDLE")

BEYOND_64_BITS = 10**30 + 1


class StarvedWhenIdle(Snapshots):
    def write(self, state, *, is_base=False):
        if os.sched_getscheduler(0) == os.SCHED_IDLE:
            time.sleep(600)
        super().write({**state, "money": BEYOND_64_BITS}, is_base=is_base)


@pytest.mark.parametrize(("day_ended", "patience_s"), [(False, 0.2), (True, 600)])
async def test_a_full_machine_cannot_put_a_snapshot_off_for_ever(
    tmp_path, monkeypatch, day_ended, patience_s
):
    monkeypatch.setattr(runner, "SNAPSHOT_PATIENCE_S", patience_s)
    part = Part("part", "floor", Outbox("orders", "part"))
    part.may_write, part.day_ended, part.cursor.position = True, day_ended, 10
    snapshots = StarvedWhenIdle(DiskFolder(tmp_path))
    running = runner.Runner(Node({part: snapshots}, pytest.fail), snapshot_every_records=10)
    deadline = time.monotonic() + 60
    try:
        while not list(tmp_path.glob("*.snapshot")) and time.monotonic() < deadline:
            running._keep_house()
            await asyncio.sleep(0.01)
    finally:
        await running.close()
    [(_, _, state)] = snapshots.newest_first(pytest.fail)
    assert (state["cursor"]["position"], state["money"]) == (10, BEYOND_64_BITS)
