"""What an agent may ask about itself over FIX."""

from typing import Any, Final

from clearing.risk.status import status_of
from clearing.state.house import House
from clearing.state.members import Agent, Session
from clearing.trading.checks import Refusal, unknown_account
from clearing.trading.entry import resolve
from clearing.trading.quotes import accounts_in, holdings_in
from market.records import REPLY, Record
from market.units import money_text

ROWS_IN_A_REPLY: Final = 500


def inquire(house: House, session: Session, request: Record) -> Refusal | None:
    topic = request[5]
    parameters: dict[str, Any] = request[6] or {}
    agent = session.agent
    rows: list[Any] = []
    if topic == "order":
        order_id = resolve(
            house, session, parameters.get("original_id"), parameters.get("order_id") or 0
        )
        rows = [order_id] if order_id else []
    elif topic in ("positions", "limits"):
        account = parameters.get("account")
        if account and account not in agent.accounts:
            return unknown_account(account)
        if topic == "limits":
            rows = _limits(agent, account)
        else:
            rows = _positions(agent, account, parameters.get("symbol"))
    for start in range(0, max(len(rows), 1), ROWS_IN_A_REPLY):
        house.out.append([REPLY, start, len(rows), rows[start : start + ROWS_IN_A_REPLY], request])
    return None


def _positions(agent: Agent, account: str | None, symbol: str | None) -> list[dict[str, Any]]:
    return [
        {
            "account": holding.account.name,
            "symbol": holding.series.symbol,
            "quantity": holding.position,
            "opening_quantity": holding.position - holding.bought + holding.sold,
            "bought": holding.bought,
            "sold": holding.sold,
            "price": holding.series.closing_price,
        }
        for holding in holdings_in(agent, account, [symbol] if symbol else [])
        if holding.position or holding.bought or holding.sold
    ]


def _limits(agent: Agent, account: str | None) -> list[dict[str, Any]]:
    return [
        {
            "account": each.name,
            "collateral": money_text(each.collateral),
            "margin": money_text(each.margin),
            "free": money_text(each.collateral - each.margin),
            "status": status_of(agent),
            "cupo": money_text(each.cupo.amount),
            "deductions": money_text(each.cupo.deductions),
            "pan": money_text(each.cupo.pan),
            "worst_case_pan": money_text(each.cupo.worst_pan),
        }
        for each in accounts_in(agent, account)
    ]
