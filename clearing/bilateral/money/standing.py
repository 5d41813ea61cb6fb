"""What an agent has left unpaid in the bilateral market, and the block for it (B6, art. 18-21)."""

from typing import Final

from clearing.bilateral.state import directed
from clearing.bilateral.trading.allowance import pledged
from clearing.risk.status import review
from clearing.state.house import House
from market import codes

# Causes of a block (L9).
UNPAID: Final = "bilateral-unpaid"
DECLARED: Final = "bilateral-default"


def group_of(house: House, name: str) -> list[str]:
    """The agent, and those for which it answers as their Liquidador."""
    return [name, *(each for each, settler in house.bilateral.settlers.items() if settler == name)]


def arrears_of(house: House, agents: list[str]) -> dict[str, int]:
    return {key: owed for key, owed in house.bilateral.arrears.items() if key.split()[0] in agents}


def calls_on(house: House, agents: list[str]) -> dict[str, int]:
    """What each of their pledges lacks."""
    lacking = {
        key: call["level"] - pledged(house, *key.split())
        for key, call in house.bilateral.calls.items()
        if key.split()[0] in agents
    }
    return {key: amount for key, amount in lacking.items() if amount > 0}


def add_arrears(house: House, debtor: str, creditor: str, amount: int) -> None:
    """Netted with what the two already owe each other. A negative amount pays some off."""
    arrears, forth, back = (
        house.bilateral.arrears,
        directed(debtor, creditor),
        directed(creditor, debtor),
    )
    net = arrears.pop(forth, 0) - arrears.pop(back, 0) + amount
    if net:
        arrears[forth if net > 0 else back] = abs(net)


def declare(house: House, name: str, cause: str, text: str) -> None:
    """Art. 19 and 21.2: the agent is blocked, and all are told."""
    agent = house.agents[name]
    agent.standing.blocks[cause] = text
    house.notify("", codes.AGENT_DEFAULTED, f"{name} is in default in the bilateral market: {text}")
    review(house, agent)


def owe_for_delivery(house: House, selling: str, buying: str, seller_pays: int) -> None:
    """Art. 11.1: the market does not stand behind it. Takes the two accounts."""
    seller, buyer = (house.accounts[name].agent.name for name in (selling, buying))
    if seller_pays and seller != buyer:
        add_arrears(house, seller, buyer, seller_pays)
        declare(house, seller if seller_pays > 0 else buyer, UNPAID, "a delivery has failed")


def lift_blocks(house: House) -> None:
    """Of those who have made good."""
    state = house.bilateral
    state.calls = {
        key: call
        for key, call in state.calls.items()
        if pledged(house, *key.split()) < call["level"]
    }
    if state.payments.failed and state.payments.deadline:
        return  # what they owe is not yet known
    for name, agent in house.agents.items():
        if UNPAID in agent.standing.blocks:
            group = group_of(house, name)
            if not arrears_of(house, group) and not calls_on(house, group):
                del agent.standing.blocks[UNPAID]
                review(house, agent)
