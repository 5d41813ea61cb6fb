"""An account's margin, its intraday risk and its margin-call figure, in centavos."""

from collections.abc import Callable, Iterable, Sequence
from decimal import localcontext
from typing import Any, Final, NamedTuple

from clearing.equities.margin.adjustments import daily_adjustment, premium_adjustment
from clearing.equities.margin.blocks import block_margin
from clearing.equities.margin.breakdown import Breakdown
from clearing.equities.margin.scenarios import scenario_margin
from clearing.equities.margin.terms import (
    BUY,
    CASH,
    DIVIDEND,
    EXACT,
    REPO,
    SELL,
    TTV,
    Position,
    Terms,
)
from market.units import to_centavos

# Art. 4.5.2.8 D and 4.5.2.10 E: which positions each scenario takes as settled, and so leaves out.
SETTLED_IN_SCENARIO: Final[tuple[Callable[[Position, Terms], bool], ...]] = (
    lambda p, on: p.sign == SELL and on.today in (p.traded, p.settles),
    lambda p, on: p.sign == BUY and (p.traded == on.today or p.settles == on.next_session),
    lambda _p, _on: False,
    lambda p, on: p.settles == on.today or (p.sign == SELL and p.settles == on.next_session),
    lambda p, on: p.settles == on.today or (p.sign == BUY and p.settles == on.next_session),
    lambda p, on: p.settles == on.today,
)
_NOTHING_SETTLED: Final = 2


class Figures(NamedTuple):
    margin: int = 0
    intraday_risk: int = 0
    margin_call: int = 0


def margin(positions: Iterable[Position], is_net: bool, terms: Terms) -> int:
    return sum(_of_kind(kind, own, is_net, terms) for kind, own in by_kind(positions).items())


def steps(positions: Iterable[Position], is_net: bool, terms: Terms) -> list[dict[str, Any]]:
    """How `margin` comes about, a row for each step."""
    rows = []
    for kind, own in by_kind(positions).items():
        breakdown = Breakdown(kind)
        _of_kind(kind, own, is_net, terms, breakdown)
        rows += breakdown.rows
    return rows


def intraday_scenarios(kind: str, positions: Sequence[Position], terms: Terms) -> list[int]:
    """The margin of one account's repos, or of its TTV, in each of the six scenarios."""
    known: dict[tuple[bool, ...], int] = {}  # on most days, most scenarios leave the same out
    margins = []
    for is_settled in SETTLED_IN_SCENARIO:
        settled = tuple([is_settled(position, terms) for position in positions])
        if settled not in known:
            left = [each for each, gone in zip(positions, settled, strict=True) if not gone]
            known[settled] = _of_kind(kind, left, True, terms)
        margins.append(known[settled])
    return margins


def figures(
    positions: Iterable[Position], is_net: bool, terms: Terms, extraordinary: Terms
) -> Figures:
    ordinary = intraday_risk = margin_call = 0
    for kind, own in by_kind(positions).items():
        if kind == CASH:  # its article has no settlement scenarios
            scenarios = [_of_kind(kind, own, is_net, terms)] * len(SETTLED_IN_SCENARIO)
        else:
            scenarios = intraday_scenarios(kind, own, terms)
        ordinary += scenarios[_NOTHING_SETTLED]
        intraday_risk += max(scenarios)
        margin_call += _of_kind(kind, own, is_net, extraordinary)
    return Figures(ordinary, intraday_risk, margin_call)


def by_kind(positions: Iterable[Position]) -> dict[str, list[Position]]:
    """Each kind has an article of its own, and none offsets another."""
    kinds: dict[str, list[Position]] = {REPO: [], TTV: [], CASH: []}
    for position in positions:
        kinds[CASH if position.kind == DIVIDEND else position.kind].append(position)
    return {kind: own for kind, own in kinds.items() if own}


def _of_kind(
    kind: str,
    positions: Sequence[Position],
    is_net: bool,
    terms: Terms,
    breakdown: Breakdown | None = None,
) -> int:
    with localcontext(EXACT):
        if kind == CASH:
            total = block_margin(positions, is_net, terms, breakdown)
        else:
            total = scenario_margin(positions, terms, breakdown)
        for position in positions:
            total += daily_adjustment(position, terms, breakdown)
            if kind == TTV:
                total += premium_adjustment(position, breakdown)
        centavos = max(to_centavos(total), 0)
        if breakdown:
            breakdown.finish(total, centavos)
        return centavos
