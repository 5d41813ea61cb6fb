"""Entering an at-close order, over FIX or at the desk (C1)."""

from datetime import timedelta
from typing import Final

from clearing.at_close.book import check_contract, check_limits, new_entry
from clearing.day.hours import from_close
from clearing.state.house import House
from clearing.state.members import Agent, Session
from clearing.trading.checks import Refusal, check_client_id, check_open, unknown_account
from clearing.trading.entry import next_order_id
from market import codes, records
from market.records import BUY, CLIENT_ID_AT, QUEUED, Record

ENTRY_ENDS_BEFORE_CLOSE: Final = timedelta(minutes=15)  # Aviso 523 §2
TERMS: Final = {records.TYPE: records.MARKET_ORDER}


def take_request(house: House, session: Session, request: Record) -> Refusal | None:
    client_id = request[CLIENT_ID_AT]
    refusal = check_client_id(session, client_id) or enter(house, session.agent, request)
    if refusal is None:
        session.client_ids.put(client_id, house.last_order_id)
    return refusal


def enter(house: House, agent: Agent, request: Record) -> Refusal | None:
    """`request` is a NEW."""
    name, symbol, side, quantity, price, _, terms = request[5:]
    account = agent.accounts.get(name or agent.own_account)
    if account is None:
        return unknown_account(name)
    if price is not None or terms != TERMS:
        text = "an at-close order is a market order, with no price and no other terms"
        return Refusal(codes.BAD_ORDER, text)
    if agent.barred_code:
        return Refusal(agent.barred_code, agent.barred_text)
    series = check_contract(house, symbol, quantity)
    if isinstance(series, Refusal):
        return series
    refusal = (
        check_open(house, series)
        or _check_hour(house)
        or check_limits(house, account.holding(series), side == BUY, quantity)
    )
    if refusal is not None:
        return refusal

    order_id = next_order_id(house, agent.name)
    entry = new_entry(house, account, series, side == BUY, quantity)
    house.off_screen.at_close[str(order_id)] = {"id": order_id, **entry}
    is_named = series.terms["delivery"] is not None  # C4
    as_entered = [*request[:5], account.name, *request[6:]]
    house.out.append([QUEUED, order_id, agent.name, is_named, as_entered])
    return None


def _check_hour(house: House) -> Refusal | None:
    ends = from_close(house, -ENTRY_ENDS_BEFORE_CLOSE)
    if house.now < ends:
        return None
    return Refusal(codes.MARKET_CLOSED, f"at-close orders are taken until {ends[11:16]}")
