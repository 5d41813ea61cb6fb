"""Replays the log from nothing, a record at a time, and holds everyone to what it says."""

from collections import Counter

from clearing.core import Clearing
from gateway.core import Gateway
from journal.batch import FLOOR, ORDERS
from matcher.core import Matcher
from simulator.books import fill_of
from simulator.limits import Limits
from simulator.tape import Tape, read_logs
from simulator.world import require
from support.memory_disk import MemoryDisk


class Audit:
    def __init__(self, story):
        self.tape = Tape()
        self.clearing = Clearing()
        self._story = story
        self._papers = []

    def papers(self, kind):
        return [row for _, its_kind, _, _, row in self._papers if its_kind == kind]

    def run(self):
        story = self._story
        logs = read_logs(story.market.entries())
        floor = [record for _, record in logs[FLOOR]]
        decisions = self._replay(floor)
        recorded = [record for _, record in logs[ORDERS]]
        require(decisions == recorded, "a replay differs", "clearing's decisions")
        matcher = Matcher()
        events = [record for writer, record in logs[FLOOR] if writer == "matcher"]
        require(matcher.apply(decisions) == events, "a replay differs", "the matcher's events")
        for agent in story.agents:
            self._check_reports(agent)
            self._check_books(agent)
        self._check_done_once()
        self._check_states(floor, matcher)
        for flow in story.flows:
            flow.check(self)
        story.world.counts.update(code for _, code in sorted(self.tape.refused))
        story.world.counts["request"] += self.tape.requests.total()
        story.world.counts["trade"] += len(self.tape.trades)

    def _replay(self, floor):
        house = self.clearing.house
        limits, decisions = Limits(self.tape, house), []
        for record in floor:
            limits.read(record)
            for decision in self.clearing.apply([record]):
                limits.decided(decision)
                decisions.append(decision)
            if papers := self.clearing.take_papers():
                self._papers += papers
                totals = Counter()
                for balances in house.ledger.books.values():
                    totals.update(balances)
                require(not any(totals.values()), "the ledger does not sum to zero", totals)
                left = house.ledger.balances("house:variation")
                require(not left, "a settlement did not pay what it collected", left)
        return decisions

    def _check_reports(self, agent):
        for report in agent.books.reports.values():
            require(self._is_true(agent, report), "a report is not true", report)

    def _is_true(self, agent, report):
        tape, event = self.tape, report["150"]
        if event in ("F", "H"):
            fill = fill_of(report)
            if fill not in tape.trades.get(fill.trade_id, ()):
                return False
            if event == "H" and fill.trade_id not in tape.voided:
                return False
        if event == "8":
            client_id = report["11"]
            # An order that is sent again may pass where it had failed, unheard, the first time.
            was_entered = (client_id,) in tape.entered
            return (client_id, report["58"].split()[0]) in tape.refused and (
                not was_entered or client_id in agent.sent_twice
            )
        if report["35"] != "8" or report["37"] == "NONE":
            return True
        order_id = int(report["37"])
        order = tape.orders.get(order_id)
        return (
            order is not None
            and (order.account, order.symbol) == (report["1"], report["55"])
            and order.side == int(report["54"])
            and (int(report["38"]), int(report["14"]), int(report["151"])) in tape.states[order_id]
        )

    def _check_books(self, agent):
        house, books = self.clearing.house, agent.books
        fills = Counter(
            fill
            for trade_id, fills in self.tape.trades.items()
            for fill in fills
            if fill.account in agent.accounts and trade_id not in self.tape.voided
        )
        known = Counter(books.fills.values())
        require(known == fills, "an agent's fills are wrong", known - fills, fills - known)

        positions = {
            (holding.account.name, holding.series.symbol): holding.position
            for holding in house.agents[agent.name].holdings()
            if holding.position
        }
        held = {key: n for key, n in books.positions().items() if n and key[1] in house.series}
        require(held == positions, "an agent's positions are wrong", held, positions)

        orders = {
            order.id: order.quantity - order.filled
            for order in house.agents[agent.name].orders()
            if not self.tape.orders[order.id].is_quote
        }
        believed = {int(key): int(report["151"]) for key, report in books.open_orders.items()}
        require(believed == orders, "an agent's orders are wrong", agent.session, believed, orders)

    def _check_done_once(self):
        sent_twice = {each for agent in self._story.agents for each in agent.sent_twice}
        twice = [key for key, n in self.tape.requests.items() if n > 1 and key not in sent_twice]
        require(not twice, "a request was taken twice", twice)
        applied = Counter(row["command_id"] for row in self.papers("audit"))
        given = Counter(list(self._story.operator.commands))
        require(
            applied == given, "a command was not applied once", applied - given, given - applied
        )

    def _check_states(self, floor, matcher):
        processes = [each.process for each in self._story.market.machines if each.process]
        gateway = Gateway("auditor", MemoryDisk().folder("store"), processes[0])
        gateway.follow(floor, 0)
        cleared, matched, followed = (
            self.clearing.snapshot(),
            matcher.snapshot(),
            gateway.snapshot(),
        )
        for process in processes:
            name = process.machine.name
            if process.clearing is not None:
                require(
                    process.clearing.snapshot() == cleared, "a replay differs", name, "clearing"
                )
            if process.matcher is not None:
                require(process.matcher.snapshot() == matched, "a replay differs", name, "matcher")
            if process.gateway is not None:
                state = process.gateway.snapshot()
                for key in ("position", "blotter", "screen"):
                    require(state[key] == followed[key], "a replay differs", name, key)
