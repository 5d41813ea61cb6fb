"""The log's files on a real disk, with a second reader such as `rueda verify`."""

import os

import pytest

from journal.disk import DiskFolder
from journal.frames import DamageError, TornTailError, frame, read_frames
from journal.segments import Segments
from support.memory_disk import MemoryDisk

PAYLOADS = [b"one", b"two", b"three"]


@pytest.fixture
def written(tmp_path):
    """A segment for each payload."""
    segments = Segments(DiskFolder(tmp_path), segment_bytes=1)
    segments.open_for_writing()
    for payload in PAYLOADS:
        segments.append(payload)
    yield segments
    segments.close()


def payloads(folder):
    return (payload for _, _, payload in Segments(DiskFolder(folder)).read(0, pytest.fail))


def test_a_reader_follows_segments_into_the_archive_and_leaves_none_in_their_place(
    tmp_path, written
):
    reading = payloads(tmp_path)
    first = next(reading)
    written.archive_before(written.end)
    assert [first, *reading] == PAYLOADS
    written.archive_before(written.end)
    assert list(payloads(tmp_path)) == PAYLOADS


def test_a_log_that_has_only_its_archive_is_not_written_to(tmp_path, written):
    written.archive_before(written.end)
    next(tmp_path.glob("*.log")).unlink()
    with pytest.raises(DamageError, match="its newest segment is missing"):
        Segments(DiskFolder(tmp_path))


def test_a_write_that_is_under_way_is_not_taken_for_damage():
    file, whole = MemoryDisk().folder("log").open("0.log"), frame(b"one") + frame(b"two")
    file.append(whole[:5])
    read = file.read

    def read_as_the_writer_goes_on(offset, count):
        data = read(offset, count)
        file.data[:] = whole
        return data

    file.read = read_as_the_writer_goes_on
    with pytest.raises(TornTailError):
        list(read_frames(file, "0.log"))


def test_every_folder_that_gains_a_name_is_synced(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    folder = DiskFolder(tmp_path / "data" / "log")
    folder.folder("archive")
    folder.open("0.log").close()
    folder.rename("0.log", "archive/0.log")
    names = ("", "data", "data/log", "data/log", "data/log/archive", "data/log")
    assert synced == [(tmp_path / name).stat().st_ino for name in names]
