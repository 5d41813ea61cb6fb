"""Collateral in a security that its account must deliver (art. 4.5.2.5 and 4.5.2.6)."""

from typing import NamedTuple

from clearing.equities import exposure
from clearing.equities.margin.terms import CASH, Position
from clearing.equities.trades.releases import automatic_release
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book

UNITS_IN_SHARE = 100  # the ledger counts in hundredths


class Delivery(NamedTuple):
    asset: str
    shares: int


def instruction_of(house: House, account: str, position: Position) -> str:
    """A net account settles once for each asset and day, and a gross one for each trade."""
    if exposure.is_net(house, account):
        return f"{account} {position.asset} {position.settles}"
    return f"{account} {position.trade}"


def deliveries_due(house: House, account: str) -> dict[str, Delivery]:
    """By instruction, oldest first. A net buyer's shares are negative."""
    terms = house.equities.ordinary()
    due: dict[str, Delivery] = {}
    for position in sorted(exposure.positions_of(house, account), key=lambda each: each.settles):
        if position.kind == CASH and position.settles <= terms.today:
            name = instruction_of(house, account, position)
            shares = -position.sign * position.quantity * terms.assets[position.asset].multiplier
            due[name] = Delivery(position.asset, shares + (due[name].shares if name in due else 0))
    return due


def _shares_lodged(house: House, account: str, asset: str) -> int:
    return house.ledger.balance(book(ledger.MARGIN, account), asset) // UNITS_IN_SHARE


def release_automatically(house: House, account: str) -> None:
    is_omnibus = house.equities.accounts[account]["omnibus"]
    for name, (asset, shares) in deliveries_due(house, account).items():
        if shares > 0 and name not in house.equities.saved.released:
            lodged = _shares_lodged(house, account, asset)
            _release(house, account, name, asset, automatic_release(lodged, shares, is_omnibus))


def release_on_request(house: House, account: str, asset: str) -> int:
    """As much of what is due as is lodged. Returns the shares."""
    before = _shares_lodged(house, account, asset)
    for name, delivery in deliveries_due(house, account).items():
        if delivery.asset == asset:
            owed = delivery.shares - house.equities.saved.released.get(name, 0)
            _release(house, account, name, asset, min(owed, _shares_lodged(house, account, asset)))
    return before - _shares_lodged(house, account, asset)


def _release(house: House, account: str, instruction: str, asset: str, shares: int) -> None:
    if shares > 0:
        released = house.equities.saved.released
        released[instruction] = released.get(instruction, 0) + shares
        member, source = house.accounts[account].agent.name, book(ledger.MARGIN, account)
        house.post(
            "released for delivery", member, source, ledger.BANK, shares * UNITS_IN_SHARE, asset
        )
