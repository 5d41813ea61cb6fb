"""The expected figures are worked from the trades in `__main__.py`."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

from journal.batch import FORMAT, decode
from journal.disk import DiskFolder
from journal.segments import Segments
from market.records import FIELDS
from rueda.client import SequenceNumbers


def unpack(version, name, market):
    shutil.rmtree(market.config)
    with tarfile.open(Path(__file__).with_name(f"format-{version}.tar.xz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        archive.extractall(market.folder / "unpacked")
    shutil.copytree(market.folder / "unpacked" / name, market.folder, dirs_exist_ok=True)
    return market


def test_this_release_s_sample_holds_every_kind_of_record(new_market):
    log = Segments(DiskFolder(unpack(FORMAT, "futures", new_market()).data / "log"))
    entries = [decode(payload, where) for where, _, payload in log.read(0, pytest.fail)]
    kinds = {record[0] for entry in entries for batch in entry.batches for record in batch.records}
    assert [FIELDS[kind][0] for kind in FIELDS.keys() - kinds] == []


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
async def test_three_days_of_futures_open_whole(new_market, version):
    market = unpack(version, "futures", new_market())
    assert "agrees" in market.verify()
    market.start()
    assert "snapshot before it" not in market.logs()

    # 10 on the screen, a block of 1,000, 5 at the close, 2 by exercise, and 1 on the last day.
    held = {row["symbol"]: row["quantity"] for row in market.query("positions", agent="ALFA")}
    assert held == {"DLR/MAR26": 1018, "OCT-DLR/MAR26": 3}
    # On the second day 1,017 futures and 3 forwards fell from 1,410 to 1,405.
    assert market.query("statement", agent="ALFA", date="2026-03-03")["mtm"] == "-5100000.00"
    assert market.query("agent", agent="GAMMA")["status"] == "blocked"
    assert market.query("positions", agent="OMEGA")[0]["quantity"] == -100

    numbers = SequenceNumbers(**json.loads((market.folder / "numbers.json").read_text()))
    async with market.client("ALFA", numbers=numbers) as alfa:
        missed = await alfa.next_fill()
        assert (missed.client_id, missed.last_quantity, missed[43]) == ("resting", 1, "Y")
        assert [(o.client_id, o.leaves) for o in await alfa.mass_status()] == [("resting", 3)]


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_day_of_equities_opens_whole(new_market, version):
    market = unpack(version, "equities", new_market())
    assert "agrees" in market.verify()
    stored = json.loads((market.folder / "members.json").read_text())
    for before, now in zip(stored, market.start().query("equity-members"), strict=True):
        assert before.items() <= now.items()
