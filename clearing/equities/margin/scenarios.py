"""Repos and TTV: each group valued up, flat and down (art. 4.5.2.8 A, 4.5.2.10 A)."""

from collections.abc import Sequence
from decimal import Decimal

from clearing.equities.margin.breakdown import Breakdown, figure, percent
from clearing.equities.margin.spreads import spread_credits
from clearing.equities.margin.terms import TTV, ZERO, Position, Terms


def scenario_margin(
    positions: Sequence[Position], terms: Terms, breakdown: Breakdown | None
) -> Decimal:
    """Of positions that are all of one kind: the groups' worst losses, less their credits."""
    values: dict[str, Decimal] = {}
    moves: dict[str, Decimal] = {}
    fluctuations: dict[str, Decimal] = {}
    for position in positions:
        asset = terms.assets[position.asset]
        value = position.sign * position.quantity * asset.multiplier * asset.price
        values[asset.group] = values.get(asset.group, ZERO) + value
        moves[asset.group] = asset.ttv_haircut if position.kind == TTV else asset.fluctuation
        fluctuations[asset.group] = asset.fluctuation

    margin = ZERO
    for group in sorted(values):
        loss_down = values[group] * moves[group]
        worst = max(-loss_down, ZERO, loss_down)
        margin += worst
        if breakdown:
            working = (
                f"{figure(values[group])} ± {percent(moves[group])} loses "
                f"{figure(-loss_down)} up, 0 flat, {figure(loss_down)} down"
            )
            breakdown.add("scenarios", group, working, worst)
    return margin - spread_credits(values, fluctuations, terms, breakdown)
