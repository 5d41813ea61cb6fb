"""Paying in, paying out, and new statements when an agent fails (B4, B5, art. 7 and 14)."""

from datetime import date, datetime, timedelta
from typing import Final

from clearing.bilateral import papers
from clearing.bilateral.formulas.netting import Debts, by_settler
from clearing.bilateral.formulas.unwind import after_unwind, unwind
from clearing.bilateral.money import collateral, standing, termination
from clearing.bilateral.state import Payments
from clearing.bilateral.trading import allowance
from clearing.bilateral.trading.allowance import pledge_book, pledged
from clearing.state.amounts import pesos
from clearing.state.house import House
from clearing.state.ledger import BANK, BILATERAL, ROUNDING
from market import codes
from market.errors import RuedaError

PAY_IN: Final = "pay-in"


def _extended(house: House, moment: str) -> str:
    minutes = timedelta(minutes=house.config["bilateral"]["extension_minutes"])
    return (datetime.fromisoformat(moment) + minutes).isoformat()


def first_deadline(house: House) -> str:
    """A statement that comes late still leaves time to pay it, unless a sandbox skips the night."""
    closes = f"{house.day.date}T{house.config['bilateral']['pay_in_closes']}"
    if house.config["market"]["sandbox"] and house.now[:10] > house.day.date:
        return closes
    return max(closes, _extended(house, house.now))


def begin(house: House, debts: Debts) -> None:
    state = house.bilateral
    rows = [[*pair, amount] for pair, amount in debts.items()]
    state.payments = Payments(house.day.date, rows, dict(state.settlers))
    _issue_statements(house, first_deadline(house))


def _debts(payments: Payments) -> Debts:
    return {(debtor, creditor): amount for debtor, creditor, amount in payments.debts}


def _issue_statements(house: House, deadline: str) -> None:
    payments = house.bilateral.payments
    debts = _debts(payments)
    failed = {name: payments.paid.get(name, 0) for name in payments.failed}
    pledges = {pair: pledged(house, *pair) for pair in debts}
    recoveries = unwind(debts, failed, pledges, payments.settlers)
    before = payments.nets
    payments.recoveries = [[*pair, *parts] for pair, parts in recoveries.items()]
    payments.nets = by_settler(after_unwind(debts, recoveries), payments.settlers)
    payments.statement += 1
    payments.deadline = deadline
    papers.file_statements(house)
    for name, net in payments.nets.items():
        if name not in failed and net != before.get(name):
            _tell(house, name)


def _tell(house: House, name: str) -> None:
    payments = house.bilateral.payments
    net, due = payments.nets[name], papers.due(payments, name)
    text = f"bilateral statement {payments.statement}: {'pays' if net < 0 else 'receives'} "
    text += pesos(abs(net))
    if due:
        opens = house.config["bilateral"]["pay_in_opens"]
        text += f"; {pesos(due)} is due between {opens[:5]} and {payments.deadline[11:16]}"
    house.notify(name, codes.PAYMENT_DUE if due else codes.STATEMENT, text)
    if due or payments.statement == 1:
        house.bilateral.set_alarm(payments.deadline, PAY_IN)


def close_window(house: House, now: str) -> None:
    """Whoever has not paid has failed. If that leaves others owing more, they get time to pay."""
    payments = house.bilateral.payments
    if not "" < payments.deadline <= now:
        return
    if failing := [name for name in payments.nets if papers.due(payments, name)]:
        payments.failed += failing
        for name in failing:
            standing.declare(house, name, standing.UNPAID, f"MTM of {payments.date} is unpaid")
        is_sandbox = house.config["market"]["sandbox"]
        _issue_statements(house, _extended(house, now if is_sandbox else house.now))
    if any(papers.due(payments, name) for name in payments.nets):
        house.bilateral.set_alarm(payments.deadline, PAY_IN)
    else:
        _pay_out(house)


def _pay_out(house: House) -> None:
    payments = house.bilateral.payments
    payments.deadline = ""
    tomorrow = house.calendar().after(date.fromisoformat(payments.date))
    replace_by = f"{tomorrow}T{house.config['bilateral']['replace_collateral_by']}"
    for debtor, creditor, _, taken, unpaid in payments.recoveries:
        level = pledged(house, debtor, creditor)
        house.post("collateral applied", debtor, pledge_book(debtor, creditor), BILATERAL, taken)
        if taken:  # art. 15.5
            collateral.call(house, debtor, creditor, level, replace_by)
        standing.add_arrears(house, debtor, creditor, unpaid)
        blocks = house.agents[debtor].standing.blocks
        if (taken or unpaid) and standing.UNPAID not in blocks:
            standing.declare(house, debtor, standing.UNPAID, "its Liquidador has not paid")
    for name in payments.nets:
        house.post("bilateral pay-out", name, BILATERAL, BANK, papers.paid_out(payments, name))
    # Art. 14.3. Only shares that pass from one failed agent to another can leave centavos over.
    residue = house.ledger.balance(BILATERAL)
    if abs(residue) > 2 * len(payments.recoveries):
        raise RuntimeError(f"the bilateral account ends the day at {pesos(residue)}")
    house.post("rounding", "", BILATERAL, ROUNDING, residue)
    papers.file_payments(house)
    wind_up(house)


def wind_up(house: House) -> None:
    """What waits for the day's payments to be over."""
    termination.apply_collateral(house)
    collateral.release_ended(house)
    standing.lift_blocks(house)
    allowance.grant_all(house)


def owed_by(house: House, name: str) -> int:
    payments, group = house.bilateral.payments, standing.group_of(house, name)
    later = (standing.arrears_of(house, group), standing.calls_on(house, group))
    return papers.due(payments, name) + sum(sum(each.values()) for each in later)


def explain_excess(house: House, name: str) -> None:
    """Raises if the bilateral market can say why a payment is more than is owed."""
    payments = house.bilateral.payments
    if payments.deadline and name in payments.failed:
        raise RuedaError(
            f"{name} has failed to pay in time, and a late payment counts as none (OCT-MAE art. "
            f"16.2); it can make good once the others have paid, after {payments.deadline[11:16]}"
        )
    if payments.deadline and name in payments.settlers:
        raise RuedaError(f"{name} settles through {payments.settlers[name]}, which pays for it")


def take(house: House, name: str, amount: int, memo: str) -> int:
    """For today's statement, then arrears, then collateral. Returns what is left of `amount`."""
    payments, group = house.bilateral.payments, standing.group_of(house, name)
    if part := min(amount, papers.due(payments, name)):
        house.post(memo, name, BANK, BILATERAL, part)
        payments.paid[name] = payments.paid.get(name, 0) + part
        amount -= part
    for key, owed in standing.arrears_of(house, group).items():
        if part := min(amount, owed):
            debtor, creditor = key.split()
            house.post(memo, name, BANK, BILATERAL, part)
            house.post(f"arrears of {debtor}", creditor, BILATERAL, BANK, part)
            house.notify(creditor, codes.STATEMENT, f"{debtor} has made good {pesos(part)}")
            standing.add_arrears(house, debtor, creditor, -part)
            amount -= part
    for key, lacking in standing.calls_on(house, group).items():
        if part := min(amount, lacking):
            debtor, creditor = key.split()
            collateral.lodge(house, debtor, creditor, part, None)
            amount -= part
    standing.lift_blocks(house)
    return amount
