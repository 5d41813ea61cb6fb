"""What the journal asks of the things that it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from market.records import Record

State = dict[str, Any]
"""Plain JSON data, with integers of any size."""


class Core(Protocol):
    """A pure function of one log: clearing or the matcher."""

    def apply(self, records: list[Record]) -> list[Record]:
        """The records that these cause, however the log happens to be cut into batches."""

    def snapshot(self) -> State: ...

    def restore(self, state: State) -> None:
        """Take up a snapshot. Called on a new core, before any record."""


class Edge(Protocol):
    """Where the outside world meets floor: a gateway, or the operator's desk.

    An edge is not deterministic, so only one may hold each name. It follows floor from its snapshot
    on, then claims its name, and writes nothing until it has read that claim back.
    """

    def follow(self, records: list[Record], position: int) -> None:
        """Read durable records. `position` counts the records of floor before them."""

    def flush(self) -> None:
        """No more records are at hand: send what they have caused."""

    def go_live(self) -> None:
        """The claim is in the log. All that earlier claimants wrote has been followed."""

    def take(self) -> list[Record]:
        """Hand over what is to be written. It comes back through `follow`, once and in order."""

    def make_durable(self) -> None:
        """Sync the files that a snapshot counts on. May be called in a forked child."""

    def snapshot(self) -> State: ...

    def restore(self, state: State) -> None:
        """Take up a snapshot. Called on a new edge, before any record."""


@dataclass(frozen=True)
class Link:
    """How an edge's asyncio shell calls on the journal."""

    wake: Callable[[], None]
    """There is something to `take`. Cheap, and may be called many times."""

    congested: Callable[[], bool]
    """Too much is written and not yet read back: stop reading from agents until a later `flush`."""
