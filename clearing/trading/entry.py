"""New orders, replaces and cancels. Each handler passes its request on, or returns a refusal."""

from typing import Any, Final

from clearing.options.listing import series_to_trade
from clearing.spreads.listing import spread_to_trade
from clearing.state.exposure import Amendment, Holding, Order
from clearing.state.house import House
from clearing.state.members import Session
from clearing.trading.checks import (
    Refusal,
    check_admission,
    check_client_id,
    check_expiry,
    check_price,
    check_quantity,
    check_risk,
    check_room,
    check_terms,
    unknown_account,
)
from clearing.trading.reserves import ceiling, follow_bids, stamp, withdraw, withdraw_all
from market import codes, records
from market.records import (
    ACCOUNT_AT,
    AMEND,
    BUY,
    CLIENT_ID_AT,
    DAY,
    PLACE,
    PRICE_AT,
    QUANTITY_AT,
    SELL,
    SIDE_AT,
    SYMBOL_AT,
    TERMS_AT,
    TIME_IN_FORCE_AT,
    Record,
)

MAX_AMENDMENTS: Final = 1000  # unanswered, for one order

_CHANGEABLE_TERMS: Final = (records.STOP_PRICE, records.DISPLAY)
_NEVER_REST: Final = (records.MARKET_ORDER, records.STOP_ORDER)


def enter(house: House, session: Session, request: Record) -> Refusal | None:
    agent = session.agent
    client_id: str = request[CLIENT_ID_AT]
    refusal = check_client_id(session, client_id)
    if refusal is not None:
        return refusal
    account = agent.accounts.get(request[ACCOUNT_AT])
    if account is None:
        if request[ACCOUNT_AT]:
            return unknown_account(request[ACCOUNT_AT])
        return enter(house, session, [*request[:5], agent.own_account, *request[6:]])
    series = house.series.get(request[SYMBOL_AT])
    if series is None or series.option is not None:
        symbol: str = request[SYMBOL_AT]
        found = spread_to_trade(house, symbol) or series_to_trade(house, agent.name, symbol)
        if isinstance(found, Refusal):
            return found
        series = found
    refusal = check_admission(house, session, series) or check_room(house, agent.open_orders + 1)
    if refusal is not None:
        return refusal
    holding = account.holding(series)
    refusal = _check_order(house, holding, request)
    if refusal is not None:
        return refusal

    side: int = request[SIDE_AT]
    buying = side == BUY
    quantity: int = request[QUANTITY_AT]
    price: int | None = request[PRICE_AT]
    terms: dict[str, Any] | None = request[TERMS_AT]
    limit = stamp(holding, buying, quantity, request[TERMS_AT]) if price is None else price
    held_price = ceiling(series, buying, limit, terms is not None and records.STOP_PRICE in terms)
    refusal = check_risk(holding, buying, quantity, quantity * held_price, held_price)
    if refusal is not None:
        return refusal

    if terms is not None and terms.get(records.CANCEL_PREVIOUS):
        withdraw_all(house, without_quotes(holding.side(buying).orders()), codes.REQUESTED, None)
    order = Order(next_order_id(house, agent.name), holding, buying, quantity, limit)
    take_terms(order, request[TIME_IN_FORCE_AT], terms)
    if terms is not None and terms.get(records.CANCEL_ON_DISCONNECT):
        order.tied_to = session
    register(house, order, quantity, held_price)
    session.client_ids.put(client_id, order.id)
    if buying:
        follow_bids(house, series)
    house.out.append([PLACE, order.id, agent.name, limit, request])
    return None


def _check_order(house: House, holding: Holding, request: Record) -> Refusal | None:
    series = holding.series
    side: int = request[SIDE_AT]
    quantity: int = request[QUANTITY_AT]
    price: int | None = request[PRICE_AT]
    time_in_force: int = request[TIME_IN_FORCE_AT]
    terms: dict[str, Any] | None = request[TERMS_AT]
    if side != BUY and side != SELL:
        return Refusal(codes.BAD_ORDER, "the side is neither buy nor sell")
    refusal = check_quantity(series, quantity)
    immediate = time_in_force == records.IMMEDIATE_OR_CANCEL
    plain = terms is None and price is not None and (time_in_force == DAY or immediate)
    if refusal is None and not plain:
        refusal = check_terms(series, quantity, price is not None, time_in_force, terms or {})
        if refusal is None and time_in_force == records.GOOD_TILL_DATE:
            refusal = check_expiry(house, terms)
    if refusal is None and price is not None:
        refusal = check_price(series, price)
    return refusal


def next_order_id(house: House, agent: str) -> int:
    house.last_order_id += 1
    house.owners.append(agent)
    return house.last_order_id


def take_terms(order: Order, time_in_force: int, terms: dict[str, Any] | None) -> None:
    order.time_in_force = time_in_force
    if time_in_force == records.IMMEDIATE_OR_CANCEL or time_in_force == records.FILL_OR_KILL:
        order.may_rest = False
    if terms is not None:
        order.terms = terms
        order.waiting = records.STOP_PRICE in terms
        if terms.get(records.TYPE) in _NEVER_REST:
            order.may_rest = False


def register(house: House, order: Order, held: int, held_price: int) -> None:
    """Begin to count an order. `clearing.trading.events.forget` undoes it."""
    holding = order.holding
    house.orders[order.id] = order
    holding.side(order.buying).link(order)
    holding.account.agent.open_orders += 1
    order.hold(held, held_price)
    if order.waiting and not order.buying:
        holding.series.sell_stops[order.id] = None
    if order.tied_to is not None:
        order.tied_to.tied_orders[order.id] = None


def is_quote(order: Order) -> bool:
    return order.terms is not None and records.QUOTE_ENTRY in order.terms


def without_quotes(orders: list[Order]) -> list[Order]:
    return [order for order in orders if not is_quote(order)]


def resolve(house: House, session: Session, original_id: str | None, order_id: int) -> int:
    """The id of the agent's order that a request names, open or done, else 0."""
    if order_id != 0:
        return order_id if house.owner_of(order_id) == session.agent.name else 0
    return 0 if original_id is None else session.client_ids.get(original_id)


def _not_open(house: House, order_id: int) -> Refusal:
    if str(order_id) in house.off_screen.at_close:
        return Refusal(codes.NOT_CANCELLABLE, "an at-close order cannot be cancelled or changed")
    if order_id == 0:
        return Refusal(codes.UNKNOWN_ORDER, "the agent has no such order")
    return Refusal(codes.UNKNOWN_ORDER, "the order has already been filled or cancelled")


def cancel(house: House, session: Session, request: Record, order_id: int) -> Refusal | None:
    client_id: str = request[CLIENT_ID_AT]
    order = house.orders.get(order_id)
    if order is None:
        return _not_open(house, order_id)
    refusal = check_client_id(session, client_id)
    if refusal is not None:
        return refusal
    if not order.leaving:  # or repeated cancels could fill the memory, past any limit
        session.client_ids.put(client_id, order_id)
    withdraw(house, order, codes.REQUESTED, request)
    return None


def replace(house: House, session: Session, request: Record, order_id: int) -> Refusal | None:
    client_id: str = request[CLIENT_ID_AT]
    order = house.orders.get(order_id)
    refusal = check_client_id(session, client_id)
    if refusal is not None or order is None:
        return refusal or _not_open(house, order_id)
    holding = order.holding
    series = holding.series
    refusal = check_admission(house, session, series) or _check_change(order, request)
    if refusal is not None:
        return refusal

    quantity: int = request[QUANTITY_AT]
    held = max(order.held, quantity - order.filled)
    limit = _new_limit(order, request, held)
    held_price = max(order.held_price, ceiling(series, order.buying, limit, order.waiting))
    added_value = held * held_price - order.held * order.held_price
    refusal = check_risk(holding, order.buying, held - order.held, added_value, held_price)
    if refusal is not None:
        return refusal

    if order.amendments is None:
        order.amendments = []
    order.amendments.append(Amendment(limit, quantity, request))
    order.hold(held, held_price)
    session.client_ids.put(client_id, order_id)
    if order.buying:
        follow_bids(house, series)
    house.out.append([AMEND, order_id, limit, request])
    return None


def _new_limit(order: Order, request: Record, held: int) -> int:
    price: int | None = request[PRICE_AT]
    if price is not None:
        return price
    if order.terms is not None and order.terms.get(records.TYPE) == records.STOP_ORDER:
        terms = changed_terms(order.terms, request[TERMS_AT])
        return stamp(order.holding, order.buying, held, terms)
    return order.amendments[-1].limit if order.amendments else order.limit


def changed_terms(terms: dict[str, Any] | None, given: dict[str, Any] | None) -> dict[str, Any]:
    changed = dict(terms or {})
    if given is not None:
        for name in _CHANGEABLE_TERMS:
            if name in given:
                changed[name] = given[name]
    return changed


def _check_change(order: Order, request: Record) -> Refusal | None:
    series = order.holding.series
    quantity: int | None = request[QUANTITY_AT]
    price: int | None = request[PRICE_AT]
    given: dict[str, Any] | None = request[TERMS_AT]
    if order.leaving:
        return Refusal(codes.UNKNOWN_ORDER, "the order is being cancelled")
    if order.amendments is not None and len(order.amendments) >= MAX_AMENDMENTS:
        return Refusal(codes.TOO_MANY_ORDERS, f"{MAX_AMENDMENTS:,} replaces await an answer")
    fixed = _fixed_field_changed(order, request)
    if len(fixed) > 0:
        return Refusal(codes.BAD_ORDER, f"a replace cannot change the {fixed}")
    if quantity is None:
        return Refusal(codes.BAD_QUANTITY, "a replace needs the new quantity")
    refusal = check_quantity(series, quantity)
    if refusal is None and (order.terms is not None or given is not None):
        terms = changed_terms(order.terms, given)
        if terms.get(records.TYPE) == records.MARKET_TO_LIMIT:
            del terms[records.TYPE]  # by the time the replace arrives, it is a limit order
        priced = price is not None or terms.get(records.TYPE) not in _NEVER_REST
        refusal = check_terms(series, quantity, priced, order.time_in_force, terms)
    if refusal is None and price is not None:
        refusal = check_price(series, price)
    return refusal


def _fixed_field_changed(order: Order, request: Record) -> str:
    holding = order.holding
    if request[ACCOUNT_AT] and request[ACCOUNT_AT] != holding.account.name:
        return "account"
    if request[SYMBOL_AT] and request[SYMBOL_AT] != holding.series.symbol:
        return "symbol"
    side: int | None = request[SIDE_AT]
    if side is not None and side != (BUY if order.buying else SELL):
        return "side"
    time_in_force: int | None = request[TIME_IN_FORCE_AT]
    if time_in_force is not None and time_in_force != order.time_in_force:
        return "time in force"
    given: dict[str, Any] | None = request[TERMS_AT]
    if given is not None:
        terms = order.terms or {}
        for name, value in given.items():
            free = name in _CHANGEABLE_TERMS or name == records.CANCEL_PREVIOUS
            if not free and (value or None) != (terms.get(name) or None):
                return name.replace("_", " ") + " term"
    return ""
