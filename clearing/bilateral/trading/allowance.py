"""Each pair's allowance: what its agreement and its collateral leave room for (B1, B6)."""

from fractions import Fraction
from math import ceil, floor
from typing import Final

from clearing.bilateral.listing import why_unsettled
from clearing.bilateral.state import directed
from clearing.state.amounts import centavos
from clearing.state.house import House
from clearing.state.ledger import book
from clearing.state.plain import Row
from market.allowances import MARGIN, NOTIONAL, pair_of
from market.records import ALLOWANCE, GIRO, UNCROSS, Record

MAX_NOTIONAL: Final = 10**15
"""In centavos: the limit of an agreement that states none."""

_NO_COLLATERAL: Final = {"kind": "none", "amount": None, "percent": None, "due": "before-trade"}


def announce(house: House, record: Record) -> None:
    """Clearing's own account of the allowances does not wait for the record to come round."""
    house.out.append(record)
    house.bilateral.allowances.follow(record)


def pledge_book(debtor: str, creditor: str) -> str:
    """Art. 15.2: a sub-account for each agreement and side."""
    return book("pledge", f"{debtor}:{creditor}")


def pledged(house: House, debtor: str, creditor: str) -> int:
    return house.ledger.balance(pledge_book(debtor, creditor))


def terms_of(house: House, debtor: str, creditor: str) -> Row:
    agreement = house.bilateral.agreements[pair_of(debtor, creditor)]
    terms: Row = agreement["collateral"].get(debtor, _NO_COLLATERAL)
    return terms


def required(house: House, debtor: str, creditor: str) -> int:
    """Art. 15.1, on the pair's net position in each series."""
    terms, allowances = terms_of(house, debtor, creditor), house.bilateral.allowances
    notional = allowances.used(debtor, creditor, NOTIONAL)
    if terms["kind"] == "fixed" and notional:
        return centavos(terms["amount"])
    if terms["kind"] == "percent":
        return ceil(notional * Fraction(terms["percent"]) / 100)
    return allowances.used(debtor, creditor, MARGIN) if terms["kind"] == "engine" else 0


def _caps(house: House, agreement: Row, leaving: dict[str, int]) -> list[int | None] | None:
    one, other = agreement["agents"]
    if agreement["status"] != "active" or why_unsettled(house, one) or why_unsettled(house, other):
        return None
    notional, margin = [MAX_NOTIONAL], []
    if agreement["limit"] is not None:
        notional.append(centavos(agreement["limit"]))
    for debtor, creditor in ((one, other), (other, one)):
        terms = terms_of(house, debtor, creditor)
        held = pledged(house, debtor, creditor) - leaving.get(directed(debtor, creditor), 0)
        if terms["due"] != "before-trade":
            continue
        if terms["kind"] == "fixed" and held < centavos(terms["amount"]):
            notional.append(0)
        elif terms["kind"] == "percent":
            notional.append(floor(held * 100 / Fraction(terms["percent"])))
        elif terms["kind"] == "engine":
            margin.append(held)
    return [min(notional), min(margin, default=None)]


def grant_all(house: House, leaving: dict[str, int] | None = None) -> None:
    """Tell the matcher what has changed. `leaving` is collateral that is about to be released."""
    state, opens = house.bilateral, False
    for agreement in state.agreements.values():
        caps = _caps(house, agreement, leaving or {})
        if caps != state.allowances.caps(*agreement["agents"]):
            announce(house, [ALLOWANCE, *agreement["agents"], caps])
            opens = opens or caps is not None
    hub = central_bank(house) if state.giro else ""
    if hub and house.agents[hub].standing.blocks:
        hub = ""
    if (hub, state.giro) != (state.allowances.hub, state.allowances.giro_agents):
        announce(house, [GIRO, hub, list(state.giro)])
        opens = opens or hub != ""
    if opens:
        uncross(house)


def uncross(house: House) -> None:
    """Orders that were passed over may now be able to trade."""
    if house.trading:
        house.out.append([UNCROSS, []])


def central_bank(house: House) -> str:
    banks = (name for name, agent in house.agents.items() if agent.terms["kind"] == "central-bank")
    return next(banks, "")
