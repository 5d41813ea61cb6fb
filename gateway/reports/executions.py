"""What happens to an order: the blotter is brought up to date, and ExecutionReports go out."""

from typing import Any, Final

from gateway import blotter as statuses
from gateway.blotter import Blotter, Order, Trade
from gateway.figures import write_average, write_date, write_price
from gateway.fix.outbox import Post
from gateway.fix.wire import FIXT, SOH, clean, timestamp
from gateway.members import Member, Roster
from gateway.requests.orders import ORDER_TYPES
from market import codes, records
from market.records import (
    ACCOUNT_AT,
    CLIENT_ID_AT,
    ECHO_AT,
    NUMBER_AT,
    PRICE_AT,
    QUANTITY_AT,
    SESSION_AT,
    SIDE_AT,
    SYMBOL_AT,
    TERMS_AT,
    TIME_IN_FORCE_AT,
    Record,
)

TYPE_CODES: Final = {name: code for code, name in ORDER_TYPES.items()}
_QUOTE_REMOVED: Final = 6
_QUOTE_EXPIRED: Final = 7


def route_of(request: Record) -> str:
    echo = request[ECHO_AT]
    if echo is None:
        return ""
    route: str = echo.get("route", "")
    return route


class Executions:
    def __init__(self, post: Post, roster: Roster, blotter: Blotter) -> None:
        self._post = post
        self._roster = roster
        self._blotter = blotter

    def accepted(self, record: Record) -> None:
        request: Record = record[4]
        blotter = self._blotter
        member = self._roster.member(request[SESSION_AT])
        agent = member.agent if member.agent.name == record[2] else self._roster.agent(record[2])
        account, symbol = blotter.shared(request[ACCOUNT_AT]), blotter.shared(request[SYMBOL_AT])
        order = Order(record[1], agent, member, account, symbol, request[SIDE_AT])
        order.client_id = request[CLIENT_ID_AT]
        order.quantity = request[QUANTITY_AT]
        order.price = request[PRICE_AT]
        order.time_in_force = request[TIME_IN_FORCE_AT]
        order.terms = request[TERMS_AT]
        order.route = route_of(request)
        blotter.add(order)
        if not order.is_quote():
            member.answered = request[NUMBER_AT]
            self._tell(order, order.client_id, f"17={self._post.position}{SOH}150=0{SOH}", "", None)

    def traded(self, record: Record) -> Trade:
        blotter = self._blotter
        resting, incoming = blotter.orders[record[5]], blotter.orders[record[6]]
        trade = Trade(str(record[1]), record[3], record[4], resting, incoming)
        trade.position, trade.seconds = self._post.position, blotter.seconds
        blotter.trades.append(trade)
        last = self._last(trade)
        self._fill(incoming, trade, f"{last}851=2{SOH}")
        self._fill(resting, trade, f"{last}851=1{SOH}")
        return trade

    def queued(self, record: Record) -> None:
        """The desk's orders answer nothing that the session asked."""
        member = self._roster.member(record[4][SESSION_AT])
        answered = member.answered
        self.accepted(record)
        member.answered = record[4][NUMBER_AT] or answered

    def crossed(self, trade: Trade) -> None:
        self._fill(trade.buy, trade, self._last(trade))
        self._fill(trade.sell, trade, self._last(trade))

    def amended(self, record: Record) -> None:
        order, request = self._blotter.orders[record[1]], record[3]
        event = f"17={self._post.position}{SOH}150=5{SOH}41={order.client_id}{SOH}"
        order.client_id = request[CLIENT_ID_AT]
        order.quantity = request[QUANTITY_AT]
        if request[PRICE_AT] is not None:
            order.price = request[PRICE_AT]
        terms: dict[str, Any] | None = request[TERMS_AT]
        if terms is not None:
            changed = {
                key: terms[key] for key in (records.STOP_PRICE, records.DISPLAY) if key in terms
            }
            order.terms = ((order.terms or {}) | changed) or None
        self._tell(order, order.client_id, event, "", request)

    def canceled(self, record: Record) -> None:
        order = self._blotter.orders[record[1]]
        reason: str = record[2]
        request: Record | None = record[3]
        order.status = statuses.EXPIRED if reason == codes.EXPIRED else statuses.CANCELED
        if order.is_quote() and order.filled == 0:
            del self._blotter.orders[order.order_id]
        event = f"17={self._post.position}{SOH}150={order.status}{SOH}"
        if request is not None and request[0] == records.CANCEL:
            self._tell(
                order, request[CLIENT_ID_AT], f"{event}41={order.client_id}{SOH}", "", request
            )
            return
        if order.is_quote():
            if reason == codes.REQUOTED or (request and request[0] == records.QUOTE_CANCEL):
                return
            self._tell_quoter(order, reason)
        self._tell(order, order.client_id, f"{event}58={clean(reason)}{SOH}", "", request)

    def triggered(self, record: Record) -> None:
        order = self._blotter.orders[record[1]]
        opening = f"17={self._post.position}{SOH}58=TRIGGERED{SOH}"
        restated = f"{opening}150=D{SOH}378=8{SOH}"  # FIX 4.4 has no ExecType for it
        self._tell(order, order.client_id, restated, f"{opening}150=L{SOH}", None)

    def priced(self, record: Record) -> None:
        """The fills that follow show the price, so it needs no report of its own."""
        self._blotter.orders[record[1]].price = record[2]

    def voided(self, trade: Trade, reason: str) -> None:
        for order, side in ((trade.buy, "B"), (trade.sell, "S")):
            event = (
                f"17={self._post.position}{side}{SOH}150=H{SOH}19={trade.execution_id(order)}{SOH}"
                f"{self._last(trade)}58={clean(f'VOIDED {reason}')}{SOH}"
            )
            self._tell(order, order.client_id, event, f"{event}880={trade.trade_id}{SOH}", None)

    def status(
        self, order: Order, member: Member, request: Record, extra: str, execution_id: str
    ) -> None:
        if member.is_heard:
            event = f"17={execution_id}{SOH}150=I{SOH}{extra}"
            self._send(member, route_of(request), order, order.client_id, event, "")

    def stamp(self) -> str:
        """When the record at hand happened. Long after it, only floor's clock can say."""
        post = self._post
        return post.moment.stamp if post.is_live else timestamp(self._blotter.seconds)

    def _last(self, trade: Trade) -> str:
        return (
            f"527={trade.trade_id}{SOH}32={trade.quantity}{SOH}31={write_price(trade.price)}{SOH}"
            f"75={self._blotter.trade_date}{SOH}"
        )

    def _fill(self, order: Order, trade: Trade, last: str) -> None:
        order.filled += trade.quantity
        order.value += trade.price * trade.quantity
        order.status = statuses.FILLED if order.filled >= order.quantity else statuses.PARTLY_FILLED
        event = f"17={trade.execution_id(order)}{SOH}150=F{SOH}{last}"
        self._tell(order, order.client_id, event, f"{event}880={trade.trade_id}{SOH}", None)

    def _tell(
        self, order: Order, client_id: str, event: str, event_in_50: str, request: Record | None
    ) -> None:
        """Report to the session that asked, the one that entered the order, and the drop copies."""
        owner = order.member
        asker = None
        if request is not None:
            asker = self._roster.member(request[SESSION_AT])
            if request[0] == records.CANCEL or request[0] == records.REPLACE:
                asker.answered = request[NUMBER_AT]
            route = route_of(request) or (order.route if asker is owner else "")
            self._send(asker, route, order, client_id, event, event_in_50)
        if owner is not asker:
            self._send(owner, order.route, order, client_id, event, event_in_50)
        for copy in order.agent.drop_copies:
            if copy is not owner and copy is not asker:
                self._send(copy, "", order, client_id, event, event_in_50)

    def _send(
        self, member: Member, route: str, order: Order, client_id: str, event: str, event_in_50: str
    ) -> None:
        if not member.is_heard or member.agent is not order.agent or member.outbox.has_had_report():
            return
        is_50 = member.outbox.version == FIXT
        if is_50 and event_in_50:
            event = event_in_50
        price = order.price
        terms = f"40=2{SOH}" if order.terms is None else _terms(order.terms, is_50)
        if price is not None:
            terms = f"{terms}44={write_price(price)}{SOH}"
        leaves = order.quantity - order.filled if order.is_open() else 0
        member.outbox.report(
            "8",
            f"{route}37={order.order_id}{SOH}11={client_id}{SOH}{event}39={order.status}{SOH}"
            f"1={order.account}{SOH}55={order.symbol}{SOH}54={order.side}{SOH}"
            f"38={order.quantity}{SOH}{terms}59={order.time_in_force}{SOH}151={leaves}{SOH}"
            f"14={order.filled}{SOH}6={write_average(order.value, order.filled)}{SOH}"
            f"60={self.stamp()}{SOH}",
        )

    def _tell_quoter(self, order: Order, reason: str) -> None:
        fields = {
            117: order.client_id,
            55: order.symbol,
            54: order.side,
            1: order.account,
            60: self.stamp(),
            297: _QUOTE_EXPIRED if reason == codes.EXPIRED else _QUOTE_REMOVED,
            58: reason,
        }
        if order.member.agent is order.agent:
            order.member.report_fields("AI", fields, order.route)


def _terms(terms: dict[str, Any], is_50: bool) -> str:
    text = f"40={TYPE_CODES.get(terms.get(records.TYPE, ''), '2')}{SOH}"
    if records.STOP_PRICE in terms:
        text += f"99={write_price(terms[records.STOP_PRICE])}{SOH}"
    if records.DISPLAY in terms:
        text += f"{1138 if is_50 else 111}={terms[records.DISPLAY]}{SOH}"
    if records.EXPIRES in terms:
        text += f"432={write_date(terms[records.EXPIRES])}{SOH}"
    if records.QUOTE_ENTRY in terms:
        text += f"526={terms[records.QUOTE_ENTRY]}{SOH}"
    return text
