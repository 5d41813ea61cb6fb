"""A member whose FIX engine is a stock one."""

import subprocess
import threading
from datetime import UTC, datetime

from rueda.client import Message
from support.engines.stock import quickfix_command
from support.engines.transcript import pairs_of
from support.markets import PATIENCE_S

SOH = "\x01"


def now():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")


class Member:
    """`received` and `sent` hold every message, in order.

    `more` adds to the engine's settings, and `settings_text` takes the place of them all.
    """

    def __init__(
        self,
        folder,
        port,
        name,
        version="FIX.4.4",
        engine=quickfix_command,
        target="RUEDA",
        settings_text=None,
        **more,
    ):
        self.name, self.version = name, version
        self.received, self.sent = [], []
        self.is_logged_on = False
        self._unread = []
        self._changed = threading.Condition()
        command, dictionaries = engine()
        folder.mkdir(parents=True, exist_ok=True)
        settings = {
            "ConnectionType": "initiator",
            "BeginString": version,
            "SenderCompID": name,
            "TargetCompID": target,
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": port,
            "SocketNodelay": "Y",
            "HeartBtInt": 30,
            "ReconnectInterval": 1,
            "LogonTimeout": PATIENCE_S,
            "FileStorePath": folder / "store",
            **_a_day_that_lasts(),
            **dictionary_settings(version, dictionaries),
            **more,
        }
        path = folder / "engine.cfg"
        lines = [f"{key}={value}" for key, value in settings.items()]
        path.write_text(settings_text or "\n".join(["[DEFAULT]", *lines, "[SESSION]", ""]))
        self._process = subprocess.Popen(
            [*command, str(path), version, name, target, "sandbox"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=folder,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._listener.join()
        self._process.communicate()

    def kill(self):
        self._process.kill()

    def send(self, kind, fields):
        """`fields` is a dict, or pairs where tags repeat. While disconnected it is only stored."""
        pairs = fields.items() if isinstance(fields, dict) else fields
        body = "".join(f"{tag}={value}{SOH}" for tag, value in pairs)
        self._tell(f"send 8={self.version}{SOH}9=0{SOH}35={kind}{SOH}{body}10=000{SOH}")

    def say(self, text):
        """Send `35=D|11=c1|...`."""
        (_, kind), *pairs = pairs_of(text)
        self.send(kind, pairs)

    def hears(self, text):
        """The oldest unread message that has all of `35=8|11=c1|...`. Any reject is a failure."""
        wanted = set(pairs_of(text))
        found = self.wait_for(
            lambda: self.rejects() or self._take(lambda each: wanted <= set(each.fields)), text
        )
        assert self.rejects() == []
        return found

    def order(self, client_id, side, quantity, price, symbol="DLR/MAR26", more=()):
        fields = {11: client_id, 1: self.name, 55: symbol, 54: side, 38: quantity, 40: 2, 44: price}
        self.send("D", {**fields, 60: now(), **dict(more)})

    def expect(self, kind, fields=()):
        """The oldest unread message of this type with these values."""
        wanted = {35: kind, **{tag: str(value) for tag, value in dict(fields).items()}}

        def fits(message):
            return all(message.get(tag) == value for tag, value in wanted.items())

        return self.wait_for(lambda: self._take(fits), wanted)

    def wait_for(self, condition, what):
        with self._changed:
            result = self._changed.wait_for(condition, PATIENCE_S)
        assert result, f"no {what}; last in: {self.received[-5:]}; last out: {self.sent[-5:]}"
        return result

    def log_on(self):
        self._tell("logon")
        self.wait_for(lambda: self.is_logged_on, "logon")
        return self

    def log_out(self):
        self._tell("logout")
        self.wait_for(lambda: not self.is_logged_on, "logout")

    def rejects(self):
        """Session and business rejects, from either side."""
        return [each for each in self.sent + self.received if each.type in ("3", "j")]

    def _take(self, fits):
        message = next(filter(fits, self._unread), None)
        if message is not None:
            self._unread.remove(message)
        return message

    def _tell(self, line):
        self._process.stdin.write(f"{line}\n".encode())
        self._process.stdin.flush()

    def _listen(self):
        for line in self._process.stdout:
            word, _, text = line.decode("latin-1").rstrip("\n").partition(" ")
            pairs = (field.partition("=") for field in text.split(SOH) if field)
            message = Message((int(tag), value) for tag, _, value in pairs)
            with self._changed:
                if word == "in":
                    self.received.append(message)
                    self._unread.append(message)
                elif word == "out":
                    self.sent.append(message)
                else:
                    self.is_logged_on = word == "logon"
                self._changed.notify_all()


def _a_day_that_lasts():
    """An engine resets its numbers when its day ends, so that is put twelve hours away."""
    hour = (datetime.now(UTC).hour + 12) % 24
    return {"StartTime": f"{hour:02d}:00:01", "EndTime": f"{hour:02d}:00:00"}


def dictionary_settings(version, folder):
    if version == "FIX.4.4":
        return {"DataDictionary": folder / "FIX44.xml"}
    return {
        "DefaultApplVerID": "FIX.5.0SP2",
        "TransportDataDictionary": folder / "FIXT11.xml",
        "AppDataDictionary": folder / "FIX50SP2.xml",
    }
