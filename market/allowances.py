"""Who may trade with whom in the bilateral market, and for how much more (B1).

Clearing cannot know an order's counterparty beforehand, so it grants each pair of agents an
allowance, and the matcher draws it down. All three services keep this same account of it, from
the ALLOWANCE, GIRO, DRAWN and SERIES records.

An allowance caps two sums over the pair's net position in each series: its notional and its
margin. A trade that lowers a position always has room.
"""

from itertools import pairwise
from typing import Any, Final

from market.records import ALLOWANCE, BILATERAL, DRAWN, GIRO, SERIES, Record
from market.units import MAX_QUANTITY

NOTIONAL: Final = 0
MARGIN: Final = 1

_HALTED: Final = {"matching": False}


class Allowances:
    def __init__(self) -> None:
        self.series: dict[str, dict[str, Any]] = {}
        self.hub = ""
        self.giro_agents: list[str] = []
        # Both by pair. A position is that of the agent whose name sorts first.
        self._caps: dict[str, list[int | None]] = {}
        self._positions: dict[str, dict[str, int]] = {}

    def follow(self, record: Record) -> None:
        kind = record[0]
        if kind == DRAWN:
            self.draw(record[5], record[2], record[4])
        elif kind == ALLOWANCE and record[3] is None:
            self._caps.pop(pair_of(record[1], record[2]), None)
        elif kind == ALLOWANCE:
            self._caps[pair_of(record[1], record[2])] = record[3]
        elif kind == GIRO:
            self.hub, self.giro_agents = record[1], record[2]
        elif kind == SERIES and record[2]["status"] == "expired":
            if self.series.pop(record[1], None) is not None:
                for positions in self._positions.values():
                    positions.pop(record[1], None)
        elif kind == SERIES and BILATERAL in record[2]:
            terms = record[2][BILATERAL]
            self.series[record[1]] = terms if record[2]["status"] == "open" else terms | _HALTED

    def draw(self, chain: list[str], symbol: str, quantity: int) -> None:
        """Each agent of the chain buys from the next. A negative quantity undoes that."""
        for buyer, seller in pairwise(chain):
            positions = self._positions.setdefault(pair_of(buyer, seller), {})
            held = positions.pop(symbol, 0) + (quantity if buyer < seller else -quantity)
            if held != 0:
                positions[symbol] = held

    def position(self, buyer: str, seller: str, symbol: str) -> int:
        """How much `buyer` has bought from `seller`, net."""
        held = self._positions.get(pair_of(buyer, seller), {}).get(symbol, 0)
        return held if buyer < seller else -held

    def caps(self, one: str, other: str) -> list[int | None] | None:
        return self._caps.get(pair_of(one, other))

    def used(self, one: str, other: str, measure: int) -> int:
        """The pair's `NOTIONAL` or `MARGIN`, in centavos."""
        positions = self._positions.get(pair_of(one, other), {}).items()
        return sum(abs(held) * self.series[each]["weights"][measure] for each, held in positions)

    def room(self, buyer: str, seller: str, symbol: str) -> int:
        """How many contracts `buyer` may still buy from `seller`, with nobody between them."""
        caps = self.caps(buyer, seller)
        if caps is None:
            return 0
        held = self.position(buyer, seller, symbol)
        most = MAX_QUANTITY
        for measure, cap in enumerate(caps):
            weight: int = self.series[symbol]["weights"][measure]
            if cap is not None and weight > 0:
                others = self.used(buyer, seller, measure) - abs(held) * weight
                most = min(most, max(cap - others, 0) // weight)
        return max(most - held, 0)

    def route(self, buyer: str, seller: str, symbol: str) -> tuple[list[str], int]:
        """The chain by which two agents trade next, and its room: direct, or else by Giro."""
        room = self.room(buyer, seller, symbol)
        if room > 0 or not self._giro_joins(buyer, seller, symbol):
            return [buyer, seller], room
        return [buyer, self.hub, seller], self._giro_room(buyer, seller, symbol)

    def reach(self, buyer: str, seller: str, symbol: str) -> int:
        """The room of both routes together."""
        room = self.room(buyer, seller, symbol)
        if self._giro_joins(buyer, seller, symbol):
            room += self._giro_room(buyer, seller, symbol)
        return room

    def _giro_joins(self, buyer: str, seller: str, symbol: str) -> bool:
        """Art. 5.b."""
        enabled = buyer in self.giro_agents and seller in self.giro_agents
        return enabled and buyer != seller and bool(self.series[symbol]["giro"])

    def _giro_room(self, buyer: str, seller: str, symbol: str) -> int:
        return min(self.room(buyer, self.hub, symbol), self.room(self.hub, seller, symbol))

    def snapshot(self) -> list[Any]:
        positions = {pair: dict(held) for pair, held in self._positions.items() if held}
        return [
            dict(sorted(self.series.items())),
            self.hub,
            self.giro_agents,
            dict(self._caps),
            positions,
        ]

    def restore(self, state: list[Any]) -> None:
        self.series, self.hub, self.giro_agents = dict(state[0]), state[1], state[2]
        self._caps = dict(state[3])
        self._positions = {pair: dict(held) for pair, held in state[4].items()}


def pair_of(one: str, other: str) -> str:
    """The same in either order. No name has a space, so `split` undoes it."""
    return f"{one} {other}" if one < other else f"{other} {one}"
