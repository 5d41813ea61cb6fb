import os

from rueda.backup import back_up


def test_a_backup_is_on_the_disk_before_it_is_called_done(tmp_path, monkeypatch):
    for name in ("data/matcher/lock", "data/matcher/snapshots/1.snapshot", "data/log/0.log"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("abc")
    synced, shares, copy = set(), [], tmp_path / "copy"
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.add(os.fstat(descriptor).st_ino))
    assert back_up(tmp_path / "data", copy, shares.append) == 6
    assert shares == [3 / 9, 6 / 9]  # the lock is not copied
    assert synced == {path.stat().st_ino for path in (tmp_path, copy, *copy.rglob("*"))}
