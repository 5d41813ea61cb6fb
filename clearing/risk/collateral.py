"""What collateral is worth, and what an agent owes (S3, S4)."""

from datetime import date
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from clearing.equities import exposure as equities
from clearing.state import ledger
from clearing.state.amounts import pesos
from clearing.state.house import House
from clearing.state.ledger import PESOS, book
from clearing.state.members import Account, Agent
from market.errors import RuedaError


def asset_price(house: House, asset: str) -> str:
    return house.overrides.asset_prices.get(asset) or house.config["assets"][asset]["price"]


def unit_value(house: House, asset: str) -> Fraction:
    """The pesos that one unit counts for."""
    if asset == PESOS:
        return Fraction(1)
    if asset not in house.config["assets"]:  # it is the equities segment's
        return Fraction(0)
    haircut = Fraction(house.config["assets"][asset]["haircut_percent"])
    return Fraction(asset_price(house, asset)) * (100 - haircut) / 100


def value_of(house: House, asset: str, units: int) -> int:
    return units if asset == PESOS else floor(units * unit_value(house, asset))


def lodged(house: House, kind: str, owner: str) -> int:
    balances = house.ledger.balances(book(kind, owner))
    return sum(value_of(house, asset, units) for asset, units in balances.items())


def revalue(house: House, account: Account) -> None:
    if account.name in house.equities.accounts:
        equities.revalue(house, account.name)
    pledged = house.contracts.pledged.get(account.name, 0)
    account.collateral = lodged(house, ledger.MARGIN, account.name) - pledged


def unsettled(house: House, account: Account) -> int:
    """The account's MTM that is yet to be paid: positive when it is to receive."""
    return house.ledger.balance(book(ledger.SETTLEMENT, account.name))


def debit_of(house: House, agent: Agent) -> int:
    """EX-81 §10.2.10: the agent owes the net of its own and its clients' balances."""
    return max(-sum(unsettled(house, account) for account in agent.accounts.values()), 0)


def called(house: House, agent: Agent, fund: str) -> int:
    """What is still to be lodged in one of the agent's funds."""
    required = agent.standing.required.get(fund, 0)
    return max(required - lodged(house, fund, agent.name), 0) if required else 0


def margin_call(account: Account) -> int:
    return max(account.position_margin - account.collateral, 0)


class Dues(NamedTuple):
    """What must be in before the next opening."""

    debit: int
    margin_calls: int
    fund_calls: int

    def text(self) -> str:
        parts = zip(("debit", "margin call", "call for funds"), self, strict=True)
        return ", ".join(f"{name} {pesos(amount)}" for name, amount in parts if amount)


def dues_of(house: House, agent: Agent) -> Dues:
    return Dues(
        agent.debit,
        sum(margin_call(account) for account in agent.accounts.values()),
        called(house, agent, ledger.FUND_1) + called(house, agent, ledger.FUND_2),
    )


def committed(house: House, account: Account) -> int:
    """The part of an account's collateral that is not free.

    That is its margin, what it has lost today on trades already closed, and any unpaid debit for
    which it answers.
    """
    lost = sum(
        each.series.worth(each.cost - (each.value if each.position > 0 else -each.value))
        for each in account.holdings.values()
        if each.series.option is None  # premiums are in the margin
    )
    debit = account.agent.debit
    if not account.is_own():
        debit = min(debit, max(-unsettled(house, account), 0))
    return account.margin + max(lost, 0) + debit


def square(house: House, agent: Agent) -> None:
    """Net the accounts of an agent that owes nothing, and pay it what is left."""
    for account in agent.accounts.values():
        source = book(ledger.SETTLEMENT, account.name)
        house.post("MTM settled", agent.name, source, ledger.BANK, unsettled(house, account))


def seize(house: House, agent: str, source: str, target: str, amount: int, memo: str) -> None:
    """Take collateral worth `amount`: pesos first, then other assets at what they count for."""
    balances = house.ledger.balances(source)
    for asset in sorted(balances, key=lambda asset: (asset != PESOS, asset)):
        taken = min(amount, value_of(house, asset, balances[asset]))
        amount -= taken
        if asset == PESOS:
            house.post(memo, agent, source, target, taken)
        elif taken:
            units = ceil(taken / unit_value(house, asset))
            house.post(memo, agent, source, ledger.REALISED, units, asset)
            house.post(memo, agent, ledger.REALISED, target, taken)
    if amount:
        raise RuntimeError(f"{source} was {amount} centavos short of what it was valued at")


def check_collateral_hours(house: House) -> None:
    market = house.config["market"]
    opens, closes = market["collateral_opens"], market["collateral_closes"]
    today, hour = house.now.split("T")
    if not (
        house.calendar().is_business_day(date.fromisoformat(today)) and opens <= hour <= closes
    ):
        raise RuedaError(
            f"collateral moves from {opens[:5]} to {closes[:5]} on business days (EX-81 §8.2), "
            f"and it is {hour[:5]} on {today}"
        )
