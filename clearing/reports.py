"""The market and its agents as they stand, in rows for the operator. Nothing here changes them."""

from clearing.bilateral.money.payments import owed_by
from clearing.day.schedule import next_step
from clearing.day.session import phase_of
from clearing.risk import collateral
from clearing.risk.cupo import segment_of
from clearing.risk.status import status_of
from clearing.state import ledger
from clearing.state.amounts import quoted
from clearing.state.exposure import Order
from clearing.state.house import House
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from clearing.state.series import Series
from clearing.trading.entry import is_quote
from market import records
from market.units import money_text

_TIMES_IN_FORCE = {
    records.DAY: "day",
    records.GOOD_TILL_CANCEL: "gtc",
    records.IMMEDIATE_OR_CANCEL: "ioc",
    records.FILL_OR_KILL: "fok",
    records.GOOD_TILL_DATE: "gtd",
}


def why_held(house: House) -> str:
    day = house.day
    part = "bilateral settlement" if day.settled else "settlement"
    return (
        f"the {part} of {day.date} is held for {', '.join(day.missing)}; "
        "it runs once `set-price` or `fixing` has supplied what is missing"
    )


def settlement_status(house: House) -> Row:
    day = house.day
    if day.missing:
        return {"settlement": "held", "message": why_held(house)}
    if day.settled:
        return {"settlement": "done", "message": ""}
    return {"settlement": "pending" if day.closed else "not due", "message": ""}


def market_status(house: House) -> Row:
    step, due = next_step(house)
    listed = house.series.values()
    return {
        "market": house.config["market"]["name"],
        "sandbox": house.config["market"]["sandbox"],
        "date": house.day.date,
        "time": house.now,
        "phase": phase_of(house),
        **settlement_status(house),
        "missing": list(house.day.missing),
        "next_step": step.name,
        "next_step_at": due,
        "halt_reason": house.day.halt,
        "halted": [series.symbol for series in listed if series.halted],
        "band_reached": [series.symbol for series in listed if series.band_reached],
        "open_orders": len(house.orders),
        "trades_to_settle": len(house.trades),
        "guarantee_fund": money_text(house.ledger.balance(ledger.GUARANTEE_FUND)),
        "equity": money_text(house.ledger.balance(ledger.EQUITY)),
    }


def agent_summary(house: House, agent: Agent) -> Row:
    """The cupo, its deductions and PAN are in dollars; the rest is in pesos."""
    cupo, accounts = agent.cupo, agent.accounts.values()
    dues = collateral.dues_of(house, agent)
    segment = segment_of(house, agent)
    return {
        "agent": agent.name,
        "status": status_of(agent),
        "reason": agent.barred_text or agent.reduce_only,
        "blocks": list(agent.standing.blocks),
        "segment": segment["name"] if segment else None,
        "cupo": money_text(cupo.amount),
        "deductions": money_text(cupo.deductions),
        "available": money_text(cupo.available),
        "pan": money_text(cupo.pan),
        "worst_case_pan": money_text(cupo.worst_pan),
        "open_orders": agent.open_orders,
        "margin": money_text(sum(account.margin for account in accounts)),
        "collateral": money_text(sum(account.collateral for account in accounts)),
        "debit": money_text(dues.debit),
        "margin_call": money_text(dues.margin_calls),
        "fund_call": money_text(dues.fund_calls),
        "extraordinary_call": money_text(collateral.called(house, agent, ledger.EXTRAORDINARY)),
        "bilateral_due": money_text(owed_by(house, agent.name)),
        "initial_guarantee": money_text(collateral.lodged(house, ledger.INITIAL, agent.name)),
        "fund_2": money_text(collateral.lodged(house, ledger.FUND_2, agent.name)),
    }


def account_summary(house: House, account: Account) -> Row:
    return {
        "account": account.name,
        "agent": account.agent.name,
        "kind": "own" if account.is_own() else "client",
        "cuit": account.cuit,
        "collateral": money_text(account.collateral),
        "margin": money_text(account.position_margin),
        "worst_case_margin": money_text(account.margin),
        "free": money_text(max(account.collateral - collateral.committed(house, account), 0)),
        "margin_call": money_text(collateral.margin_call(account)),
        "unsettled": money_text(collateral.unsettled(house, account)),
    }


def _price(series: Series, price: int | None) -> str | None:
    return None if price is None else quoted(price, series.tick)


def series_summary(house: House, series: Series) -> Row:
    return {
        "symbol": series.symbol,
        "expiry": series.expiry,
        "status": "halted" if series.halted else "open",
        "last_price": _price(series, series.last_price),
        "closing_price": _price(series, series.closing_price),
        "set_price": _price(series, house.day.set_prices.get(series.symbol)),
        "low_limit": _price(series, series.low_limit if series.banded else None),
        "high_limit": _price(series, series.high_limit if series.banded else None),
        "band_reached": series.band_reached,
        "open_interest": series.open_interest,
    }


def order_summary(order: Order) -> Row:
    series, terms = order.holding.series, order.terms or {}
    kind = "quote" if is_quote(order) else terms.get(records.TYPE, "limit")
    unpriced = kind in (records.MARKET_ORDER, records.STOP_ORDER)
    return {
        "order_id": order.id,
        "account": order.holding.account.name,
        "symbol": series.symbol,
        "side": "buy" if order.buying else "sell",
        "type": kind,
        "quantity": order.quantity,
        "filled": order.filled,
        "price": _price(series, None if unpriced else order.limit),
        "stop_price": _price(series, terms.get(records.STOP_PRICE)),
        "time_in_force": _TIMES_IN_FORCE[order.time_in_force],
    }
