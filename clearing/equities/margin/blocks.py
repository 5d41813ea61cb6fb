"""Cash trades, in three blocks by when they fall due (art. 4.5.2.12 A and B)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Final

from clearing.equities.margin.breakdown import Breakdown, figure, percent
from clearing.equities.margin.spreads import spread_credits
from clearing.equities.margin.terms import BUY, DIVIDEND, ZERO, Asset, Position, Terms

DUE: Final = 1  # in this session or the next
LATER: Final = 2
OVERDUE: Final = 3


def block_of(position: Position, terms: Terms) -> int:
    if position.settles < terms.today:
        return OVERDUE
    return DUE if position.settles <= terms.next_session else LATER


def block_margin(
    positions: Sequence[Position], is_net: bool, terms: Terms, breakdown: Breakdown | None
) -> Decimal:
    assets: dict[str, Asset] = {}
    sides: dict[str, dict[int, list[int]]] = {}  # by asset and block: shares bought, and sold
    for position in positions:
        name, asset = _held(position, terms)
        assets[name] = asset
        shares = sides.setdefault(name, {}).setdefault(block_of(position, terms), [0, 0])
        shares[position.sign != BUY] += position.quantity * asset.multiplier

    margin = ZERO
    values: dict[str, Decimal] = {}
    for name, asset in sorted(assets.items()):
        margin += _blocks(name, asset, sides[name], is_net, breakdown)
        if is_net:
            nets = {block: bought - sold for block, (bought, sold) in sides[name].items()}
            discount, unconsumed = _between_blocks(name, asset, nets, breakdown)
            margin -= discount
            values[asset.group] = values.get(asset.group, ZERO) + unconsumed * asset.price
    fluctuations = {asset.group: asset.fluctuation for asset in assets.values()}
    return margin - spread_credits(values, fluctuations, terms, breakdown)


def _held(position: Position, terms: Terms) -> tuple[str, Asset]:
    """A dividend right is an asset of its own, worth the dividend, and offsets no share."""
    asset = terms.assets[position.asset]
    if position.kind != DIVIDEND:
        return position.asset, asset
    name = f"{position.asset} dividend of {figure(position.price)}"
    return name, asset._replace(price=position.price, group=name)


def _blocks(
    name: str, asset: Asset, sides: dict[int, list[int]], is_net: bool, breakdown: Breakdown | None
) -> Decimal:
    margin = ZERO
    for block, (bought, sold) in sorted(sides.items()):
        shares = abs(bought - sold) if is_net else bought + sold
        amount = shares * asset.price * asset.fluctuation
        margin += amount
        if breakdown:
            count = f"|{bought:,} − {sold:,}|" if is_net else f"({bought:,} + {sold:,})"
            working = f"{count} × {figure(asset.price)} × {percent(asset.fluctuation)}"
            breakdown.add("block", f"{name}, block {block}", working, amount)
    return margin


def block_spreads(later: int, overdue: int) -> dict[int, int]:
    """B.2: the shares of blocks 2 and 3 that earn the credit, from their signed net positions."""
    if later * overdue >= 0:
        return {}
    if later + overdue > overdue:
        return dict.fromkeys((LATER, OVERDUE), min(abs(later), abs(overdue)))
    return {LATER: abs(later)}


def _between_blocks(
    name: str, asset: Asset, nets: dict[int, int], breakdown: Breakdown | None
) -> tuple[Decimal, int]:
    """The discount, and the net shares that are left for offsets between groups."""
    discount, unconsumed = ZERO, sum(nets.values())
    for block, spreads in block_spreads(nets.get(LATER, 0), nets.get(OVERDUE, 0)).items():
        unconsumed -= spreads if nets[block] > 0 else -spreads
        amount = spreads * asset.price * asset.block_credit * asset.fluctuation
        discount += amount
        if breakdown:
            working = (
                f"{spreads:,} × {figure(asset.price)} × {percent(asset.block_credit)} "
                f"× {percent(asset.fluctuation)}"
            )
            breakdown.add("block credit", f"{name}, block {block}", working, -amount)
    return discount, unconsumed
