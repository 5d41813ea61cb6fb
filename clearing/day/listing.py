"""Which series are listed, when they expire, and their price bands (T3, T4)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, Final

from clearing.options.valuation import derive_option
from clearing.state.house import House
from clearing.state.series import Series
from clearing.trading.checks import check_price
from clearing.trading.reserves import cover_sell_stops, withdraw
from market import records
from market.calendar import Calendar
from market.series import listing, moved_expiry
from market.units import MAX_PRICE, PRICE_SCALE, to_price

_EXPIRED_REMEMBERED: Final = 1000


def load_calendars(house: House) -> None:
    house.calendars = {}
    for name, dates in house.config["calendars"].items():
        closed = dict.fromkeys(dates, True) | house.overrides.holidays.get(name, {})
        house.calendars[name] = Calendar(day for day, is_closed in closed.items() if is_closed)


def _calendars_of(house: House, product: dict[str, Any]) -> list[Calendar]:
    return [house.calendars[name] for name in product["calendars"]] or [house.calendar()]


def list_series(house: House, today: date) -> None:
    for code, product in house.config["products"].items():
        calendars = _calendars_of(house, product)
        for symbol, expiry in listing(
            code, product["expiry_rule"], product["months"], calendars, today
        ):
            if symbol not in house.series and symbol not in house.day.expired:
                series = house.series[symbol] = Series(symbol, code, expiry.isoformat())
                derive(house, series)
                announce(house, series)


def move_expiries(house: House) -> None:
    for series in house.series.values():
        calendar = _calendars_of(house, series.terms)[0]
        expiry = moved_expiry(date.fromisoformat(series.expiry), calendar).isoformat()
        if expiry != series.expiry:
            series.expiry = expiry
            announce(house, series)


def derive(house: House, series: Series) -> None:
    """Work out what the order path needs, from the product and the last closing price."""
    terms = series.terms = house.config["products"][series.product]
    series.size = terms["size"]
    series.tick = tick = to_price(Decimal(terms["tick"]))
    series.min_quantity = terms["min_quantity"]
    series.max_quantity = terms["max_quantity"]
    series.notional_cents = series.size * 100 if terms["counts_towards_cupo"] else 0
    # EX-81 §10.1.2. A percentage of pesos is a number of centavos.
    rate = Fraction(terms["var_percent"]) * series.size / PRICE_SCALE
    series.margin_numerator, series.margin_denominator = rate.as_integer_ratio()
    series.spread_percent = terms["calendar_spread_percent"]
    series.band_millionths = int(Fraction(terms["band_percent"] or terms["var_percent"]) * 10_000)

    close = series.closing_price
    series.banded = close is not None
    if close is None:
        series.reference_price = to_price(Decimal(terms["reference_price"]))
        series.low_limit, series.high_limit = tick, MAX_PRICE
    else:
        width = series.band_width(close)
        series.reference_price = close
        series.low_limit = max(-((width - close) // tick) * tick, tick)
        series.high_limit = min((close + width) // tick * tick, MAX_PRICE)
    if series.option is not None:
        derive_option(house, series)


def enforce_bands(house: House) -> None:
    """Cancel the orders whose price would now be refused, and margin sell stops afresh."""
    for order in house.orders.values():
        kind = order.terms.get(records.TYPE) if order.terms else None
        if order.leaving or kind in (records.MARKET_ORDER, records.STOP_ORDER):
            continue
        for price in [order.limit, *(each.limit for each in order.amendments or ())]:
            if refusal := check_price(order.holding.series, price):
                withdraw(house, order, refusal.code, None)
                break
    for series in house.series.values():
        cover_sell_stops(house, series)


def details_of(series: Series) -> dict[str, Any]:
    return {
        "product": series.product,
        "cfi": series.terms["cfi"],
        "currency": series.terms["currency"],
        "size": series.size,
        "tick": series.tick,
        "expiry": series.expiry,
        "min_quantity": series.min_quantity,
        "max_quantity": series.max_quantity,
        "status": "halted" if series.halted else "open",
        "low_limit": series.low_limit if series.banded else None,
        "high_limit": series.high_limit if series.banded else None,
        "closing_price": series.closing_price,
        "closing_date": series.closing_date,
        "strike": None if series.option is None else series.option.strike,
    }


def announce(house: House, series: Series) -> None:
    house.out.append([records.SERIES, series.symbol, details_of(series)])


def delist(house: House, gone: list[Series]) -> None:
    """For series that have no positions and no orders left."""
    for series in gone:
        house.out.append(
            [records.SERIES, series.symbol, details_of(series) | {"status": "expired"}]
        )
        del house.series[series.symbol]
        for account in house.accounts.values():
            account.holdings.pop(series.symbol, None)
        for agent in house.agents.values():
            for cupo in agent.cupos():
                cupo.nets.pop(series.symbol, None)


def expire(house: House) -> None:
    gone = [series for series in house.series.values() if series.expiry <= house.day.date]
    delist(house, gone)
    house.day.expired = [
        *house.day.expired,
        *(each.symbol for each in gone if each.option is None),
    ][-_EXPIRED_REMEMBERED:]
