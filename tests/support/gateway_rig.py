"""The gateway's core on a simulated clock, disk and network, before the real clearing and matcher.

A peer writes and reads with code of its own. All that it reads is checked by QuickFIX, where that
is installed, against the stock dictionaries and against those that Rueda writes.
"""

import copy
import functools
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import orjson

from clearing.core import Clearing
from gateway.core import Gateway
from gateway.fix.quickfix_xml import dictionaries
from market import records
from market.config import load_config
from market.config.loader import sandbox_folder
from matcher.core import Matcher
from support.memory_disk import MemoryDisk

try:
    import quickfix
except ImportError:
    quickfix = None

FIX44, FIXT = VERSIONS = ("FIX.4.4", "FIXT.1.1")
MARCH, APRIL = "DLR/MAR26", "DLR/ABR26"
START_S = int(datetime(2026, 3, 2, 13, tzinfo=UTC).timestamp())
STOCK = Path(sys.prefix) / "share" / "quickfix"


def wrap(version, content):
    """A message around `content`, in which | stands for SOH."""
    body = content.replace("|", "\x01").encode("latin-1")
    data = b"8=%s\x019=%d\x01%s" % (version.encode(), len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def stamp(seconds):
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y%m%d-%H:%M:%S")


class Received(dict):
    """The first value of each tag, and `pairs` for them all."""

    def __init__(self, data):
        self.data = data
        fields = data.decode("latin-1").split("\x01")[:-1]
        self.pairs = [(int(tag), value) for tag, _, value in (f.partition("=") for f in fields)]
        super().__init__(reversed(self.pairs))

    def pick(self, *tags):
        return tuple(self.get(tag) for tag in tags)

    def entries(self, first):
        """What follows each appearance of a group's first tag."""
        entries = []
        for tag, value in self.pairs[:-1]:
            if tag == first:
                entries.append({})
            if entries:
                entries[-1].setdefault(tag, value)
        return entries


def split_messages(data):
    """The whole messages at the start of `data`, each with its length and checksum checked."""
    messages, at = [], 0
    while (end := data.find(b"\x0110=", at) + 8) > at + 7 and end <= len(data):
        message = Received(data[at:end])
        content = message.data[message.data.index(b"\x0135=") + 1 : -7]
        assert int(message[9]) == len(content)
        assert int(message[10]) == sum(message.data[:-7]) % 256
        messages.append(message)
        at = end
    return messages, data[at:]


@functools.cache
def _dictionary_sets():
    with tempfile.TemporaryDirectory() as own:
        for name, text in dictionaries().items():
            Path(own, name).write_text(text)
        return [
            {name: quickfix.DataDictionary(str(Path(folder, name))) for name in dictionaries()}
            for folder in (STOCK, own)
        ]


def check_with_quickfix(message):
    for loaded in _dictionary_sets() if quickfix and message.data.isascii() else ():
        transport = application = loaded["FIX44.xml"]
        if message[8] == FIXT:
            transport = loaded["FIXT11.xml"]
            application = transport if message[35] in list("012345A") else loaded["FIX50SP2.xml"]
        try:
            parsed = quickfix.Message(message.data.decode(), transport, application, True)
            quickfix.DataDictionary.validate(parsed, transport, application)
        except quickfix.FIXException as error:
            raise AssertionError(f"QuickFIX refuses {message.data}: {error!r} {error}") from None


class Peer:
    """An agent's end of one connection, and the gateway's transport for it."""

    def __init__(self, rig, name, version, address="127.0.0.1", certificate_name=None):
        self.rig, self.name, self.version = rig, name, version
        self.next_out = 1
        self.is_closed = self.is_stalled = False
        self.is_checked = True
        self.unread = bytearray()
        self.connection = rig.gateway.connect(self, address, certificate_name)
        self._ids = 0

    def write(self, data):
        assert not self.is_closed
        self.unread += data

    def unsent_bytes(self):
        return len(self.unread) if self.is_stalled else 0

    def hold_input(self, held):
        pass

    def close(self):
        self.is_closed = True

    def bytes_of(self, kind, body="", number=None, header=""):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        now = stamp(self.rig.seconds)
        opening = f"35={kind}|34={number}|49={self.name}|56={self.rig.comp_id}|52={now}|{header}"
        return wrap(self.version, (opening + (f"{body}|" if body else "")).replace("<NOW>", now))

    def push(self, data):
        """Deliver bytes, without letting the log turn."""
        self.rig.gateway.receive(self.connection, data)

    def send(self, kind, body="", **options):
        self.push(self.bytes_of(kind, body, **options))
        self.rig.settle()

    def read(self):
        messages, rest = split_messages(bytes(self.unread))
        assert not rest
        self.unread.clear()
        for message in messages if self.is_checked else ():
            check_with_quickfix(message)
        return messages

    def ask(self, kind, body="", **options):
        self.send(kind, body, **options)
        return self.read()

    def logon_body(self, password="sandbox", reset=True, heartbeat=30):
        body = f"98=0|108={heartbeat}|{'141=Y|' * reset}553={self.name}|554={password}"
        return body + "|1137=9" * (self.version == FIXT)

    def order_body(self, side, quantity, price, extra="", client_id=None, symbol=MARCH):
        self._ids += 1
        client_id = (
            client_id or f"{self.name}-{self.connection.number}-{self._ids}-{self.rig.starts}"
        )
        priced = "" if price is None else f"40=2|44={price}|"
        account = self.rig.agent_of.get(self.name, self.name)
        body = f"11={client_id}|1={account}|55={symbol}|54={side}|38={quantity}|{priced}60=<NOW>"
        return f"{body}|{extra}" if extra else body

    def buy(self, *arguments, **options):
        return self.ask("D", self.order_body(1, *arguments, **options))

    def sell(self, *arguments, **options):
        return self.ask("D", self.order_body(2, *arguments, **options))

    def drop(self):
        self.rig.gateway.disconnected(self.connection)
        self.rig.settle()


@functools.cache
def _sandbox():
    return load_config(sandbox_folder()).market_data()


class Rig:
    """`sessions` changes or adds FIX sessions: {name: {setting: value}}, with `agent` if new."""

    def __init__(self, sessions=None, *, comp_id="RUEDA", has_cores=True):
        self.comp_id = comp_id
        self.ns = START_S * 10**9
        self.disk = MemoryDisk()
        self.floor, self.events, self.checks = [], [], []
        self.agent_of = {}
        self.starts = 0
        self.passwords = ("sandbox",)
        self.cores = None
        self.config = copy.deepcopy(_sandbox())
        self.start()
        for name, changes in (sessions or {}).items():
            self._set_session(name, changes)
        if has_cores:
            self.cores = (Clearing(), Matcher())
            self.append([records.TICK, START_S])
            self.command("apply", config=self.config, date="2026-03-02", time_s=START_S)
        else:
            venue = {
                "comp_id": comp_id,
                "sandbox": True,
                "timezone": "America/Argentina/Buenos_Aires",
            }
            self.append([records.VENUE, venue], [records.PHASE, "2026-03-02", "open"])
            for name in ("ALFA", "BETA", *(sessions or ())):
                self.announce_session(name)

    @property
    def seconds(self):
        return self.ns // 10**9

    def now_ns(self):
        return self.ns

    def wake(self):
        pass

    def flushed(self):
        pass

    def check_password(self, text, hashed, done):
        self.checks.append(lambda: done(text in self.passwords))

    def log(self, event, fields):
        self.events.append((event, fields))

    def start(self, snapshot=None, name="gateway"):
        """Start a gateway; whatever an earlier one had not handed to the log is lost."""
        self.starts += 1
        self.checks = []
        self.gateway = Gateway(name, self.disk.folder(name), self)
        position = 0
        if snapshot is not None:
            position, state = orjson.loads(snapshot)
            self.gateway.restore(state)
        self.gateway.follow(self.floor[position:], position)
        self.gateway.flush()
        self.gateway.go_live()
        self.settle()

    def snapshot(self):
        self.gateway.make_durable()
        return orjson.dumps([len(self.floor), self.gateway.snapshot()])

    def append(self, *written, is_read=True):
        batch, position = orjson.loads(orjson.dumps(written)), len(self.floor)
        while batch:
            self.floor += batch
            batch = self.cores[1].apply(self.cores[0].apply(batch)) if self.cores else []
        if is_read:
            self.gateway.follow(self.floor[position:], position)
            self.gateway.flush()

    def settle(self):
        while True:
            if self.checks:
                self.checks.pop(0)()
            elif written := self.gateway.take():
                self.append(*written)
            elif self.gateway.has_more_to_do():
                self.gateway.flush()
            else:
                return

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.ns += 10**8
            self.gateway.tick()
            self.settle()

    def command(self, verb, **arguments):
        command_id = f"command-{len(self.floor)}"
        self.append([records.COMMAND, command_id, "sandbox", "a test", verb, arguments])
        self.settle()
        answer = next(r for r in reversed(self.floor) if r[:2] == [records.ANSWER, command_id])
        assert not answer[2]
        return answer[3]

    def announce_session(self, name, **changes):
        settings = self._set_session(name, changes) | {"agent": self.agent_of[name]}
        self.append([records.SESSION, name, settings])
        self.settle()

    def connect(self, name="ALFA", version=FIX44, **options):
        return Peer(self, name, version, **options)

    def log_on(self, name="ALFA", version=FIX44, **logon):
        peer = self.connect(name, version)
        [reply] = peer.ask("A", peer.logon_body(**logon))
        assert reply[35] == "A"
        return peer

    def resume(self, earlier):
        """Log on again with the numbers of an earlier connection, and give what is answered."""
        peer = self.connect(earlier.name, earlier.version)
        peer.next_out = earlier.next_out
        return peer, peer.ask("A", peer.logon_body(reset=False))

    def written(self, kind):
        return [record for record in self.floor if record[0] == kind]

    def _set_session(self, name, changes):
        changes = dict(changes)
        agent = self.agent_of.setdefault(name, changes.pop("agent", name))
        sessions = self.config["agents"][agent]["sessions"]
        sessions[name] = (
            sessions.get(name, _sandbox()["agents"][agent]["sessions"][agent]) | changes
        )
        return sessions[name]
