"""Files, behind the few operations that the logs and stores need, so that a test can fail them."""

import os
import sys
from pathlib import Path
from typing import Final, Protocol

PIECE_BYTES: Final = 256 << 10
"""The most that is left for the disk to write at once. More would hold up the log's next sync."""


class File(Protocol):
    def size(self) -> int: ...

    def read(self, offset: int, count: int) -> bytes: ...

    def append(self, data: bytes) -> None: ...

    def truncate(self, size: int) -> None: ...

    def sync(self) -> None: ...

    def close(self) -> None: ...


class Folder(Protocol):
    def names(self) -> list[str]:
        """The files here, sorted."""

    def open(self, name: str) -> File:
        """Open a file, making it if need be. Its name is then durable."""

    def open_to_read(self, name: str) -> File:
        """For a file that its writer may move meanwhile. Raises `FileNotFoundError`."""

    def rename(self, name: str, new_name: str) -> None:
        """Rename durably, over any file of the new name."""

    def remove(self, name: str) -> None: ...

    def folder(self, name: str) -> "Folder":
        """A folder inside this one, made if need be."""

    def describe(self, name: str) -> str:
        """How a message names one of these files."""


class DiskFile:
    def __init__(self, path: Path, flags: int, *, fsync: bool) -> None:
        self._descriptor = os.open(path, flags, 0o600)
        self._fsync = fsync
        self._dirty_bytes = 0

    def size(self) -> int:
        return os.fstat(self._descriptor).st_size

    def read(self, offset: int, count: int) -> bytes:
        return os.pread(self._descriptor, count, offset)

    def append(self, data: bytes) -> None:
        if self._dirty_bytes >= PIECE_BYTES and self._fsync:
            self._start_writing_back()
        self._dirty_bytes += len(data)
        written = os.write(self._descriptor, data)
        while written < len(data):
            written += os.write(self._descriptor, data[written:])

    def truncate(self, size: int) -> None:
        os.ftruncate(self._descriptor, size)

    def sync(self) -> None:
        if self._fsync:
            _sync_data(self._descriptor)
        self._dirty_bytes = 0

    def close(self) -> None:
        os.close(self._descriptor)

    def _start_writing_back(self) -> None:
        """Without waiting for it. Linux takes this advice as a reason to write dirty pages."""
        if sys.platform == "linux":
            start = max(0, self.size() - self._dirty_bytes)
            os.posix_fadvise(self._descriptor, start, 0, os.POSIX_FADV_DONTNEED)
        self._dirty_bytes = 0


class DiskFolder:
    def __init__(self, path: Path, *, fsync: bool = True) -> None:
        self.path = path
        self._fsync = fsync
        for missing in [each for each in (*reversed(path.parents), path) if not each.is_dir()]:
            missing.mkdir(exist_ok=True)
            self._sync_names(missing.parent)

    def names(self) -> list[str]:
        return sorted(entry.name for entry in self.path.iterdir() if entry.is_file())

    def open(self, name: str) -> File:
        is_new = not (self.path / name).exists()
        file = DiskFile(self.path / name, os.O_RDWR | os.O_CREAT | os.O_APPEND, fsync=self._fsync)
        if is_new:
            self._sync_names(self.path)
        return file

    def open_to_read(self, name: str) -> File:
        return DiskFile(self.path / name, os.O_RDONLY, fsync=False)

    def rename(self, name: str, new_name: str) -> None:
        moved = (self.path / name).replace(self.path / new_name)
        if moved.parent != self.path:
            self._sync_names(moved.parent)
        self._sync_names(self.path)

    def remove(self, name: str) -> None:
        (self.path / name).unlink(missing_ok=True)

    def folder(self, name: str) -> Folder:
        return DiskFolder(self.path / name, fsync=self._fsync)

    def describe(self, name: str) -> str:
        return str(self.path / name)

    def _sync_names(self, path: Path) -> None:
        if self._fsync:
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


_sync_data = getattr(os, "fdatasync", os.fsync)  # macOS has no fdatasync
