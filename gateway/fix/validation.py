"""Splits one framed message into fields, and checks them against the table."""

import re
from typing import Final

from gateway.fix import message as reasons
from gateway.fix import table
from gateway.fix.dictionary import DICTIONARIES, MAX_STRING_CHARACTERS, Dictionary, Layout
from gateway.fix.message import Fault, Message, Shape
from gateway.fix.wire import FIX44, SOH

MAX_PLANNED_FIELDS: Final = 80
_TAG: Final = re.compile("(-?[0-9]{1,9})=")
_LENGTH: Final = re.compile("[0-9]{1,9}")
_DATA_TAGS: Final = frozenset(table.DATA_AFTER.values())


class _InvalidError(Exception):
    def __init__(self, reason: int, tag: int | None = None) -> None:
        super().__init__()
        self.fault = Fault(reason, tag)


def split(text: str) -> tuple[list[int], list[str]] | None:
    """The tags and values of a framed message, or None if it is garbled."""
    tags: list[int] = []
    values: list[str] = []
    at = 0
    while at < len(text):
        found = _TAG.match(text, at)
        if found is None:
            return None
        tag, start = int(found[1]), found.end()
        if tags and table.DATA_AFTER.get(tags[-1]) == tag and _LENGTH.fullmatch(values[-1]):
            end = start + int(values[-1])
        else:
            end = text.find(SOH, start)
        if text[end : end + 1] != SOH:
            return None
        tags.append(tag)
        values.append(text[start:end])
        at = end + 1
    return (tags, values) if tags[:3] == [8, 9, 35] and tags[-1] == 10 else None


class Validation:
    """One walk over a message's fields."""

    def __init__(self, tags: list[int], values: list[str]) -> None:
        self._tags = tags
        self._values = values
        self._dictionary: Dictionary = DICTIONARIES.get(values[0], DICTIONARIES[FIX44])
        self._kind = values[2]
        self._is_taken = self._kind in self._dictionary.inbound
        self._is_session = self._is_taken and table.MESSAGES[self._kind].flow == table.SESSION
        self._at = 0
        self._checked: set[int] = set()  # places whose value was checked
        self._counts: set[int] = set()  # places whose value decides the shape

    def message(self) -> Message:
        """The message, with its first fault if it has one."""
        try:
            if not self._dictionary.is_standard_type(self._kind):
                raise _InvalidError(reasons.INVALID_TYPE)
            self._check_sections()
            layout = self._dictionary.inbound.get(self._kind, self._dictionary.envelope)
            return Message(self._walk(layout, is_entry=False), tuple(self._values))
        except _InvalidError as error:
            places: dict[int, int] = {}
            for place, tag in enumerate(self._tags):
                if tag in self._dictionary.fields:
                    places.setdefault(tag, place)
            values = tuple([value[:MAX_STRING_CHARACTERS] for value in self._values])
            return Message(Shape(places, {}), values, error.fault)

    def pattern(self) -> str | None:
        """A regular expression for just the valid messages of this valid one's shape."""
        if len(self._tags) > MAX_PLANNED_FIELDS or not _DATA_TAGS.isdisjoint(self._tags):
            return None
        parts = []
        for place, tag in enumerate(self._tags):
            if tag in (8, 35) or place in self._counts:
                value = re.escape(self._values[place])
            elif place in self._checked:
                value = self._dictionary.fields[tag].pattern()
            else:
                value = f"[^{SOH}]++"
            parts.append(f"{tag}=({value}){SOH}")
        return "".join(parts)

    def _check_sections(self) -> None:
        reached = 0
        for tag in self._tags:
            if tag in self._dictionary.header_tags:
                section = 0
            else:
                section = 2 if tag in self._dictionary.trailer.members else 1
            if section < reached:
                raise _InvalidError(reasons.TAG_OUT_OF_ORDER, tag)
            reached = section

    def _walk(self, layout: Layout, *, is_entry: bool) -> Shape:
        places: dict[int, int] = {}
        groups: dict[int, list[Shape]] = {}
        while self._at < len(self._tags):
            tag = self._tags[self._at]
            if tag not in layout.members:
                if self._passes_over(tag, is_entry=is_entry):
                    continue
                break
            if tag in places:
                if is_entry and tag == next(iter(layout.members)):
                    break
                raise _InvalidError(reasons.TAG_REPEATED, tag)
            places[tag] = self._at
            self._check_value(tag)
            group = layout.members[tag]
            if group:
                groups[tag] = self._entries(tag, group)
        for tag in layout.required:
            if tag not in places:
                raise _InvalidError(reasons.TAG_MISSING, tag)
        return Shape(places, groups)

    def _passes_over(self, tag: int, *, is_entry: bool) -> bool:
        """Step past a tag that is not in the layout, unless it ends the entry at hand."""
        dictionary = self._dictionary
        if not dictionary.is_standard_tag(tag, in_session_message=self._is_session):
            raise _InvalidError(reasons.INVALID_TAG, tag)
        if self._is_taken:
            is_read = tag in dictionary.inbound[self._kind].members
            is_unread = tag not in dictionary.fields or tag in dictionary.passed_over[self._kind]
            is_passed = is_unread and not is_read and not self._is_session
        else:
            is_passed = tag not in dictionary.envelope.members
        if not is_passed:
            if is_entry:
                return False
            raise _InvalidError(reasons.TAG_NOT_FOR_MESSAGE, tag)
        if not self._values[self._at]:
            raise _InvalidError(reasons.NO_VALUE, tag)
        self._at += 1
        return True

    def _check_value(self, tag: int) -> None:
        value = self._values[self._at]
        field = self._dictionary.fields[tag]
        if not value:
            raise _InvalidError(reasons.NO_VALUE, tag)
        if not field.format.fullmatch(value):
            is_too_long = len(value) > MAX_STRING_CHARACTERS
            raise _InvalidError(reasons.WRONG_VALUE if is_too_long else reasons.WRONG_FORMAT, tag)
        if field.values and value not in field.values:
            raise _InvalidError(reasons.WRONG_VALUE, tag)
        self._checked.add(self._at)
        self._at += 1

    def _entries(self, count_tag: int, layout: Layout) -> list[Shape]:
        self._counts.add(self._at - 1)
        count = int(self._values[self._at - 1])
        first = next(iter(layout.members))
        if count and self._tags[self._at] != first and self._tags[self._at] in layout.members:
            raise _InvalidError(reasons.GROUP_OUT_OF_ORDER, self._tags[self._at])
        entries = []
        while self._tags[self._at] == first:
            entries.append(self._walk(layout, is_entry=True))
        if len(entries) != count:
            raise _InvalidError(reasons.WRONG_GROUP_COUNT, count_tag)
        return entries
