"""Tables that never stop the market to grow.

A dict grows by copying itself whole, which takes 20 ms at half a million entries.
"""

from typing import Final, Generic, TypeVar

Value = TypeVar("Value")

_PAGE_BITS: Final = 6
_LAST_SLOT: Final = (1 << _PAGE_BITS) - 1
_PARTS: Final = 16
_SPLIT_AT: Final = 5000  # which takes under a millisecond


class _Page(Generic[Value]):
    def __init__(self) -> None:
        self.slots: list[Value | None] = [None] * (_LAST_SLOT + 1)
        self.count = 0


class ById(Generic[Value]):
    """For ids that count up. Neighbours share a page, which goes with the last of them."""

    def __init__(self) -> None:
        self._pages: dict[int, _Page[Value]] = {}

    def __len__(self) -> int:
        return sum([page.count for page in self._pages.values()])

    def __getitem__(self, key: int) -> Value:
        value = self.get(key)
        if value is None:
            raise KeyError(key)
        return value

    def __setitem__(self, key: int, value: Value) -> None:
        page = self._pages.get(key >> _PAGE_BITS)
        if page is None:
            page = self._pages[key >> _PAGE_BITS] = _Page()
        if page.slots[key & _LAST_SLOT] is None:
            page.count += 1
        page.slots[key & _LAST_SLOT] = value

    def __delitem__(self, key: int) -> None:
        page = self._pages.get(key >> _PAGE_BITS)
        if page is None or page.slots[key & _LAST_SLOT] is None:
            raise KeyError(key)
        page.slots[key & _LAST_SLOT] = None
        page.count -= 1
        if page.count == 0:
            del self._pages[key >> _PAGE_BITS]

    def get(self, key: int) -> Value | None:
        page = self._pages.get(key >> _PAGE_BITS)
        return None if page is None else page.slots[key & _LAST_SLOT]

    def values(self) -> list[Value]:
        """In the order of their ids."""
        pages = [self._pages[number] for number in sorted(self._pages)]
        return [value for page in pages for value in page.slots if value is not None]


class IdsByName:
    """One dict while it is small, then many, which grow at different moments.

    A name's place varies between processes, so nothing may depend on their order.
    """

    def __init__(self, ids: dict[str, int]) -> None:
        self.count = 0
        self._parts: list[dict[str, int]] = [{}]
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
        if before == _SPLIT_AT and len(self._parts) == 1:
            self._parts = [{} for _ in range(_PARTS)]
            for each, its_number in part.items():
                self._part(each)[each] = its_number

    def plain(self) -> dict[str, int]:
        ids: dict[str, int] = {}
        for part in self._parts:
            ids.update(part)
        return ids

    def _part(self, name: str) -> dict[str, int]:
        if len(self._parts) == 1:
            return self._parts[0]
        # Not the lowest bits of the hash: the part itself places names by those.
        return self._parts[hash(name) >> 24 & _PARTS - 1]
