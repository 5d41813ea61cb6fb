"""The matcher's events: each narrows what an order may still do, and a trade moves positions."""

from clearing.risk.status import watch_cupo
from clearing.state.exposure import Holding, Order
from clearing.state.house import House
from clearing.state.members import Trade
from clearing.trading.entry import changed_terms
from clearing.trading.reserves import follow_bids, narrow
from market.records import INTEREST, REPLACE, TERMS_AT, Record


def accepted(house: House, order_id: int) -> None:
    order = house.orders[order_id]
    if order.held_price != order.limit:
        narrow(order)


def traded(house: House, event: Record) -> bool:
    """False, with nothing done, for a trade in a spread."""
    price: int = event[3]
    quantity: int = event[4]
    resting = house.orders[event[5]]
    incoming = house.orders[event[6]]
    buyer = resting.holding if resting.buying else incoming.holding
    seller = incoming.holding if resting.buying else resting.holding
    series = buyer.series
    if series.legs is not None:
        return False

    # The bid goes first: what the sell still needs depends on the bids that are left.
    count_fill(house, resting if resting.buying else incoming, quantity)
    count_fill(house, incoming if resting.buying else resting, quantity)
    move_position(house, buyer, seller, quantity, price)
    house.trades.append(
        Trade(event[1], house.now, series.symbol, price, quantity, buyer.account, seller.account)
    )
    house.trade_count += 1
    series.last_price = price
    if series.banded and (price == series.low_limit or price == series.high_limit):
        series.band_reached = True
    follow_bids(house, series)
    _watch(house, buyer)
    _watch(house, seller)
    return True


def move_position(house: House, buyer: Holding, seller: Holding, quantity: int, price: int) -> None:
    series = buyer.series
    open_interest = series.open_interest
    buyer.fill(quantity, price)
    buyer.bought += quantity
    seller.fill(-quantity, price)
    seller.sold += quantity
    if series.open_interest != open_interest:
        house.out.append([INTEREST, series.symbol, series.open_interest])


def count_fill(house: House, order: Order, quantity: int) -> None:
    order.filled += quantity
    if order.filled < order.quantity:
        narrow(order)
    else:
        forget(house, order)


def _watch(house: House, holding: Holding) -> None:
    cupo = holding.net.cupo
    if cupo.use() != cupo.announced:
        watch_cupo(house, holding.account.agent)


def amended(house: House, event: Record) -> None:
    order = house.orders[event[1]]
    if not order.amendments:
        raise RuntimeError(f"order {order.id} was amended unasked")
    amendment = order.amendments[0]
    order.limit = event[2]
    order.quantity = amendment.quantity
    if amendment.request[TERMS_AT] is not None:
        order.terms = changed_terms(order.terms, amendment.request[TERMS_AT])
    _close_amendment(house, order)


def refused(house: House, event: Record) -> None:
    """Every refusal comes by here, clearing's own too. Only the matcher's frees anything."""
    house.count_refusal(event[1])
    request: Record = event[4]
    order = house.orders.get(event[3]) if request[0] == REPLACE else None
    if order is not None and order.amendments and order.amendments[0].request == request:
        _close_amendment(house, order)


def _close_amendment(house: House, order: Order) -> None:
    amendments = order.amendments
    order.amendments = amendments[1:] if amendments is not None and len(amendments) > 1 else None
    narrow(order)
    follow_bids(house, order.holding.series)


def canceled(house: House, order_id: int) -> None:
    order = house.orders[order_id]
    forget(house, order)
    if order.buying:
        follow_bids(house, order.holding.series)


def triggered(house: House, order_id: int) -> None:
    order = house.orders[order_id]
    order.waiting = False
    order.holding.series.sell_stops.pop(order_id, None)
    narrow(order)


def priced(house: House, order_id: int, price: int) -> None:
    order = house.orders[order_id]
    order.limit = price
    narrow(order)
    follow_bids(house, order.holding.series)


def forget(house: House, order: Order) -> None:
    holding = order.holding
    order.hold(0, 0)
    del house.orders[order.id]
    holding.side(order.buying).unlink(order)
    holding.account.agent.open_orders -= 1
    if order.leaving:
        holding.account.agent.leaving_orders -= 1
    if order.waiting:
        holding.series.sell_stops.pop(order.id, None)
    if order.tied_to is not None:
        del order.tied_to.tied_orders[order.id]
