"""Two QuickFIX members who trade without pause, and afterwards check all that they were told."""

import collections
import contextlib
import itertools
import random
import threading

from support.engines.member import Member, now

SYMBOL = "DLR/MAR26"
_IN_FLIGHT = 100


class Witness:
    """Sends from a thread. While it is disconnected its engine stores requests, for a resend."""

    def __init__(self, member, side):
        self.member = member
        self.side = side
        self.requests = []
        self._answered = set()
        self._read = 0
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._send, daemon=True)
        self._thread.start()

    def stop(self):
        self._stopping.set()
        self._thread.join()

    def wait_for_answers(self, more):
        """Until this many more requests have been answered."""
        target = len(self._answered) + more
        self.member.wait_for(lambda: len(self._answered) >= target, f"{more} more answers")

    def _send(self):
        chance = random.Random(self.side)
        for number in itertools.count():
            while not self._stopping.wait(0.003) and self._unanswered() >= _IN_FLIGHT:
                pass
            if self._stopping.is_set():
                return
            client_id = f"c{number}"
            if number % 4 == 3:
                naming = {41: f"c{number - 3}", 55: SYMBOL, 54: self.side, 38: 1, 60: now()}
                self.member.send("F", {11: client_id, **naming})
            else:
                self.member.order(
                    client_id, self.side, chance.randint(1, 3), chance.randint(10, 14)
                )
            self.requests.append(client_id)

    def _unanswered(self):
        fresh = self.member.received[self._read :]
        self._read += len(fresh)
        answers = {message.client_id for message in fresh if message.type in ("8", "9")}
        self._answered |= answers
        return len(self.requests) - len(self._answered)

    def settle(self):
        """Once it has stopped, wait for every answer."""
        self.member.wait_for(lambda: self._unanswered() == 0, "answer to every request")

    def check(self, market):
        member = self.member
        member.send("AF", {584: "last", 585: 7})
        member.expect("8", {584: "last", 912: "Y"})
        assert member.rejects() == []
        assert [m for m in member.sent + member.received if "too low" in m.text] == []

        reports, resting = {}, {}
        for report in member.received:
            if report.type == "8" and report[150] == "I":
                if report[911] != "0":
                    resting[report.order_id] = report.leaves
            elif report.type == "8":
                first = reports.setdefault(report[17], report)
                assert first is report or report.get(97) == "Y", f"unmarked repeat: {report}"
                assert _substance(first) == _substance(report)
        entered = collections.Counter(r.client_id for r in reports.values() if r[150] == "0")
        assert entered == {each: 1 for each in self.requests if int(each[1:]) % 4 != 3}

        leaves = {report.order_id: report.leaves for report in reports.values()}
        assert {order: left for order, left in leaves.items() if left} == resting
        filled = sum(report.last_quantity for report in reports.values() if report.is_fill)
        (position,) = market.query("positions", agent=member.name)
        assert position["quantity"] == (filled if self.side == 1 else -filled)
        return filled


def _substance(report):
    return [report.get(tag) for tag in (11, 37, 150, 39, 32, 31, 14, 151)]


class Witnesses:
    def __init__(self, buyer, seller):
        self.both = (buyer, seller)

    def trade(self, requests=100):
        for witness in self.both:
            witness.wait_for_answers(requests)


@contextlib.contextmanager
def witnessed(market, ports=None):
    """Trading goes on through the block. At its end the members' books must be clearing's."""
    ports = ports or (market.fix_port, market.fix_port)
    with (
        Member(market.folder / "buyer", ports[0], "DELTA") as buyer,
        Member(market.folder / "seller", ports[1], "OMEGA", "FIXT.1.1") as seller,
    ):
        witnesses = Witnesses(Witness(buyer.log_on(), 1), Witness(seller.log_on(), 2))
        try:
            witnesses.trade()
            yield witnesses
            witnesses.trade()
        finally:
            for witness in witnesses.both:
                witness.stop()
        for witness in witnesses.both:
            witness.settle()
        bought, sold = (witness.check(market) for witness in witnesses.both)
        assert bought == sold > 0
    assert "agrees" in market.verify()
