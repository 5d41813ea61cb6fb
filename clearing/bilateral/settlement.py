"""The bilateral part of the day's settlement: pairs are netted, and contracts expire (B4, B8)."""

from fractions import Fraction

from clearing.bilateral import papers
from clearing.bilateral.closing import is_final
from clearing.bilateral.formulas.netting import by_pair
from clearing.bilateral.formulas.published import MissingFixingError, Published
from clearing.bilateral.listing import kind_of
from clearing.bilateral.money import collateral, payments, termination
from clearing.bilateral.trading import deals
from clearing.bilateral.valuation import Valuation, value_day
from clearing.contracts.delivery import oblige
from clearing.day.hours import today_of
from clearing.state.house import House
from market.allowances import pair_of
from market.units import nearest, to_price


def prepare(house: House) -> Valuation:
    """P8: whatever it lacks holds up this market's settlement."""
    valuation, day = value_day(house), house.day
    day.missing += valuation.missing
    lacking = [*day.missing_fixings, *filter(None, valuation.missing.values())]
    day.missing_fixings = list(dict.fromkeys(lacking))
    return valuation


def awaiting_valuation(house: House) -> set[str]:
    """The agents, Liquidadores included, whose result in this market is not yet known."""
    if house.day.bilateral_settled:
        return set()
    state = house.bilateral
    parties = {deal[side] for deal in state.deals.values() for side in ("buyer", "seller")}
    return parties | {settler for name, settler in state.settlers.items() if name in parties}


def settle(house: House, valuation: Valuation) -> dict[tuple[str, str], int]:
    """Returns each account's result in each series, which only its papers show."""
    state = house.bilateral
    while state.payments.deadline:  # only after an outage of a day or more
        payments.close_window(house, state.payments.deadline)
    paying = [(state.deals[name], pesos) for name, pesos in valuation.buyer_pays.items()]
    results: dict[tuple[str, str], Fraction] = {}
    for deal, pesos in paying:
        papers.file_valuation(house, deal, nearest(100 * pesos))
        for account, signed in ((deal["buying_account"], -pesos), (deal["selling_account"], pesos)):
            key = account, deal["symbol"]
            results[key] = results.get(key, Fraction(0)) + signed
    debts = by_pair((deal["buyer"], deal["seller"], pesos) for deal, pesos in paying)

    held = {(deal["buyer"], deal["seller"], deal["symbol"]) for deal in state.deals.values()}
    _take_marks(house, valuation)
    deals.net_forwards(house)
    _end_deals(house)
    ended = {pair_of(*each[:2]) for each in held if not state.allowances.position(*each)}
    state.to_release = sorted(ended)
    if debts:
        payments.begin(house, debts)
    return {key: nearest(100 * pesos) for key, pesos in results.items()}


def _take_marks(house: House, valuation: Valuation) -> None:
    state = house.bilateral
    for name, mark in valuation.marks.items():
        state.deals[name]["mark"], state.deals[name]["paid_to"] = mark, house.day.date
    prices = valuation.prices.items()
    state.days_carried = {
        symbol: state.days_carried.get(symbol, 0) + 1 for symbol, each in prices if each.rule == "f"
    }
    state.final_prices = {
        symbol: each.price - valuation.coupons.get(symbol, 0)
        for symbol, each in prices
        if house.series[symbol].expiry > house.day.date and is_final(house, house.series[symbol])
    }
    state.books, state.late_quotes = {}, {}
    state.volumes = dict(sorted(state.volumes.items())[-2:])
    for terms in house.config["products"].values():
        if terms["bilateral"] and terms["bilateral"]["currency"] == "USD":
            _take_dollar_rate(house, terms["dollar_fixing"])


def _take_dollar_rate(house: House, name: str) -> None:
    try:
        rate = to_price(Published(house.fixings).latest(name, today_of(house)))
    except MissingFixingError:
        return
    house.bilateral.dollar_rates[name] = max(rate, 1)


def _end_deals(house: House) -> None:
    state, today = house.bilateral, house.day.date
    for deal in list(state.deals.values()):
        series = house.series[deal["symbol"]]
        if series.expiry <= today:
            if kind_of(series) == "bond-forward":  # art. 55.1
                seller = house.accounts[deal["selling_account"]]
                buyer = house.accounts[deal["buying_account"]]
                oblige(house, series, seller, buyer, deal["quantity"], deal["mark"])
            deals.remove(house, deal)
        elif deal["id"] in state.endings and state.endings[deal["id"]]["date"] <= today:
            termination.close(house, deal)


def call_collateral(house: House) -> None:
    """Once the series have their new prices, and so their new notionals."""
    collateral.call_at_day_end(house, payments.first_deadline(house))
    if not house.bilateral.payments.deadline:
        payments.wind_up(house)
