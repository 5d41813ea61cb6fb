"""An account's margin, its intraday risk and its margin-call figure, in centavos."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import compress
from typing import Any, Final, NamedTuple

from clearing.equities.margin.adjustments import daily_adjustment, premium_adjustment
from clearing.equities.margin.blocks import block_margin
from clearing.equities.margin.breakdown import Breakdown
from clearing.equities.margin.scenarios import scenario_margin
from clearing.equities.margin.terms import (
    BUY,
    CASH,
    DIVIDEND,
    REPO,
    SELL,
    TTV,
    Position,
    Terms,
    exactly,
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


@exactly
def margin(positions: Iterable[Position], is_net: bool, terms: Terms) -> int:
    return sum(
        _rounded(_total(kind, own, is_net, terms)) for kind, own in by_kind(positions).items()
    )


@exactly
def steps(positions: Iterable[Position], is_net: bool, terms: Terms) -> list[dict[str, Any]]:
    """How `margin` comes about, a row for each step."""
    rows = []
    for kind, own in by_kind(positions).items():
        breakdown = Breakdown(kind)
        total = _total(kind, own, is_net, terms, breakdown)
        breakdown.finish(total, _rounded(total))
        rows += breakdown.rows
    return rows


@exactly
def intraday_scenarios(kind: str, positions: Sequence[Position], terms: Terms) -> list[int]:
    """The margin of one account's repos, or of its TTV, in each of the six scenarios."""
    return _scenarios(kind, positions, [_adjustment(each, terms) for each in positions], terms)


@exactly
def figures(
    positions: Iterable[Position], is_net: bool, terms: Terms, extraordinary: Terms
) -> Figures:
    ordinary = intraday_risk = margin_call = 0
    for kind, own in by_kind(positions).items():
        adjustments = [_adjustment(each, terms) for each in own]  # no fluctuation enters them
        if kind == CASH:  # its article has no settlement scenarios
            as_it_is = _rounded(sum(adjustments, _price_risk(kind, own, is_net, terms)))
            scenarios = [as_it_is] * len(SETTLED_IN_SCENARIO)
        else:
            scenarios = _scenarios(kind, own, adjustments, terms)
        ordinary += scenarios[_NOTHING_SETTLED]
        intraday_risk += max(scenarios)
        margin_call += _rounded(sum(adjustments, _price_risk(kind, own, is_net, extraordinary)))
    return Figures(ordinary, intraday_risk, margin_call)


def by_kind(positions: Iterable[Position]) -> dict[str, list[Position]]:
    """Each kind has an article of its own, and none offsets another."""
    kinds: dict[str, list[Position]] = {REPO: [], TTV: [], CASH: []}
    for position in positions:
        kinds[CASH if position.kind == DIVIDEND else position.kind].append(position)
    return {kind: own for kind, own in kinds.items() if own}


def _scenarios(
    kind: str, positions: Sequence[Position], adjustments: Sequence[Decimal], terms: Terms
) -> list[int]:
    known: dict[tuple[bool, ...], int] = {}  # on most days, most scenarios leave the same out
    margins = []
    for is_settled in SETTLED_IN_SCENARIO:
        stays = tuple([not is_settled(position, terms) for position in positions])
        if stays not in known:
            risk = _price_risk(kind, list(compress(positions, stays)), True, terms)
            known[stays] = _rounded(sum(compress(adjustments, stays), risk))
        margins.append(known[stays])
    return margins


def _total(
    kind: str,
    positions: Sequence[Position],
    is_net: bool,
    terms: Terms,
    breakdown: Breakdown | None = None,
) -> Decimal:
    risk = _price_risk(kind, positions, is_net, terms, breakdown)
    return sum([_adjustment(each, terms, breakdown) for each in positions], risk)


def _price_risk(
    kind: str,
    positions: Sequence[Position],
    is_net: bool,
    terms: Terms,
    breakdown: Breakdown | None = None,
) -> Decimal:
    if kind == CASH:
        return block_margin(positions, is_net, terms, breakdown)
    return scenario_margin(positions, terms, breakdown)


def _adjustment(position: Position, terms: Terms, breakdown: Breakdown | None = None) -> Decimal:
    amount = daily_adjustment(position, terms, breakdown)
    return amount + premium_adjustment(position, breakdown) if position.kind == TTV else amount


def _rounded(total: Decimal) -> int:
    return max(to_centavos(total), 0)
