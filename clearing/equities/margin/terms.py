"""What margin is worked out from: positions, parameters and the day."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from functools import wraps
from typing import Final, NamedTuple, ParamSpec, TypeVar

CASH: Final = "cash"
REPO: Final = "repo"
TTV: Final = "ttv"
DIVIDEND: Final = "dividend"

BUY: Final = 1
SELL: Final = -1

ZERO: Final = Decimal(0)
EXACT: Final = Context(prec=80, rounding=ROUND_HALF_EVEN)
"""Wide enough that no sum or product of values within their limits is ever rounded."""

_QUOTIENT: Final = Decimal("1e-12")

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def exactly(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Has it work in the `EXACT` context."""

    @wraps(function)
    def in_context(*positional: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        with localcontext(EXACT):
            return function(*positional, **named)

    return in_context


def divide(dividend: Decimal, divisor: Decimal) -> Decimal:
    """To a fixed number of places, so that quotients add up alike in any order."""
    return (dividend / divisor).quantize(_QUOTIENT)


class Position(NamedTuple):
    """One account's side of a trade. In a TTV the buyer is the borrower."""

    kind: str
    asset: str
    sign: int
    quantity: int
    price: Decimal
    """Of the leg still to settle; for a dividend right, the dividend on one share."""
    settles: date
    traded: date | None = None
    premium: Decimal = ZERO
    trade: str = ""


class Asset(NamedTuple):
    price: Decimal
    group: str
    fluctuation: Decimal
    ttv_haircut: Decimal
    extraordinary_fluctuation: Decimal | None = None
    haircut: Decimal = ZERO
    """As collateral."""
    block_credit: Decimal = ZERO
    multiplier: int = 1

    def extraordinary(self) -> "Asset":
        """As the margin-call figure sees it (art. 4.5.2.8 E, 4.5.2.10 F)."""
        wider = self.extraordinary_fluctuation
        return self if wider is None else self._replace(fluctuation=wider, ttv_haircut=wider)


class Credit(NamedTuple):
    """A pair of groups that offset each other."""

    priority: int
    group_a: str
    group_b: str
    credit: Decimal
    move_together: bool = True
    delta_a: Decimal = Decimal(1)
    delta_b: Decimal = Decimal(1)


class Curve:
    """IBR by days to maturity: straight between its points, and level beyond them."""

    def __init__(self, points: Mapping[int, Decimal]) -> None:
        self._days = sorted(points)
        self._rates = [points[days] for days in self._days]
        self._known: dict[int, Decimal] = {}

    def rate(self, days: int) -> Decimal:
        if days not in self._known:
            self._known[days] = self._interpolated(days)
        return self._known[days]

    @exactly
    def _interpolated(self, days: int) -> Decimal:
        if not self._days:
            return ZERO
        above = bisect_left(self._days, days)
        if above in (0, len(self._days)):
            return self._rates[min(above, len(self._days) - 1)]
        near, far = self._days[above - 1 : above + 1]
        low, high = self._rates[above - 1 : above + 1]
        return low + (high - low) * (days - near) / (far - near)


class Terms:
    """Everything but the positions, as of one session."""

    def __init__(
        self,
        assets: dict[str, Asset],
        pairs: Sequence[Credit],
        curve: Curve,
        today: date,
        next_session: date,
    ) -> None:
        self.assets = assets
        self.pairs = pairs
        self.curve = curve
        self.today = today
        self.next_session = next_session
        self.credits: dict[str, dict[str, Credit]] = {}
        for pair in pairs:
            self.credits.setdefault(pair.group_a, {})[pair.group_b] = pair

    def extraordinary(self) -> "Terms":
        assets = {name: asset.extraordinary() for name, asset in self.assets.items()}
        return Terms(assets, self.pairs, self.curve, self.today, self.next_session)
