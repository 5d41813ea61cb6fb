"""A FIX message as the client hands it over, and fields as it takes them."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Literal

Value = str | int | Decimal | date | None
Fields = Mapping[int, Value] | Iterable[tuple[int, Value]]
"""Tags and their values, in order. A field whose value is None is left out."""

Side = Literal["buy", "sell"]
SIDE_CODES: dict[Side, str] = {"buy": "1", "sell": "2"}

_STATUSES = {
    "0": "new",
    "1": "partially-filled",
    "2": "filled",
    "4": "canceled",
    "8": "rejected",
    "C": "expired",
}
_CODE = re.compile(r"[A-Z][A-Z_]{2,}(?= |$)")


def as_text(fields: Fields) -> list[tuple[int, str]]:
    pairs = fields.items() if isinstance(fields, Mapping) else fields
    return [(tag, _value_text(tag, value)) for tag, value in pairs if value is not None]


def _value_text(tag: int, value: Value) -> str:
    if isinstance(value, bool):
        return "Y" if value else "N"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
    if isinstance(value, date):
        return value.strftime("%Y%m%d")
    text = str(value)
    if "\x01" in text:
        raise ValueError(f"the value of tag {tag} holds SOH, which would end the field")
    return text


class Message:
    """A message, or one entry of a repeating group. `message[tag]` is that tag's first value."""

    def __init__(self, fields: Iterable[tuple[int, str]]) -> None:
        self.fields = list(fields)
        self._first = dict(reversed(self.fields))

    def __getitem__(self, tag: int) -> str:
        if tag not in self._first:
            raise KeyError(f"no tag {tag} in {self}")
        return self._first[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._first

    def __repr__(self) -> str:
        return "|".join(f"{tag}={value}" for tag, value in self.fields)

    def get(self, tag: int) -> str | None:
        return self._first.get(tag)

    def decimal(self, tag: int) -> Decimal:
        return Decimal(self[tag])

    def integer(self, tag: int) -> int:
        return int(self.decimal(tag))

    def group(self, count_tag: int) -> list["Message"]:
        """The entries of the repeating group that `count_tag` counts; none if it is absent.

        With no dictionary to say where the group ends, its last entry also holds what follows it.
        """
        count = int(self.get(count_tag) or 0)
        if count == 0:
            return []
        start = [tag for tag, _ in self.fields].index(count_tag) + 1
        entries: list[list[tuple[int, str]]] = []
        for field in self.fields[start:]:
            if field[0] == self.fields[start][0]:
                entries.append([])
            entries[-1].append(field)
        return [Message(entry) for entry in entries[:count]]

    @property
    def type(self) -> str:
        return self[35]

    @property
    def text(self) -> str:
        return self.get(58) or ""

    @property
    def code(self) -> str:
        """The stable code that opens the text, or nothing."""
        found = _CODE.match(self.text)
        return found[0] if found else ""

    @property
    def client_id(self) -> str:
        return self[11]

    @property
    def order_id(self) -> str:
        return self[37]

    @property
    def account(self) -> str:
        return self[1]

    @property
    def symbol(self) -> str:
        return self[55]

    @property
    def side(self) -> Side:
        return "buy" if self[54] == SIDE_CODES["buy"] else "sell"

    @property
    def status(self) -> str:
        """OrdStatus in words."""
        return _STATUSES.get(self[39], self[39])

    @property
    def price(self) -> Decimal | None:
        return self.decimal(44) if 44 in self else None

    @property
    def quantity(self) -> int:
        return self.integer(38)

    @property
    def filled(self) -> int:
        return self.integer(14)

    @property
    def leaves(self) -> int:
        return self.integer(151)

    @property
    def last_price(self) -> Decimal:
        return self.decimal(31)

    @property
    def last_quantity(self) -> int:
        return self.integer(32)

    @property
    def is_fill(self) -> bool:
        return self.type == "8" and self.get(150) == "F"
