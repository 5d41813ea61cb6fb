"""QuickFIX's FIX 4.4 acceptance scripts, against the gateway itself with an echo plugged in."""

import re

import pytest

from market import records
from support import needs
from support.gateway_rig import FIX44, FIXT, VERSIONS, Received, Rig, check_with_quickfix, stamp

HEADER = {8, 9, 10, 34, 35, 43, 49, 52, 56, 122}
ANY_VALUE = {52, 58, 60, 122}
PATIENCE_S = 20


class Script:
    def __init__(self, version):
        self.version = version
        self.rig = Rig({"TW44": {"agent": "ALFA"}}, comp_id="ISLD", has_cores=False)
        self.rig.passwords = ("",)
        self.rig.gateway.intake.answered_here.update(D=self.echo, d=self.echo)
        self.peers, self.unread, self.echoed = {}, {}, set()

    def echo(self, member, message):
        if message.get(97) == "Y" and message.get(11) in self.echoed:
            return
        self.echoed.add(message.get(11))
        body = [(tag, value) for tag, value in self.sent[message.number] if tag not in HEADER]
        assert message.kind() != "D" or all(message.get(tag) == value for tag, value in body)
        member.outbox.send(message.kind(), "".join(f"{tag}={value}\x01" for tag, value in body))

    def run(self, path):
        self.sent = {}
        for line in path.read_text("latin-1").splitlines():
            if step := re.fullmatch(r"([iIeE])(?:(\d),)?(.+)", line.strip(" \r")):
                action = {"i": self.act, "I": self.send, "E": self.expect, "e": self.expect_close}
                action[step[1]](step[2] or "1", self.translate(step[3]))

    def translate(self, text):
        text = re.sub(
            r"<TIME([+-]\d+)?>", lambda at: stamp(self.rig.seconds + int(at[1] or 0)), text
        )
        if self.version == FIXT:
            text = text.replace(f"8={FIX44}", f"8={FIXT}")
            text = re.sub("(\x0135=A\x01.*\x01108=\\d+\x01)", "\\g<1>1137=9\x01", text)
        return text

    def act(self, number, action):
        if action == "DISCONNECT":
            self.peers[number].drop()
            return
        if all(peer.is_closed for peer in self.peers.values()):
            self.rig.append([records.RESET, "TW44"])
        self.peers[number], self.unread[number] = self.rig.connect("TW44", self.version), []
        self.peers[number].is_checked = False  # the echo is no part of Rueda's dictionary

    def send(self, number, text):
        if "\x019=" not in text:
            begin, _, body = text.partition("\x01")
            text = f"{begin}\x019={len(re.sub('(?<=.)10=[0-9]+.$', '', body))}\x01{body}"
        if "\x0110=" not in text:
            text += f"10={sum(text.encode()) % 256:03d}\x01"
        if "garbled" not in text:
            message = Received(text.encode())
            self.sent[int(message[34])] = message.pairs
        self.peers[number].push(text.encode())
        self.rig.settle()

    def await_event(self, number):
        peer, unread = self.peers[number], self.unread[number]
        for _ in range(PATIENCE_S * 10):
            unread += peer.read()
            if unread or peer.is_closed:
                break
            self.rig.wait(0.1)
        return unread

    def expect(self, number, text):
        unread = self.await_event(number)
        assert unread, f"nothing came for {text!r}"
        message = unread.pop(0)
        assert compared(message) == compared(Received(text.encode()))
        if message[35] not in "Dd":
            check_with_quickfix(message)

    def expect_close(self, number, _):
        assert self.await_event(number) == []
        assert self.peers[number].is_closed


def compared(message):
    return sorted(
        (tag, "" if tag in ANY_VALUE else value)
        for tag, value in message.pairs
        if tag not in (9, 10) and (tag, message[35]) != (58, "5")
    )


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("index", range(59))
def test_acceptance_script(index, version):
    scripts = sorted(needs.reference("fix44-session-tests").glob("*.def"))
    assert len(scripts) == 59
    print(scripts[index].name)
    Script(version).run(scripts[index])
