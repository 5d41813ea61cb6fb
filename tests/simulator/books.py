"""What an agent believes, from FIX alone."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from market.units import to_price
from simulator.world import require

_MAY_DIFFER = ("34", "60", "97")  # when a report is made again


class Fill(NamedTuple):
    trade_id: str
    account: str
    symbol: str
    quantity: int  # negative for a sale
    price: int


def fill_of(report):
    quantity = int(report["32"]) * (1 if report["54"] == "1" else -1)
    trade_id = report.get("527") or report["880"]
    return Fill(trade_id, report["1"], report["55"], quantity, to_price(Decimal(report["31"])))


class Books:
    def __init__(self, session):
        self.session = session
        self.reports = {}  # every one with an ExecID
        self.open_orders = {}  # the last report of each, by OrderID; quotes are left out
        self.fills = {}  # by ExecID
        self.alleged = []  # the reports that it has been asked to confirm
        self._todays = set()
        self._lists = defaultdict(set)

    def is_repeat(self, message):
        if "17" not in message:
            return False
        first = self.reports.setdefault((message["35"], message["17"], message.get("568")), message)
        if first is message:
            return False
        require(message.get("97") == "Y", "a report came twice without PossResend", message)
        changed = {tag for tag, _ in first.items() ^ message.items()}.difference(_MAY_DIFFER)
        require(not changed, "an ExecID was used for two reports", first, message)
        return True

    def enter(self, message):
        kind, event = message["35"], message.get("150")
        if kind == "AE" and message.get("856") == "1":
            self.alleged.append(message["571"])
        if kind not in ("8", "AE") or event is None:
            return
        if event == "F":
            if message["17"] not in self.fills:
                self._todays.add(message["17"])
            self.fills[message["17"]] = fill_of(message)
        elif event == "H":
            self.fills.pop(message.get("19", message["17"]), None)
        if kind == "AE":
            self._lists[message.get("568")].add(message["17"])
        elif message["37"] != "NONE" and "526" not in message:
            self._lists[message.get("584")].add(message["37"])
            if message["151"] == "0":
                self.open_orders.pop(message["37"], None)
            else:
                self.open_orders[message["37"]] = message

    def end_order_list(self, request_id):
        """An order that a mass status leaves out has ended."""
        for order_id in self.open_orders.keys() - self._lists.pop(request_id, set()):
            del self.open_orders[order_id]

    def end_trade_list(self, request_id):
        """A trade of today's that the list leaves out has been voided."""
        for execution_id in self._todays - self._lists.pop(request_id, set()):
            self.fills.pop(execution_id, None)

    def close_day(self):
        self._todays = set()

    def positions(self):
        held = Counter()
        for fill in self.fills.values():
            if fill.symbol.count("/") < 2:  # a spread's legs are reported too
                held[fill.account, fill.symbol] += fill.quantity
        return held
