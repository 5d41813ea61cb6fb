"""Clearing: a pure function from floor to the orders log."""

from typing import Any

from clearing.at_close import orders as at_close
from clearing.bilateral import day as bilateral
from clearing.commands import agenda
from clearing.commands.access import tokens_in_force
from clearing.options import exercise
from clearing.reported import confirmation
from clearing.snapshot import restore_house, snapshot_of
from clearing.spreads.fills import spread_traded
from clearing.state.house import House, Paper
from clearing.state.members import Session
from clearing.trading import entry, events, inquiries, quotes
from clearing.trading.checks import Refusal, check_session, unknown_session
from journal.roles import State
from market import records
from market.records import TIME_IN_FORCE_AT, Record


class Clearing:
    def __init__(self) -> None:
        self.house = House()

    @property
    def config(self) -> dict[str, Any] | None:
        """The configuration as last applied. What verbs have changed since is kept apart."""
        return self.house.config or None

    @property
    def sandbox(self) -> bool:
        return bool(self.house.config and self.house.config["market"]["sandbox"])

    @property
    def tokens(self) -> dict[str, dict[str, Any]]:
        """By name: {hash, role}."""
        return tokens_in_force(self.house)

    @property
    def papers(self) -> list[Paper]:
        return self.house.papers

    @property
    def paper_count(self) -> int:
        """How many papers the log has caused so far, handed over or not."""
        return self.house.paper_count

    def take_papers(self) -> list[Paper]:
        papers = self.house.papers
        self.house.papers = []
        return papers

    def apply(self, floor: list[Record]) -> list[Record]:
        house = self.house
        decisions: list[Record] = []
        house.out = decisions
        for record in floor:
            kind: int = record[0]
            if kind == records.LEVEL:
                continue
            if kind >= records.ACCEPTED:
                _follow_matcher(house, kind, record)
            elif kind == records.QUOTE:
                quotes.quote(house, record)
            elif records.NEW <= kind < records.PLACE:
                _answer_request(house, kind, record)
            elif kind == records.TICK:
                agenda.tick(house, record[1])
            elif kind == records.COMMAND:
                agenda.submit(house, record)
            elif kind == records.LOGOUT:
                quotes.cancel_on_disconnect(house, record[1])
        return decisions

    def snapshot(self) -> State:
        return snapshot_of(self.house)

    def restore(self, state: State) -> None:
        self.house = restore_house(state)


def _follow_matcher(house: House, kind: int, event: Record) -> None:
    if kind == records.ACCEPTED:
        events.accepted(house, event[1])
    elif kind == records.CANCELED:
        events.canceled(house, event[1])
    elif kind == records.TRADE:
        if not events.traded(house, event):
            spread_traded(house, event)
    elif kind == records.AMENDED:
        events.amended(house, event)
    elif kind == records.REFUSED:
        events.refused(house, event)
    elif kind == records.TRIGGERED:
        events.triggered(house, event[1])
    elif kind == records.PRICED:
        events.priced(house, event[1], event[2])
    elif kind == records.REACHED:
        agenda.reached(house, event[1], event[2])
    elif kind == records.POSTED or kind == records.DRAWN or kind == records.PHASE:
        bilateral.follow(house, event)


def _answer_request(house: House, kind: int, request: Record) -> None:
    session = house.sessions.get(request[records.SESSION_AT])
    original: Record = request[7] if kind == records.DECLINED else request
    refusal: Refusal | None
    if kind == records.DECLINED:
        refusal = Refusal(request[5], request[6])
    elif session is None:
        refusal = unknown_session(request[records.SESSION_AT])
    elif kind == records.INQUIRY:
        refusal = inquiries.inquire(house, session, request)
    elif not session.may_trade:
        refusal = check_session(session)
    elif kind == records.NEW:
        time_in_force: int = request[TIME_IN_FORCE_AT]
        if time_in_force == records.AT_THE_CLOSE:
            refusal = at_close.take_request(house, session, request)
        else:
            refusal = entry.enter(house, session, request)
    elif kind == records.CANCEL:
        refusal = entry.cancel(house, session, request, _order_named(house, session, request))
    elif kind == records.REPLACE:
        refusal = entry.replace(house, session, request, _order_named(house, session, request))
    elif kind == records.EXERCISE:
        refusal = exercise.take_request(house, session, request)
    elif kind == records.REPORT:
        refusal = confirmation.take_request(house, session, request)
    elif kind == records.QUOTE_CANCEL:
        refusal = quotes.cancel_quotes(house, session, request)
    else:
        refusal = quotes.cancel_orders(house, session, request)
    if refusal is not None:
        order_id = 0 if session is None else _order_named(house, session, original)
        house.out.append([records.REFUSED, refusal.code, refusal.text, order_id, original])


def _order_named(house: House, session: Session, request: Record) -> int:
    """The order that a request would change, or whose ClOrdID it repeats; else 0."""
    kind: int = request[0]
    if kind == records.CANCEL or kind == records.REPLACE:
        return entry.resolve(house, session, request[-2], request[-1] or 0)
    return session.client_ids.get(request[records.CLIENT_ID_AT]) if kind == records.NEW else 0
