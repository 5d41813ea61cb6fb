"""What the logs store: entries, each one or more batches of numbered records from one writer."""

from typing import Final

import orjson

from market.errors import RuedaError
from market.records import Record

FLOOR: Final = "floor"
ORDERS: Final = "orders"

FORMAT: Final = 1
"""The layout of entries, records and snapshots. A release reads its own and every earlier one."""

RULES: Final = 1
"""Goes up in a release whose cores would answer the same records differently."""


class NewerReleaseError(RuedaError):
    """Stored data that only a later release of Rueda can read."""


class Batch:
    """`first` is the writer's number for the first record. `claim` is 0 for a core."""

    def __init__(
        self, log: str, writer: str, claim: int, first: int, records: list[Record]
    ) -> None:
        self.log = log
        self.writer = writer
        self.claim = claim
        self.first = first
        self.records = records

    def halves(self) -> list["Batch"]:
        middle = len(self.records) // 2
        return [
            Batch(self.log, self.writer, self.claim, self.first, self.records[:middle]),
            Batch(self.log, self.writer, self.claim, self.first + middle, self.records[middle:]),
        ]


class Entry:
    """One write to a log, and the rules of the release that made it."""

    def __init__(self, batches: list[Batch], rules: int) -> None:
        self.batches = batches
        self.rules = rules


def encode(batches: list[Batch]) -> bytes:
    rows = [[each.log, each.writer, each.claim, each.first, each.records] for each in batches]
    return orjson.dumps([FORMAT, RULES, rows])


def decode(payload: bytes, where: str) -> Entry:
    """Read an entry. An error names it as `where`."""
    try:
        data = orjson.loads(payload)
    except orjson.JSONDecodeError:
        data = None
    if isinstance(data, list) and len(data) >= 2:
        check_release(data[0], data[1], where)
        if len(data) == 3 and isinstance(data[2], list) and all(map(_is_batch, data[2])):
            return Entry([Batch(r[0], r[1], r[2], r[3], r[4]) for r in data[2]], data[1])
    raise RuedaError(f"{where} is not an entry of a Rueda log")


def check_release(format_version: object, rules: object, where: str) -> None:
    if type(format_version) is not int or type(rules) is not int:
        raise RuedaError(f"{where} was not written by Rueda")
    if format_version > FORMAT or rules > RULES:
        raise NewerReleaseError(
            f"{where} was written by a newer release of Rueda (format {format_version}, "
            f"rules {rules}); this one reads up to format {FORMAT}, rules {RULES}"
        )


def _is_batch(row: object) -> bool:
    if not isinstance(row, list) or [type(item) for item in row] != [str, str, int, int, list]:
        return False
    for record in row[4]:
        if not isinstance(record, list) or not record or type(record[0]) is not int:
            return False
    return row[0] in (FLOOR, ORDERS) and row[2] >= 0 and row[3] >= 0
