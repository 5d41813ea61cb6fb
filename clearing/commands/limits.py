"""What the operator and the risk committee lay on an agent (L1, L2, L7, L9, D3)."""

from typing import Final

from clearing.day.hours import today_of
from clearing.day.session import end_special_cupo
from clearing.risk.collateral import called, dues_of, lodged
from clearing.risk.status import BY_OPERATOR, IN_DEFAULT, UNPAID, review
from clearing.state import ledger
from clearing.state.amounts import centavos, dollars, pesos
from clearing.state.house import House
from clearing.state.members import Agent
from clearing.state.plain import Row
from market import codes
from market.errors import RuedaError
from market.units import money_text

MAX_SPECIAL_CUPOS: Final = 100

_CALLS: Final = {
    ledger.EXTRAORDINARY: "extraordinary margin of {}; reduce-only until it is paid",
    ledger.FUND_1: "{} more for Fondo I, due before the next opening",
    ledger.FUND_2: "{} more for Fondo II, due before the next opening",
}


def block(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    agent.standing.blocks[BY_OPERATOR] = f"blocked by the operator: {arguments['reason']}"
    review(house, agent)
    house.raise_barrier()


def unblock(house: House, arguments: Row) -> None:
    """An unpaid debt's block is lifted only by paying."""
    agent = house.agent_named(arguments["agent"])
    agent.standing.blocks.pop(arguments["cause"], None)
    review(house, agent)


def call(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    _call(house, agent, arguments["fund"], centavos(arguments["amount"]))


def _call(house: House, agent: Agent, fund: str, amount: int) -> None:
    required = agent.standing.required
    required[fund] = max(required.get(fund, 0), lodged(house, fund, agent.name)) + amount
    house.notify(agent.name, codes.MARGIN_CALL, _CALLS[fund].format(pesos(amount)))
    review(house, agent)


def release_call(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    agent.standing.required.pop(arguments["fund"], None)
    review(house, agent)


def call_margin(house: House, arguments: Row) -> None:
    """S3: margin on demand. It is always up to date, so this only tells the agent."""
    agent = house.agent_named(arguments["agent"])
    dues = dues_of(house, agent)
    if any(dues):
        house.notify(agent.name, codes.MARGIN_CALL, f"due before the next opening: {dues.text()}")


def call_refill(house: House, _: Row) -> list[Row]:
    calls = []
    for agent in house.agents.values():
        standing = agent.standing
        if standing.fund_2_used and IN_DEFAULT not in standing.blocks and not agent.withdrawing:
            calls.append({"agent": agent.name, "amount": money_text(standing.fund_2_used)})
            _call(house, agent, ledger.FUND_2, standing.fund_2_used)
            standing.fund_2_used = 0
    return calls


def set_segment(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    names = [segment["name"] for segment in house.config["limits"]["segments"]]
    if arguments["segment"] not in (*names, None):
        raise RuedaError(
            f"there is no segment {arguments['segment']}; there are: {', '.join(names)}"
        )
    agent.standing.segment = arguments["segment"]
    review(house, agent)


def grant_cupo(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    name, until, accounts = arguments["name"], arguments["until"], arguments["accounts"]
    others = {key: grant for key, grant in agent.standing.special_cupos.items() if key != name}
    if until < house.day.date:
        raise RuedaError(f"{until} is past: today is {house.day.date}")
    if len(others) >= MAX_SPECIAL_CUPOS:
        raise RuedaError(f"{agent.name} has {MAX_SPECIAL_CUPOS} special cupos already")
    taken = {account: key for key, grant in others.items() for account in grant["accounts"]}
    for account in accounts:
        if account not in agent.accounts or account == agent.own_account:
            raise RuedaError(f"{account} is not a client account of {agent.name}")
        if account in taken:
            raise RuedaError(f"{account} is already under the special cupo {taken[account]}")
    amount = centavos(arguments["amount"])
    agent.standing.special_cupos[name] = {"amount": amount, "until": until, "accounts": accounts}
    agent.recount()
    text = f"special cupo {name} of {dollars(amount)}, until {until}"
    house.notify(agent.name, codes.CUPO_CHANGED, text)
    review(house, agent)


def end_cupo(house: House, arguments: Row) -> None:
    agent = house.agent_named(arguments["agent"])
    if arguments["name"] not in agent.standing.special_cupos:
        raise RuedaError(f"{agent.name} has no special cupo named {arguments['name']}")
    end_special_cupo(house, agent, arguments["name"])
    review(house, agent)


def leave(house: House, arguments: Row) -> None:
    """EX-81 §12.5: in place of answering a call for Fondo II."""
    agent = house.agent_named(arguments["agent"])
    standing = agent.standing
    unpaid = called(house, agent, ledger.FUND_2)
    if not unpaid:
        raise RuedaError(f"{agent.name} has no call for Fondo II to decline (EX-81 §12.5)")
    if UNPAID in standing.blocks:
        raise RuedaError(f"{agent.name} had to give notice before the opening (EX-81 §12.5)")
    days = house.config["limits"]["withdrawal_days"]
    deadline = house.calendar().after(today_of(house), days)
    standing.withdraws_by = standing.withdraws_by or deadline.isoformat()
    standing.required[ledger.FUND_2] -= unpaid
    standing.fund_2_used += unpaid
    review(house, agent)


def rejoin(house: House, arguments: Row) -> None:
    """The call that it declined is made again."""
    agent = house.agent_named(arguments["agent"])
    standing = agent.standing
    if standing.withdraws_by is None:
        raise RuedaError(f"{agent.name} is not withdrawing from the market")
    declined, standing.fund_2_used, standing.withdraws_by = standing.fund_2_used, 0, None
    _call(house, agent, ledger.FUND_2, declined)
