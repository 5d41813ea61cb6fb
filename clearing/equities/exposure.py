"""Each account's figures against its collateral, and the running totals of each member."""

from decimal import Decimal
from fractions import Fraction
from math import floor

from clearing.day.hours import today_of
from clearing.equities.inputs import parameters
from clearing.equities.margin.account import Figures, figures
from clearing.equities.margin.terms import BUY, REPO, SELL, Position, Terms
from clearing.equities.state import Exposure
from clearing.state import ledger
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from market.calendar import Calendar
from market.config.model.equities import COLOMBIAN_PESOS
from market.errors import RuedaError

_NO_FIGURES = (Figures(), Figures())


def settings(house: House) -> Row:
    found: Row | None = house.config.get("equities")
    if found is None:
        raise RuedaError("this market has no equities segment; `rueda init --equities` writes one")
    return found


def known_account(house: House, name: str) -> None:
    settings(house)
    if name not in house.equities.accounts:
        raise RuedaError(f"{name} is not an account of the equities segment")


def calendar(house: House) -> Calendar:
    return house.calendars[settings(house)["calendar"]]


def load_terms(house: House) -> None:
    saved, today = house.equities.saved, today_of(house)
    assets = parameters.assets_from(saved.assets.values())
    pairs, curve = (
        parameters.credits_from(saved.credits, assets),
        parameters.curve_from(saved.curve),
    )
    terms = Terms(assets, pairs, curve, today, calendar(house).after(today))
    house.equities.terms = terms, terms.extraordinary()


def sides(trade: Row) -> tuple[tuple[str, int], tuple[str, int]]:
    return (trade["buyer"], BUY), (trade["seller"], SELL)


def add_positions(house: House, trade: Row) -> None:
    for account, sign in sides(trade):
        position = parameters.position_from(trade, sign)
        house.equities.positions.setdefault(account, {})[trade["trade"], sign] = position


def positions_of(house: House, account: str) -> list[Position]:
    return list(house.equities.positions.get(account, {}).values())


def is_net(house: House, account: str) -> bool:
    return bool(house.equities.accounts[account]["account_type"] == "net")


def recalculate(house: House, account: str) -> None:
    segment = house.equities
    if positions := positions_of(house, account):
        on = is_net(house, account), *segment.both_terms()
        repos = figures([each for each in positions if each.kind == REPO], *on)
        rest = figures([each for each in positions if each.kind != REPO], *on)
        segment.figures[account] = repos, rest
        segment.calculations += 1
    else:
        segment.figures.pop(account, None)
        segment.positions.pop(account, None)
    revalue(house, account)


def takes(house: House, asset: str) -> bool:
    """Whether the asset is this segment's collateral."""
    segment = house.equities
    return segment.terms is not None and (asset == COLOMBIAN_PESOS or asset in segment.saved.assets)


def value_of(house: House, asset: str, units: int) -> int:
    if asset == COLOMBIAN_PESOS:
        return units
    share = house.equities.ordinary().assets.get(asset)
    if share is None:  # it is collateral for futures
        return 0
    return floor(units * Fraction(share.price) * Fraction(Decimal(1) - share.haircut))


def lodged(house: House, kind: str, owner: str) -> int:
    balances = house.ledger.balances(book(kind, owner))
    return sum(value_of(house, asset, units) for asset, units in balances.items())


def to_cover(house: House, account: str) -> Figures:
    """What is left for the account's own collateral: a repo's shares cover only its repos."""
    held = lodged(house, ledger.HELD, account)
    parts = zip(*house.equities.figures.get(account, _NO_FIGURES), strict=True)
    return Figures(*(max(repos - held, 0) + rest for repos, rest in parts))


def revalue(house: House, account: str) -> None:
    """After a change in its figures, its collateral or its member."""
    segment = house.equities
    collateral = lodged(house, ledger.MARGIN, account)
    whole = [a + b for a, b in zip(*segment.figures.get(account, _NO_FIGURES), strict=True)]
    short = [max(figure - collateral, 0) for figure in to_cover(house, account)]
    exposure = Exposure._make([*whole, collateral, *short])
    if account in segment.exposures:
        _count(house, *segment.exposures[account], -1)
    segment.exposures[account] = house.accounts[account].agent.name, exposure
    _count(house, *segment.exposures[account], 1)


def _count(house: House, member: str, exposure: Exposure, sign: int) -> None:
    parts = zip(total_of(house, member), exposure, strict=True)
    house.equities.totals[member] = Exposure(*(total + sign * own for total, own in parts))


def total_of(house: House, member: str) -> Exposure:
    return house.equities.totals.get(member, Exposure())
