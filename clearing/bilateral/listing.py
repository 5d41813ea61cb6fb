"""What sets a bilateral series apart, and when it takes orders."""

from datetime import date
from fractions import Fraction
from typing import Final

from clearing.day.hours import today_of
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.members import Agent
from clearing.state.series import Series
from market import codes
from market.series import Month, month_of
from market.units import MAX_PRICE, PRICE_SCALE, nearest

MAX_PRICE_MULTIPLE: Final = 100
"""There is no band and there may be no collateral, so only this bounds what a slip can cost."""

MAX_OPEN_ORDERS: Final = 2000
"""Of one agent in one series: every other agent's order may have to pass over them all."""


def derive(house: House, series: Series) -> None:
    """The central counterparty pays nothing on it, and asks neither margin nor cupo for it."""
    state, terms = house.bilateral, series.terms["bilateral"]
    series.rate = series.margin_numerator = series.notional_cents = 0
    series.banded = False
    series.low_limit = series.tick
    series.high_limit = min(series.reference_price * MAX_PRICE_MULTIPLE, MAX_PRICE)
    if series.symbol in state.ronda:
        series.min_quantity = max(series.min_quantity, series.terms["closing_threshold"])
    weight = max(notional(house, series, series.reference_price), 1)
    series.bilateral = state.allowances.series[series.symbol] = {
        "weights": [weight, nearest(weight * Fraction(series.terms["var_percent"]) / 100)],
        "named": terms["screen"] == "named",
        "giro": terms["giro"],
        "matching": series.symbol not in state.ronda,
    }


def kind_of(series: Series) -> str:
    kind: str = series.terms["bilateral"]["kind"]
    return kind


def notional(house: House, series: Series, price: int) -> int:
    """Of one contract, in centavos."""
    terms = series.terms["bilateral"]
    pesos_a_unit = price
    if terms["kind"] in ("rate-forward", "swap") and terms["currency"] == "USD":
        taken = house.bilateral.dollar_rates.get(series.terms["dollar_fixing"])
        pesos_a_unit = taken or price_of(terms["reference_rate"])
    elif terms["kind"] in ("rate-forward", "swap"):
        pesos_a_unit = PRICE_SCALE
    return nearest(Fraction(series.size * pesos_a_unit * 100, PRICE_SCALE))


def last_trading_day(house: House, series: Series) -> str:
    """Art. 54."""
    days = series.terms["bilateral"]["stops_days_before"]
    return house.calendar().before(date.fromisoformat(series.expiry), days).isoformat()


def why_stopped(house: House, series: Series) -> str:
    """Empty while it may be traded."""
    terms = series.terms["bilateral"]
    if terms["stops_days_before"] and (last := last_trading_day(house, series)) < house.day.date:
        return f"{series.symbol} stopped trading on {last}"
    if terms["min_months"]:
        today = today_of(house)
        nearest_month = Month(today.year, today.month).plus(terms["min_months"])
        if (month_of(series.symbol) or nearest_month) < nearest_month:
            return f"{series.symbol} has less than {terms['min_months']} months to run"
    return ""


def why_unsettled(house: House, agent: str) -> str:
    """Art. 18.6. Empty unless the agent's Liquidador is blocked."""
    settler = house.bilateral.settlers.get(agent)
    if settler is not None and house.agents[settler].standing.blocks:
        return f"{settler}, the Liquidador of {agent}, is blocked"
    return ""


def bar(house: House, agent: str, series: Series) -> tuple[str, str] | None:
    """The code and the text of the refusal that any order would get, beside the usual ones."""
    if why := why_unsettled(house, agent):
        return codes.AGENT_BLOCKED, why
    if series.symbol not in house.bilateral.ronda and (why := why_stopped(house, series)):
        return codes.MARKET_CLOSED, why
    if _is_full(house.agents[agent], series):
        return codes.TOO_MANY_ORDERS, f"at most {MAX_OPEN_ORDERS:,} may be open in {series.symbol}"
    return None


def _is_full(agent: Agent, series: Series) -> bool:
    if agent.open_orders < MAX_OPEN_ORDERS:
        return False
    holdings = (account.holdings.get(series.symbol) for account in agent.accounts.values())
    return sum(len(each.orders()) for each in holdings if each) >= MAX_OPEN_ORDERS
