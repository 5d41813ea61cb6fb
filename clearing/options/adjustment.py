"""A warrant's payment or a corporate event moves the strikes (warrants §2.13, single stocks §4)."""

from collections.abc import Callable

from clearing.day.listing import announce
from clearing.options.listing import enlist, remark
from clearing.options.strikes import option_on
from clearing.options.valuation import mark_of, options_by_future, terms_of
from clearing.state.house import House
from clearing.state.series import Series
from market import codes
from market.records import INTEREST
from market.units import MAX_PRICE


def adjust_options(
    house: House, future: Series, new_price: Callable[[int], int], factor: int
) -> None:
    """Positions move to the series of the new strike. The old one goes at the next close."""
    if future.symbol not in house.options.marks:
        return
    options = options_by_future(house).get(future.symbol, [])
    mark = mark_of(house, future)
    price = future.closing_price or max(new_price(mark["price"]), future.tick)
    remark(house, future, mark | {"price": price})

    # All leave before any arrives, since one's new strike may be another's old one.
    leaving = []
    for series in options:
        declined = house.options.contrary.pop(series.symbol, {})
        for holding in house.holdings_of(series):
            if holding.position:
                account = holding.account
                leaving.append((series, account, holding.position, declined.get(account.name, 0)))
                holding.carry(0, 0, holding.cost)
        series.closing_price = series.closing_date = None
        announce(house, series)

    for old, account, position, lapsing in leaving:
        terms = terms_of(old)
        strike = max(min(new_price(terms.strike), MAX_PRICE), -MAX_PRICE)
        new = enlist(house, option_on(future, strike, terms.right))
        holding, quantity = account.holding(new), position * factor
        holding.carry(holding.position + quantity, 0, holding.cost)
        if lapsing:
            declined = house.options.contrary.setdefault(new.symbol, {})
            declined[account.name] = lapsing * factor
        text = f"{position:,} of {old.symbol} in {account.name} are {quantity:,} of {new.symbol}"
        house.notify(account.agent.name, codes.CONTRACT_ADJUSTED, text)
    for series in options_by_future(house).get(future.symbol, []):
        house.out.append([INTEREST, series.symbol, series.open_interest])
