"""Trades entered, changed or voided by hand, with the counterparty's confirmation (art. 6)."""

from clearing.bilateral.listing import kind_of, why_stopped, why_unsettled
from clearing.bilateral.state import Deal
from clearing.bilateral.trading import deals
from clearing.day.booking import book_trade, find_trade, undo_trade
from clearing.day.papers import trade_label
from clearing.reported.report import Kind, Party, Report
from clearing.state.house import House
from clearing.state.series import Series
from clearing.trading.checks import Refusal, check_open, check_price, check_quantity
from market import codes


def _earlier(house: House, report: Report) -> Deal | None:
    """The trade that a report changes or voids: one of today's, and no leg of a Giro."""
    deal = house.bilateral.deals.get(report.terms.get("trade_id", ""))
    is_whole = deal is not None and deal["id"] == deal["trade_id"]
    if report.action == "new" or deal is None or not is_whole or deal["date"] != house.day.date:
        return None
    return deal if {deal["buyer"], deal["seller"]} == set(_agents(report)) else None


def _agents(report: Report) -> tuple[str, str]:
    """The buyer, and the seller."""
    maker, taker = report.maker.agent, report.taker.agent
    return (maker, taker) if report.maker.buying else (taker, maker)


def _takes(house: House, report: Report) -> bool:
    if not report.symbol:
        return _earlier(house, report) is not None
    return report.symbol in house.series and house.series[report.symbol].bilateral is not None


def _vet(house: House, report: Report) -> Refusal | None:
    earlier = _earlier(house, report)
    if report.action != "new" and (earlier is None or report.symbol not in ("", earlier["symbol"])):
        name = report.terms.get("trade_id") or "with that id"
        return Refusal(codes.UNKNOWN_REPORT, f"the two have made no trade {name} in it today")
    series = house.series[earlier["symbol"] if earlier else report.symbol]
    if (refusal := check_open(house, series)) or report.action == "cancel":
        return refusal
    if report.price is None:
        return Refusal(codes.BAD_PRICE, "a trade needs a price")
    return (
        check_quantity(series, report.quantity)
        or check_price(series, report.price)
        or _check_room(house, report, series, earlier)
    )


def _check_room(
    house: House, report: Report, series: Series, earlier: Deal | None
) -> Refusal | None:
    allowances, (buyer, seller) = house.bilateral.allowances, _agents(report)
    if why := why_unsettled(house, buyer) or why_unsettled(house, seller):
        return Refusal(codes.AGENT_BLOCKED, why)
    if allowances.caps(buyer, seller) is None:
        return Refusal(codes.NO_AGREEMENT, f"{buyer} and {seller} have none in force")
    freed = 0
    if earlier is not None:
        freed = earlier["quantity"] if earlier["buyer"] == buyer else -earlier["quantity"]
    held = allowances.position(buyer, seller, series.symbol) - freed
    # Art. 55.4: until delivery, the two may still offset what they have.
    offsets = kind_of(series) == "bond-forward" and report.quantity <= -held
    if (why := why_stopped(house, series)) and not offsets:
        return Refusal(codes.MARKET_CLOSED, why)
    room = allowances.room(buyer, seller, series.symbol) + freed
    if report.quantity > room:
        text = f"{buyer} may buy {max(room, 0):,} more of {series.symbol} from {seller}"
        return Refusal(codes.NO_ALLOWANCE, text)
    return None


def _vet_side(_house: House, _report: Report, _party: Party) -> None:
    """Neither side has limits of its own here."""


def _book(house: House, report: Report) -> None:
    earlier = _earlier(house, report)
    series = house.series[earlier["symbol"] if earlier else report.symbol]
    if earlier is not None:
        undo_trade(house, find_trade(house, earlier["id"]), f"by report {report.id}")
    if report.action != "cancel":
        (buyer, seller), price = report.accounts(house), report.price or 0
        book_trade(house, codes.BY_HAND, series, buyer, seller, report.quantity, price)
        trade_id, accounts = trade_label(house.trades[-1]), [buyer.name, seller.name]
        deals.book_by_hand(house, trade_id, series, price, report.quantity, accounts)


BY_HAND = Kind(_takes, _vet, _vet_side, _book)
