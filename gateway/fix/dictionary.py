"""The table as one version of FIX sees it, and the writing of a message from its layout."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Final

from gateway.fix import table
from gateway.fix.wire import FIX44, FIXT, SOH, clean

LAST_TAG_OF_44: Final = 956
LENT_TO_44: Final = (965,)  # 4.4 has no way of its own to ask for the orders that have ended
MAX_STRING_CHARACTERS: Final = 128
MAX_TEXT_CHARACTERS: Final = 4096

Fields = Mapping[int, Any]
"""Values by tag. A group is a list of these; None and empty text are left out."""

_ANY = "[^\x01]"
_DATE = "[0-9]{4}[01][0-9][0-3][0-9]"
_TIME = r"[0-2][0-9]:[0-5][0-9]:[0-6][0-9](?:\.[0-9]{1,12}+)?+"
_FORMATS: Final = {
    **dict.fromkeys(
        ("STRING", "CURRENCY", "EXCHANGE", "MONTHYEAR", "MULTIPLEVALUESTRING"),
        f"{_ANY}{{1,{MAX_STRING_CHARACTERS}}}+",
    ),
    **dict.fromkeys(
        ("FLOAT", "PRICE", "QTY", "AMT"), r"-?+(?:[0-9]{1,60}+\.?+[0-9]{0,60}+|\.[0-9]{1,60}+)"
    ),
    **dict.fromkeys(("SEQNUM", "LENGTH", "NUMINGROUP"), "[0-9]{1,15}+"),
    **dict.fromkeys(("LOCALMKTDATE", "UTCDATEONLY"), _DATE),
    "TEXT": f"{_ANY}{{1,{MAX_TEXT_CHARACTERS}}}+",
    "DATA": "(?s:.+)",
    "INT": "-?+[0-9]{1,15}+",
    "CHAR": "[!-~]",
    "BOOLEAN": "[YN]",
    "UTCTIMEONLY": _TIME,
    "UTCTIMESTAMP": f"{_DATE}-{_TIME}",
}
_STANDARD_TYPES: Final = {
    FIX44: re.compile("[0-9A-HJ-NP-TV-Za-z]|A[A-Z]|B[A-H]"),
    FIXT: re.compile("[0-9A-HJ-NP-TV-Za-z]|[A-D][A-Z]"),
}


class Field:
    def __init__(self, tag: int, name: str, form: str, values: list[str]) -> None:
        self.tag = tag
        self.name = name
        self.form = form
        self.values = values
        self.format = re.compile(_FORMATS[form])

    def pattern(self) -> str:
        """A regular expression for exactly the valid values."""
        return "|".join(map(re.escape, self.values)) or self.format.pattern


@dataclass
class Layout:
    members: dict[int, "Layout | None"] = field(default_factory=dict)  # a group has a layout
    required: list[int] = field(default_factory=list)

    def tags(self) -> Iterator[int]:
        for tag, group in self.members.items():
            yield tag
            if group:
                yield from group.tags()


class Dictionary:
    def __init__(self, version: str) -> None:
        self.version = version
        self.fields: dict[int, Field] = {}
        for line in table.FIELDS.split(";"):
            tag, name, form, *values = line.split()
            if version == FIXT or int(tag) <= LAST_TAG_OF_44 or int(tag) in LENT_TO_44:
                own = [value.lstrip("+") for value in values if version == FIXT or value[0] != "+"]
                self.fields[int(tag)] = Field(int(tag), name, form, own)
        self.header = self._layout(table.HEADER)
        self.trailer = self._layout(table.TRAILER)
        self.header_tags = frozenset(self.header.tags())
        self.bodies = {kind: self._layout(entry.layout) for kind, entry in table.MESSAGES.items()}
        self.envelope = self._layout(f"{table.HEADER} {table.TRAILER}")
        self.inbound: dict[str, Layout] = {}
        self.passed_over: dict[str, frozenset[int]] = {}
        for kind, entry in table.MESSAGES.items():
            if entry.flow != table.OUT:
                self.inbound[kind] = self._layout(f"{table.HEADER} {entry.layout} {table.TRAILER}")
                self.passed_over[kind] = frozenset(map(int, entry.passes_over.split()))

    def is_standard_type(self, kind: str) -> bool:
        return _STANDARD_TYPES[self.version].fullmatch(kind) is not None

    def is_standard_tag(self, tag: int, *, in_session_message: bool) -> bool:
        if self.version == FIX44 or in_session_message:
            return 0 < tag <= LAST_TAG_OF_44 or tag in self.fields
        return 0 < tag < 5000 or 40_000 <= tag < 50_000  # the extension packs use both ranges

    def _layout(self, text: str) -> Layout:
        stack = [Layout()]
        for tag, only, required, bracket in re.findall(r"(\d+)(?:/(\d))?(!?)|([][])", text):
            layout = stack[-1]
            if bracket == "[":
                stack.append(Layout())
                layout.members[next(reversed(layout.members))] = stack[-1]
            elif bracket:
                stack.pop()
            elif int(tag) in self.fields and only in ("", "4" if self.version == FIX44 else "5"):
                layout.members[int(tag)] = None
                if required:
                    layout.required.append(int(tag))
        return stack[0]


DICTIONARIES: Final = {version: Dictionary(version) for version in (FIX44, FIXT)}


def render(version: str, kind: str, fields: Fields) -> str:
    """A message's body in standard order, without the fields that this version has no place for."""
    return _render(DICTIONARIES[version].bodies[kind], fields)


def _render(layout: Layout, fields: Fields) -> str:
    parts = []
    for tag, group in layout.members.items():
        value = fields.get(tag)
        if value is None or value == "":
            continue
        if group:
            parts.append(f"{tag}={len(value)}{SOH}")
            parts += [_render(group, entry) for entry in value]
        else:
            parts.append(f"{tag}={clean(str(value))}{SOH}")
    return "".join(parts)
