"""What a real process does with a torn, damaged, full or copied data folder."""

import re
import resource
import shutil

import orjson
import pytest

from journal.batch import FLOOR, FORMAT, RULES
from journal.frames import frame
from market.records import NEW, TICK
from rueda.client import DisconnectedError
from support.engines.witness import witnessed
from support.markets import PATIENCE_S, rueda

MARCH = "DLR/MAR26"


def segment(market):
    return max((market.data / "log").glob("*.log"))


def failure_to_start(market):
    process = market.process("clearing").launch()
    assert process.popen.wait(PATIENCE_S) == 1
    return process.log.read_text().splitlines()[-1]


async def resting(market):
    async with market.client("ALFA") as alfa:
        return [order.client_id for order in await alfa.mass_status()]


async def enter(market, client_id):
    async with market.client("ALFA") as alfa:
        await alfa.buy(MARCH, 1, "1400", client_id=client_id)


async def test_a_torn_tail_and_a_bad_snapshot_are_reported_and_cost_nothing(market):
    for client_id in ("a", "b"):
        await enter(market, client_id)
        market.stop()
        market.start()
    await enter(market, "c")
    market.kill()
    size = segment(market).stat().st_size
    with segment(market).open("ab") as file:
        file.write(frame(b"a write that the crash cut short")[:-5])
    newest = max((market.data / "clearing" / "snapshots").glob("*.snapshot"))
    newest.write_bytes(newest.read_bytes()[:-100])

    market.start()
    assert f"{segment(market)} ends in an unfinished write at offset {size}" in market.logs()
    assert f"{newest} is damaged" in market.logs()
    assert await resting(market) == ["a", "b", "c"]
    assert "agrees" in market.verify()


async def test_damage_inside_the_log_stops_the_start_and_verify(market):
    await enter(market, "find-me")
    await enter(market, "later")
    market.kill()
    good = segment(market).read_bytes()
    damaged = good.replace(b"find-me", b"find-us", 1)
    segment(market).write_bytes(damaged)
    offset = good.rindex(b"\xffRU\xfe", 0, good.index(b"find-me"))
    cause = f"rueda: {segment(market)} is damaged at offset {offset}"
    assert failure_to_start(market) == cause
    assert rueda("verify", "--data", market.data, check=False).stderr.strip() == cause
    assert segment(market).read_bytes() == damaged


async def test_a_full_disk_stops_acknowledgements_and_loses_none(market):
    process, acknowledged = market.process("gateway"), []
    alfa = await market.client("ALFA").connect()
    room = segment(market).stat().st_size + 20_000
    resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, (room, room))
    with pytest.raises(DisconnectedError):
        for _ in range(10_000):
            acknowledged.append((await alfa.buy(MARCH, 1, "1400")).client_id)
    await alfa.close()
    assert process.popen.wait(PATIENCE_S) == 1
    assert "cannot write to the data folder, so trading stops" in market.logs()
    assert await resting(market.start()) == acknowledged != []


def test_a_backup_taken_while_trading_restores(new_market):
    market, copy = new_market(), new_market()
    market.edit("machine.toml", "snapshot_every_records = ", "snapshot_every_records = 500 # ")
    with witnessed(market.start()) as members:
        members.trade(500)
        (before,) = market.query("positions", agent="DELTA")
        rueda("backup", "--data", market.data, copy.data)
        (after,) = market.query("positions", agent="DELTA")
    assert list(copy.data.glob("*/snapshots/*.snapshot"))
    copy.start()
    (bought,), (sold,) = (copy.query("positions", agent=a) for a in ("DELTA", "OMEGA"))
    assert before["quantity"] <= bought["quantity"] == -sold["quantity"] <= after["quantity"]
    assert "agrees" in copy.verify()


async def test_a_record_that_makes_clearing_raise_is_passed_over_as_its_message_says(market):
    await enter(market, "before")
    market.stop()
    bad = [NEW, "BETA", 2, "bad", None, "BETA", MARCH, 1, "ten", 14_000_000, 0, None]
    batch = [FLOOR, "a faulty gateway", 1, 0, [[TICK, 1], bad]]
    with segment(market).open("ab") as file:
        file.write(frame(orjson.dumps([FORMAT, RULES, [batch]])))

    way_out = re.search("`rueda (skip-record clearing [0-9]+)`", failure_to_start(market))
    rueda(*way_out[1].split(), "--data", market.data)
    await enter(market.start(), "after")
    assert await resting(market) == ["before", "after"]
    market.kill()
    shutil.rmtree(market.data / "clearing" / "snapshots")
    assert await resting(market.start()) == ["before", "after"]
    assert "agrees" in market.verify()
