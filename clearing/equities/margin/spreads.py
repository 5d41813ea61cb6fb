"""Credits between groups (art. 4.5.2.8 A.3, 4.5.2.10 A.3 and 4.5.2.12 B.3)."""

from collections.abc import Mapping
from decimal import Decimal

from clearing.equities.margin.breakdown import Breakdown, figure, percent
from clearing.equities.margin.terms import ZERO, Credit, Terms, divide


def spread_credits(
    values: Mapping[str, Decimal],
    fluctuations: Mapping[str, Decimal],
    terms: Terms,
    breakdown: Breakdown | None,
) -> Decimal:
    """The discount on groups with these signed market values.

    A pair uses up one of its two groups, so one pass in order of priority leaves no spread.
    """
    left = dict(values)
    discount = ZERO
    for pair in _pairs_among(values, terms):
        product = left[pair.group_a] * left[pair.group_b]
        if product == 0 or (product < 0) != pair.move_together:
            continue
        used = _consumed(abs(left[pair.group_a]), abs(left[pair.group_b]), pair)
        for group, consumed in zip((pair.group_a, pair.group_b), used, strict=True):
            left[group] -= consumed.copy_sign(left[group])
            amount = consumed * pair.credit * fluctuations[group]
            discount += amount
            if breakdown:
                breakdown.add(
                    "spread credit",
                    group,
                    f"priority {pair.priority}, {pair.group_a} with {pair.group_b}: "
                    f"{figure(consumed)} × {percent(pair.credit)} × {percent(fluctuations[group])}",
                    -amount,
                )
    return discount


def _pairs_among(groups: Mapping[str, Decimal], terms: Terms) -> list[Credit]:
    return sorted(
        partners[other]
        for group in groups
        if (partners := terms.credits.get(group))
        for other in partners.keys() & groups.keys()
    )


def _consumed(size_a: Decimal, size_b: Decimal, pair: Credit) -> tuple[Decimal, Decimal]:
    """min(A / delta A, B / delta B), times each group's own delta."""
    if size_a * pair.delta_b <= size_b * pair.delta_a:
        return size_a, min(size_b, divide(size_a * pair.delta_b, pair.delta_a))
    return min(size_a, divide(size_b * pair.delta_a, pair.delta_b)), size_b
