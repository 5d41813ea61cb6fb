"""Trades made off the screen, which count for no closing price."""

from clearing.day.papers import file_boletos, trade_label
from clearing.state.house import House
from clearing.state.members import Account, Trade
from clearing.state.series import Series
from clearing.trading.events import move_position
from market.records import BOOKED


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
