"""The operator's hand in options: instructions on a holder's behalf, and volatilities."""

from clearing.commands.refusals import raise_if
from clearing.options import exercise
from clearing.options.closing import highest_volatility
from clearing.options.listing import remark
from clearing.options.strikes import has_options
from clearing.options.valuation import mark_of
from clearing.risk.status import review_all
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.plain import Row
from market.errors import RuedaError
from market.units import price_text


def exercise_now(house: House, arguments: Row) -> Row:
    return _instruct(house, arguments, is_contrary=False)


def do_not_exercise(house: House, arguments: Row) -> Row:
    return _instruct(house, arguments, is_contrary=True)


def _instruct(house: House, arguments: Row, is_contrary: bool) -> Row:
    account = house.account_named(arguments["account"])
    series, quantity = house.series_named(arguments["symbol"]), arguments["quantity"]
    raise_if(exercise.check_instruction(house, account, series, quantity, is_contrary))
    outcome = exercise.outcome_of(account, series, quantity, is_contrary)
    outcome |= exercise.follow_instruction(house, account, series, quantity, is_contrary)
    house.raise_barrier()
    return outcome


def set_volatility(house: House, arguments: Row) -> Row:
    future = house.series_named(arguments["symbol"])
    if not has_options(future):
        raise RuedaError(f"{future.symbol} is not a future with options")
    volatility = price_of(arguments["volatility"])
    if volatility > highest_volatility(future):
        raise RuedaError(f"a volatility is at most {price_text(highest_volatility(future))}")
    mark = mark_of(house, future) | {"volatility": volatility, "source": "operator"}
    remark(house, future, mark)
    review_all(house)
    house.raise_barrier()
    return {"symbol": future.symbol, "volatility": price_text(volatility)}
