"""Each agent's statement of the day, and the notices of what it must pay (S4, L8)."""

from clearing.bilateral.papers import statement_part
from clearing.bilateral.settlement import awaiting_valuation
from clearing.risk.collateral import dues_of, margin_call
from clearing.state.amounts import dollars
from clearing.state.house import House
from clearing.state.members import Agent
from market import codes
from market.units import money_text


def issue(house: House) -> None:
    """A statement covers both markets, so it waits for the bilateral one if the agent is in it."""
    due, waiting = house.day.statements_due, awaiting_valuation(house)
    house.day.statements_due = {name: mtm for name, mtm in due.items() if name in waiting}
    for name, agent in house.agents.items():
        if name in due and name not in waiting:
            _file_statement(house, agent, due[name])


def _file_statement(house: House, agent: Agent, mtm: dict[str, int]) -> None:
    accounts = agent.accounts.values()
    for account in accounts:
        if account.holdings or account.collateral or mtm.get(account.name, 0):
            line = {
                "account": account.name,
                "mtm": money_text(mtm.get(account.name, 0)),
                "margin": money_text(account.position_margin),
                "collateral": money_text(account.collateral),
                "margin_call": money_text(margin_call(account)),
            }
            house.file("account", agent.name, line)
    dues = dues_of(house, agent)
    between_agents = statement_part(house, agent.name)
    statement = {
        "date": house.day.date,
        "agent": agent.name,
        "mtm": money_text(sum(mtm.values()) + between_agents.get("bilateral_mtm", 0)),
        "margin": money_text(sum(account.position_margin for account in accounts)),
        "collateral": money_text(sum(account.collateral for account in accounts)),
        "debit": money_text(dues.debit),
        "margin_call": money_text(dues.margin_calls),
        "fund_call": money_text(dues.fund_calls),
        "cupo": money_text(agent.cupo.amount),
        "deductions": money_text(agent.cupo.deductions),
        "pan": money_text(agent.cupo.pan),
        **{name: money_text(amount) for name, amount in between_agents.items()},
    }
    house.file("statement", agent.name, statement)


def announce_dues(house: House) -> None:
    for name, agent in house.agents.items():
        dues, cupo = dues_of(house, agent), agent.cupo
        if any(dues):
            code = codes.MARGIN_CALL if dues.margin_calls else codes.PAYMENT_DUE
            house.notify(name, code, f"due before the next opening: {dues.text()}")
        if cupo.deductions:
            text = f"{dollars(cupo.deductions)} deducted, {dollars(cupo.available)} left"
            house.notify(name, codes.CUPO_DEDUCTED, text)
