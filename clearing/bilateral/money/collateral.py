"""Pesos that one side of an agreement pledges to the other (B6, art. 15)."""

from clearing.bilateral.money import standing
from clearing.bilateral.state import directed
from clearing.bilateral.trading import allowance
from clearing.bilateral.trading.agreements import agreement_of
from clearing.bilateral.trading.allowance import pledge_book, pledged, required
from clearing.day.hours import postponed
from clearing.risk.collateral import check_collateral_hours
from clearing.state.amounts import centavos, pesos
from clearing.state.house import House
from clearing.state.ledger import BANK
from clearing.state.plain import Row
from market import codes
from market.errors import RuedaError


def free(house: House, debtor: str, creditor: str) -> int:
    """What neither open contracts nor debts to that creditor need."""
    state, key = house.bilateral, directed(debtor, creditor)
    needed = required(house, debtor, creditor) + state.arrears.get(key, 0)
    if state.payments.deadline:
        needed += sum(debt[2] for debt in state.payments.debts if debt[:2] == [debtor, creditor])
    if key in state.calls or standing.DECLARED in house.agents[debtor].standing.blocks:
        return 0
    return max(pledged(house, debtor, creditor) - needed, 0)


def lodge(house: House, debtor: str, creditor: str, amount: int, reference: str | None) -> None:
    """A negative amount gives some back."""
    what = "pledge" if amount > 0 else "release"
    memo = f"{what} {reference}" if reference else what
    house.post(memo, debtor, BANK, pledge_book(debtor, creditor), amount)
    text = f"{debtor} has {pesos(pledged(house, debtor, creditor))} pledged to {creditor}"
    for name in (debtor, creditor):  # art. 15.3
        house.notify(name, codes.COLLATERAL, text)
    allowance.grant_all(house)


def pledge(house: House, arguments: Row) -> None:
    agreement_of(house, arguments)
    check_collateral_hours(house)
    debtor, creditor = arguments["agent"], arguments["counterparty"]
    lodge(house, debtor, creditor, centavos(arguments["amount"]), arguments["reference"])
    standing.lift_blocks(house)
    house.raise_barrier()


def begin_release(house: House, arguments: Row) -> None:
    """The allowance comes down first, and the pesos leave once the matcher can no longer use it."""
    agreement_of(house, arguments)
    check_collateral_hours(house)
    debtor, creditor = arguments["agent"], arguments["counterparty"]
    amount = _free_to_release(house, arguments)
    allowance.grant_all(house, {directed(debtor, creditor): amount})
    house.raise_barrier()


def finish_release(house: House, arguments: Row) -> None:
    try:
        amount = _free_to_release(house, arguments)
        lodge(house, arguments["agent"], arguments["counterparty"], -amount, arguments["reference"])
    finally:
        allowance.grant_all(house)


def _free_to_release(house: House, arguments: Row) -> int:
    debtor, creditor = arguments["agent"], arguments["counterparty"]
    amount, available = centavos(arguments["amount"]), free(house, debtor, creditor)
    if amount > available:
        raise RuedaError(f"{debtor} has {pesos(available)} free of its pledge to {creditor}")
    return amount


def release_ended(house: House) -> None:
    """Art. 15.7: where a position has expired or been closed, what is free goes back."""
    state = house.bilateral
    for one, other in (pair.split() for pair in state.to_release):
        for debtor, creditor in ((one, other), (other, one)):
            if amount := free(house, debtor, creditor):
                lodge(house, debtor, creditor, -amount, None)
    state.to_release = []


def call(house: House, debtor: str, creditor: str, level: int, by: str) -> None:
    state, key = house.bilateral, directed(debtor, creditor)
    lacking = level - pledged(house, debtor, creditor)
    if lacking <= 0:
        state.calls.pop(key, None)
        return
    state.calls[key] = {"level": level, "by": by}
    state.set_alarm(by, "collateral")
    text = f"pledge {pesos(lacking)} more to {creditor} by {by[11:16]} on {by[:10]}"
    house.notify(debtor, codes.MARGIN_CALL, text)


def call_at_day_end(house: House, by: str) -> None:
    """Art. 15.3. Collateral that has still to be replaced keeps its own call."""
    state = house.bilateral
    for one, other in (agreement["agents"] for agreement in state.agreements.values()):
        for debtor, creditor in ((one, other), (other, one)):
            if directed(debtor, creditor) not in state.calls:
                call(house, debtor, creditor, required(house, debtor, creditor), by)


def postpone_calls(house: House) -> None:
    """After a change of calendar."""
    for key, made in list(house.bilateral.calls.items()):
        if made["by"] and (by := postponed(made["by"], house.calendar())) != made["by"]:
            debtor, creditor = key.split()
            call(house, debtor, creditor, made["level"], by)


def check_calls(house: House, now: str) -> None:
    """Art. 18.2."""
    for key, made in house.bilateral.calls.items():
        if "" < made["by"] <= now:
            made["by"] = ""
            debtor, creditor = key.split()
            if pledged(house, debtor, creditor) < made["level"]:
                standing.declare(house, debtor, standing.UNPAID, "collateral is overdue")
