"""QuickFIX (C++, through its Python binding) as an initiator."""

import os
import sys

import quickfix


def say(word, message=None):
    text = "" if message is None else message.toString()
    os.write(1, f"{word} {text}\n".encode(errors="surrogateescape"))


class Relay(quickfix.Application):
    def __init__(self, password):
        super().__init__()
        self.password = password

    def onCreate(self, session):
        pass

    def onLogon(self, session):
        say("logon")

    def onLogout(self, session):
        say("logout")

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            message.setField(553, session.getSenderCompID().getValue())
            message.setField(554, self.password)
        say("out", message)

    def toApp(self, message, session):
        say("out", message)

    def fromAdmin(self, message, session):
        say("in", message)

    def fromApp(self, message, session):
        say("in", message)


def main(path, version, sender, target, password):
    settings = quickfix.SessionSettings(path)
    session_id = quickfix.SessionID(version, sender, target)
    given = settings.get(session_id)
    is_fixt = version == "FIXT.1.1"
    keys = ("TransportDataDictionary", "AppDataDictionary") if is_fixt else ("DataDictionary",) * 2
    dictionaries = [quickfix.DataDictionary(given.getString(key)) for key in keys]
    relay, stores = Relay(password), quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(relay, stores, settings)
    initiator.start()
    for line in sys.stdin:
        word, _, text = line.rstrip("\n").partition(" ")
        if word == "send":
            quickfix.Session.sendToTarget(quickfix.Message(text, *dictionaries, False), session_id)
        else:
            getattr(quickfix.Session.lookupSession(session_id), word)()
    os._exit(0)  # the binding's own shutdown waits out its timers


if __name__ == "__main__":
    main(*sys.argv[1:])
