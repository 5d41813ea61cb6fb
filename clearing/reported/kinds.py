"""Every kind of reported trade. The first that takes a report vets it and books it."""

from typing import Final

from clearing.at_close.agreed import PRE_AGREED
from clearing.bilateral.trading.by_hand import BY_HAND
from clearing.equities.trades.reported import EQUITY_TRADE
from clearing.reported.block import BLOCK_TRADE
from clearing.reported.report import Kind, Report
from clearing.state.house import House

KINDS: Final = (BY_HAND, EQUITY_TRADE, PRE_AGREED, BLOCK_TRADE)


def kind_of(house: House, report: Report) -> Kind:
    """The last takes whatever is left, if only to refuse it."""
    return next(kind for kind in KINDS if kind.takes(house, report))
