"""Money in and out: collateral (S3) and payments (S4)."""

from collections.abc import Callable
from typing import NamedTuple

from clearing.bilateral.money import payments as bilateral
from clearing.contracts.delivery import accounts_delivering
from clearing.equities import exposure as equities
from clearing.equities import limits as equity_limits
from clearing.risk import collateral
from clearing.risk.collateral import lodged
from clearing.risk.status import review
from clearing.state import ledger
from clearing.state.amounts import centavos, in_units, pesos
from clearing.state.house import House
from clearing.state.ledger import BANK, PESOS, book
from clearing.state.members import Account, Agent
from clearing.state.plain import Row
from market.config.model.equities import COLOMBIAN_PESOS
from market.errors import RuedaError
from market.units import money_text


class _Valuation(NamedTuple):
    """A segment's view of the books. What another segment takes is worth nothing in it."""

    currency: str
    value_of: Callable[[House, str, int], int]
    lodged: Callable[[House, str, str], int]
    free: Callable[[House, Account, str, str], int]


def _valuation(house: House, asset: str) -> _Valuation:
    if equities.takes(house, asset):
        return _Valuation(COLOMBIAN_PESOS, equities.value_of, equities.lodged, equity_limits.free)
    return _Valuation(PESOS, collateral.value_of, lodged, _free)


def _check_lodging(house: House, arguments: Row) -> tuple[Account, str, str]:
    """The account, the owner of the book (the account itself, or its agent), and the asset."""
    name, fund = arguments["account"], arguments["fund"]
    if fund != ledger.MARGIN and name in house.agents:
        name = house.agents[name].own_account
    account = house.account_named(name)
    if fund != ledger.MARGIN and not account.is_own():
        raise RuedaError(f"the {fund} fund is the agent's: name {account.agent.name}")
    owner = account.name if fund == ledger.MARGIN else account.agent.name
    in_equities = equity_limits.has_book(house, fund, owner)
    asset = arguments["asset"] or (COLOMBIAN_PESOS if in_equities else PESOS)
    taken = [PESOS, *house.config["assets"]]
    taken += [COLOMBIAN_PESOS, *house.equities.saved.assets] if in_equities else []
    if asset not in taken:
        raise RuedaError(f"{asset} is not taken as collateral; these are: {', '.join(taken[:100])}")
    collateral.check_collateral_hours(house)
    return account, owner, asset


def _memo(what: str, arguments: Row) -> str:
    return f"{what} {arguments['reference']}" if arguments["reference"] else what


def _lodge(
    house: House, account: Account, owner: str, asset: str, arguments: Row, units: int
) -> Row:
    fund, valuation = arguments["fund"], _valuation(house, asset)
    memo = _memo("deposit" if units > 0 else "withdrawal", arguments)
    house.post(memo, account.agent.name, BANK, book(fund, owner), units, asset)
    collateral.revalue(house, account)
    review(house, account.agent)
    return {
        "account": account.name,
        "fund": fund,
        "asset": asset,
        "balance": money_text(house.ledger.balance(book(fund, owner), asset)),
        "collateral": money_text(valuation.lodged(house, fund, owner)),
        "free": money_text(valuation.free(house, account, fund, owner)),
    }


def deposit(house: House, arguments: Row) -> Row:
    account, owner, asset = _check_lodging(house, arguments)
    return _lodge(house, account, owner, asset, arguments, centavos(arguments["amount"]))


def withdraw(house: House, arguments: Row) -> Row:
    account, owner, asset = _check_lodging(house, arguments)
    fund, units = arguments["fund"], centavos(arguments["amount"])
    held = house.ledger.balance(book(fund, owner), asset)
    if units > held:
        raise RuedaError(f"{owner} has lodged only {in_units(asset, held)}")
    currency, value_of, _, free_in = _valuation(house, asset)
    value = value_of(house, asset, held) - value_of(house, asset, held - units)
    free = free_in(house, account, fund, owner)
    if value > free:
        raise RuedaError(
            f"{owner} has {in_units(currency, free)} free, "
            f"and this would take {in_units(currency, value)}"
        )
    return _lodge(house, account, owner, asset, arguments, -units)


def _free(house: House, account: Account, fund: str, owner: str) -> int:
    agent = account.agent
    if fund == ledger.MARGIN:
        needed = collateral.committed(house, account) + house.contracts.pledged.get(owner, 0)
    else:
        needed = agent.standing.required.get(fund, 0) + agent.debit
    if fund == ledger.INITIAL and _is_trading(house, agent):
        needed += centavos(house.config["limits"]["initial_guarantee"])
    return max(lodged(house, fund, owner) - needed, 0)


def _is_trading(house: House, agent: Agent) -> bool:
    delivers = not accounts_delivering(house).isdisjoint(agent.accounts)
    return delivers or any(each.margin or each.cost for each in agent.holdings())


def pay(house: House, arguments: Row) -> Row:
    agent = house.agent_named(arguments["agent"])
    amount, name = centavos(arguments["amount"]), arguments["account"]
    if name is not None and name not in agent.accounts:
        raise RuedaError(f"{agent.name} has no account {name}")
    debts = _debts(house, agent, name)
    owed = sum(debt for _, debt in debts) + (0 if name else bilateral.owed_by(house, agent.name))
    if amount > owed:
        bilateral.explain_excess(house, agent.name)
        raise RuedaError(
            f"{name or agent.name} owes {pesos(owed)}, not {pesos(amount)}; "
            "`deposit` lodges collateral"
        )
    # What is owed between agents falls due first: the same evening.
    left = (
        amount if name else bilateral.take(house, agent.name, amount, _memo("payment", arguments))
    )
    for target, debt in debts:
        house.post(_memo("payment", arguments), agent.name, BANK, target, min(left, debt))
        left -= min(left, debt)
    if agent.debit and not collateral.debit_of(house, agent):
        collateral.square(house, agent)
    for account in agent.accounts.values():
        collateral.revalue(house, account)
    review(house, agent)
    return {"paid": money_text(amount)}


def _debts(house: House, agent: Agent, name: str | None) -> list[tuple[str, int]]:
    """Each book and what it lacks, in the order paid: debits, clients' first, and then calls."""
    accounts = (
        [agent.accounts[name]] if name else sorted(agent.accounts.values(), key=Account.is_own)
    )
    debts = []
    debit = agent.debit
    for account in accounts:
        part = min(debit, max(-collateral.unsettled(house, account), 0))
        debts.append((book(ledger.SETTLEMENT, account.name), part))
        debit -= part
    debts += [(book(ledger.MARGIN, each.name), collateral.margin_call(each)) for each in accounts]
    if name is None:
        for fund in (ledger.FUND_1, ledger.FUND_2, ledger.EXTRAORDINARY):
            debts.append((book(fund, agent.name), collateral.called(house, agent, fund)))
    return debts


def fund_market(house: House, arguments: Row) -> Row:
    target = ledger.EQUITY if arguments["fund"] == "equity" else ledger.GUARANTEE_FUND
    house.post(_memo("deposit", arguments), "", BANK, target, centavos(arguments["amount"]))
    return {"fund": arguments["fund"], "balance": money_text(house.ledger.balance(target))}
