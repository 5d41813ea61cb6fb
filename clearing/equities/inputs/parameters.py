"""From the rows of the files, as plain data, to what the margin takes."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from clearing.equities.margin.terms import Asset, Credit, Curve, Position
from clearing.state.plain import Row
from market.errors import RuedaError


def mistake(row: Row, cause: str) -> RuedaError:
    return RuedaError(f"row {row['row']}: {cause}" if row.get("row") else cause)


def once(rows: Iterable[Row], key: Callable[[Row], Hashable], what: str) -> list[Row]:
    """Without the rows that repeat an earlier one. One that contradicts it is refused."""
    first: dict[Hashable, Row] = {}
    for row in rows:
        earlier = first.setdefault(key(row), row)
        if earlier is not row and {**row, "row": 0} != {**earlier, "row": 0}:
            raise mistake(row, f"row {earlier['row']} has the same {what}, with other values")
    return list(first.values())


def _share(percentage: str | None) -> Decimal:
    return Decimal(percentage or 0).scaleb(-2)


def assets_from(rows: Iterable[Row]) -> dict[str, Asset]:
    assets: dict[str, Asset] = {}
    first_in_group: dict[str, str] = {}
    for row in once(rows, lambda row: row["asset"], "asset"):
        wider = row["extraordinary_fluctuation"]
        asset = assets[row["asset"]] = Asset(
            price=Decimal(row["price"]),
            group=row["group"] or row["asset"],
            fluctuation=_share(row["fluctuation"]),
            ttv_haircut=_share(row["ttv_haircut"] or row["haircut"] or row["fluctuation"]),
            extraordinary_fluctuation=None if wider is None else _share(wider),
            haircut=_share(row["haircut"]),
            block_credit=_share(row["block_credit"]),
            multiplier=row["multiplier"],
        )
        first = first_in_group.setdefault(asset.group, row["asset"])
        for name in ("fluctuation", "ttv_haircut", "extraordinary_fluctuation"):
            if getattr(asset, name) != getattr(assets[first], name):
                raise mistake(row, f"{name} must be that of {first}, also in group {asset.group}")
    return assets


def credits_from(rows: Sequence[Row], assets: Mapping[str, Asset]) -> list[Credit]:
    groups = {asset.group for asset in assets.values()}
    pairs = once(rows, lambda row: frozenset((row["group_a"], row["group_b"])), "pair of groups")
    for row in once(pairs, lambda row: row["priority"], "priority"):
        for group in (row["group_a"], row["group_b"]):
            if group not in groups:
                raise mistake(row, f"no asset is in group {group}")
    return [
        Credit(
            priority=row["priority"],
            group_a=row["group_a"],
            group_b=row["group_b"],
            credit=_share(row["credit"]),
            move_together=Decimal(row["correlation"]) > 0,
            delta_a=Decimal(row["delta_a"]),
            delta_b=Decimal(row["delta_b"]),
        )
        for row in pairs
    ]


def curve_from(rows: Iterable[Row]) -> Curve:
    points = once(rows, lambda row: row["days"], "days")
    return Curve({row["days"]: _share(row["rate"]) for row in points})


def position_from(row: Row, sign: int) -> Position:
    return Position(
        kind=row["kind"],
        asset=row["asset"],
        sign=sign,
        quantity=row["quantity"],
        price=Decimal(row["price"]),
        settles=date.fromisoformat(row["settles"]),
        traded=row["traded"] and date.fromisoformat(row["traded"]),
        premium=Decimal(row["premium"]),
        trade=row["trade"] or f"row {row['row']}",
    )
