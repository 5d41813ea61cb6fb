"""The daily adjustment to market value, and a TTV's premium (art. 4.5.2.8 B, 4.5.2.10 B and C)."""

from decimal import Decimal
from typing import Final

from clearing.equities.margin.breakdown import Breakdown, figure, percent
from clearing.equities.margin.terms import BUY, DIVIDEND, REPO, SELL, ZERO, Position, Terms, divide

DAYS_IN_YEAR: Final = 365


def daily_adjustment(
    position: Position, terms: Terms, breakdown: Breakdown | None = None
) -> Decimal:
    """(present value of the cash − market value) × sign, until the day before maturity."""
    if position.settles <= terms.today:
        return ZERO
    asset = terms.assets[position.asset]
    shares = position.quantity * asset.multiplier
    if position.kind == DIVIDEND:  # nothing is paid for the right
        cash, market_value = ZERO, shares * position.price
    else:
        cash, market_value = shares * position.price, shares * asset.price
    days = max((position.settles - terms.next_session).days, 0)
    rate = terms.curve.rate(days)
    present_value = divide(cash * DAYS_IN_YEAR, DAYS_IN_YEAR + rate * days)
    amount = (present_value - market_value) * position.sign
    is_cut = position.kind == REPO and position.sign == SELL and amount > 0
    if is_cut:
        amount *= 1 - asset.haircut
    if breakdown:
        working = (
            f"({figure(cash)} / (1 + {percent(rate)} × {days}/{DAYS_IN_YEAR}) "
            f"− {figure(market_value)}) × {position.sign}"
        )
        cut = f" × (1 − {percent(asset.haircut)})" if is_cut else ""
        breakdown.add("adjustment", _subject(position), working + cut, amount)
    return amount


def premium_adjustment(position: Position, breakdown: Breakdown | None) -> Decimal:
    amount = position.premium * position.sign
    if breakdown and amount:
        working = "the borrower owes it" if position.sign == BUY else "the lender is owed it"
        breakdown.add("premium", _subject(position), working, amount)
    return amount


def _subject(position: Position) -> str:
    return f"{position.asset}, {position.trade}" if position.trade else position.asset
