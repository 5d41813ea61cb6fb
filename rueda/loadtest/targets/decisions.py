"""Steps as the decisions that clearing would make of them, and the matcher's events as answers."""

from market import codes, records
from market.records import (
    ACCEPTED,
    AMENDED,
    BUY,
    CANCELED,
    NUMBER_AT,
    QUOTED,
    REFUSED,
    SELL,
    SWEPT,
    TRADE,
    Record,
)
from rueda.loadtest.flow import CANCEL, NEW, QUOTE, REPLACE, TAKE, Step, Trader
from rueda.loadtest.tally import Tally


def order_id(number: int, side: int = BUY) -> int:
    """The id of the order that a step enters. A quote enters one on each side."""
    return 2 * number + side


class Decisions:
    def __init__(self, traders: list[Trader]) -> None:
        self._agents = [trader.comp_id for trader in traders]
        self._quotes: dict[tuple[str, str], int] = {}

    def of(self, step: Step) -> list[Record]:
        agent = self._agents[step.trader]
        opening = [agent, step.number, str(step.number), None]
        order = [step.account, step.symbol, step.side, step.quantity, step.price]
        named = order_id(step.order)
        if step.kind in (NEW, TAKE):
            time_in_force = records.DAY if step.kind == NEW else records.IMMEDIATE_OR_CANCEL
            request = [records.NEW, *opening, *order, time_in_force, None]
            return [[records.PLACE, named, agent, step.price, request]]
        if step.kind == CANCEL:
            request = [records.CANCEL, *opening, str(step.previous), 0]
            return [[records.WITHDRAW, named, codes.REQUESTED, request]]
        if step.kind == REPLACE:
            request = [records.REPLACE, *opening, *order, None, None, str(step.previous), 0]
            return [[records.AMEND, named, step.price, request]]
        return self._of_quote(step, opening)

    def _of_quote(self, step: Step, opening: Record) -> list[Record]:
        """The announcement that answers it comes last, so that its time covers the work."""
        decisions: list[Record] = []
        key = (step.account, step.symbol)
        if (old := self._quotes.pop(key, None)) is not None:
            for side in (BUY, SELL):
                decisions.append([records.WITHDRAW, order_id(old, side), codes.REQUOTED, None])
        if step.kind != QUOTE:
            request = [records.QUOTE_CANCEL, *opening, step.account, [step.symbol]]
            return [*decisions, [SWEPT, 1, request]]
        self._quotes[key] = step.number
        terms = {records.QUOTE_ENTRY: "1"}
        for side, price in ((BUY, step.price), (SELL, step.offer)):
            request = [records.NEW, *opening, *key, side, step.quantity, price, records.DAY, terms]
            decisions.append(
                [records.PLACE, order_id(step.number, side), opening[0], price, request]
            )
        entry = ["1", step.symbol, step.price, step.quantity, step.offer, step.quantity]
        return [*decisions, [QUOTED, [["", ""]], [records.QUOTE, *opening, step.account, [entry]]]]


def count_events(events: list[Record], tally: Tally, now_ns: int) -> None:
    numbers: list[int] = []
    for event in events:
        kind: int = event[0]
        if kind == records.LEVEL:
            continue
        if kind == TRADE:
            tally.fills += 2
        elif kind == ACCEPTED:
            request = event[4]
            if request[-1] is None:  # with terms, it is one side of a quote
                numbers.append(request[NUMBER_AT])
        elif kind in (CANCELED, AMENDED, REFUSED, QUOTED, SWEPT) and event[-1] is not None:
            numbers.append(event[-1][NUMBER_AT])
            if kind == REFUSED:
                tally.refusals[event[1]] += 1
    tally.answer(numbers, now_ns)
