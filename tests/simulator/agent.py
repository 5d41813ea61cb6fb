"""An agent: it sends requests, expects an answer to each, and reconciles after a reset."""

from itertools import count

from simulator.books import Books
from simulator.engine import Engine

ID_TAGS = {
    "S": 117,
    "i": 117,
    "Z": 117,
    "AF": 584,
    "AD": 568,
    "AN": 710,
    "AL": 710,
    "BB": 909,
    "AE": 571,
}
"""The tag that names each kind of request, and comes back in its answer. For the rest, 11."""


class Agent:
    """One that `forgets` may have its numbers reset, and so lose messages. No other loses any."""

    def __init__(self, market, session, settings, name, accounts):
        self.session, self.name, self.accounts = session, name, accounts
        self.may_trade = not settings["drop_copy"]
        self.forgets = market.world.chance(0.35)
        self.books = Books(session)
        self.unanswered = {}
        self.sent_twice = set()  # ids of the orders that it has sent again, with PossResend
        self.engine = Engine(market, session, settings["gateway"], self)
        self._world = market.world
        self._ids = count(1)
        self._has_begun = False
        self._closes_day = False

    def request(self, kind, body):
        """Send a request under a new id, and give the id. `body` has | after each field."""
        request_id = f"{self.session}.{next(self._ids)}"
        body = f"{ID_TAGS.get(kind, 11)}={request_id}|{body}".replace("<NOW>", self.engine.now())
        self.unanswered[request_id] = kind, body
        self.engine.send(kind, body)
        return request_id

    def close_day(self):
        """Once the market has closed. Tomorrow it would be too late to ask for today's trades."""
        if self.forgets:
            self._closes_day = True
            self._reconcile()

    def is_closing_day(self):
        return self._closes_day

    def numbers_restarted(self):
        unanswered, self.unanswered = self.unanswered, {}
        for request_id, (kind, body) in unanswered.items():
            if kind == "D":
                self.sent_twice.add(request_id)
                self.unanswered[request_id] = kind, body
                self.engine.send(kind, f"97=Y|{body}")
        if self._has_begun:
            self._world.count("numbers reset", self.session)
            self._reconcile()
        self._has_begun = True

    def take(self, message):
        if self.books.is_repeat(message):
            self._world.counts["report made again"] += 1
            return
        self.books.enter(message)
        if message.get("912") == "N" or (message["35"] == "AQ" and message.get("748") != "0"):
            return
        for tag in ("584", "568", "790", "710", "909", "117", "571", "11"):
            if tag in message:
                self._answered(message[tag])
                return

    def _answered(self, request_id):
        kind, _ = self.unanswered.pop(request_id, (None, None))
        if kind == "AF":
            self.books.end_order_list(request_id)
        elif kind == "AD":
            self.books.end_trade_list(request_id)
            if self._closes_day and request_id == self._trades_request:
                self._closes_day = False
                self.books.close_day()

    def _reconcile(self):
        self.request("AF", "585=7|")
        self._trades_request = self.request("AD", "569=0|")
