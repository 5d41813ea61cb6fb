"""Pre-agreed trades at the closing price: a kind of reported trade (C3)."""

from datetime import timedelta
from typing import Final

from clearing.at_close.book import check_contract, check_limits, new_entry
from clearing.day.hours import from_close
from clearing.reported.block import check_new_trade
from clearing.reported.report import Kind, Party, Report
from clearing.state.house import House
from clearing.trading.checks import Refusal, check_halts
from market import codes, records

REGISTRY_ENDS_AFTER_CLOSE: Final = timedelta(minutes=30)  # Aviso 523 §2


def _takes(_: House, report: Report) -> bool:
    return report.trade_type == records.AFTER_HOURS


def _vet(house: House, report: Report) -> Refusal | None:
    if report.price:
        return Refusal(codes.BAD_PRICE, "a trade at the closing price is reported with none, or 0")
    series = check_contract(house, report.symbol, report.quantity)
    if isinstance(series, Refusal):
        return series
    ends = from_close(house, REGISTRY_ENDS_AFTER_CLOSE)
    if not house.day.closed or house.day.settled or house.now >= ends:
        text = f"pre-agreed trades are registered from the close until {ends[11:16]}"
        return Refusal(codes.MARKET_CLOSED, text)
    return check_halts(house, series) or check_new_trade(house, report)


def _vet_side(house: House, report: Report, party: Party) -> Refusal | None:
    holding = house.accounts[party.account].holding(house.series[report.symbol])
    sides = 2 if report.maker.agent == report.taker.agent else 1
    return check_limits(house, holding, party.buying, report.quantity, sides)


def _register(house: House, report: Report) -> None:
    buyer, seller = report.accounts(house)
    series = house.series[report.symbol]
    buy = new_entry(house, buyer, series, True, report.quantity)
    sell = new_entry(house, seller, series, False, report.quantity)
    house.off_screen.agreed.append({"report": report.row(), "buy": buy, "sell": sell})


PRE_AGREED: Final = Kind(_takes, _vet, _vet_side, _register)
