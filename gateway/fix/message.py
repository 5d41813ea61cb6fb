"""A message that has been read: its values, and a shape that says which value is which."""

from typing import Final

from gateway.fix.wire import SOH

# SessionRejectReason (373)
INVALID_TAG: Final = 0
TAG_MISSING: Final = 1
TAG_NOT_FOR_MESSAGE: Final = 2
NO_VALUE: Final = 4
WRONG_VALUE: Final = 5
WRONG_FORMAT: Final = 6
WRONG_COMP_ID: Final = 9
WRONG_SENDING_TIME: Final = 10
INVALID_TYPE: Final = 11
TAG_REPEATED: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
WRONG_GROUP_COUNT: Final = 16

_REASONS: Final = {
    INVALID_TAG: "Invalid tag number",
    TAG_MISSING: "Required tag missing",
    TAG_NOT_FOR_MESSAGE: "Tag not defined for this message type",
    NO_VALUE: "Tag specified without a value",
    WRONG_VALUE: "Value is incorrect (out of range) for this tag",
    WRONG_FORMAT: "Incorrect data format for value",
    WRONG_COMP_ID: "CompID problem",
    WRONG_SENDING_TIME: "SendingTime accuracy problem",
    INVALID_TYPE: "Invalid MsgType",
    TAG_REPEATED: "Tag appears more than once",
    TAG_OUT_OF_ORDER: "Tag specified out of required order",
    GROUP_OUT_OF_ORDER: "Repeating group fields out of order",
    WRONG_GROUP_COUNT: "Incorrect NumInGroup count for repeating group",
}
_ROUTE_BACK: Final = ((115, 128), (116, 129), (144, 145), (128, 115), (129, 116), (145, 144))


class Fault:
    """Why a message gets a session-level Reject."""

    def __init__(self, reason: int, tag: int | None = None) -> None:
        self.reason = reason
        self.tag = tag
        self.text = _REASONS[reason]


class Shape:
    """Where each tag's value is, in a message or in one entry of a group."""

    def __init__(self, places: dict[int, int], groups: dict[int, list["Shape"]]) -> None:
        self.groups = groups
        self.is_routed = any(tag in places for tag, _ in _ROUTE_BACK)
        # A list indexed by tag, because compiled code reads one far faster than a dict.
        self.places = [-1] * (max(places, default=0) + 1)
        for tag, place in places.items():
            self.places[tag] = place


class Message:
    def __init__(self, shape: Shape, values: tuple[str, ...], fault: Fault | None = None) -> None:
        self.shape = shape
        self.values = values
        self.fault = fault
        self.number = 0  # MsgSeqNum, once the session has read it

    def version(self) -> str:
        return self.values[0]

    def kind(self) -> str:
        return self.values[2]

    def get(self, tag: int) -> str:
        """A tag's value, or empty text if it is absent."""
        places = self.shape.places
        if tag >= len(places):
            return ""
        place = places[tag]
        return self.values[place] if place >= 0 else ""

    def has_any(self, tags: list[int]) -> bool:
        for tag in tags:  # noqa: SIM110 (a generator is slow here)
            if self.get(tag):
                return True
        return False

    def group(self, tag: int) -> list["Message"]:
        return [Message(shape, self.values) for shape in self.shape.groups.get(tag, [])]

    def route_back(self) -> str:
        """The header fields that take an answer back to the third party that this came from."""
        if not self.shape.is_routed:
            return ""
        return "".join([f"{to}={self.get(tag)}{SOH}" for tag, to in _ROUTE_BACK if self.get(tag)])
