"""Statements, and the bilateral market as it stands, in rows (art. 14.1 and 21.1)."""

from clearing.bilateral.listing import kind_of
from clearing.bilateral.money import collateral, standing
from clearing.bilateral.state import Deal, Payments, directed
from clearing.bilateral.trading import allowance
from clearing.state.amounts import quoted
from clearing.state.house import House
from clearing.state.plain import Row
from market.allowances import NOTIONAL
from market.units import money_text


def due(payments: Payments, name: str) -> int:
    if not payments.deadline or name in payments.failed:
        return 0
    return max(-payments.nets.get(name, 0) - payments.paid.get(name, 0), 0)


def paid_out(payments: Payments, name: str) -> int:
    if payments.deadline or name in payments.failed:
        return 0
    return payments.nets[name] + payments.paid.get(name, 0)


def payment_rows(payments: Payments) -> list[Row]:
    """One for each agent that pays or is paid: a Liquidador's covers those that it settles."""
    return [
        {
            "date": payments.date,
            "agent": name,
            "statement": payments.statement,
            "net": money_text(net),
            "paid_in": money_text(payments.paid.get(name, 0)),
            "due": money_text(due(payments, name)),
            "deadline": payments.deadline or None,
            "paid_out": money_text(paid_out(payments, name)),
            "status": _payment_status(payments, name),
        }
        for name, net in payments.nets.items()
    ]


def _payment_status(payments: Payments, name: str) -> str:
    if name in payments.failed:
        return "failed"
    if not payments.deadline:
        return "settled"
    return "to pay" if due(payments, name) else "waiting"


def file_payments(house: House) -> None:
    for row in payment_rows(house.bilateral.payments):
        house.file("payment", row["agent"], row)


def file_statements(house: House) -> None:
    """Each Posición Neta Bilateral, from both sides. Amounts are positive for the creditor."""
    payments = house.bilateral.payments
    recoveries = {(each[0], each[1]): each[3:] for each in payments.recoveries}
    for debtor, creditor, amount in payments.debts:
        taken, unpaid = recoveries.get((debtor, creditor), (0, 0))
        for agent, counterparty, sign in ((debtor, creditor, -1), (creditor, debtor, 1)):
            row = {
                "statement": payments.statement,
                "counterparty": counterparty,
                "settled_by": payments.settlers.get(agent, agent),
                "mtm": money_text(sign * amount),
                "from_collateral": money_text(sign * taken),
                "unpaid": money_text(sign * unpaid),
                "net": money_text(sign * (amount - unpaid)),
            }
            house.file("netting", agent, row)


def file_valuation(house: House, deal: Deal, buyer_pays: int) -> None:
    """Art. 14.1: one contract's MTM for the day, positive for the side that receives."""
    buyer, seller = deal["buyer"], deal["seller"]
    for agent, counterparty, sign in ((buyer, seller, 1), (seller, buyer, -1)):
        row = {
            "deal": deal["id"],
            "counterparty": counterparty,
            "symbol": deal["symbol"],
            "quantity": sign * deal["quantity"],
            "mtm": money_text(-sign * buyer_pays),
        }
        house.file("valuation", agent, row)


def statement_part(house: House, name: str) -> Row:
    """What an agent's statement says of this market: nothing, if it has no part in it today."""
    payments = house.bilateral.payments
    debts = [each for each in payments.debts if payments.date == house.day.date]
    amounts = [amount if name == to else -amount for by, to, amount in debts if name in (by, to)]
    if not amounts and not (debts and name in payments.nets):
        return {}
    return {"bilateral_mtm": sum(amounts), "bilateral_due": due(payments, name)}


def _terms_text(terms: Row) -> str:
    figure = {"fixed": terms["amount"], "percent": f"{terms['percent']}%"}.get(terms["kind"])
    return "none" if terms["kind"] == "none" else f"{figure or terms['kind']} {terms['due']}"


def agreement_row(house: House, name: str, other: str, agreement: Row) -> Row:
    state = house.bilateral
    return {
        "agent": name,
        "counterparty": other,
        "status": agreement["status"],
        "limit": agreement["limit"],
        "dollar_fixing": agreement["dollar_fixing"],
        "collateral": _terms_text(allowance.terms_of(house, name, other)),
        "counterparty_collateral": _terms_text(allowance.terms_of(house, other, name)),
        "giro": name in state.giro,
        "liquidador": state.settlers.get(name),
    }


def exposure_row(house: House, name: str, other: str, agreement: Row) -> Row:
    """In pesos. `today` and `arrears` are positive when the counterparty owes."""
    state = house.bilateral
    signs = {(other, name): 1, (name, other): -1}
    debts = state.payments.debts if state.payments.deadline else []
    used = state.allowances.used(name, other, NOTIONAL)
    caps = state.allowances.caps(name, other)
    cap = 0 if caps is None else caps[NOTIONAL] or 0
    return {
        "agent": name,
        "counterparty": other,
        "status": agreement["status"],
        "notional": money_text(used),
        "room": None if cap == allowance.MAX_NOTIONAL else money_text(max(cap - used, 0)),
        "today": money_text(sum(signs.get((by, to), 0) * amount for by, to, amount in debts)),
        "arrears": money_text(
            sum(sign * state.arrears.get(directed(*pair), 0) for pair, sign in signs.items())
        ),
        "pledged": money_text(allowance.pledged(house, name, other)),
        "required": money_text(allowance.required(house, name, other)),
        "called": money_text(standing.calls_on(house, [name]).get(directed(name, other), 0)),
        "free": money_text(collateral.free(house, name, other)),
        "held": money_text(allowance.pledged(house, other, name)),
    }


def sides_of(house: House, agent: str | None) -> list[tuple[str, str, Row]]:
    """Each agreement from both sides, or those of one agent from its own."""
    return [
        (name, other, agreement)
        for _, agreement in sorted(house.bilateral.agreements.items())
        for name, other in (agreement["agents"], agreement["agents"][::-1])
        if agent in (None, name) and name in house.agents
    ]


def deal_row(house: House, deal: Deal) -> Row:
    series = house.series[deal["symbol"]]
    is_swap = kind_of(series) == "swap"
    return {
        "deal": deal["id"],
        "date": deal["date"],
        "symbol": series.symbol,
        "buyer": deal["buyer"],
        "seller": deal["seller"],
        "quantity": deal["quantity"],
        "price": quoted(deal["price" if is_swap else "mark"], series.tick),
        "value_to_buyer": money_text(-deal["mark"]) if is_swap else None,
        "dollar_fixing": deal["dollar_fixing"],
        "ends": house.bilateral.endings.get(deal["id"], {}).get("date", series.expiry),
    }
