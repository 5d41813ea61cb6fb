"""What a load test asks for, apart from how it is sent."""

import random
from collections import deque
from dataclasses import dataclass
from typing import Final, NamedTuple, Protocol

from market.errors import RuedaError
from market.records import BUY, SELL

# The kinds of step. A TAKE is an immediate-or-cancel order that is meant to trade.
NEW, TAKE, CANCEL, REPLACE, QUOTE, QUOTE_CANCEL = range(6)

MIXES: Final = {
    "realistic": "new=40,cancel=32,trade=8,replace=12,quote=8",
    "orders": "new=50,cancel=40,trade=10",
}
_MIX_KINDS: Final = {
    "new": NEW,
    "trade": TAKE,
    "cancel": CANCEL,
    "replace": REPLACE,
    "quote": QUOTE,
}
_NEAR_TICKS: Final = 20
_FAR_TICKS: Final = 1_000
_MAX_BAIT: Final = 200


@dataclass(frozen=True)
class Trader:
    """A FIX session. Its makers rest orders and its taker never does, so none meets itself."""

    comp_id: str
    makers: tuple[str, ...]
    taker: str


def sandbox_trader(name: str) -> Trader:
    return Trader(name, (name,), f"{name}-C1")


@dataclass(frozen=True)
class Instrument:
    symbol: str
    middle: int
    tick: int


class Step(NamedTuple):
    """One request. Steps are numbered from 0 through a whole test."""

    number: int
    kind: int
    trader: int
    account: str
    symbol: str
    side: int
    quantity: int
    price: int
    order: int
    """The step that entered the order."""
    previous: int = 0
    """For a cancel or a replace, the step that last named the order."""
    offer: int = 0
    """For a quote, whose `price` is its bid."""


class Flow(Protocol):
    def opening(self) -> list[Step]:
        """Steps that set the scene, and are not measured."""

    def take(self, count: int) -> list[Step]:
        """The next steps; fewer than `count` when the flow runs out."""

    def closing(self) -> list[Step]:
        """Steps that withdraw whatever the flow has left in the books."""


def parse_mix(text: str) -> dict[int, int]:
    weights = {}
    for part in MIXES.get(text, text).split(","):
        name, _, weight = part.strip().partition("=")
        if name not in _MIX_KINDS or not weight.isdecimal() or len(weight) > 6:
            raise RuedaError(
                f"--mix is {' or '.join(MIXES)}, or weights such as {MIXES['realistic']}; "
                f"{part!r} is neither"
            )
        weights[_MIX_KINDS[name]] = int(weight)
    if not any(weights.values()):
        raise RuedaError("--mix needs a weight above zero")
    return weights


def cancel_of(order: Step, number: int) -> Step:
    return Step(number, CANCEL, *order[2:9], order.number)


class SeededFlow:
    """A steady market, in which every request succeeds however the sessions interleave.

    Orders that are to be cancelled or replaced rest two or more ticks from the middle. Orders that
    are to be traded rest one tick from it, for one contract, and a taker only ever takes as many as
    its own session has put there. Sides alternate, so positions stay near zero.
    """

    def __init__(
        self,
        traders: list[Trader],
        instruments: list[Instrument],
        mix: dict[int, int],
        *,
        seed: int = 1,
        resting: int = 0,
        warm_up: int = 0,
    ) -> None:
        self._traders = traders
        self._instruments = instruments
        self._mix = mix
        self._random = random.Random(seed)
        self._resting = resting
        self._warm_up = warm_up
        self._number = 0
        self._working: list[Step] = []
        self._background: list[Step] = []
        self._bait: deque[Step] = deque()
        self._bait_sides: dict[tuple[int, str], int] = {}
        self._bait_share = mix.get(TAKE, 0) / max(mix.get(NEW, 0), 1)
        self._quotes: dict[tuple[str, str], Step] = {}

    def opening(self) -> list[Step]:
        steps = []
        for _ in range(self._resting):
            steps.append(self._order(self._side(), 1, _NEAR_TICKS + self._up_to(_FAR_TICKS)))
            self._number += 1
        self._background = steps
        return steps + self.take(self._warm_up)

    def take(self, count: int) -> list[Step]:
        makers = {
            NEW: self._new,
            TAKE: self._take,
            CANCEL: self._cancel,
            REPLACE: self._replace,
            QUOTE: self._quote,
        }
        steps = []
        for kind in self._random.choices(list(self._mix), list(self._mix.values()), k=count):
            steps.append(makers[kind]())
            self._number += 1
        return steps

    def closing(self) -> list[Step]:
        # Bait is taken, not cancelled: another session's taker may have had this very order.
        left = [self._taking(bait) for bait in self._bait]
        left += [cancel_of(order, 0) for order in self._working + self._background]
        left += [quote._replace(kind=QUOTE_CANCEL) for quote in self._quotes.values()]
        return [Step(self._number + at, *step[1:]) for at, step in enumerate(left)]

    def _new(self) -> Step:
        wants_bait = self._random.random() < self._bait_share
        if len(self._bait) < _MAX_BAIT and wants_bait:
            return self._lay_bait()
        return self._work()

    def _work(self) -> Step:
        order = self._order(self._side(), self._up_to(10), self._near())
        self._working.append(order)
        return order

    def _lay_bait(self) -> Step:
        trader, account, instrument = self._pick()
        key = (trader, instrument.symbol)
        side = self._bait_sides[key] = SELL if self._bait_sides.get(key) == BUY else BUY
        price = _price(instrument, side, 1)
        number = self._number
        bait = Step(number, NEW, trader, account, instrument.symbol, side, 1, price, number)
        self._bait.append(bait)
        return bait

    def _take(self) -> Step:
        return self._taking(self._bait.popleft()) if self._bait else self._lay_bait()

    def _taking(self, bait: Step) -> Step:
        taker = self._traders[bait.trader].taker
        side = SELL if bait.side == BUY else BUY
        number = self._number
        return Step(number, TAKE, bait.trader, taker, bait.symbol, side, 1, bait.price, number)

    def _cancel(self) -> Step:
        if not self._working:
            return self._work()
        return cancel_of(self._draw_working(), self._number)

    def _replace(self) -> Step:
        if not self._working:
            return self._work()
        old = self._draw_working()
        instrument = next(each for each in self._instruments if each.symbol == old.symbol)
        price = _price(instrument, old.side, self._near())
        new = Step(self._number, REPLACE, *old[2:6], self._up_to(10), price, old.order, old.number)
        self._working.append(new)
        return new

    def _quote(self) -> Step:
        trader, account, instrument = self._pick()
        bid, offer = _price(instrument, BUY, self._near()), _price(instrument, SELL, self._near())
        number, symbol, size = self._number, instrument.symbol, self._up_to(10)
        quote = Step(number, QUOTE, trader, account, symbol, BUY, size, bid, number, offer=offer)
        self._quotes[account, symbol] = quote
        return quote

    def _order(self, side: int, quantity: int, ticks: int) -> Step:
        trader, account, instrument = self._pick()
        number, price = self._number, _price(instrument, side, ticks)
        return Step(number, NEW, trader, account, instrument.symbol, side, quantity, price, number)

    def _draw_working(self) -> Step:
        working = self._working
        at = self._up_to(len(working)) - 1
        working[at], working[-1] = working[-1], working[at]
        return working.pop()

    def _pick(self) -> tuple[int, str, Instrument]:
        trader = self._up_to(len(self._traders)) - 1
        makers = self._traders[trader].makers
        instrument = self._instruments[self._up_to(len(self._instruments)) - 1]
        return trader, makers[self._up_to(len(makers)) - 1], instrument

    def _side(self) -> int:
        return BUY if self._random.random() < 0.5 else SELL

    def _near(self) -> int:
        """From 2 ticks to `_NEAR_TICKS`, more often near the middle."""
        return 2 + int(self._random.random() ** 2 * (_NEAR_TICKS - 1))

    def _up_to(self, most: int) -> int:
        return 1 + int(self._random.random() * most)


def _price(instrument: Instrument, side: int, ticks: int) -> int:
    return instrument.middle + (-ticks if side == BUY else ticks) * instrument.tick
