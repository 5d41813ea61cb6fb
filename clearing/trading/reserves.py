"""The price at which an order is margined: the highest at which it could fill.

A buy fills at its limit or below. A sell fills at the bid that it meets, so it is reserved at the
highest bid still open, and comes down to its own price as those bids go. A sell stop may meet bids
that have yet to come: it is reserved at the top of the band or, with no band, follows the bids.
"""

from typing import Any

from clearing.state.exposure import Holding, Order
from clearing.state.house import House
from clearing.state.series import Series
from clearing.trading.checks import check_risk
from market import records
from market.records import WITHDRAW, Record


def ceiling(series: Series, buying: bool, limit: int, waiting: bool) -> int:
    if buying:
        return limit
    if waiting and series.banded:
        return series.bids.at_least(max(limit, series.high_limit))
    unpriced = limit == series.any_bid
    return series.bids.at_least(series.reference_price if unpriced else limit)


def stamp(holding: Holding, buying: bool, added: int, terms: dict[str, Any]) -> int:
    """The limit of an order that has no price: wide enough for all that is in the book."""
    series = holding.series
    if not buying:
        return series.any_bid
    stop_price: int | None = terms.get(records.STOP_PRICE)
    if stop_price is None:
        return series.offers.at_least(series.reference_price)
    if series.banded:
        return max(series.high_limit, stop_price)
    # The offers that it will meet may not be there yet. Leave the room that a band would, if the
    # account can afford it.
    least = series.offers.at_least(max(series.reference_price, stop_price))
    roomy = max(least, stop_price + series.band_width(stop_price))
    return roomy if check_risk(holding, True, added, added * roomy, roomy) is None else least


def needed_price(order: Order) -> int:
    """The ceiling of the order as it stands, and of each replace on its way."""
    series = order.holding.series
    price = ceiling(series, order.buying, order.limit, order.waiting)
    if order.amendments is not None:
        for amendment in order.amendments:
            price = max(price, ceiling(series, order.buying, amendment.limit, order.waiting))
    return price


def narrow(order: Order) -> None:
    """Release what the matcher's last event has shown that the order cannot use."""
    quantity = order.quantity
    if order.amendments is not None:
        for amendment in order.amendments:
            quantity = max(quantity, amendment.quantity)
    order.hold(quantity - order.filled, min(order.held_price, needed_price(order)))


def follow_bids(house: House, series: Series) -> None:
    """With no band, keep sell stops covered. Call it before a new bid goes to the matcher."""
    if len(series.sell_stops) > 0 and not series.banded:
        cover_sell_stops(house, series)


def cover_sell_stops(house: House, series: Series) -> None:
    for order_id in series.sell_stops:
        order = house.orders[order_id]
        price = needed_price(order)
        if order.leaving or price == order.held_price:
            continue
        rise = (price - order.held_price) * order.held
        refusal = check_risk(order.holding, False, 0, rise, price) if rise > 0 else None
        if refusal is None:
            order.hold(order.held, price)
        else:
            withdraw(house, order, refusal.code, None)


def withdraw(house: House, order: Order, reason: str, request: Record | None) -> None:
    """Ask the matcher to take an order out. It stays reserved until the matcher has."""
    if not order.leaving:
        order.leaving = True
        order.holding.account.agent.leaving_orders += 1
    house.out.append([WITHDRAW, order.id, reason, request])


def withdraw_all(house: House, orders: list[Order], reason: str, request: Record | None) -> int:
    """Returns how many were not already leaving."""
    count = 0
    for order in orders:
        if not order.leaving:
            withdraw(house, order, reason, request)
            count += 1
    return count
