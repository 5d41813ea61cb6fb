"""Quotes, and the requests that cancel many orders at once."""

from typing import Any, Final

from clearing.options.listing import series_to_trade
from clearing.state.exposure import Holding, Order
from clearing.state.house import House
from clearing.state.members import Account, Agent, Session
from clearing.trading.checks import (
    Refusal,
    check_admission,
    check_portfolio,
    check_price,
    check_quantity,
    check_risk,
    check_room,
    check_session,
    unknown_account,
    unknown_session,
    unknown_symbol,
)
from clearing.trading.entry import next_order_id, register, without_quotes
from clearing.trading.reserves import ceiling, follow_bids, withdraw, withdraw_all
from market import codes
from market.records import BUY, DAY, NEW, PLACE, QUOTE_ENTRY, QUOTED, SELL, SWEPT, Record
from market.units import price_text

MAX_QUOTE_SIDES: Final = 20_000_000  # for one session in one day: each is kept until the next


def quote(house: House, request: Record) -> None:
    results: list[list[str]] = []
    house.out.append([QUOTED, results, request])
    session = house.sessions.get(request[1])
    entries: list[list[Any]] = request[6]
    for entry in entries:
        if session is None:
            refusal: Refusal | None = unknown_session(request[1])
        else:
            refusal = check_session(session) or _quote_entry(house, session, request, entry)
        if refusal is None:
            results.append(["", ""])
        else:
            results.append([refusal.code, refusal.text])
            house.count_refusal(refusal.code)


def _quote_entry(
    house: House, session: Session, request: Record, entry: list[Any]
) -> Refusal | None:
    agent = session.agent
    account = agent.accounts.get(request[5] or agent.own_account)
    if account is None:
        return unknown_account(request[5])
    series = house.series.get(entry[1])
    if series is None or series.option is not None:
        found = series_to_trade(house, agent.name, entry[1])
        if isinstance(found, Refusal):
            return found
        series = found
    if series.legs is not None:
        return Refusal(codes.UNSUPPORTED, "a spread takes orders, and no quotes")
    holding = account.holding(series)
    bid: int = entry[2] or 0
    bid_size: int = entry[3] or 0
    offer: int = entry[4] or 0
    offer_size: int = entry[5] or 0
    if bid_size != 0 and offer_size != 0 and bid >= offer:
        text = f"bid {price_text(bid)} is not below offer {price_text(offer)}"
        return Refusal(codes.BAD_QUOTE, text)
    if bid_size != 0 or offer_size != 0:
        sides = int(bid_size != 0) + int(offer_size != 0)
        if session.quote_sides + sides > MAX_QUOTE_SIDES:
            text = f"a session may place {MAX_QUOTE_SIDES:,} sides of quotes a day"
            return Refusal(codes.TOO_MANY_ORDERS, text)
        replaced = int(holding.buys.quote is not None) + int(holding.sells.quote is not None)
        # Without offsets the worst case is the worse of two sides, so each is checked alone.
        refusal = (
            check_admission(house, session, series)
            or check_room(house, agent.open_orders + sides - replaced)
            or _check_side(holding, True, bid, bid_size)
            or _check_side(holding, False, offer, offer_size)
        )
        if refusal is None and (account.portfolio is not None or series.option is not None):
            refusal = _check_together(holding, bid, bid_size, offer, offer_size)
        if refusal is not None:
            return refusal
        session.quote_sides += sides

    _withdraw_quote(house, holding, codes.REQUOTED, None)
    terms = {QUOTE_ENTRY: entry[0]}
    tied_to = session if session.settings["cancel_quotes_on_disconnect"] else None
    new_bid = _open_side(house, holding, True, bid, bid_size, terms, tied_to)
    new_offer = _open_side(house, holding, False, offer, offer_size, terms, tied_to)
    follow_bids(house, series)
    _place_side(house, new_bid, request)
    _place_side(house, new_offer, request)
    return None


def _check_side(holding: Holding, buying: bool, price: int, size: int) -> Refusal | None:
    if size == 0:
        return None
    series = holding.series
    held_price = ceiling(series, buying, price, False)
    return (
        check_quantity(series, size)
        or check_price(series, price)
        or check_risk(holding, buying, size, size * held_price, held_price)
    )


def _check_together(
    holding: Holding, bid: int, bid_size: int, offer: int, offer_size: int
) -> Refusal | None:
    if holding.series.option is None and not holding.account.has_offsets():
        return None
    highest = ceiling(holding.series, False, offer, False) if offer_size > 0 else 0
    buys = holding.buys.plus(bid_size, bid_size * bid, bid if bid_size > 0 else 0)
    sells = holding.sells.plus(offer_size, offer_size * highest, highest)
    return check_portfolio(holding, buys, sells)


def _open_side(
    house: House,
    holding: Holding,
    buying: bool,
    price: int,
    size: int,
    terms: dict[str, Any],
    tied_to: Session | None,
) -> Order | None:
    if size == 0:
        return None
    order = Order(next_order_id(house, holding.account.agent.name), holding, buying, size, price)
    order.terms = terms
    order.tied_to = tied_to
    register(house, order, size, ceiling(holding.series, buying, price, False))
    holding.side(buying).quote = order
    return order


def _place_side(house: House, order: Order | None, request: Record) -> None:
    if order is None:
        return
    account = order.holding.account
    side = BUY if order.buying else SELL
    fields = [account.name, order.holding.series.symbol, side, order.quantity, order.limit]
    made_up = [NEW, *request[1:5], *fields, DAY, order.terms]
    house.out.append([PLACE, order.id, account.agent.name, order.limit, made_up])


def _withdraw_quote(house: House, holding: Holding, reason: str, request: Record | None) -> bool:
    """True if the account had a quote there."""
    found = False
    for side in (holding.buys, holding.sells):
        order = side.quote
        side.quote = None
        if order is not None and not order.leaving:
            withdraw(house, order, reason, request)
            found = True
    return found


def cancel_quotes(house: House, session: Session, request: Record) -> Refusal | None:
    symbols: list[str] = request[6] or []
    refusal = _check_scope(house, session.agent, request[5], symbols)
    if refusal is not None:
        return refusal
    count = 0
    for holding in holdings_in(session.agent, request[5], symbols):
        count += int(_withdraw_quote(house, holding, codes.REQUESTED, request))
    house.out.append([SWEPT, count, request])
    return None


def cancel_orders(house: House, session: Session, request: Record) -> Refusal | None:
    symbols: list[str] = [request[6]] if request[6] else []
    refusal = _check_scope(house, session.agent, request[5], symbols)
    if refusal is not None:
        return refusal
    side = request[7]
    count = 0
    for holding in holdings_in(session.agent, request[5], symbols):
        orders = holding.side(side == BUY).orders() if side else holding.orders()
        count += withdraw_all(house, without_quotes(orders), codes.REQUESTED, request)
    house.out.append([SWEPT, count, request])
    return None


def cancel_on_disconnect(house: House, name: str) -> None:
    session = house.sessions.get(name)
    if session is not None:
        orders = [house.orders[order_id] for order_id in session.tied_orders]
        withdraw_all(house, orders, codes.DISCONNECTED, None)


def _check_scope(
    house: House, agent: Agent, account: str | None, symbols: list[str]
) -> Refusal | None:
    if account and account not in agent.accounts:
        return unknown_account(account)
    for symbol in symbols:
        if symbol not in house.series:
            return unknown_symbol(symbol)
    return None


def accounts_in(agent: Agent, account: str | None) -> list[Account]:
    return [agent.accounts[account]] if account else list(agent.accounts.values())


def holdings_in(agent: Agent, account: str | None, symbols: list[str]) -> list[Holding]:
    """Those of one account or of all, in some series or in all."""
    holdings: list[Holding] = []
    for each in accounts_in(agent, account):
        if symbols:
            holdings += [each.holdings[symbol] for symbol in symbols if symbol in each.holdings]
        else:
            holdings += each.holdings.values()
    return holdings
