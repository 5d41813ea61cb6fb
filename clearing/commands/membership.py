"""Bringing the agents, accounts and FIX sessions into line with the configuration."""

from clearing.commands.access import update_session
from clearing.state import ledger
from clearing.state.amounts import centavos
from clearing.state.house import House
from clearing.state.members import Account, Agent, Session
from clearing.state.plain import Row
from clearing.trading.quotes import cancel_on_disconnect
from market.records import SESSION


def owners_in(config: Row, table: str) -> dict[str, str]:
    """The agent under which each account, or each session, is configured."""
    return {key: name for name, agent in config["agents"].items() for key in agent[table]}


def own_account_of(terms: Row) -> str:
    accounts: dict[str, Row] = terms["accounts"]
    return next(name for name, account in accounts.items() if account["kind"] == "own")


def take_terms(agent: Agent, terms: Row) -> None:
    agent.terms = {
        key: value for key, value in terms.items() if key not in ("accounts", "sessions")
    }
    agent.own_account = own_account_of(terms)


def update(house: House) -> None:
    _remove_what_is_gone(house)
    for name, terms in house.config["agents"].items():
        agent = house.agents.get(name) or _admit(house, name, terms)
        take_terms(agent, terms)
        for key, account in terms["accounts"].items():
            if key not in house.accounts:
                house.accounts[key] = agent.accounts[key] = Account(key, agent, "")
                _lodge(house, name, ledger.book(ledger.MARGIN, key), account["collateral"])
            house.accounts[key].cuit = account["cuit"]
        for key in terms["sessions"]:
            update_session(house, house.sessions.setdefault(key, Session(key, agent)))


def _admit(house: House, name: str, terms: Row) -> Agent:
    agent = house.agents[name] = Agent(name)
    _lodge(house, name, ledger.book(ledger.INITIAL, name), terms["initial_guarantee"])
    _lodge(house, name, ledger.book(ledger.FUND_2, name), terms["fund_2"])
    agent.standing.required[ledger.FUND_2] = centavos(terms["fund_2"])
    return agent


def _lodge(house: House, agent: str, target: str, amount: str) -> None:
    house.post("opening balance", agent, ledger.BANK, target, centavos(amount))


def _remove_what_is_gone(house: House) -> None:
    sessions, accounts = owners_in(house.config, "sessions"), owners_in(house.config, "accounts")
    for name in [name for name in house.sessions if name not in sessions]:
        cancel_on_disconnect(house, name)
        session = house.sessions.pop(name)
        for order_id in session.tied_orders:
            house.orders[order_id].tied_to = None
        house.out.append([SESSION, name, session.settings | {"enabled": False}])
    for name in [name for name in house.accounts if name not in accounts]:
        del house.accounts.pop(name).agent.accounts[name]
    for name in [name for name in house.agents if name not in house.config["agents"]]:
        del house.agents[name]
