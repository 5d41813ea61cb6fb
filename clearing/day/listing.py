"""Which series are listed, when they expire, and their price bands (T3, T4)."""

from collections.abc import Container, Iterable
from datetime import date
from fractions import Fraction
from typing import Any, Final

from clearing.bilateral import listing as bilateral
from clearing.contracts.bands import SeriesDay, band_is_lifted
from clearing.contracts.currency import peso_rate
from clearing.day.hours import today_of
from clearing.options.valuation import derive_option
from clearing.spreads.terms import SPREAD_CFI, derive_spread
from clearing.state.amounts import price_of
from clearing.state.house import House
from clearing.state.series import Series
from clearing.trading.checks import check_price
from clearing.trading.reserves import cover_sell_stops, withdraw
from market import records
from market.calendar import Calendar, open_on_all
from market.series import listing, moved_expiry
from market.units import MAX_PRICE, PRICE_SCALE

_EXPIRED_REMEMBERED: Final = 1000


def load_calendars(house: House) -> None:
    house.calendars = {}
    for name, dates in house.config["calendars"].items():
        closed = dict.fromkeys(dates, True) | house.overrides.holidays.get(name, {})
        house.calendars[name] = Calendar(day for day, is_closed in closed.items() if is_closed)


def _calendars_of(house: House, product: dict[str, Any]) -> list[Calendar]:
    return [house.calendars[name] for name in product["calendars"]] or [house.calendar()]


def _is_halted(house: House, code: str) -> bool:
    """Whether a product is, as a whole: in its spot market, or in every series that it lists."""
    halts = {series.halted for series in house.series.values() if series.product == code}
    return halts == {True} or house.config["products"][code]["underlying"] in house.contracts.halted


def list_series(house: House, today: date) -> None:
    for code, product in house.config["products"].items():
        calendars, is_halted = _calendars_of(house, product), _is_halted(house, code)
        for symbol, expiry in listing(
            code,
            product["expiry_rule"],
            product["months"],
            calendars,
            today,
            product["listing_rule"],
        ):
            if symbol not in house.series and symbol not in house.day.expired:
                series = Series(symbol, code, expiry.isoformat())
                series.halted = is_halted
                enlist(house, series)


def enlist(house: House, series: Series) -> None:
    house.series[series.symbol] = series
    derive(house, series)
    announce(house, series)


def series_on(house: House, underlying: str) -> list[Series]:
    return [each for each in house.series.values() if each.terms["underlying"] == underlying]


def move_expiries(house: House) -> None:
    for series in house.series.values():
        calendar = open_on_all(_calendars_of(house, series.terms))
        expiry = moved_expiry(date.fromisoformat(series.expiry), calendar).isoformat()
        if expiry != series.expiry:
            series.expiry = expiry
            announce(house, series)


def derive(house: House, series: Series) -> None:
    """Work out what the order path needs, from the product and the last closing price."""
    terms = series.terms = house.config["products"][series.product]
    series.size = series.adjusted_size or terms["size"]
    series.rate = peso_rate(house, terms)
    series.position_limit = terms["position_limit"] or 0
    series.tick = price_of(terms["tick"])
    series.min_quantity = terms["min_quantity"]
    series.max_quantity = terms["max_quantity"]
    series.notional_cents = series.size * 100 if terms["counts_towards_cupo"] else 0
    # EX-81 §10.1.2. A percentage of pesos is a number of centavos.
    rate = Fraction(terms["var_percent"]) * series.size * series.rate / PRICE_SCALE**2
    series.margin_numerator, series.margin_denominator = rate.as_integer_ratio()
    series.spread_percent = terms["calendar_spread_percent"]
    series.band_millionths = int(Fraction(terms["band_percent"] or terms["var_percent"]) * 10_000)

    close = series.closing_price
    series.reference_price = price_of(terms["reference_price"]) if close is None else close
    if terms["may_be_negative"] and series.is_future():
        series.lowest_price, series.any_bid = -MAX_PRICE, -MAX_PRICE - 1
        floor_price = price_of(terms["margin_floor_price"])
        series.margin_price = max(abs(series.reference_price), floor_price)
    _set_band(house, series)
    if terms["bilateral"] is not None:
        bilateral.derive(house, series)
    if series.option is not None:
        derive_option(house, series)
    elif series.legs is not None:
        derive_spread(series, series.legs)


def _set_band(house: House, series: Series) -> None:
    close, tick = series.closing_price, series.tick
    low, high = series.lowest_price, MAX_PRICE
    series.banded = close is not None and not _band_is_lifted(house, series)
    if close is not None and series.banded:
        width = series.band_width(close)
        low, high = max(close - width, low), min(close + width, high)
    series.low_limit, series.high_limit = -(-low // tick) * tick, high // tick * tick


def _band_is_lifted(house: House, series: Series) -> bool:
    """Once a day is settled, the band is that of the next."""
    pending = house.contracts.adjustments.get(series.terms["underlying"])
    if pending is not None and pending["kind"] == "payment":
        return True
    calendar, today = house.calendar(), today_of(house)
    day = SeriesDay(
        calendar.after(today) if house.day.settled else today,
        date.fromisoformat(series.expiry),
        date.fromisoformat(series.last_traded) if series.last_traded else None,
        calendar,
    )
    return band_is_lifted(series.terms["band_exceptions"], day)


def derive_all(house: House, priced: Container[str] = ()) -> None:
    """Announces the series that change, and those that have just been `priced`."""
    for series in house.series.values():
        before = details_of(series)
        derive(house, series)
        if series.symbol in priced:
            if series.expiry > house.day.date:
                announce(house, series)
        elif details_of(series) != before:
            announce(house, series)


def refresh(house: House, priced: Container[str] = ()) -> None:
    """After anything that `derive` reads has changed: margins, bands and orders follow it."""
    derive_all(house, priced)
    for account in house.accounts.values():
        for holding in account.holdings.values():
            holding.carry(holding.position, holding.value, holding.cost)
    enforce_bands(house)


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
        "cfi": series.terms["cfi"] if series.legs is None else SPREAD_CFI,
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
        **({} if series.bilateral is None else {records.BILATERAL: series.bilateral}),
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


def expire(house: House, settled: Iterable[Series]) -> None:
    gone = [series for series in settled if series.expiry <= house.day.date]
    delist(house, gone)
    house.day.expired = [
        *house.day.expired,
        *(each.symbol for each in gone if each.is_future() or each.bilateral),
    ][-_EXPIRED_REMEMBERED:]
