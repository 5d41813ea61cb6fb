"""A disk in memory that knows what has been synced, and can lose or tear the rest."""


class MemoryFile:
    def __init__(self, disk):
        self.disk = disk
        self.data = bytearray()
        self.synced = 0

    def size(self):
        return len(self.data)

    def read(self, offset, count):
        return bytes(self.data[offset : offset + count])

    def append(self, data):
        self.disk.before("append")
        self.data += data

    def truncate(self, size):
        del self.data[size:]
        self.synced = min(self.synced, size)

    def sync(self):
        self.disk.before("sync")
        self.synced = len(self.data)

    def close(self):
        pass


class MemoryDisk:
    def __init__(self):
        self.files = {}
        self.before = lambda operation: None
        """Called before each change; a test raises from it."""

    def folder(self, name):
        return MemoryFolder(self, f"{name}/")

    def cut_power(self, random):
        """Keep, of each file, what was synced and any part of what followed."""
        for file in self.files.values():
            file.truncate(random.choice([file.synced, random.randint(file.synced, file.size())]))
            file.synced = file.size()


class MemoryFolder:
    def __init__(self, disk, prefix):
        self.disk = disk
        self.prefix = prefix

    def names(self):
        inside = (p.removeprefix(self.prefix) for p in self.disk.files if p.startswith(self.prefix))
        return sorted(name for name in inside if "/" not in name)

    def open(self, name):
        return self.disk.files.setdefault(self.prefix + name, MemoryFile(self.disk))

    def open_to_read(self, name):
        if self.prefix + name not in self.disk.files:
            raise FileNotFoundError(self.prefix + name)
        return self.open(name)

    def rename(self, name, new_name):
        self.disk.before("rename")
        self.disk.files[self.prefix + new_name] = self.disk.files.pop(self.prefix + name)

    def remove(self, name):
        self.disk.files.pop(self.prefix + name, None)

    def folder(self, name):
        return MemoryFolder(self.disk, f"{self.prefix}{name}/")

    def describe(self, name):
        return self.prefix + name
