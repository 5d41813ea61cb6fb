"""Dictionaries that never stop the market to grow.

A dict grows by copying itself whole, which takes 20 ms at half a million entries. These spread
their entries over many dicts, which grow at different moments.
"""

from typing import Final, Generic, TypeVar

Value = TypeVar("Value")

_PARTS: Final = 32
_RUN_BITS: Final = 10


class ById(Generic[Value]):
    """For ids that count up. A run of them shares a part, or all would fill at the same moment."""

    def __init__(self) -> None:
        self._parts: list[dict[int, Value]] = [{} for _ in range(_PARTS)]

    def __len__(self) -> int:
        return sum([len(part) for part in self._parts])

    def __getitem__(self, key: int) -> Value:
        return self._part(key)[key]

    def __setitem__(self, key: int, value: Value) -> None:
        self._part(key)[key] = value

    def __delitem__(self, key: int) -> None:
        del self._part(key)[key]

    def get(self, key: int) -> Value | None:
        return self._part(key).get(key)

    def values(self) -> list[Value]:
        """In the order of their ids."""
        return [self[key] for key in sorted([key for part in self._parts for key in part])]

    def _part(self, key: int) -> dict[int, Value]:
        return self._parts[key >> _RUN_BITS & _PARTS - 1]


class IdsByName:
    """Which part holds a name differs from one process to the next, so it has no order."""

    def __init__(self, ids: dict[str, int]) -> None:
        self.count = 0
        self._parts: list[dict[str, int]] = [{} for _ in range(_PARTS)]
        for name, number in ids.items():
            self.put(name, number)

    def get(self, name: str) -> int:
        """0 for a name that it does not have."""
        return self._part(name).get(name, 0)

    def put(self, name: str, number: int) -> None:
        part = self._part(name)
        before = len(part)
        part[name] = number
        self.count += len(part) - before

    def plain(self) -> dict[str, int]:
        ids: dict[str, int] = {}
        for part in self._parts:
            ids.update(part)
        return ids

    def _part(self, name: str) -> dict[str, int]:
        # Not the lowest bits of the hash: the part itself places names by those.
        return self._parts[hash(name) >> 24 & _PARTS - 1]
