"""Copying a data folder while its market runs.

The order makes the copy good. Snapshots come first, then the history and the gateways' stores, and
the log last, so that nothing in the copy is ahead of what it depends on. To a restart it looks
like the folder of a process that was killed.
"""

import contextlib
import os
import shutil
import sqlite3
from pathlib import Path

from journal.running.data_folder import LOG
from market.errors import RuedaError

_SNAPSHOTS = (".snapshot", ".base")
_NOT_COPIED = ("lock", ".partial", "-wal", "-shm", "-journal")


def back_up(data: Path, destination: Path) -> int:
    """Gives the bytes copied, once they are durable."""
    services = sorted(path for path in data.glob("*/lock") if path.parent.name != LOG)
    if not services:
        raise RuedaError(f"{data} is not a market's data folder")
    if destination.exists() and any(destination.iterdir()):
        raise RuedaError(f"{destination} is not empty")
    if destination.resolve().is_relative_to(data.resolve()):
        raise RuedaError(f"{destination} is inside {data}")
    folders = [path.parent for path in services]
    for folder in folders:
        _copy(folder, destination / folder.name, snapshots=True)
    for folder in [*folders, data / LOG]:
        _copy(folder, destination / folder.name, snapshots=False)
    copied = list(destination.rglob("*"))
    for path in [*copied, destination, destination.parent]:
        _sync(path)
    return sum(path.stat().st_size for path in copied if path.is_file())


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _copy(folder: Path, destination: Path, *, snapshots: bool) -> None:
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
            with contextlib.suppress(FileNotFoundError):  # pruned, or archived and met below
                shutil.copy(path, destination / path.name)
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            _copy(path, destination / path.name, snapshots=snapshots)


def _copy_database(path: Path, destination: Path) -> None:
    with (
        contextlib.closing(sqlite3.connect(path)) as source,
        contextlib.closing(sqlite3.connect(destination)) as copy,
    ):
        source.backup(copy)
