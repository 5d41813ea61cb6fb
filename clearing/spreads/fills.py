"""A trade in a spread: both legs are booked in the one step, and the spread is never held."""

from clearing.day.booking import book_trade
from clearing.risk.status import watch_cupo
from clearing.state.house import House
from clearing.trading.events import count_fill
from clearing.trading.reserves import follow_bids
from market import codes
from market.records import Record


def spread_traded(house: House, event: Record) -> None:
    _, _, symbol, price, quantity, *order_ids = event
    sell, buy = sorted((house.orders[each] for each in order_ids), key=lambda order: order.buying)
    spread = house.series[symbol]
    legs = spread.legs
    if legs is None:
        raise RuntimeError(f"{symbol} is not a spread")
    count_fill(house, buy, quantity)
    count_fill(house, sell, quantity)
    for series, leg_price, long, short in (
        (legs.near, legs.near_price, sell, buy),
        (legs.far, legs.near_price + price, buy, sell),
    ):
        accounts = long.holding.account, short.holding.account
        ids = long.id, short.id
        book_trade(house, codes.SPREAD_LEG, series, *accounts, quantity, leg_price, ids)
    house.trade_count += 1
    spread.last_price = price
    follow_bids(house, spread)
    for order in (buy, sell):
        watch_cupo(house, order.holding.account.agent)
