"""What an agent may do (L6, L7, L9). Whatever changes its money or its limits ends in `review`."""

from typing import Final

from clearing.at_close.book import remove_blocked
from clearing.bilateral.trading.allowance import grant_all
from clearing.equities import limits as equities
from clearing.risk.collateral import called, debit_of, dues_of, lodged
from clearing.risk.cupo import dollar_rate, update_cupos
from clearing.state import ledger
from clearing.state.amounts import centavos, dollars, pesos
from clearing.state.exposure import ABOVE, NEAR, WITHIN
from clearing.state.house import House
from clearing.state.members import Agent
from clearing.trading.checks import check_limits
from clearing.trading.reserves import withdraw, withdraw_all
from market import codes

# L9: the causes of a block, each lifted on its own.
BY_OPERATOR: Final = "operator"
UNPAID: Final = "unpaid"
IN_DEFAULT: Final = "default"
CLOSING_OUT: Final = "close-out"


def status_of(agent: Agent) -> str:
    if agent.barred_code:
        return "blocked"
    return "reduce-only" if agent.reduce_only else "active"


def review_all(house: House) -> None:
    house.dollar_rate = dollar_rate(house)
    for agent in house.agents.values():
        review(house, agent)


def review(house: House, agent: Agent) -> None:
    """Work out the agent's limits and status again, tell it, and cancel what no longer fits."""
    agent.debit = debit_of(house, agent)
    if UNPAID in agent.standing.blocks and not any(dues_of(house, agent)):
        del agent.standing.blocks[UNPAID]
    equities.watch(house, agent)
    before = agent.cupo.amount
    update_cupos(house, agent)
    if before and agent.cupo.amount != before:
        text = f"cupo {dollars(agent.cupo.amount)}, was {dollars(before)}"
        house.notify(agent.name, codes.CUPO_CHANGED, text)
    _warn(house, agent)
    _update_status(house, agent)
    _cancel_what_does_not_fit(house, agent)


def watch_cupo(house: House, agent: Agent) -> None:
    """A trade has taken a PAN across the warning level, or across the cupo."""
    _warn(house, agent)
    if _update_status(house, agent):
        _cancel_what_does_not_fit(house, agent)


def _warn(house: House, agent: Agent) -> None:
    for cupo in agent.cupos():
        if cupo.announced == WITHIN and cupo.use() == NEAR:
            which = f"special cupo {cupo.name}" if cupo.name else "cupo"
            text = f"PAN {dollars(cupo.pan)}, {which} {dollars(cupo.available)}"
            house.notify(agent.name, codes.CUPO_WARNING, text)
        cupo.announced = cupo.use()


def _update_status(house: House, agent: Agent) -> bool:
    """True if it has changed."""
    before = _announcement(agent)
    agent.barred_code, agent.barred_text = _bar(house, agent)
    agent.withdrawing = agent.standing.withdraws_by is not None
    agent.reduce_only = _why_reduce_only(house, agent)
    after = _announcement(agent)
    if after != before:
        house.notify(agent.name, *after)
        grant_all(house)  # it may be a Liquidador, or the central bank in Giro
    return after != before


def _announcement(agent: Agent) -> tuple[str, str]:
    if agent.barred_code:
        return agent.barred_code, agent.barred_text
    if agent.reduce_only:
        return codes.REDUCE_ONLY, agent.reduce_only
    return codes.AGENT_ACTIVE, "the agent may trade again"


def _bar(house: House, agent: Agent) -> tuple[str, str]:
    if agent.standing.blocks:
        return codes.AGENT_BLOCKED, "; ".join(agent.standing.blocks.values())
    required = centavos(house.config["limits"]["initial_guarantee"])
    held = lodged(house, ledger.INITIAL, agent.name)
    if held < required:
        text = f"initial guarantee lodged {pesos(held)}, required {pesos(required)}"
        return codes.NO_INITIAL_GUARANTEE, text
    if lacking := equities.lacking_guarantee(house, agent):
        return codes.NO_INITIAL_GUARANTEE, lacking
    return "", ""


def _why_reduce_only(house: House, agent: Agent) -> str:
    if agent.standing.withdraws_by is not None:
        return f"withdrawing from the market, by {agent.standing.withdraws_by}"
    if unpaid := called(house, agent, ledger.EXTRAORDINARY):
        return f"extraordinary margin of {pesos(unpaid)} is unpaid"
    for cupo in agent.cupos():
        if cupo.use() == ABOVE:
            return f"PAN is above the cupo of {dollars(cupo.available)}"
    return ""


def _cancel_what_does_not_fit(house: House, agent: Agent) -> None:
    """L9. Between sessions only a block cancels: the agent has until the opening to pay."""
    if agent.barred_code:
        withdraw_all(house, agent.orders(), agent.barred_code, None)
        remove_blocked(house, agent)
    elif not house.day.closed and agent.open_orders and _is_stretched(agent):
        _admit_again(house, agent)


def _is_stretched(agent: Agent) -> bool:
    return (
        bool(agent.reduce_only)
        or any(cupo.worst_pan > cupo.available for cupo in agent.cupos())
        or any(0 < each.series.position_limit < each.net.tally.worst for each in agent.holdings())
        or any(
            account.gross_margin > account.collateral and account.margin > account.collateral
            for account in agent.accounts.values()
        )
    )


def _admit_again(house: House, agent: Agent) -> None:
    """Put the orders through the checks once more, oldest first, and withdraw those that fail."""
    reserved = [(order, order.held, order.held_price) for order in agent.orders()]
    for order, _, price in reserved:
        order.hold(0, price)
    for order, quantity, price in reserved:
        if order.leaving:
            continue
        refusal = check_limits(order.holding, order.buying, quantity, quantity * price, price)
        if refusal is None:
            order.hold(quantity, price)
        else:
            withdraw(house, order, refusal.code, None)
    for order, quantity, price in reserved:
        if order.leaving:  # it can still fill, until the matcher has it out
            order.hold(quantity, price)
