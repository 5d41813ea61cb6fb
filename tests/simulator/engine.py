"""An agent's FIX session. It shares no code with the gateway's, and trusts nothing of it."""

import functools
import time

from simulator.machines import PASSWORD
from simulator.network import Socket
from simulator.world import require

HEARTBEAT_S = 1
_SILENCE_S = 2.5
_SESSION_KINDS = frozenset("012345A")
_ENVELOPE = ("9", "10", "43", "52", "122")  # all that a resend may change


@functools.lru_cache(maxsize=256)
def _stamp(seconds):
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(seconds))


def parse(text):
    """The first value of each tag. Tags stay text, which is much quicker."""
    return dict([field.split("=", 1) for field in reversed(text[:-1].split("\x01"))])


class Engine:
    """Gives `owner` each application message once and in order, and says when numbers restart."""

    def __init__(self, market, name, gateway_name, owner):
        self.name = name
        self.socket = None
        self.is_logged_on = False
        self.wants_reset = True  # with 141=Y, until one is answered
        self.awaits_operator = False  # a reset is under way, so it does not connect
        self.away_until_s = 0.0
        self.up_s = 0.0
        self._market, self._world, self._owner = market, market.world, owner
        self._gateway_name = gateway_name
        self._version = self._world.random.choice(["FIX.4.4", "FIXT.1.1"])
        self._has_asked = self._is_connecting = False
        self._heard_s = self._sent_s = 0.0
        self._restart_numbers()
        self._connect_soon()
        self._keep_time()

    def now(self):
        return _stamp(int(self._world.unix_s()))

    def send(self, kind, body):
        """`body` has | after each field. While offline it is kept for a ResendRequest."""
        number = self._take_number()
        self._sent[number] = kind, body, self.now()
        odds = self._market.plan.message_mishaps
        if self.is_logged_on and not self._world.mishap("message lost", odds):
            self._write(kind, number, body)
            if self._world.mishap("message repeated", odds):
                self._resend(self._world.random.choice(list(self._sent)), number)

    def drop(self, *, is_noticed=True):
        socket, self.socket, self.is_logged_on = self.socket, None, False
        if socket is not None:
            self._world.note(self.name, b"is disconnected")
            if is_noticed:
                socket.hang_up()
        self._connect_soon()

    def log_out(self):
        if self.is_logged_on:
            self._write("5", self._take_number(), "")
            self.is_logged_on = False

    def ask_again(self):
        """Ask for messages that it has had, to see that they are the same."""
        if self.is_logged_on and not self._has_asked and self._next_in > 1:
            first = self._world.random.choice([1, *self._received])
            if first < self._next_in:
                self._write("2", self._take_number(), f"7={first}|16={self._next_in - 1}|")

    def operator_has_reset(self):
        self.drop()
        self.awaits_operator = False
        self._restart_numbers()
        self._owner.numbers_restarted()
        self._connect()

    def receive(self, socket, data):
        if socket is not self.socket:
            return
        if data is None:
            self.drop()
            return
        self._heard_s = self._world.now_s
        at = 0
        while at < len(data) and socket is self.socket:
            end = data.index(b"\x0110=", at) + 8
            self._world.note(f"to {self.name}", data[at:end])
            self._read(parse(data[at:end].decode("latin-1")))
            at = end

    def _read(self, message):
        kind, number = message["35"], int(message["34"])
        require(kind not in ("3", "j"), "a good message was rejected", message)
        is_repeat = message.get("43") == "Y"
        require("too low" not in message.get("58", ""), "an inbound number was lost", message)
        if kind != "4":
            for tag in _ENVELOPE:
                message.pop(tag, None)
            first = self._received.setdefault(number, message)
            require(first == message, "an outbound number was reused", first, message)
        if number < self._next_in:
            require(is_repeat, "an outbound number was reused", self._next_in, message)
            return
        if kind == "5":
            self._next_in += number == self._next_in
            self.drop()
            return
        if kind == "A":
            self._logged_on()
        elif kind == "2":
            self._resend(int(message["7"]), int(message["16"]) or self._next_out - 1)
        if number > self._next_in:
            if not self._has_asked and self.is_logged_on:
                self._has_asked = True
                self._world.count("resend by the gateway", self.name)
                self._write("2", self._take_number(), f"7={self._next_in}|16=0|")
            return
        self._next_in = int(message["36"]) if kind == "4" else number + 1
        self._has_asked = self._has_asked and is_repeat
        if kind == "1" and self.is_logged_on:
            self._write("0", self._take_number(), f"112={message['112']}|")
        elif kind not in _SESSION_KINDS:
            self._owner.take(message)

    def _logged_on(self):
        self.is_logged_on = True
        if self.wants_reset:
            self.wants_reset = False
            self._owner.numbers_restarted()

    def _resend(self, first, last):
        self._world.count("resend by an agent", self.name)
        unanswered = first
        for number in range(first, last + 2):
            if number in self._sent or number > last:
                if unanswered < number:
                    self._write("4", unanswered, f"43=Y|122={self.now()}|123=Y|36={number}|")
                unanswered = number + 1
            if number in self._sent and number <= last:
                kind, body, stamp = self._sent[number]
                self._write(kind, number, f"43=Y|122={stamp}|{body}")

    def _write(self, kind, number, body):
        content = f"35={kind}|34={number}|49={self.name}|56=RUEDA|52={self.now()}|{body}"
        data = f"8={self._version}|9={len(content)}|{content}".replace("|", "\x01").encode()
        data += b"10=%03d\x01" % (sum(data) % 256)
        self._sent_s = self._world.now_s
        self._world.note(f"from {self.name}", data)
        self.socket.send(data)

    def _take_number(self):
        self._next_out += 1
        return self._next_out - 1

    def _restart_numbers(self):
        self._next_in = self._next_out = 1
        self._sent, self._received = {}, {}

    def _connect_soon(self):
        if not self._is_connecting:
            self._is_connecting = True
            away_s = max(self.away_until_s - self._world.now_s, 0)
            self._world.after(away_s + self._world.delay(0.04), self._try_to_connect)

    def _try_to_connect(self):
        self._is_connecting = False
        if self.socket is None and not self.awaits_operator:
            self._connect()

    def _connect(self):
        process = self._market.gateways[self._gateway_name].process
        if process is None or not process.is_serving():
            self._connect_soon()
            return
        self.socket = Socket(self, process)
        self._has_asked, self._heard_s = False, self._world.now_s
        if self.wants_reset:
            self._restart_numbers()
        body = f"98=0|108={HEARTBEAT_S}|{'141=Y|' * self.wants_reset}553={self.name}|"
        body += f"554={PASSWORD}|{'1137=9|' * (self._version == 'FIXT.1.1')}"
        self._write("A", self._take_number(), body)

    def _keep_time(self):
        now_s = self._world.now_s
        self._world.after(HEARTBEAT_S / 4, self._keep_time)
        if self.socket is not None and now_s - self._heard_s > _SILENCE_S:
            self.drop()
        elif self.is_logged_on and now_s - self._sent_s > HEARTBEAT_S / 2:
            self._write("0", self._take_number(), "")
