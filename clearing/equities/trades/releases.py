"""How many shares held as collateral are let go (M4)."""

from decimal import Decimal
from math import ceil

from clearing.equities.margin.terms import exactly


@exactly
def initial_release(held: int, close: Decimal, fluctuation: Decimal, pending: Decimal) -> int:
    """Art. 4.5.2.4: of a repo's shares, on the morning of its maturity.

    `close` and `pending`, the variation margin, are those of the business day before.
    """
    guarantee = held * close
    amount = guarantee * fluctuation + pending
    if amount > guarantee:
        return 0
    if amount < 0:
        amount = guarantee * fluctuation
    return ceil(amount / close)


def automatic_release(lodged: int, to_deliver: int, is_omnibus: bool) -> int:
    """Art. 4.5.2.5 and 4.5.2.6: of collateral in a security that the account must deliver."""
    if lodged >= to_deliver:
        return to_deliver
    return lodged if is_omnibus else 0
