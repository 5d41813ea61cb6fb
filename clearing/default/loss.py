"""What an agent would leave unpaid, and who would bear it (D2). Nothing here changes anything."""

from typing import Any, NamedTuple

from clearing.default.waterfall import Resources, Waterfall, waterfall
from clearing.risk.collateral import lodged, unsettled
from clearing.risk.status import IN_DEFAULT
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.members import Account, Agent
from market.units import money_text

OWN_FUND_1 = (ledger.EXTRAORDINARY, ledger.FUND_1, ledger.INITIAL)
"""The agent's books that follow its own account's, in the order in which they are used."""


class Assessment(NamedTuple):
    unpaid: int
    """The part of the loss that was there before closing out."""
    loss: int
    balance: int
    """The agent's final balance: negative when it owes."""
    resources: Resources
    shares: Waterfall


def close_out_result(account: Account, prices: dict[str, int]) -> int:
    """What the account gains if its positions end at these prices, today's trades included."""
    return sum(
        each.series.worth((each.position * prices[symbol] if each.position else 0) - each.cost)
        for symbol, each in account.holdings.items()
    )


def unpledged(account: Account) -> int:
    """What stands behind an open delivery is kept for it, and may be more than was lodged."""
    return max(account.collateral, 0)


def assess(
    house: House, agent: Agent, closing: list[Account], prices: dict[str, int]
) -> Assessment:
    """`closing` are the accounts whose positions end; the others move on with theirs."""
    results = {name: unsettled(house, account) for name, account in agent.accounts.items()}
    unpaid = max(-_balance(agent, results), 0)
    for account in closing:
        results[account.name] += close_out_result(account, prices)
    balance = _balance(agent, results)
    own = agent.accounts[agent.own_account]
    resources = Resources(
        clients_in_default={
            name: (-result, unpledged(agent.accounts[name]))
            for name, result in results.items()
            if result < 0 and name != own.name
        },
        own_fund_1=unpledged(own) + sum(lodged(house, fund, agent.name) for fund in OWN_FUND_1),
        own_fund_2=lodged(house, ledger.FUND_2, agent.name),
        market_fund=house.ledger.balance(ledger.GUARANTEE_FUND),
        survivors=survivors_of(house, [agent.name]),
        market_equity=max(house.ledger.balance(ledger.EQUITY), 0),
    )
    loss = max(-balance, 0)
    return Assessment(unpaid, loss, balance, resources, waterfall(loss, resources))


def _balance(agent: Agent, results: dict[str, int]) -> int:
    """A client's credit is the client's, and offsets nothing."""
    return sum(
        result if name == agent.own_account else min(result, 0) for name, result in results.items()
    )


def survivors_of(house: House, defaulters: list[str]) -> dict[str, int]:
    """EX-81 §16.4: the Fondo II of every ALyC that is not in default."""
    return {
        name: lodged(house, ledger.FUND_2, name)
        for name, agent in house.agents.items()
        if name not in defaulters
        and agent.terms["kind"] != "an"
        and IN_DEFAULT not in agent.standing.blocks
    }


def layers_of(shares: Waterfall) -> dict[str, int]:
    """The market still owes the other side, so its equity bears the rest even below zero."""
    return shares.layers | {"market_equity": shares.layers["market_equity"] + shares.uncovered}


def report(agent: Agent, receiver: Agent, assessment: Assessment) -> dict[str, Any]:
    shares = assessment.shares
    return {
        "agent": agent.name,
        "to": receiver.name,
        "loss": money_text(assessment.loss),
        "unpaid": money_text(assessment.unpaid),
        "final_balance": money_text(assessment.balance),
        "beyond_equity": money_text(shares.uncovered),
        "waterfall": [
            {"layer": layer, "amount": money_text(amount)}
            for layer, amount in layers_of(shares).items()
        ],
        "survivors": [
            {"agent": name, "amount": money_text(amount)}
            for name, amount in shares.survivors.items()
            if amount
        ],
        "ported": [name for name in agent.accounts if name != agent.own_account],
    }
