"""Keeping the segment in line with the configuration, at an `apply` and after a restart."""

from clearing.equities import exposure, limits
from clearing.state import ledger
from clearing.state.amounts import centavos
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.members import Agent
from clearing.state.plain import Row
from market.config.model.equities import COLOMBIAN_PESOS
from market.errors import RuedaError


def _accounts_in(members: dict[str, Row]) -> dict[str, Row]:
    return {name: terms for each in members.values() for name, terms in each["accounts"].items()}


def check_change(house: House, new: Row) -> None:
    segment = house.equities
    if new.get("equities") is None:
        if segment.terms is None:
            return
        raise RuedaError("[equities] cannot be removed once the segment exists")
    if clash := sorted(new["assets"].keys() & segment.saved.assets.keys()):
        raise RuedaError(f"assets.{clash[0]} is an asset of the equities segment")
    members = new["equities"]["members"]
    accounts = _accounts_in(members)
    for name, account in house.accounts.items():  # a default may have moved it
        if name in accounts and account.agent.name not in members:
            raise RuedaError(f"{name} is with {account.agent.name}, which must clear equities too")
    for name, (_, own) in segment.exposures.items():
        if name not in accounts and (name in segment.positions or own.collateral):
            raise RuedaError(f"{name} cannot leave the equities segment: it has trades or money")
    for name in limits.members(house):
        if name not in members and exposure.lodged(house, ledger.INITIAL, name):
            raise RuedaError(f"{name} cannot leave the equities segment: it has a guarantee lodged")


def check_receiver(house: House, agent: Agent, receiver: Agent) -> None:
    """In a default."""
    clients = [name for name in agent.accounts if name != agent.own_account]
    if receiver.name not in limits.members(house) and house.equities.accounts.keys() & clients:
        raise RuedaError(f"{receiver.name} does not clear equities, as {agent.name}'s clients do")


def take_up(house: House) -> None:
    """Before any agent is reviewed under a new configuration."""
    if house.config.get("equities") is None:
        return
    segment, members = house.equities, limits.members(house)
    for member, terms in members.items():
        if member not in segment.saved.told:
            _lodge(house, member, book(ledger.INITIAL, member), terms["initial_guarantee"])
        for name, account in terms["accounts"].items():
            if name not in segment.accounts:
                _lodge(house, member, book(ledger.MARGIN, name), account["collateral"])
    for member in segment.saved.told.keys() - members.keys():
        del segment.saved.told[member]
    _derive(house)
    for name in segment.positions:
        exposure.recalculate(house, name)


def _lodge(house: House, member: str, target: str, amount: str) -> None:
    house.post("opening balance", member, ledger.BANK, target, centavos(amount), COLOMBIAN_PESOS)


def restore(house: House, state: Row) -> None:
    house.equities.restore(state)
    for trade in house.equities.saved.trades.values():
        exposure.add_positions(house, trade)
    if house.config.get("equities") is not None:
        _derive(house)


def _derive(house: House) -> None:
    segment = house.equities
    segment.accounts = _accounts_in(limits.members(house))
    segment.exposures, segment.totals = {}, {}
    exposure.load_terms(house)
    for name in segment.accounts:
        exposure.revalue(house, name)
