"""The operator's hand in options: instructions on a holder's behalf, and volatilities."""

from decimal import Decimal

from clearing.options import exercise
from clearing.options.closing import highest_volatility
from clearing.options.listing import remark
from clearing.options.strikes import has_options
from clearing.options.valuation import mark_of
from clearing.risk.status import review_all
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError
from market.units import price_text, to_price


def exercise_now(house: House, arguments: Row) -> Row:
    return _instruct(house, arguments, is_contrary=False)


def do_not_exercise(house: House, arguments: Row) -> Row:
    return _instruct(house, arguments, is_contrary=True)


def _instruct(house: House, arguments: Row, is_contrary: bool) -> Row:
    account = house.account_named(arguments["account"])
    series, quantity = house.series_named(arguments["symbol"]), arguments["quantity"]
    if refusal := exercise.check_instruction(house, account, series, quantity, is_contrary):
        raise RuedaError(f"{refusal.code} {refusal.text}")
    outcome = exercise.outcome_of(account, series, quantity, is_contrary)
    outcome |= exercise.follow_instruction(house, account, series, quantity, is_contrary)
    house.raise_barrier()
    return outcome


def set_volatility(house: House, arguments: Row) -> Row:
    future = house.series_named(arguments["symbol"])
    if not has_options(future):
        raise RuedaError(f"{future.symbol} is not a future with options")
    volatility = to_price(Decimal(arguments["volatility"]))
    if volatility > highest_volatility(future):
        raise RuedaError(f"a volatility is at most {price_text(highest_volatility(future))}")
    mark = mark_of(house, future) | {"volatility": volatility, "source": "operator"}
    remark(house, future, mark)
    review_all(house)
    house.raise_barrier()
    return {"symbol": future.symbol, "volatility": price_text(volatility)}
