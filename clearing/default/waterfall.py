"""Who bears a default's loss: the waterfall of EX-81 §16.1-5 (rule D2), in centavos."""

from collections.abc import Mapping
from typing import Final, NamedTuple

LAYERS: Final = (
    "defaulter_fund_1",
    "defaulter_fund_2",
    "market_fund",
    "survivors_fund_2",
    "market_equity",
)


class Resources(NamedTuple):
    clients_in_default: Mapping[str, tuple[int, int]]
    """For each of the defaulter's client accounts that has not paid: its loss, and its Fondo I."""
    own_fund_1: int
    """The defaulter's own, with its Garantía Inicial."""
    own_fund_2: int
    market_fund: int
    survivors: Mapping[str, int]
    """The Fondo II of each clearing agent that is not in default."""
    market_equity: int


class Waterfall(NamedTuple):
    layers: dict[str, int]
    """What each of `LAYERS` gives, in that order."""
    clients: dict[str, int]
    own_fund_1: int
    """This and `clients` add up to the first layer."""
    survivors: dict[str, int]
    uncovered: int


def waterfall(loss: int, resources: Resources) -> Waterfall:
    """Meets the loss from each layer in turn. A gain takes nothing from anyone."""
    # EX-81 §10.2: a client's collateral answers for that client's loss, and for no other.
    clients = {
        account: min(max(its_loss, 0), fund_1)
        for account, (its_loss, fund_1) in resources.clients_in_default.items()
    }
    available = (
        sum(clients.values()),
        resources.own_fund_1,
        resources.own_fund_2,
        resources.market_fund,
        sum(resources.survivors.values()),
        resources.market_equity,
    )
    if min(available) < 0:
        raise ValueError(f"a layer of the waterfall holds less than nothing: {available}")
    left, taken = max(loss, 0), []
    for amount in available:
        taken.append(min(left, amount))
        left -= taken[-1]
    from_clients, fund_1, fund_2, market_fund, from_survivors, equity = taken
    amounts = (from_clients + fund_1, fund_2, market_fund, from_survivors, equity)
    return Waterfall(
        layers=dict(zip(LAYERS, amounts, strict=True)),
        clients=pro_rata(from_clients, clients),
        own_fund_1=fund_1,
        survivors=pro_rata(from_survivors, resources.survivors),
        uncovered=left,
    )


def pro_rata(amount: int, weights: Mapping[str, int]) -> dict[str, int]:
    """Shares that add up to `amount` exactly, in order of name.

    Each is rounded down. The centavos left go to the largest remainders, and on a tie by name.
    """
    total = sum(weights.values())
    if amount < 0 or min(weights.values(), default=0) < 0 or (amount and not total):
        raise ValueError(f"{amount} cannot be shared by {dict(weights)}")
    shares, remainders = {}, {}
    for name in sorted(weights):
        shares[name], remainders[name] = divmod(amount * weights[name], total or 1)
    left = amount - sum(shares.values())
    for name in sorted(shares, key=lambda name: -remainders[name])[:left]:
        shares[name] += 1
    return shares
