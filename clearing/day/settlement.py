"""The daily settlement: mark to market, novation, the next day's margin (S1, S2, L8)."""

from clearing.at_close.cross import cross
from clearing.bilateral import settlement as bilateral
from clearing.contracts import adjustments, currency, delivery
from clearing.day import listing, papers, statements
from clearing.day.closing_price import ClosingPrice
from clearing.day.prices import note_what_is_missing, screen_trades, todays_prices
from clearing.equities import day as equities
from clearing.options.closing import take_marks
from clearing.options.exercise import exercise_expiring
from clearing.options.listing import delist_idle
from clearing.reported.waiting import lapse_reports
from clearing.risk.collateral import debit_of, revalue, square, unsettled
from clearing.risk.status import review_all
from clearing.spreads.listing import delist_idle_spreads
from clearing.state import ledger
from clearing.state.amounts import quoted
from clearing.state.exposure import Holding
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.members import Account, Agent
from clearing.state.series import Series
from market.records import INTEREST
from market.units import PRICE_SCALE, money_text, price_text


def settle(house: House) -> None:
    """Each market settles whole or, if it lacks a price, not at all. Neither awaits the other."""
    lapse_reports(house)
    guaranteed = not house.day.settled and _settle_guaranteed(house)
    if not house.day.bilateral_settled:
        _settle_bilateral(house)
    statements.issue(house)
    if guaranteed:
        statements.announce_dues(house)
        equities.file_statements(house)


def _settle_guaranteed(house: House) -> bool:
    """False if it is held."""
    day = house.day
    prices = todays_prices(house)
    note_what_is_missing(house, prices)
    if day.missing:
        return False

    cross(house, prices)
    exercise_expiring(house, prices)
    take_marks(house, prices, screen_trades(house))
    listed = {symbol: each for symbol, each in house.series.items() if each.bilateral is None}
    day.settled, day.books = True, {}
    currency.take_rates(house)
    _take_prices(house, listed, prices)
    listing.refresh(house, priced=prices)
    adjustments.make_payments(house)
    _oblige_deliveries(house, prices)
    for agent in house.agents.values():
        day.statements_due[agent.name] = {
            name: _settle_account(house, each, prices) for name, each in agent.accounts.items()
        }
    residue = house.ledger.balance(ledger.VARIATION)
    house.post("rounding", "", ledger.VARIATION, ledger.ROUNDING, residue)
    listing.expire(house, listed.values())
    delist_idle(house)
    delist_idle_spreads(house)
    adjustments.adjust_series(house)

    for agent in house.agents.values():
        if agent.terms["auto_debit"]:
            _debit_free_pesos(house, agent)
    review_all(house)
    return True


def _settle_bilateral(house: House) -> None:
    """The house pays nothing here: the results only show on each account's papers."""
    valuation = bilateral.prepare(house)
    if valuation.missing:
        return

    results, prices = bilateral.settle(house, valuation), valuation.prices
    listed = {symbol: each for symbol, each in house.series.items() if each.bilateral is not None}
    house.day.bilateral_settled = True
    _take_prices(house, listed, prices)
    listing.derive_all(house, priced=prices)
    listing.enforce_bands(house)
    for account in house.accounts.values():
        for symbol, holding in account.holdings.items():
            if symbol in listed and _is_to_be_marked(holding):
                shown = results.get((account.name, symbol), 0)
                _mark_to_market(house, holding, prices.get(symbol), shown)
    listing.expire(house, listed.values())
    bilateral.call_collateral(house)


def _is_to_be_marked(holding: Holding) -> bool:
    return bool(holding.position or holding.cost or holding.bought or holding.sold)


def _settle_account(house: House, account: Account, prices: dict[str, ClosingPrice]) -> int:
    """What the house pays it."""
    total = account.exposure = 0
    for symbol, holding in account.holdings.items():
        if holding.series.bilateral is None and _is_to_be_marked(holding):
            total += _mark_to_market(house, holding, prices.get(symbol))
            if holding.series.notional_cents:
                account.exposure += holding.position_margin
    target = book(ledger.SETTLEMENT, account.name)
    house.post("MTM", account.agent.name, ledger.VARIATION, target, total)
    return total


def _mark_to_market(
    house: House, holding: Holding, closing: ClosingPrice | None, bilateral_mtm: int = 0
) -> int:
    """Only a flat holding can have no price, and its result needs none."""
    series, account = holding.series, holding.account
    price = closing.price if closing else 0
    carried = holding.carried_price(price)
    mtm = series.worth(holding.position * carried - holding.cost)
    position = 0 if series.expiry <= house.day.date else holding.position
    row = {
        "account": account.name,
        "cuit": papers.cuit_of(account),
        "symbol": series.symbol,
        "expiry": series.expiry,
        "bought": holding.bought,
        "sold": holding.sold,
        "expired": holding.position - position,
        "quantity": position,
        "price": quoted(price, series.tick) if closing else None,
        "currency": series.terms["currency"],
        "rate": price_text(series.rate or PRICE_SCALE),
        "mtm": money_text(mtm + bilateral_mtm),
    }
    holding.carry(position, abs(position) * carried, position * carried)
    row["margin"] = money_text(holding.position_margin)
    house.file("position", account.agent.name, row)
    return mtm


def _take_prices(house: House, listed: dict[str, Series], prices: dict[str, ClosingPrice]) -> None:
    """File one market's day and clear it away. The mark to market then finds the new prices."""
    day = house.day
    trades = [trade for trade in house.trades if trade.symbol in listed]
    papers.file_day(house, listed, trades, prices)
    house.trades = [trade for trade in house.trades if trade.symbol not in listed]
    day.set_prices = {key: price for key, price in day.set_prices.items() if key not in listed}
    for trade in trades:
        if trade.kind == "screen":
            listed[trade.symbol].last_traded = day.date
    for symbol, closing in prices.items():
        series = listed[symbol]
        series.closing_price, series.closing_date = closing.price, day.date
        series.last_price = None
        if series.expiry <= day.date:
            house.out.append([INTEREST, symbol, 0])


def _oblige_deliveries(house: House, prices: dict[str, ClosingPrice]) -> None:
    for symbol, closing in prices.items():
        series = house.series[symbol]
        if series.terms["delivery"] and series.expiry <= house.day.date and series.is_future():
            delivery.oblige_holders(house, series, closing.price)


def _debit_free_pesos(house: House, agent: Agent) -> None:
    """S4. A client's pesos pay only its own debit; the agent's pay whatever is left."""
    owed = debit_of(house, agent)
    for account in sorted(agent.accounts.values(), key=Account.is_own):
        source = book(ledger.MARGIN, account.name)
        free = min(house.ledger.balance(source), account.collateral - account.margin)
        its_part = owed if account.is_own() else min(owed, -unsettled(house, account))
        if (amount := min(free, its_part)) > 0:
            target = book(ledger.SETTLEMENT, account.name)
            house.post("debit taken from collateral", agent.name, source, target, amount)
            revalue(house, account)
            owed -= amount
            if not owed:
                square(house, agent)
