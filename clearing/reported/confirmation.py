"""One side reports a trade; the other accepts or declines it, or else it lapses.

A report that waits reserves nothing. Both sides are checked when it is accepted.
"""

from typing import Any, Final, NamedTuple

from clearing.reported.kinds import kind_of
from clearing.reported.report import Party, Report
from clearing.reported.waiting import announce, end
from clearing.state.house import House
from clearing.state.members import Agent, Session
from clearing.state.plain import Row
from clearing.trading.checks import Refusal, unknown_account
from market import codes
from market.records import BUY, CLIENT_ID_AT, Record

MAX_WAITING: Final = 1000  # of one agent's making
MAX_REPORTS: Final = 100_000  # by one agent in one day


class _Asked(NamedTuple):
    """A REPORT, after its opening."""

    step: str
    action: str
    trade_type: int
    reference: str
    symbol: str
    quantity: int
    price: int | None
    sides: list[list[Any]]
    terms: Row


def take_request(house: House, session: Session, request: Record) -> Refusal | None:
    agent, asked = session.agent, _Asked(*request[5:])
    named = _waiting(house, agent, asked, asked.reference or request[CLIENT_ID_AT])
    if asked.step == "submit" and (named is None or asked.action == "new"):
        return _submit(house, agent, asked, request)
    if named is None:
        return Refusal(codes.UNKNOWN_REPORT, "no such report awaits this answer from the agent")
    if asked.step == "accept":
        return _accept(house, agent, named, asked, request)
    if asked.step == "submit" and asked.action == "replace":
        return Refusal(codes.UNSUPPORTED, "withdraw a report that waits, and make another")
    status = "declined" if asked.step == "decline" else "withdrawn"
    end(house, named.id, status, f"{codes.REQUESTED} {status} by {agent.name}", request)
    return None


def _waiting(house: House, agent: Agent, asked: _Asked, name: str) -> Report | None:
    """By the market's id; its maker may use its own."""
    state = house.off_screen
    role = "taker" if asked.step in ("accept", "decline") else "maker"
    if role == "maker":
        name = state.report_ids.get(agent.name, {}).get(name, name)
    row = state.reports.get(name)
    return Report.from_row(row) if row and row[role]["agent"] == agent.name else None


def _submit(house: House, agent: Agent, asked: _Asked, request: Record) -> Refusal | None:
    state, client_id = house.off_screen, request[CLIENT_ID_AT]
    used = state.report_ids.setdefault(agent.name, {})
    if client_id in used:
        return Refusal(codes.DUPLICATE_CLORDID, f"TradeReportID {client_id} is already in use")
    waiting = sum(row["maker"]["agent"] == agent.name for row in state.reports.values())
    if waiting >= MAX_WAITING or len(used) >= MAX_REPORTS:
        text = f"an agent may have {MAX_WAITING:,} reports waiting, and make {MAX_REPORTS:,} a day"
        return Refusal(codes.TOO_MANY_ORDERS, text)
    parties = _parties(house, agent, asked.sides)
    if isinstance(parties, Refusal):
        return parties
    terms = asked.terms
    if asked.action != "new":
        terms = {"trade_id": asked.reference} | terms
    report = Report(
        f"R{state.last_report_id + 1}",
        client_id,
        house.now,
        asked.action,
        asked.trade_type,
        asked.symbol,
        asked.quantity,
        asked.price,
        terms,
        *parties,
    )
    if kind_of(house, report).binds(house, report, agent.name):
        return _register(house, report, request)
    if report.maker.agent != agent.name:
        return Refusal(codes.UNKNOWN_ACCOUNT, "neither side is the agent's")
    refusal = kind_of(house, report).vet(house, report) or vet_side(house, report, report.maker)
    if refusal is None:
        state.last_report_id += 1
        used[client_id] = report.id
        state.reports[report.id] = report.row()
        announce(house, report.row(), "alleged", "", request)
    return refusal


def _register(house: House, report: Report, request: Record) -> Refusal | None:
    """A report that needs no confirmation. Its kind knows a trade that it has had before."""
    kind, taker = kind_of(house, report), report.taker
    taker.account = taker.account or house.agents[taker.agent].own_account
    refusal = (
        kind.vet(house, report)
        or vet_side(house, report, report.maker)
        or vet_side(house, report, taker)
    )
    if refusal is None:
        house.off_screen.last_report_id += 1
        announce(house, report.row(), "registered", "", request)
        kind.book(house, report)
    return refusal


def _parties(house: House, agent: Agent, sides: list[list[Any]]) -> tuple[Party, Party] | Refusal:
    """A side is known by its agent or else by its account. One with neither is the sender's."""
    parties = []
    for side, account, name in sides:
        owner = house.accounts[account].agent.name if account in house.accounts else ""
        if account and (not owner or name not in ("", owner)):
            return unknown_account(account)
        parties.append(Party(name or owner, account, side == BUY))
    maker, taker = sorted(parties, key=lambda each: (each.agent != agent.name, each.agent != ""))
    making = house.agents.get(maker.agent or agent.name)
    if making is None:
        return Refusal(codes.UNKNOWN_ACCOUNT, "neither side is the agent's")
    if taker.agent not in house.agents:
        text = f"there is no agent {taker.agent}" if taker.agent else "name the other side's agent"
        return Refusal(codes.UNKNOWN_COUNTERPARTY, text)
    return Party(making.name, maker.account or making.own_account, maker.buying), taker


def _accept(
    house: House, agent: Agent, report: Report, asked: _Asked, request: Record
) -> Refusal | None:
    taker = report.taker
    if differing := _difference(report, asked):
        return Refusal(codes.BAD_ORDER, f"the {differing} is not that of report {report.id}")
    for side, account, name in asked.sides:
        if (side == BUY) == taker.buying:
            taker.account = account or taker.account
        elif agent.name != report.maker.agent and (name == agent.name or account in agent.accounts):
            return Refusal(codes.BAD_ORDER, f"the side is not that of report {report.id}")
    taker.account = taker.account or agent.own_account
    if taker.account not in agent.accounts:
        return unknown_account(taker.account)
    kind = kind_of(house, report)
    making = house.agents.get(report.maker.agent)
    if making is None or report.maker.account not in making.accounts:  # ported, or removed
        return _fail(house, report, unknown_account(report.maker.account))
    if refusal := kind.vet(house, report) or vet_side(house, report, taker):
        return refusal
    if refusal := vet_side(house, report, report.maker):
        return _fail(house, report, refusal)
    house.off_screen.reports[report.id] = report.row()
    end(house, report.id, "accepted", "", request)
    kind.book(house, report)
    return None


def _fail(house: House, report: Report, makers: Refusal) -> Refusal:
    """The maker is told why, and the side that accepted only that it failed."""
    end(house, report.id, "failed", f"{makers.code} {makers.text}", None)
    return Refusal(codes.COUNTERPARTY_REFUSED, f"{report.maker.agent} cannot take the trade")


def _difference(report: Report, asked: _Asked) -> str:
    """An acceptance need not repeat the terms, but may not contradict them."""
    if asked.symbol not in ("", report.symbol):
        return "symbol"
    if asked.quantity not in (0, report.quantity):
        return "quantity"
    return "" if asked.price in (None, report.price or 0) else "price"


def vet_side(house: House, report: Report, party: Party) -> Refusal | None:
    agent = house.agents[party.agent]
    if agent.barred_code:
        return Refusal(agent.barred_code, agent.barred_text)
    if party.account not in agent.accounts:
        return unknown_account(party.account)
    return kind_of(house, report).vet_side(house, report, party)
