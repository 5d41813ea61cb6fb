"""Clearing's announcements, each to the function that words it for the message that it answers."""

from collections.abc import Callable
from typing import Any, Final

from gateway.blotter import Blotter, Order, Trade
from gateway.fix.outbox import Post
from gateway.members import Roster
from gateway.reports import accounts, exercise, orders, quotes, reported
from gateway.reports.answer import Answer
from gateway.reports.executions import Executions
from gateway.reports.pacing import MAX_WAITING, Pacer, Steps
from market import codes
from market.records import BUY, NUMBER_AT, SELL, SESSION_AT, Record

_REFUSALS: Final[dict[str, Callable[[Answer, str, str, int], None]]] = {
    "D": orders.refuse_order,
    "F": orders.refuse_change,
    "G": orders.refuse_change,
    "q": orders.refuse_mass_cancel,
    "H": orders.refuse_status,
    "AF": orders.refuse_status,
    "S": quotes.refuse_quote,
    "i": quotes.refuse_quote,
    "Z": quotes.refuse_quote,
    "AD": accounts.refuse_trades,
    "AN": accounts.refuse_positions,
    "BB": accounts.refuse_limits,
    "AE": reported.refuse_report,
    "AL": exercise.refuse_exercise,
}
_REPLIES: Final[dict[str, Callable[[Answer, int, int, list[Any]], None]]] = {
    "H": orders.order_status,
    "AN": accounts.positions,
    "BB": accounts.limits,
    "AL": exercise.exercised,
}
_LONG_REPLIES: Final[dict[str, Callable[[Answer], Steps]]] = {
    "AF": orders.mass_status,
    "AD": accounts.trades,
}
_SWEEPS: Final[dict[str, Callable[[Answer, int], None]]] = {
    "q": orders.mass_canceled,
    "Z": quotes.quotes_canceled,
}


class Announcements:
    def __init__(
        self, post: Post, roster: Roster, blotter: Blotter, executions: Executions
    ) -> None:
        self.pacer = Pacer()
        self._post = post
        self._roster = roster
        self._blotter = blotter
        self._executions = executions

    def refused(self, record: Record) -> None:
        _, code, text, order_id, request = record
        if answer := self._answer(request):
            _REFUSALS[answer.type](answer, code, f"{code} {text}".rstrip(), order_id)

    def quoted(self, record: Record) -> None:
        if answer := self._answer(record[2]):
            quotes.quoted(answer, record[1])

    def swept(self, record: Record) -> None:
        if answer := self._answer(record[2]):
            _SWEEPS[answer.type](answer, record[1])

    def replied(self, record: Record) -> None:
        answer = self._answer(record[4])
        if answer is None:
            return
        if answer.type not in _LONG_REPLIES:
            _REPLIES[answer.type](answer, record[1], record[2], record[3])
        elif not self.pacer.begin(answer.member, _LONG_REPLIES[answer.type](answer)):
            text = f"{codes.RATE_LIMIT} {MAX_WAITING:,} earlier answers have yet to be read"
            _REFUSALS[answer.type](answer, codes.RATE_LIMIT, text, 0)

    def notice(self, record: Record) -> None:
        _, agent, code, text = record
        words = f"{code} {text}".rstrip()
        fields = {42: self._executions.stamp(), 148: words, 33: [{58: words}]}
        for member in self._roster.members.values():
            if agent in ("", member.agent.name):
                member.report_fields("B", fields)

    def booked(self, record: Record) -> None:
        _, trade_id, reason, symbol, price, quantity, buyer, seller = record
        buy, sell = self._order_of(buyer, symbol, BUY), self._order_of(seller, symbol, SELL)
        trade = Trade(trade_id, price, quantity, buy, sell)
        trade.position, trade.seconds = self._post.position, self._blotter.seconds
        trade.reason = reason
        self._blotter.trades.append(trade)
        if buy.order_id:
            self._executions.crossed(trade)
            self.tell_subscribers(trade, buy)
            self.tell_subscribers(trade, sell)
        else:
            self._tell_of_booking(trade)

    def reported(self, record: Record) -> None:
        _, status, text, report, request = record
        if request is not None and (answer := self._answer(request)):
            reported.acknowledge(answer, report)
        report_type, roles = reported.NEWS[status]
        today = {75: self._blotter.trade_date, 60: self._executions.stamp()}
        for role in roles:
            agent = self._roster.agent(report[role]["agent"])
            reported.tell(agent, report, role, {856: report_type, 58: text, **today})

    def voided(self, trade: Trade, reason: str) -> None:
        trade.is_void = True
        if trade.buy.order_id:
            self._executions.voided(trade, reason)
            self.tell_subscribers(trade, trade.buy)
            self.tell_subscribers(trade, trade.sell)
        else:
            self._tell_of_booking(trade)

    def tell_subscribers(self, trade: Trade, order: Order) -> None:
        for member in order.agent.members:
            selection = member.trade_subscription
            if selection is not None and accounts.is_wanted(trade, order, selection):
                fields = accounts.trade_report(trade, order, self._blotter.trade_date)
                fields[568], fields[325] = selection["request_id"], "Y"
                member.report_fields("AE", fields)

    def _order_of(self, party: list[Any], symbol: str, side: int) -> Order:
        """The order that a booked trade fills, or else one made up. A leg bears its spread's id."""
        cause = self._blotter.orders[party[2]] if len(party) > 2 else None
        if cause is not None and cause.symbol == symbol:
            return cause
        nobody = self._roster.member("")
        order = Order(0, self._roster.agent(party[0]), nobody, party[1], symbol, side)
        order.client_id = "" if cause is None else cause.client_id
        return order

    def _tell_of_booking(self, trade: Trade) -> None:
        for order in (trade.buy, trade.sell):
            fields = accounts.trade_report(trade, order, self._blotter.trade_date)
            fields[325] = "Y"
            for member in order.agent.members:
                member.report_fields("AE", fields)

    def _answer(self, request: Record) -> Answer | None:
        member = self._roster.member(request[SESSION_AT])
        member.answered = request[NUMBER_AT]
        if not member.is_heard or member.outbox.has_had_report():
            return None
        return Answer(member, request, self._post.position, self._blotter, self._executions)
