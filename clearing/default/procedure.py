"""Declaring a default (D1 to D3), and closing the positions of an agent that withdraws (L7)."""

from typing import Any

from clearing.bilateral.money.termination import terminate_all
from clearing.contracts.delivery import keep_bilateral_deliveries
from clearing.day.booking import book_trade
from clearing.default.loss import (
    OWN_FUND_1,
    Assessment,
    assess,
    close_out_result,
    layers_of,
    report,
    unpledged,
)
from clearing.equities.setup import check_receiver
from clearing.risk.collateral import lodged, revalue, seize, unsettled
from clearing.risk.status import CLOSING_OUT, IN_DEFAULT, UNPAID, review, review_all
from clearing.state import ledger
from clearing.state.amounts import pesos, price_of
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from market import codes
from market.errors import RuedaError
from market.units import money_text


def _parties(house: House, arguments: Row) -> tuple[Agent, Agent]:
    agent, receiver = house.agent_named(arguments["agent"]), house.agent_named(arguments["to"])
    if IN_DEFAULT in agent.standing.blocks and not agent.debit:  # a delivery may have failed since
        raise RuedaError(f"{agent.name} is already in default")
    if receiver is agent:
        raise RuedaError(f"{agent.name} cannot take its own positions")
    if receiver.barred_code or receiver.withdrawing:
        why = receiver.barred_text or receiver.reduce_only
        raise RuedaError(f"{receiver.name} cannot take positions: {why}")
    for symbol, price in arguments["prices"].items():
        house.series_named(symbol).check_sign(price_of(price))
    return agent, receiver


def _check_default(house: House, arguments: Row) -> tuple[Agent, Agent]:
    agent, receiver = _parties(house, arguments)
    if len(agent.accounts) > 1 and receiver.terms["kind"] == "participante-directo":
        raise RuedaError(f"{receiver.name} is a Participante Directo, and cannot take clients")
    check_receiver(house, agent, receiver)
    return agent, receiver


def _prices(house: House, arguments: Row) -> dict[str, int]:
    """The operator's, else the last close. A series that has never closed takes its last trade."""
    traded = {trade.symbol: trade.price for trade in house.trades if trade.kind != "voided"}
    others = traded | house.day.set_prices
    prices = {
        symbol: others.get(symbol, series.reference_price)
        if series.closing_price is None
        else series.closing_price
        for symbol, series in house.series.items()
    }
    return prices | {symbol: price_of(each) for symbol, each in arguments["prices"].items()}


def _closing(agent: Agent, arguments: Row) -> list[Account]:
    return [each for each in agent.accounts.values() if arguments["insolvent"] or each.is_own()]


def preview(house: House, arguments: Row) -> Row:
    agent, receiver = _check_default(house, arguments)
    assessment = assess(house, agent, _closing(agent, arguments), _prices(house, arguments))
    return report(agent, receiver, assessment)


def declare(house: House, arguments: Row) -> None:
    agent, _ = _check_default(house, arguments)
    agent.standing.blocks.pop(UNPAID, None)
    agent.standing.blocks[IN_DEFAULT] = "in default"
    review(house, agent)
    house.raise_barrier()


def work_through(house: House, arguments: Row) -> Row:
    """After the barrier: the agent has no orders left, and its last fills are in."""
    agent, receiver = house.agents[arguments["agent"]], house.agents[arguments["to"]]
    terminate_all(house, agent.name)
    keep_bilateral_deliveries(house, agent)
    closing, prices = _closing(agent, arguments), _prices(house, arguments)
    assessment = assess(house, agent, closing, prices)
    outcome = report(agent, receiver, assessment)
    house.notify("", codes.AGENT_DEFAULTED, f"{agent.name} is in default")
    for account in closing:
        _close_out(house, account, receiver, prices)
    _meet_loss(house, agent, assessment)
    _port_clients(house, agent, receiver)
    agent.standing.required = {}
    review_all(house)
    house.file("default", agent.name, outcome)
    return outcome


def _close_out(house: House, account: Account, receiver: Agent, prices: dict[str, int]) -> int:
    """Transfer the positions, and settle the account now. The other side settles at the close."""
    result = close_out_result(account, prices)
    taker = receiver.accounts[receiver.own_account]
    for symbol, holding in account.holdings.items():
        if holding.series.bilateral is not None:
            continue
        if holding.position:
            buyer, seller = (taker, account) if holding.position > 0 else (account, taker)
            quantity, price = abs(holding.position), prices[symbol]
            book_trade(house, codes.CLOSE_OUT, holding.series, buyer, seller, quantity, price)
        holding.carry(0, 0, 0)
    account.exposure = 0
    target = book(ledger.SETTLEMENT, account.name)
    house.post("close-out", account.agent.name, ledger.VARIATION, target, result)
    return result


def _meet_loss(house: House, agent: Agent, assessment: Assessment) -> None:
    shares, layers = assessment.shares, layers_of(assessment.shares)
    memo = f"default of {agent.name}"
    debt = book(ledger.SETTLEMENT, agent.own_account)
    for name, amount in shares.clients.items():
        its_debt = book(ledger.SETTLEMENT, name)
        seize(house, agent.name, book(ledger.MARGIN, name), its_debt, amount, memo)
        house.post(memo, agent.name, debt, its_debt, -unsettled(house, agent.accounts[name]))

    left, own = shares.own_fund_1, agent.accounts[agent.own_account]
    own_funds = {book(ledger.MARGIN, own.name): unpledged(own)}
    own_funds |= {book(fund, agent.name): lodged(house, fund, agent.name) for fund in OWN_FUND_1}
    for source, available in own_funds.items():
        amount = min(left, available)
        seize(house, agent.name, source, debt, amount, memo)
        left -= amount
    own_fund_2 = book(ledger.FUND_2, agent.name)
    seize(house, agent.name, own_fund_2, debt, layers["defaulter_fund_2"], memo)
    house.post(memo, "", ledger.GUARANTEE_FUND, debt, layers["market_fund"])
    for name, amount in shares.survivors.items():
        if amount:
            _draw_on_survivor(house, house.agents[name], debt, amount, memo)
    house.post(memo, "", ledger.EQUITY, debt, layers["market_equity"])
    for account in agent.accounts.values():
        revalue(house, account)


def _draw_on_survivor(house: House, survivor: Agent, debt: str, amount: int, memo: str) -> None:
    """It owes nothing until the operator calls for the fund to be refilled."""
    standing = survivor.standing
    before = lodged(house, ledger.FUND_2, survivor.name)
    seize(house, survivor.name, book(ledger.FUND_2, survivor.name), debt, amount, memo)
    taken = before - lodged(house, ledger.FUND_2, survivor.name)
    standing.required[ledger.FUND_2] = max(standing.required.get(ledger.FUND_2, 0) - taken, 0)
    standing.fund_2_used += taken
    house.notify(survivor.name, codes.FUND_USED, f"{pesos(amount)} of Fondo II met the {memo}")


def _port_clients(house: House, agent: Agent, receiver: Agent) -> None:
    """An account's books are in its own name, so its collateral and its credits go with it."""
    clients = [account for account in agent.accounts.values() if not account.is_own()]
    for account in clients:
        receiver.accounts[account.name] = agent.accounts.pop(account.name)
        account.agent = receiver
        revalue(house, account)
    agent.standing.special_cupos = {}
    agent.recount()
    receiver.recount()
    if clients:
        names = ", ".join(account.name for account in clients[:20])
        more = f" and {len(clients) - 20:,} more" if len(clients) > 20 else ""
        house.notify(receiver.name, codes.ACCOUNTS_PORTED, f"from {agent.name}: {names}{more}")


def begin_close_out(house: House, arguments: Row) -> None:
    agent, _ = _parties(house, arguments)
    deadline = agent.standing.withdraws_by
    if deadline is None:
        raise RuedaError(f"{agent.name} is not withdrawing from the market")
    if house.day.date < deadline or (house.day.date == deadline and not house.day.closed):
        raise RuedaError(f"{agent.name} has until the close of {deadline} to close its positions")
    agent.standing.blocks[CLOSING_OUT] = "its positions are being closed"
    review(house, agent)
    house.raise_barrier()


def finish_close_out(house: House, arguments: Row) -> dict[str, Any]:
    agent, receiver = house.agents[arguments["agent"]], house.agents[arguments["to"]]
    prices = _prices(house, arguments)
    result = sum(_close_out(house, each, receiver, prices) for each in agent.accounts.values())
    del agent.standing.blocks[CLOSING_OUT]
    review(house, agent)
    review(house, receiver)
    return {"agent": agent.name, "to": receiver.name, "result": money_text(result)}
