"""Plays FIX conversations, as the docs write them in `fix` blocks, against a live market.

    # A new sandbox                 begins a story; later blocks go on in the same market
    # A new sandbox with equities   the same, as `rueda init --equities` makes it
    # Anything else                 a comment
    ALFA > 35=D|11=c1|...           ALFA sends this. Unless it is a Logon, it logs on first in 4.4
    ALFA < 35=8|11=c1|...           ALFA's next message has these fields, in this order
    ALFA disconnects                with no Logout
    $ rueda ops close               the operator's command

A line that opens with a space goes on from the one above. A value that ends in `...` is a prefix.
At a block's end nobody may have a message left, other than heartbeats.
"""

import re
import shlex
import socket
import ssl
import time

from support.gateway_rig import FIX44, FIXT, check_with_quickfix, split_messages, stamp, wrap
from support.markets import PATIENCE_S

NEW_SANDBOX = "# A new sandbox"


def pairs_of(text):
    return [(int(tag), value) for tag, _, value in (f.partition("=") for f in text.split("|"))]


def stories(page):
    """{the heading under which a story begins: its blocks}"""
    found, heading = {}, ""
    for title, block in re.findall(r"^#+ (.*?)$|^```fix\n(.*?)^```", page, re.M | re.S):
        heading = title or heading
        if block.startswith(NEW_SANDBOX):
            assert heading not in found, f"two stories begin under {heading}"
            blocks = found[heading] = []
        if block:
            assert found, f"the first example must open with {NEW_SANDBOX}"
            blocks.append(block)
    return found


class Wire:
    """A bare socket that sends fields just as they are written. QuickFIX checks what it reads."""

    def __init__(self, port, name, target="RUEDA", tls=None):
        """`tls` is the file of the certificate to trust."""
        self.port, self.name, self.target, self.tls = port, name, target, tls
        self.version, self.next_out = FIX44, 1
        self.socket = None
        self._unread, self._rest = [], b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.disconnect()

    def say(self, text):
        kind, _, body = text.partition("|")
        if self.socket is None:
            self.socket = socket.create_connection(("127.0.0.1", self.port), PATIENCE_S)
            if self.tls:
                context = ssl.create_default_context(cafile=self.tls)
                self.socket = context.wrap_socket(self.socket, server_hostname="127.0.0.1")
            if kind != "35=A":
                self.say(f"35=A|98=0|108=300|141=Y|553={self.name}|554=sandbox")
                self.hears("35=A")
        if kind == "35=A":
            self.version = FIXT if "|1137=" in text else FIX44
            self.next_out = 1 if "|141=Y" in text else self.next_out
        header = f"34={self.next_out}|49={self.name}|56={self.target}|52={stamp(time.time())}"
        self.socket.sendall(wrap(self.version, f"{kind}|{header}|{body}".rstrip("|") + "|"))
        self.next_out += 1

    def hears(self, text):
        message = self.next_message()
        fields = iter(message.pairs)
        for tag, wanted in pairs_of(text):
            is_there = any(at == tag and _fits(value, wanted) for at, value in fields)
            shown = message.data.decode("latin-1").replace("\x01", "|")
            assert is_there, f"{self.name} lacks {tag}={wanted}\nwanted {text}\ngot {shown}"
        if message[35] == "5":
            self.disconnect()
        return message

    def next_message(self):
        while not self._unread:
            data = self.socket.recv(1 << 16)
            assert data, f"{self.name} was disconnected"
            messages, self._rest = split_messages(self._rest + data)
            self._unread += [each for each in messages if each[35] != "0" or 112 in each]
        message = self._unread.pop(0)
        check_with_quickfix(message)
        return message

    def hears_no_more(self):
        """A question round the log comes after every report; a TestRequest, after market data."""
        self.say("35=H|11=nothing-more|790=nothing-more")
        self.hears("35=8|790=nothing-more")
        self.say("35=1|112=nothing-more")
        self.hears("35=0|112=nothing-more")

    def disconnect(self):
        if self.socket is not None:
            self.socket.close()
        self.socket, self._unread, self._rest = None, [], b""


def _fits(value, wanted):
    return value.startswith(wanted[:-3]) if wanted.endswith("...") else value == wanted


def play(market, blocks, target="RUEDA"):
    wires = {}
    try:
        for block in blocks:
            for line in re.sub(r"\n +", "", block).splitlines():
                if line.startswith("$ rueda ops "):
                    market.run_ops(*shlex.split(line)[3:])
                elif line and not line.startswith("#"):
                    name, verb, *text = line.split(maxsplit=2)
                    wire = wires.setdefault(name, Wire(market.fix_port, name, target))
                    {">": wire.say, "<": wire.hears, "disconnects": wire.disconnect}[verb](*text)
            for wire in wires.values():
                if wire.socket is not None:
                    wire.hears_no_more()
    finally:
        for wire in wires.values():
            wire.disconnect()
