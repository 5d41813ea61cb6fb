"""What each deal pays today (B3, B8). Nothing here changes anything, so it can be tried again."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Final

from clearing.bilateral import closing
from clearing.bilateral.formulas import bonds, swaps
from clearing.bilateral.formulas.forwards import mark_to_market
from clearing.bilateral.formulas.published import MissingFixingError, Published
from clearing.bilateral.listing import kind_of
from clearing.bilateral.state import Deal
from clearing.day.closing_price import ClosingPrice, set_by_operator
from clearing.day.hours import today_of
from clearing.state.house import House
from clearing.state.series import Series
from market.units import from_price, to_centavos, to_price

MAX_PESOS: Final = 10**14
"""What one series may move in a day. More can only come of a wrong price or fixing."""


@dataclass
class Valuation:
    prices: dict[str, ClosingPrice] = field(default_factory=dict)
    buyer_pays: dict[str, Fraction] = field(default_factory=dict)
    """By deal, in pesos."""
    marks: dict[str, int] = field(default_factory=dict)
    coupons: dict[str, int] = field(default_factory=dict)
    """By series."""
    missing: dict[str, str] = field(default_factory=dict)
    """What holds up the settlement, each with its fixing's name if it is one."""


def value_day(house: House) -> Valuation:
    valuation = Valuation()
    deals: dict[str, list[Deal]] = {}
    for deal in house.bilateral.deals.values():
        deals.setdefault(deal["symbol"], []).append(deal)
    for listed in closing.active_products(house):
        is_swap = kind_of(listed[0]) == "swap"
        # Art. 49.1: a swap needs a price only on the day that its MTM is paid.
        steps = (set_by_operator,) if is_swap and not closing.is_month_end(house) else None
        valuation.prices |= closing.by_ladder(house, listed, house.bilateral.books or {}, steps)
        for series in listed:
            held = deals.get(series.symbol, [])
            try:
                if is_swap:
                    _value_swaps(house, series, listed, held, valuation)
                else:
                    _value_forwards(house, series, held, valuation)
            except MissingFixingError as error:
                if held:
                    valuation.missing[f"{error} for {series.symbol}"] = error.name
            moved = [abs(valuation.buyer_pays.get(deal["id"], Fraction(0))) for deal in held]
            if sum(moved) > MAX_PESOS:
                valuation.missing[f"a plausible price for {series.symbol}"] = ""
    return valuation


def _is_flat(deals: list[Deal]) -> bool:
    """Then their result is the same at any price."""
    nets: dict[tuple[str, str, str | None], int] = {}
    for deal in deals:
        buying, selling = deal["buying_account"], deal["selling_account"]
        key = (min(buying, selling), max(buying, selling), deal["dollar_fixing"])
        nets[key] = nets.get(key, 0) + (deal["quantity"] if buying < selling else -deal["quantity"])
    return not any(nets.values())


def _value_forwards(house: House, series: Series, deals: list[Deal], valuation: Valuation) -> None:
    symbol, is_final = series.symbol, closing.is_final(house, series)
    if is_final:
        valuation.prices.pop(symbol, None)
        with suppress(MissingFixingError):  # the deals that need it will say so
            valuation.prices[symbol] = closing.final_price(house, series)
    is_flat = _is_flat(deals)
    if not (is_flat or is_final or symbol in valuation.prices):
        valuation.missing[f"a closing price for {symbol}"] = ""
        return
    if deals and kind_of(series) == "bond-forward":
        coupon = bonds.coupon(closing.bond_of(house, series), today_of(house))
        valuation.coupons[symbol] = to_price(coupon)
    for deal in deals:
        price = 0
        if is_final and not is_flat:
            price = closing.final_price(house, series, deal["dollar_fixing"]).price
        elif not is_flat:
            price = valuation.prices[symbol].price
        valuation.buyer_pays[deal["id"]] = forward_result(series, deal, price)
        valuation.marks[deal["id"]] = price - valuation.coupons.get(symbol, 0)


def forward_result(series: Series, deal: Deal, price: int) -> Fraction:
    """What its buyer pays if it moves from its mark to `price`."""
    return mark_to_market(kind_of(series), deal["quantity"] * series.size, deal["mark"], price)


def _value_swaps(
    house: House, series: Series, listed: list[Series], deals: list[Deal], valuation: Valuation
) -> None:
    today, endings = house.day.date, house.bilateral.endings
    running = []
    for deal in deals:
        if deal["id"] in endings and endings[deal["id"]]["date"] <= today:
            valuation.buyer_pays[deal["id"]] = Fraction(endings[deal["id"]]["buyer_pays"])
        else:
            running.append(deal)
    matures = series.expiry <= today
    if not running or not (matures or closing.is_month_end(house)):
        return
    if not matures and series.symbol not in valuation.prices:
        valuation.missing[f"a closing price for {series.symbol}"] = ""
        return
    curve = {
        date.fromisoformat(each.expiry): from_price(valuation.prices[each.symbol].price)
        for each in listed
        if each.symbol in valuation.prices and each.expiry > today
    }
    factors: list[Decimal] = []  # the same for every deal in the series
    for deal in running:
        flows, value = _swap_amounts(house, series, deal, curve, factors)
        valuation.marks[deal["id"]] = to_centavos(value)
        change = Fraction(to_centavos(value) - deal["mark"], 100)
        valuation.buyer_pays[deal["id"]] = Fraction(flows) + change


def _swap_amounts(
    house: House, series: Series, deal: Deal, curve: dict[date, Decimal], factors: list[Decimal]
) -> tuple[Decimal, Decimal]:
    """In pesos that the buyer owes: the flows now due, and the value of those to come."""
    terms, today, calendar = series.terms, today_of(house), house.calendar()
    rule, rate = swaps.RESET_RULES[terms["bilateral"]["reset_rule"]], from_price(deal["price"])
    index = swaps.Index(Published(house.fixings), terms["fixing"], calendar)
    traded, maturity = date.fromisoformat(deal["date"]), date.fromisoformat(series.expiry)
    periods = swaps.schedule(traded, maturity, rule.months, calendar)
    due = [each for each in periods if deal["paid_to"] < each.end.isoformat() <= house.day.date]
    to_come = [each for each in periods if each.end > today]
    if to_come and not factors:
        from_today = swaps.schedule(today, maturity, rule.months, calendar)
        factors += swaps.discount_factors(rule, curve, from_today, calendar)
    notional = Decimal(deal["quantity"] * series.size)
    if terms["bilateral"]["currency"] == "USD":  # art. 44
        notional *= index.published.on(deal["dollar_fixing"] or terms["dollar_fixing"], today)
    flows = sum((swaps.net_payment(rule, index, rate, each) for each in due), Decimal(0))
    return notional * flows, notional * swaps.value(rule, index, rate, to_come, factors, today)
