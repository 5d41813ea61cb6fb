"""The `--data` folder: a subfolder for each service and one for the embedded log, each locked."""

import fcntl
import os
from pathlib import Path

from journal.disk import DiskFolder
from journal.snapshots import Snapshots
from market.errors import RuedaError

LOG = "log"
_SKIPS = "skipped-records"


class DataFolder:
    def __init__(self, path: Path, *, fsync: bool = True, keep_snapshots: int = 3) -> None:
        self.path = path
        self._fsync = fsync
        self._keep_snapshots = keep_snapshots
        self._locks: list[int] = []

    def lock(self, name: str) -> DiskFolder:
        """Take a subfolder for this process alone. The lock ends with the process."""
        try:
            folder = DiskFolder(self.path / name, fsync=self._fsync)
            descriptor = os.open(folder.path / "lock", os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:
            raise RuedaError(f"cannot use {self.path} for data: {error.strerror}") from None
        try:
            # Unlike flock, this is not inherited by the child that writes a snapshot.
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            holder = os.read(descriptor, 20).decode(errors="replace").strip()
            os.close(descriptor)
            raise RuedaError(f"{folder.path} is in use by another process ({holder})") from None
        os.ftruncate(descriptor, 0)
        os.write(descriptor, b"%d\n" % os.getpid())
        self._locks.append(descriptor)
        return folder

    def release(self) -> None:
        while self._locks:
            os.close(self._locks.pop())

    def has_embedded_log(self) -> bool:
        return any((self.path / LOG).glob("*.log"))

    def snapshots(self, service: str, name: str = "snapshots") -> Snapshots:
        folder = DiskFolder(self.path / service / name, fsync=self._fsync)
        return Snapshots(folder, self._keep_snapshots)

    def skips(self, service: str) -> frozenset[int]:
        """The positions of the records that the operator has had this service pass over."""
        path = self.path / service / _SKIPS
        try:
            return frozenset(map(int, path.read_text().split())) if path.exists() else frozenset()
        except ValueError:
            raise RuedaError(f"{path} must hold only record numbers, one on each line") from None

    def add_skip(self, service: str, position: int) -> None:
        file = self.lock(service).open(_SKIPS)
        file.append(b"%d\n" % position)
        file.sync()
        file.close()
