"""Trades made off the screen, which count for no closing price."""

from clearing.bilateral.trading import deals
from clearing.day.papers import file_boletos, trade_label
from clearing.risk.status import review
from clearing.state.house import House
from clearing.state.members import Account, Trade
from clearing.state.series import Series
from clearing.trading.events import move_position
from market.errors import RuedaError
from market.records import BOOKED, VOIDED


def book_trade(
    house: House,
    reason: str,
    series: Series,
    buyer: Account,
    seller: Account,
    quantity: int,
    price: int,
    order_ids: tuple[int, int] | None = None,
) -> None:
    """`reason` is one of `market.codes`, and in lower case is the kind on its boletos."""
    house.last_booked_id += 1
    trade = Trade(-house.last_booked_id, house.now, series.symbol, price, quantity, buyer, seller)
    trade.kind = reason.lower().replace("_", "-")
    parties: list[list[str | int]] = [[each.agent.name, each.name] for each in (buyer, seller)]
    for party, order_id in zip(parties, order_ids or (), strict=False):
        party.append(order_id)
    house.out.append([BOOKED, trade_label(trade), reason, series.symbol, price, quantity, *parties])
    move_position(house, buyer.holding(series), seller.holding(series), quantity, price)
    if house.day.settled:
        file_boletos(house, trade)
    else:
        house.trades.append(trade)


def find_trade(house: House, label: str) -> Trade:
    trade = next((each for each in house.trades if trade_label(each) == label), None)
    if trade is None:
        raise RuedaError(f"there is no trade {label} among those that await today's settlement")
    return trade


def undo_trade(house: House, trade: Trade, reason: str) -> None:
    series = house.series[trade.symbol]
    buyer = house.accounts[trade.buyer].holding(series)
    seller = house.accounts[trade.seller].holding(series)
    trade.kind = "voided"
    house.out.append([VOIDED, trade.id if trade.id > 0 else trade_label(trade), reason])
    move_position(house, seller, buyer, trade.quantity, trade.price)
    standing = (each for each in reversed(house.trades) if each.kind == "screen")
    series.last_price = next((each.price for each in standing if each.symbol == trade.symbol), None)
    for holding in (buyer, seller):
        holding.bought -= trade.quantity
        holding.sold -= trade.quantity
        review(house, holding.account.agent)
    if series.bilateral is not None:
        deals.void(house, trade_label(trade))
