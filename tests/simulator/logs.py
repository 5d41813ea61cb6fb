"""The two arrangements: one process on the embedded log, or several on two shared topics."""

from journal.batch import FLOOR, ORDERS, decode, encode
from journal.embedded import STREAM, EmbeddedLog
from journal.segments import Segments
from simulator.machines import Machine, Process
from simulator.world import require

STALL_S = 0.15


class EmbeddedMarket:
    def __init__(self, world, plan):
        self.world, self.plan = world, plan
        machine = Machine(self, "market", ("clearing", "matcher"), "gateway")
        self.machines = [machine]
        self.gateways = {"gateway": machine}

    def new_process(self, machine):
        return EmbeddedProcess(machine)

    def behind(self):
        process = self.machines[0].process
        return [] if process and process.is_serving() and process.is_idle() else ["market"]

    def entries(self):
        def refuse(torn):
            require(False, "the log is torn although it is live", torn)

        segments = Segments(self.machines[0].disk.folder("log"))
        return [payload for _, _, payload in segments.read(0, refuse)]


class EmbeddedProcess(Process):
    def recover(self):
        segments = Segments(self.machine.disk.folder("log"), self.plan.segment_bytes)
        self._log = EmbeddedLog(self.node, segments, lambda: 0)
        self.node.restore({STREAM: segments.end})
        for _ in self._log.replay():
            pass
        self._log.go_live()
        self.write()

    def write(self):
        self._log.turn()
        self.world.note(self.machine.name, b"the log ends at %d" % self._log.segments.end)

    def is_idle(self):
        return not self.is_frozen()

    def take_snapshots(self):
        super().take_snapshots()
        self._log.archive()


class SharedMarket:
    """The topics keep what reaches them, for ever. On the way there, anything may happen."""

    def __init__(self, world, plan):
        self.world, self.plan = world, plan
        self.topics = {FLOOR: [], ORDERS: []}
        self.on_the_way = 0
        names = ["gateway", "second"] if plan.has_second_gateway else ["gateway"]
        self.gateways = {name: Machine(self, name, gateway_name=name) for name in names}
        self.machines = [
            Machine(self, f"{service}-{number}", (service,))
            for service in ("clearing", "matcher")
            for number in ((1, 2) if plan.has_standbys else (1,))
        ]
        self.machines += self.gateways.values()
        self._arrival_s = {}

    def new_process(self, machine):
        return SharedProcess(machine)

    def send(self, sender, batch):
        world, odds = self.world, self.plan.write_mishaps
        if len(batch.records) > 1 and world.mishap("write split", odds):
            for half in batch.halves():
                self.send(sender, half)
        elif not world.mishap("write lost", odds):
            arrival_s = world.now_s + world.delay(self.plan.latency_s)
            arrival_s = self._arrival_s[sender] = max(arrival_s, self._arrival_s.get(sender, 0))
            if world.mishap("write overtaken", odds):
                arrival_s += world.delay(0.1)
            self._deliver(arrival_s, batch)
            if world.mishap("write repeated", odds):
                self._deliver(arrival_s + world.delay(0.1), batch)

    def behind(self):
        late = [
            machine.name
            for machine in self.machines
            if not (machine.process.is_idle() if machine.process else machine.is_retired)
        ]
        return late + ["a write"] * self.on_the_way

    def entries(self):
        return self.topics[FLOOR] + self.topics[ORDERS]

    def _deliver(self, arrival_s, batch):
        self.on_the_way += 1
        self.world.at(arrival_s, self._append, batch.log, encode([batch]))

    def _append(self, log, payload):
        self.on_the_way -= 1
        self.topics[log].append(payload)
        self.world.note(log, payload)
        for machine in self.machines:
            if machine.process is not None and log in machine.process.offsets:
                machine.process.poll_soon()


class SharedProcess(Process):
    def __init__(self, machine):
        super().__init__(machine)
        self.offsets = {}
        self._topics = machine.market.topics
        self._recovering = {}  # where each topic ended at the start
        self._is_polling = False

    def recover(self):
        parts = self.node.parts
        logs = sorted({log for part in parts for log in part.logs})
        self._recovering = {log: len(self._topics[log]) for log in logs}
        self.node.restore(self._recovering)
        for log in logs:
            self.offsets[log] = min(part.offsets.get(log, 0) for part in parts if log in part.logs)
        self.poll_soon()
        self.later(STALL_S, self._watch)

    def write(self):
        for batch in self.node.unsent():
            self.machine.step("send")
            self.machine.market.send(self.machine.name, batch)

    def poll_soon(self):
        if not self._is_polling:
            self._is_polling = True
            self.later(self.world.delay(self.plan.latency_s), self._poll)

    def is_idle(self):
        is_through = all(at == len(self._topics[log]) for log, at in self.offsets.items())
        return is_through and self.is_serving() and self.node.is_drained() and not self.is_frozen()

    def _poll(self):
        self._is_polling = False
        for log, start in self.offsets.items():
            topic = self._topics[log]
            end = len(topic)
            if end > start and self.world.chance(0.2):
                end = self.world.random.randrange(start, end)
                self.poll_soon()
            for offset in range(start, end):
                self.node.read(log, offset + 1, decode(topic[offset], log))
            self.offsets[log] = end
        self.node.flush()
        for log in [log for log, end in self._recovering.items() if self.offsets[log] >= end]:
            del self._recovering[log]
            self.node.caught_up(log)
        if not self.node.is_drained():
            self.wake()

    def _watch(self):
        self.later(STALL_S, self._watch)
        if not self._recovering:
            for part in self.node.parts:
                part.outbox.rewind_if_stalled()
            self.write()
