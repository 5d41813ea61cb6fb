"""The daily settlement: mark to market, novation, the next day's margin (S1, S2, L8)."""

from clearing.at_close.cross import cross
from clearing.bilateral import settlement as bilateral
from clearing.bilateral.papers import statement_part
from clearing.closing_price import ClosingPrice
from clearing.contracts import adjustments, currency, delivery
from clearing.day import listing, papers
from clearing.day.prices import note_what_is_missing, screen_trades, todays_prices
from clearing.day.session import describe
from clearing.equities import day as equities
from clearing.options.closing import take_marks
from clearing.options.exercise import exercise_expiring
from clearing.options.listing import delist_idle
from clearing.reported.waiting import lapse_reports
from clearing.risk.collateral import (
    debit_of,
    dues_of,
    margin_call,
    revalue,
    square,
    unsettled,
    worth,
)
from clearing.risk.status import review_all
from clearing.spreads.listing import delist_idle_spreads
from clearing.state import ledger
from clearing.state.amounts import dollars, quoted
from clearing.state.exposure import Holding
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.members import Account, Agent
from market import codes
from market.records import INTEREST
from market.units import PRICE_SCALE, money_text, price_text


def settle(house: House) -> None:
    """Runs whole or, if a price is missing, not at all."""
    day = house.day
    lapse_reports(house)
    prices = todays_prices(house)
    note_what_is_missing(house, prices)
    valuation = bilateral.prepare(house)
    if day.missing:
        return

    between_agents = bilateral.settle(house, valuation)
    prices |= valuation.prices
    cross(house, prices)
    exercise_expiring(house, prices)
    take_marks(house, prices, screen_trades(house))
    papers.file_day(house, prices)
    day.settled = True
    _take_prices(house, prices)
    adjustments.make_payments(house)
    _oblige_deliveries(house, prices)
    mtm = {
        name: _settle_account(house, each, prices, between_agents)
        for name, each in house.accounts.items()
    }
    residue = house.ledger.balance(ledger.VARIATION)
    house.post("rounding", "", ledger.VARIATION, ledger.ROUNDING, residue)
    listing.expire(house)
    delist_idle(house)
    delist_idle_spreads(house)
    adjustments.adjust_series(house)
    day.books, day.set_prices, house.trades = {}, {}, []

    for agent in house.agents.values():
        if agent.terms["auto_debit"]:
            _debit_free_pesos(house, agent)
    review_all(house)
    bilateral.call_collateral(house)
    for agent in house.agents.values():
        _issue_statement(house, agent, mtm)
    equities.file_statements(house)


def _settle_account(
    house: House,
    account: Account,
    prices: dict[str, ClosingPrice],
    between_agents: dict[tuple[str, str], int],
) -> int:
    """What the house pays it. Its bilateral results only show on its papers."""
    total = account.exposure = 0
    for symbol, holding in account.holdings.items():
        if holding.position or holding.cost or holding.bought or holding.sold:
            shown = between_agents.get((account.name, symbol), 0)
            total += _mark_to_market(house, holding, prices.get(symbol), shown)
            if holding.series.notional_cents:
                account.exposure += holding.position_margin
    target = book(ledger.SETTLEMENT, account.name)
    house.post("MTM", account.agent.name, ledger.VARIATION, target, total)
    return total


def _mark_to_market(
    house: House, holding: Holding, closing: ClosingPrice | None, bilateral_mtm: int
) -> int:
    """Only a flat holding can have no price, and its result needs none."""
    series, account = holding.series, holding.account
    price = closing.price if closing else 0
    carried = holding.carried_price(price)
    mtm = worth(series, holding.position * carried - holding.cost)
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


def _take_prices(house: House, prices: dict[str, ClosingPrice]) -> None:
    """Before the mark to market, which needs today's rate, and works out tomorrow's margin."""
    currency.take_rates(house)
    for trade in house.trades:
        if trade.kind == "screen":
            house.series[trade.symbol].last_traded = house.day.date
    for symbol, closing in prices.items():
        series = house.series[symbol]
        series.closing_price, series.closing_date = closing.price, house.day.date
        series.last_price = None
        if series.expiry <= house.day.date:
            house.out.append([INTEREST, symbol, 0])
    listing.refresh(house, priced=prices)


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


def _issue_statement(house: House, agent: Agent, mtm: dict[str, int]) -> None:
    accounts = agent.accounts.values()
    for account in accounts:
        if account.holdings or account.collateral or mtm[account.name]:
            line = {
                "account": account.name,
                "mtm": money_text(mtm[account.name]),
                "margin": money_text(account.position_margin),
                "collateral": money_text(account.collateral),
                "margin_call": money_text(margin_call(account)),
            }
            house.file("account", agent.name, line)
    dues = dues_of(house, agent)
    between_agents = statement_part(house, agent.name)
    guaranteed = sum(mtm[account.name] for account in accounts)
    statement = {
        "date": house.day.date,
        "agent": agent.name,
        "mtm": money_text(guaranteed + between_agents.get("bilateral_mtm", 0)),
        "margin": money_text(sum(account.position_margin for account in accounts)),
        "collateral": money_text(sum(account.collateral for account in accounts)),
        "debit": money_text(dues.debit),
        "margin_call": money_text(dues.margin_calls),
        "fund_call": money_text(dues.fund_calls),
        "cupo": money_text(agent.cupo.amount),
        "deductions": money_text(agent.cupo.deductions),
        "pan": money_text(agent.cupo.pan),
        **{name: money_text(amount) for name, amount in between_agents.items()},
    }
    house.file("statement", agent.name, statement)
    if any(dues):
        code = codes.MARGIN_CALL if dues.margin_calls else codes.PAYMENT_DUE
        house.notify(agent.name, code, f"due before the next opening: {describe(dues)}")
    if agent.cupo.deductions:
        text = f"{dollars(agent.cupo.deductions)} deducted, {dollars(agent.cupo.available)} left"
        house.notify(agent.name, codes.CUPO_DEDUCTED, text)
