"""A TCP connection: bytes arrive in order, late and in any pieces, until either end is gone."""

from collections import deque

from gateway.fix.outbox import BUSY_BYTES


class Socket:
    """Joins an engine to a gateway, whose transport it is."""

    def __init__(self, engine, process):
        self.busy_until_s = 0.0
        self._engine, self._process, self._world = engine, process, process.world
        self._latency_s = process.plan.latency_s
        self._connection = None
        self._inbox = deque()  # None is the end
        self._is_held = self._is_closed = False
        self._down_s = 0.0
        process.sockets.append(self)
        self._up(self._accept)

    def send(self, data):
        if self._world.chance(0.1):
            cut = self._world.random.randrange(1, len(data))
            self._up(self._arrive, data[:cut])
            data = data[cut:]
        self._up(self._arrive, data)

    def hang_up(self):
        self._up(self._arrive, None)

    def write(self, data):
        self._process.machine.step("write")
        first_end = data.index(b"\x0110=") + 8
        odds = self._process.plan.message_mishaps * (5 if b"\x0143=Y" in data else 0.25)
        if first_end < len(data) and self._world.mishap("line cut in a write", odds):
            self._down(data[:first_end])
            self._down(None)
        else:
            self._down(data)

    def unsent_bytes(self):
        return BUSY_BYTES if self._world.now_s < self.busy_until_s else 0

    def hold_input(self, held):
        self._is_held = held
        if self._inbox and not held:
            self._process.later(0, self._read)

    def close(self):
        if not self._is_closed:
            self._is_closed = True
            self._down(None)

    def _up(self, action, *arguments):
        # In order across connections too: FIX has no defence against a Logon from the past.
        engine = self._engine
        engine.up_s = max(engine.up_s, self._world.now_s + self._world.delay(self._latency_s))
        self._world.at(engine.up_s, self._process.run, action, *arguments)

    def _down(self, data):
        self._down_s = max(self._down_s, self._world.now_s + self._world.delay(self._latency_s))
        self._world.at(self._down_s, self._engine.receive, self, data)

    def _accept(self):
        self._connection = self._process.gateway.connect(self, "127.0.0.1")

    def _arrive(self, data):
        self._inbox.append(data)
        self._read()

    def _read(self):
        gateway = self._process.gateway
        while self._inbox and not self._is_held and not self._is_closed:
            data = self._inbox.popleft()
            if data is None:
                gateway.disconnected(self._connection)
            else:
                gateway.receive(self._connection, data)
