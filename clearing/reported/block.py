"""A block trade: agreed at a price during the session, and guaranteed like any other."""

from typing import Final

from clearing.day.booking import book_trade
from clearing.day.papers import holder_of
from clearing.options.listing import series_to_trade
from clearing.reported.report import Kind, Party, Report
from clearing.risk.status import watch_cupo
from clearing.state.house import House
from clearing.trading.checks import Refusal, check_open, check_price, check_quantity, check_risk
from market import codes, records


def check_new_trade(house: House, report: Report) -> Refusal | None:
    """What holds for any reported trade that the house guarantees."""
    if report.action != "new":
        return Refusal(codes.UNSUPPORTED, "a confirmed trade in a guaranteed contract is final")
    if report.taker.account:
        buyer, seller = report.accounts(house)
        if holder_of(buyer) == holder_of(seller):
            return Refusal(codes.SELF_TRADE, "both accounts have the same holder")
    return None


def _vet(house: House, report: Report) -> Refusal | None:
    if report.trade_type != records.BLOCK:
        return Refusal(codes.UNSUPPORTED, f"trade type {report.trade_type}; a block trade is 1")
    series = series_to_trade(house, report.maker.agent, report.symbol)
    if isinstance(series, Refusal):
        return series
    if series.legs is not None:
        return Refusal(codes.UNSUPPORTED, "report each leg of a spread as a block of its own")
    if report.price is None:
        return Refusal(codes.BAD_PRICE, "a block trade needs a price")
    least = series.terms["min_block_quantity"]
    if report.quantity < least:
        text = f"quantity {report.quantity:,}; a block is at least {least:,}"
        return Refusal(codes.BAD_QUANTITY, text)
    return (
        check_open(house, series)
        or check_new_trade(house, report)
        or check_quantity(series, report.quantity)
        or check_price(series, report.price)
    )


def _vet_side(house: House, report: Report, party: Party) -> Refusal | None:
    holding = house.accounts[party.account].holding(house.series[report.symbol])
    price = report.price or 0
    return check_risk(holding, party.buying, report.quantity, report.quantity * price, price)


def _book(house: House, report: Report) -> None:
    buyer, seller = report.accounts(house)
    series, price = house.series[report.symbol], report.price or 0
    book_trade(house, codes.BLOCK_TRADE, series, buyer, seller, report.quantity, price)
    watch_cupo(house, buyer.agent)
    watch_cupo(house, seller.agent)


BLOCK_TRADE: Final = Kind(lambda _house, _report: True, _vet, _vet_side, _book)
