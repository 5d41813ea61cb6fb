"""What the segment knows. Money is in centavos of COP."""

from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from clearing.equities.margin.account import Figures
from clearing.equities.margin.terms import Position, Terms
from clearing.state.plain import Row

OPENING: Final = "opening"
CLOSING: Final = "closing"  # a cash trade's only leg


@dataclass
class Saved:
    """JSON data. An item is replaced and never changed, so a shallow copy is a snapshot."""

    assets: dict[str, Row] = field(default_factory=dict)
    credits: list[Row] = field(default_factory=list)
    curve: list[Row] = field(default_factory=list)
    trades: dict[str, Row] = field(default_factory=dict)
    """The open ones. Each has its terms, its next `leg`, `held`, `matured` and `custodians`; and,
    if a holiday has moved it, the day that it was `postponed_from`."""
    finished: dict[str, list[str]] = field(default_factory=dict)
    """By trade: the day on which it may be forgotten, and its terms."""
    released: dict[str, int] = field(default_factory=dict)
    """By delivery, once it has been served or has begun to settle: the shares let go for it."""
    packages: dict[str, Row] = field(default_factory=dict)
    calls: dict[str, str] = field(default_factory=dict)
    """By member in breach of a limit: when it must have paid."""
    unpaid: dict[str, str] = field(default_factory=dict)
    """By member whose margin was short at an opening, and still is: that day."""
    told: dict[str, list[str]] = field(default_factory=dict)
    """By member: its figures and its call, as last announced."""


class Exposure(NamedTuple):
    """An account's, or the sum of a member's. The last three are what collateral leaves bare."""

    margin: int = 0
    intraday_risk: int = 0
    margin_call_figure: int = 0
    collateral: int = 0
    margin_short: int = 0
    intraday_short: int = 0
    margin_call_short: int = 0


class Segment:
    def __init__(self) -> None:
        self.saved = Saved()
        self.figures: dict[str, tuple[Figures, Figures]] = {}
        """By account: of its repos, and of the rest. Saved too, as they are slow to work out."""
        self.calculations = 0

        # Worked out again from those and the configuration.
        self.accounts: dict[str, Row] = {}
        self.terms: tuple[Terms, Terms] | None = None  # ordinary, and extraordinary
        self.positions: dict[str, dict[tuple[str, int], Position]] = {}  # by account, trade, sign
        self.exposures: dict[str, tuple[str, Exposure]] = {}  # by account, with its member
        self.totals: dict[str, Exposure] = {}  # by member

    def ordinary(self) -> Terms:
        return self.both_terms()[0]

    def both_terms(self) -> tuple[Terms, Terms]:
        if self.terms is None:
            raise RuntimeError("the equities segment is not configured")
        return self.terms

    def snapshot(self) -> dict[str, Any]:
        # As text, since a figure may not fit the 64 bits of a JSON integer.
        figures = {
            name: [[str(each) for each in part] for part in parts]
            for name, parts in self.figures.items()
        }
        saved = {name: value.copy() for name, value in vars(self.saved).items()}
        return {"saved": saved, "figures": figures, "calculations": self.calculations}

    def restore(self, state: dict[str, Any]) -> None:
        self.saved = Saved(**{name: value.copy() for name, value in state["saved"].items()})
        self.calculations = state["calculations"]
        self.figures = {
            name: (Figures(*map(int, repos)), Figures(*map(int, rest)))
            for name, (repos, rest) in state["figures"].items()
        }
