"""Machines that keep a disk, and the processes on them, which may die at any step."""

from clearing.core import Clearing
from clearing.desk import Desk
from gateway.core import Gateway
from journal.batch import FLOOR, ORDERS
from journal.node import Node
from journal.parts import CorePart, DeposedError, EdgePart
from journal.snapshots import Snapshots
from matcher.core import Matcher
from support.memory_disk import MemoryDisk

PASSWORD = "sandbox"
HOUSEKEEPING_S = 0.2


class Crash(BaseException):
    """Ends a process where it stands. Nothing in the product may catch it."""


class Machine:
    """`services` has "clearing", "matcher" or both; `gateway_name` is None if it runs none."""

    def __init__(self, market, name, services=(), gateway_name=None):
        self.market, self.world, self.name = market, market.world, name
        self.services, self.gateway_name = services, gateway_name
        self.process = None
        self.is_retired = False  # it is not started again
        self.fuse = 0  # steps until a crash, or 0
        self.loses_power = False  # at that crash
        self.clock_error_s = self.world.random.uniform(-1.5, 1.5)
        self.replace_disk()

    def replace_disk(self):
        self.disk = MemoryDisk()
        self.disk.before = self.step

    def step(self, _operation):
        """Comes before each change to the disk, and each write to a socket or a topic."""
        if self.fuse:
            self.fuse -= 1
            if not self.fuse:
                raise Crash

    def start(self):
        if self.process is None and not self.is_retired:
            self.world.count("start", self.name)
            self.process = self.market.new_process(self)
            self.process.run(self.process.start)

    def crash(self):
        self.world.count("power cut" if self.loses_power else "kill", self.name)
        self.halt()
        if self.loses_power:
            self.loses_power = False
            self._cut_power()
        if self.world.mishap("crash in recovery", 0.15):
            self.fuse = self.world.random.randint(1, 5)

    def halt(self):
        process, self.process, self.fuse = self.process, None, 0
        if process is not None:
            process.end()
            self.world.after(self.world.delay(0.04), self.start)

    def _cut_power(self):
        random = self.world.random
        for file in self.disk.files.values():
            if file.size() > file.synced and self.world.mishap("hole in unsynced data", 0.3):
                start = random.randrange(file.synced, file.size())
                end = random.randint(start, file.size())
                file.data[start:end] = bytes(end - start)
        self.disk.cut_power(random)


class Process:
    """The real services on a node, in place of the asyncio around them. Also a gateway's shell."""

    def __init__(self, machine):
        self.machine, self.world, self.plan = machine, machine.world, machine.market.plan
        self.clearing = self.desk = self.matcher = self.gateway = None
        self.sockets = []
        self.is_stopping = False
        self._is_alive = True
        self._is_woken = False
        self._backlog = None  # what has come while it is frozen
        self.node = Node(
            {part: Snapshots(self._folder(part.name), keep=2) for part in self._parts()},
            lambda text: self.world.note(machine.name, text.encode()),
        )

    def recover(self):
        raise NotImplementedError

    def write(self):
        """Put in the log what the node has not sent."""
        raise NotImplementedError

    def start(self):
        self.recover()
        self.later(HOUSEKEEPING_S, self._keep_house)

    def run(self, action, *arguments):
        if self._backlog is not None:
            self._backlog.append((action, arguments))
        elif self._is_alive:
            try:
                action(*arguments)
            except Crash:
                self.machine.crash()
            except DeposedError:
                self.world.count("deposed", self.machine.name)
                self.machine.halt()

    def later(self, delay_s, action, *arguments):
        self.world.after(delay_s, self.run, action, *arguments)

    def is_serving(self):
        return not self.is_stopping and self.node.is_live()

    def is_frozen(self):
        return self._backlog is not None

    def freeze(self, seconds):
        if self._backlog is None:
            self._backlog = []
            self.world.after(seconds, self._thaw)

    def stop(self):
        """As at SIGTERM. The wait for the log may be too short, as it may be there."""
        self.is_stopping = True
        if self.gateway is not None:
            self.gateway.stop()
        self.later(self.world.delay(0.03), self._finish_stopping)

    def end(self):
        self._is_alive = False
        for socket in self.sockets:
            socket.close()

    def take_snapshots(self):
        self.world.count("snapshot", self.machine.name)
        self.node.plan_snapshots()()

    def clock_s(self):
        return self.world.unix_s() + self.machine.clock_error_s

    def now_ns(self):
        return int(self.clock_s() * 1e9)

    def wake(self):
        if not self._is_woken:
            self._is_woken = True
            self.later(self.world.delay(self.plan.latency_s / 2), self._woken)

    def flushed(self):
        if self.gateway.has_more_to_do():
            self.later(0.0001, self.gateway.flush)

    def check_password(self, text, _hashed, done):
        self.later(self.world.delay(0.002), done, text == PASSWORD)

    def log(self, event, fields):
        self.world.note(self.machine.name, f"{event} {fields}".encode())

    def _parts(self):
        machine = self.machine
        if "clearing" in machine.services:
            self.clearing = Clearing()
            self.desk = Desk(self.clearing.take_papers)
            yield CorePart("clearing", self.clearing, FLOOR, ORDERS, lambda: 0)
            yield self._edge_part("desk", f"desk-{machine.name}", self.desk)
        if "matcher" in machine.services:
            self.matcher = Matcher()
            yield CorePart("matcher", self.matcher, ORDERS, FLOOR, lambda: 0)
        if machine.gateway_name is not None:
            self.gateway = Gateway(machine.gateway_name, machine.disk.folder("gateway/store"), self)
            yield self._edge_part("gateway", f"gateway/{machine.gateway_name}", self.gateway)

    def _edge_part(self, name, writer, edge):
        return EdgePart(name, writer, edge, self.world.random.getrandbits(32), self.clock_s)

    def _folder(self, name):
        return self.machine.disk.folder(f"{name}/snapshots")

    def _woken(self):
        self._is_woken = False
        self.write()

    def _keep_house(self):
        self.later(HOUSEKEEPING_S, self._keep_house)
        if self.node.is_live() and self.node.snapshot_is_due(self.plan.snapshot_every_records):
            self.take_snapshots()
        if self.gateway is not None:
            self.gateway.tick()

    def _thaw(self):
        backlog, self._backlog = self._backlog, None
        self.world.note(self.machine.name, b"thaws")
        for action, arguments in backlog:
            self.run(action, *arguments)

    def _finish_stopping(self):
        self.take_snapshots()
        self.machine.halt()
