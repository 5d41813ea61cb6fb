"""Options and portfolio margin, in rows for the operator. Nothing here changes the market."""

from typing import Final

from clearing.options.closing import highest_volatility
from clearing.options.listing import series_to_value
from clearing.options.models import CALL
from clearing.options.valuation import Pricer, mark_of, rules_of, scan_range, terms_of
from clearing.risk.what_if import Deal, margin_after
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.members import Account
from clearing.state.plain import Row
from clearing.state.series import Series
from market.errors import RuedaError
from market.units import money_text, price_text

_LOWEST_VOLATILITY: Final = 100  # 0.01, on the scale of prices


def option_summary(house: House, series: Series) -> Row:
    """As the margin sees it: at its future's mark."""
    terms = terms_of(series)
    mark = mark_of(house, terms.underlying)
    pricer = Pricer(series, mark)
    return {
        "symbol": series.symbol,
        "right": "call" if terms.right == CALL else "put",
        "strike": price_text(terms.strike),
        "style": rules_of(series)["style"],
        "expiry": series.expiry,
        "open_interest": series.open_interest,
        "not_to_exercise": sum(house.options.contrary.get(series.symbol, {}).values()),
        "future_price": quoted(mark["price"], terms.underlying.tick),
        "volatility": price_text(pricer.volatility),
        "volatility_from": mark["source"],
        "value": quoted(series.reference_price, series.tick),
        "delta": f"{pricer.delta(scan_range(terms.underlying, mark['price'])):z.4f}",
    }


def valuation(house: House, symbol: str, given: Row, premium: int | None) -> Row:
    """At the mark, changed by what is `given` and by the volatility that a premium implies."""
    series = series_to_value(house, symbol)
    if series.option is None:
        raise RuedaError(f"{symbol} is not an option")
    mark = mark_of(house, series.option.underlying) | given
    highest = highest_volatility(series)
    if premium is not None:
        implied = Pricer(series, mark).implied(premium, _LOWEST_VOLATILITY, highest)
        if implied is None:
            raise RuedaError(f"no volatility makes {symbol} worth {price_text(premium)}")
        mark["volatility"] = round(implied)
    pricer = Pricer(series, mark)
    if pricer.volatility > highest:
        raise RuedaError(f"a volatility is at most {price_text(highest)}")
    return {
        "symbol": symbol,
        "model": rules_of(series)["model"],
        "style": rules_of(series)["style"],
        "future_price": price_text(mark["price"]),
        "days": mark["days"],
        "interest_percent": rules_of(series)["interest_percent"],
        "volatility": price_text(pricer.volatility),
        "value": price_text(round(pricer.value()) if premium is None else premium),
        "delta": f"{pricer.delta(scan_range(series.option.underlying, mark['price'])):z.4f}",
    }


def what_if(house: House, account: Account, symbol: str, quantity: int, price: int | None) -> Row:
    series = series_to_value(house, symbol)
    if series.legs is not None:
        raise RuedaError(f"{symbol} is a spread: ask about each of its legs")
    if price is None:
        price = series.reference_price if series.last_price is None else series.last_price
    else:
        series.check_sign(price)
    deals = [Deal(series, quantity, price)]
    before, after = account.position_margin, margin_after(account, deals, with_orders=False)
    net = account.cupo.nets.get(series.maturity)
    held = 0 if net is None else net.position
    added = abs(held + (-quantity if series.inverse else quantity)) - abs(held)
    return {
        "account": account.name,
        "symbol": symbol,
        "quantity": quantity,
        "price": quoted(price, series.tick),
        "margin": money_text(before),
        "margin_after": money_text(after),
        "change": money_text(after - before),
        "worst_case_margin_after": money_text(margin_after(account, deals, with_orders=True)),
        "collateral": money_text(account.collateral),
        "pan_after": money_text(account.cupo.pan + added * series.notional_cents),
        "cupo_available": money_text(account.cupo.available),
    }
