"""Contracts that end early: by a default (art. 15.6 and 20), or a swap by consent (art. 47.2)."""

from fractions import Fraction
from typing import Final

from clearing.bilateral.listing import kind_of
from clearing.bilateral.money import standing
from clearing.bilateral.state import Deal, directed
from clearing.bilateral.trading import allowance, deals
from clearing.bilateral.trading.agreements import agreement_of
from clearing.bilateral.trading.allowance import pledge_book, pledged
from clearing.bilateral.valuation import forward_result
from clearing.day.hours import today_of
from clearing.risk.status import IN_DEFAULT, review
from clearing.state.amounts import centavos, pesos
from clearing.state.house import House
from clearing.state.ledger import BANK
from clearing.state.plain import Row
from clearing.trading.events import move_position
from market import codes
from market.allowances import pair_of
from market.errors import RuedaError
from market.units import money_text, nearest

_CAUSES: Final = {
    "suspended": "suspended by the BCRA",
    "revoked": "its authorisation is revoked",
    "barred": "it may not act in the market",
    "agreement": "in default under an agreement",
}
_AUTOMATIC: Final = ("suspended", "revoked")


def declare(house: House, arguments: Row) -> None:
    """Art. 18.3-5."""
    name = house.agent_named(arguments["agent"]).name
    standing.declare(house, name, standing.DECLARED, _CAUSES[arguments["cause"]])
    house.raise_barrier()


def after_declaring(house: House, arguments: Row) -> Row:
    ended = terminate_all(house, arguments["agent"]) if arguments["cause"] in _AUTOMATIC else []
    return {"agent": arguments["agent"], "status": "blocked", "terminated": ended}


def reinstate(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    if standing.DECLARED not in agent.standing.blocks:
        raise RuedaError(f"no bilateral default of {agent.name} has been declared")
    if owed := sum(standing.arrears_of(house, [agent.name]).values()):
        raise RuedaError(f"{agent.name} still owes {pesos(owed)}")
    del agent.standing.blocks[standing.DECLARED]
    review(house, agent)


def terminate_all(house: House, name: str) -> list[Row]:
    """For an agent whose orders are out of the books."""
    state = house.bilateral
    pairs = [(deal["buyer"], deal["seller"]) for deal in state.deals.values()]
    pairs += [(key.split()[0], key.split()[1]) for key in state.arrears]
    others = {other for pair in pairs if name in pair for other in pair} - {name}
    return [_terminate(house, name, other, None) for other in sorted(others)]


def begin_termination(house: House, arguments: Row) -> None:
    agreement_of(house, arguments)
    blocks = house.agents[arguments["agent"]].standing.blocks
    if not blocks.keys() & {standing.UNPAID, standing.DECLARED, IN_DEFAULT}:
        raise RuedaError(f"{arguments['agent']} is not in default")
    house.raise_barrier()


def finish_termination(house: House, arguments: Row) -> Row:
    amount = None if arguments["amount"] is None else centavos(arguments["amount"])
    return _terminate(house, arguments["agent"], arguments["counterparty"], amount)


def _terminate(house: House, name: str, other: str, claimed: int | None) -> Row:
    """`claimed` is the counterparty's own figure for the contracts, in place of ours."""
    state = house.bilateral
    ending = state.deals_between(name, other)
    owed = nearest(100 * sum((_unpaid_value(house, each, name) for each in ending), Fraction(0)))
    for deal in ending:
        close(house, deal)
    owed = owed if claimed is None else claimed
    standing.add_arrears(house, name, other, owed)
    forth, back = directed(name, other), directed(other, name)
    balance = state.arrears.get(forth, 0) - state.arrears.get(back, 0)
    if agreement := state.agreements.get(pair_of(name, other)):
        agreement["status"] = "ended"
    state.calls = {key: call for key, call in state.calls.items() if key not in (forth, back)}
    state.to_apply += [forth, back]
    if not state.payments.deadline:
        apply_collateral(house)
    allowance.grant_all(house)
    row = {
        "counterparty": other,
        "contracts": len(ending),
        "value": money_text(owed),
        "final_balance": money_text(balance),
        "unpaid": money_text(state.arrears.get(forth, 0) - state.arrears.get(back, 0)),
    }
    house.file("termination", name, row)
    debtor, creditor = (name, other) if balance >= 0 else (other, name)
    for party in (name, other):
        text = f"final balance: {debtor} owes {creditor} {pesos(abs(balance))}"
        house.notify(party, codes.TERMINATED, text)
    return {"agent": name, **row}


def _unpaid_value(house: House, deal: Deal, debtor: str) -> Fraction:
    """A forward ends at the operator's price, else the last close; a swap at its last MTM."""
    series = house.series[deal["symbol"]]
    price = house.day.set_prices.get(series.symbol)
    if price is None and deal["date"] > (series.closing_date or deal["date"]):
        price = series.closing_price
    if price is None or kind_of(series) == "swap":
        return Fraction(0)
    return forward_result(series, deal, price) * (1 if deal["buyer"] == debtor else -1)


def close(house: House, deal: Deal) -> None:
    series = house.series[deal["symbol"]]
    buyer, seller = (house.accounts[deal[key]] for key in ("buying_account", "selling_account"))
    holdings = seller.holding(series), buyer.holding(series)
    move_position(house, *holdings, deal["quantity"], deal["price"])
    deals.remove(house, deal)


def apply_collateral(house: House) -> None:
    """A terminated pair's pledges meet the final balance, and the rest goes back."""
    state = house.bilateral
    keys, state.to_apply = state.to_apply, []
    for key in keys:
        debtor, creditor = key.split()
        source = pledge_book(debtor, creditor)
        taken = min(pledged(house, debtor, creditor), state.arrears.get(key, 0))
        house.post(f"collateral of {debtor} for a final balance", creditor, source, BANK, taken)
        standing.add_arrears(house, debtor, creditor, -taken)
        house.post("release", debtor, source, BANK, pledged(house, debtor, creditor))
        state.calls.pop(key, None)
    standing.lift_blocks(house)


def end_swap(house: House, arguments: Row) -> Row:
    """It ends at the next business day's settlement, for the amount that the two have agreed."""
    deal = house.bilateral.deals.get(arguments["deal"])
    if deal is None or kind_of(house.series[deal["symbol"]]) != "swap":
        raise RuedaError(f"no swap {arguments['deal']} is open; `deals` lists them")
    day = house.calendar().after(today_of(house)).isoformat()
    if house.series[deal["symbol"]].expiry < day:
        raise RuedaError(f"{deal['symbol']} matures before {day}")
    house.bilateral.endings[deal["id"]] = {"date": day, "buyer_pays": arguments["amount"]}
    amount = centavos(arguments["amount"])
    payer = deal["buyer"] if amount >= 0 else deal["seller"]
    for party in (deal["buyer"], deal["seller"]):
        text = f"swap {deal['id']} ends on {day}, and {payer} pays {pesos(abs(amount))}"
        house.notify(party, codes.TERMINATED, text)
    return {"deal": deal["id"], "date": day, "payer": payer, "amount": money_text(abs(amount))}
