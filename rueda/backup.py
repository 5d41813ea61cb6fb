"""Copying a data folder while its market runs.

The order makes the copy good. Snapshots come first, then the history and the gateways' stores, and
the log last, so that nothing in the copy is ahead of what it depends on. To a restart it looks
like the folder of a process that was killed.
"""

import contextlib
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from journal.running.data_folder import LOG
from market.errors import RuedaError

_SNAPSHOTS = (".snapshot", ".base")
_NOT_COPIED = ("lock", ".partial", "-wal", "-shm", "-journal")


def back_up(data: Path, destination: Path, progress: Callable[[float], None]) -> int:
    """Gives the bytes copied, once they are durable. `progress` gets the share done."""
    services = sorted(path for path in data.glob("*/lock") if path.parent.name != LOG)
    if not services:
        raise RuedaError(f"{data} is not a market's data folder")
    if destination.exists() and any(destination.iterdir()):
        raise RuedaError(f"{destination} is not empty")
    if destination.resolve().is_relative_to(data.resolve()):
        raise RuedaError(f"{destination} is inside {data}")
    folders = [path.parent for path in services]
    passes = [(each, True) for each in folders] + [(each, False) for each in [*folders, data / LOG]]
    expected_bytes, copied_bytes = sum(map(_size_bytes, data.rglob("*"))), 0
    for folder, snapshots in passes:
        for copy in _copy(folder, destination / folder.name, snapshots=snapshots):
            _sync(copy)
            copied_bytes += _size_bytes(copy)
            progress(copied_bytes / max(expected_bytes, copied_bytes, 1))
    for path in [*filter(Path.is_dir, destination.rglob("*")), destination, destination.parent]:
        _sync(path)
    return copied_bytes


def _size_bytes(path: Path) -> int:
    with contextlib.suppress(FileNotFoundError):  # the market may prune it at any moment
        return path.stat().st_size if path.is_file() else 0
    return 0


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _copy(folder: Path, destination: Path, *, snapshots: bool) -> Iterator[Path]:
    """Gives each copy as it is made."""
    if not folder.is_dir():
        return
    destination.mkdir(parents=True, exist_ok=True, mode=0o700)
    # Newest first: once a later segment has been seen, the one before it is whole.
    for path in sorted(folder.iterdir(), reverse=True):
        if path.is_dir() or path.name.endswith(_NOT_COPIED):
            continue
        if (path.suffix in _SNAPSHOTS) != snapshots:
            continue
        if path.suffix == ".sqlite3":
            _copy_database(path, destination / path.name)
        else:
            try:
                shutil.copy(path, destination / path.name)
            except FileNotFoundError:  # pruned, or archived and met below
                continue
        yield destination / path.name
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            yield from _copy(path, destination / path.name, snapshots=snapshots)


def _copy_database(path: Path, destination: Path) -> None:
    with (
        contextlib.closing(sqlite3.connect(path)) as source,
        contextlib.closing(sqlite3.connect(destination)) as copy,
    ):
        source.backup(copy)
