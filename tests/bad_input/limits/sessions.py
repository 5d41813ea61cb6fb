"""Connections, messages and subscriptions."""

from bad_input.limits.registry import limit
from market.config.machine import FixListener
from support.gateway_rig import FIX44, MARCH, Rig


def _logged_on(settings=None):
    peer = Rig(settings and {"ALFA": settings}).log_on()
    peer.is_checked = False
    return peer


def _opening(length):
    return f"8={FIX44}\x019={length}\x01".encode()


def _echoes(peer, count):
    """Have the gateway write 4 KB this many times."""
    for _ in range(count):
        if not peer.is_closed:
            peer.send("1", "112=" + "x" * 4096)


@limit("Connections yet to log on", FixListener().max_pending_connections)
def _(most):
    rig = Rig()
    peers = [rig.connect() for _ in range(most + 1)]
    assert [peer.connection.reason for peer in peers] == ["too-many-pending"] + [""] * most


@limit("Time to log on", FixListener().logon_timeout_s)
def _(seconds):
    peer = Rig().connect()
    peer.rig.wait(seconds + 0.1)
    assert peer.connection.reason == "logon-timeout"


@limit("Body of a Logon", "gateway.fix.reader:MAX_LOGON_BYTES")
def _(most):
    peer = Rig().connect()
    peer.push(_opening(most + 1))
    assert peer.connection.reason == "oversized-message"


@limit("Bytes sent before a Logon is answered", "gateway.core:MAX_UNREAD_BYTES")
def _(most):
    peer = Rig().connect()
    peer.push(peer.bytes_of("A", peer.logon_body()) + bytes(most + 1))
    assert peer.connection.reason == "flood"


@limit("HeartBtInt (108)", "gateway.fix.session:MAX_HEARTBEAT_S")
def _(most):
    peer = Rig().connect()
    peer.ask("A", peer.logon_body(heartbeat=most + 1))
    assert peer.connection.reason == "bad-heartbeat"


@limit("Body of any other message", "gateway.fix.reader:MAX_BODY_BYTES")
def _(most):
    peer = _logged_on()
    peer.push(_opening(most + 1))
    peer.rig.wait(3)
    assert peer.connection.reason == "oversized-message"


@limit("Characters in an id or a name", "gateway.fix.dictionary:MAX_STRING_CHARACTERS")
def _(most):
    peer = _logged_on()
    assert peer.buy(1, 1400, client_id="x" * most)[0][150] == "0"
    assert peer.buy(1, 1400, client_id="x" * (most + 1))[0].pick(35, 371) == ("3", "11")


@limit("Characters in a text", "gateway.fix.dictionary:MAX_TEXT_CHARACTERS")
def _(most):
    assert _logged_on().buy(1, 1400, "58=" + "x" * (most + 1))[0].pick(35, 371) == ("3", "58")


@limit("Messages a second over a session's `messages_per_second`", "gateway.members:FLOOD_MESSAGES")
def _(most):
    peer = _logged_on({"messages_per_second": 1})
    peer.push(b"".join(peer.bytes_of("g", "335=a|263=0") for _ in range(most + 2)))
    peer.rig.wait(3)
    assert peer.read()[1][58].startswith("RATE_LIMIT")
    assert peer.connection.reason == "flood"


@limit("Messages kept beyond a gap", "gateway.fix.session:MAX_EARLY_CHARACTERS")
def _(most):
    peer, count = _logged_on(), most // 4096 + 10
    peer.next_out += 1
    for _ in range(count):
        peer.send("D", peer.order_body(1, 1, 1400, "58=" + "x" * 4096))
    reports = [answer for answer in peer.ask("0", number=2) if answer[35] == "8"]
    assert count // 2 < len(reports) < count


@limit("Time to fill a gap", "gateway.fix.session:GAP_WAIT_NS")
def _(seconds):
    peer = _logged_on()
    peer.next_out += 1
    for _ in range(seconds + 5):
        peer.send("0")
        peer.rig.wait(1)
    assert peer.connection.reason == "gap-not-filled"


@limit("Resends waiting", "gateway.fix.outbox:MAX_RESENDS")
def _(most):
    peer = _logged_on()
    peer.buy(1, 1400)
    peer.is_stalled = True
    _echoes(peer, 64)
    for _ in range(most + 5):
        peer.send("2", "7=2|16=2")
    peer.is_stalled = False
    peer.rig.wait(1)
    assert sum(answer[35] == "8" for answer in peer.read()) == most


@limit(
    "Answers to mass status and trade requests waiting for one session",
    "gateway.reports.pacing:MAX_WAITING",
)
def _(most):
    peer = _logged_on()
    peer.push(b"".join(peer.bytes_of("D", peer.order_body(1, 1, 1400)) for _ in range(2000)))
    peer.rig.settle()
    peer.is_stalled = True
    _echoes(peer, 64)
    peer.push(b"".join(peer.bytes_of("AF", f"584={n}|585=7") for n in range(most + 1)))
    peer.rig.settle()
    peer.is_stalled = False
    refused = [answer[584] for answer in peer.read() if "RATE_LIMIT" in (answer.get(58) or "")]
    assert refused == [str(most)]


@limit("Trading days that can be resent", "gateway.fix.store:RETAINED_DAYS")
def _(days):
    peer = _logged_on()
    numbers = []
    for day in range(days + 1):
        if day:
            peer.rig.command("open")
        numbers.append(peer.buy(1, 1400)[-1][34])
    resent = [peer.ask("2", f"7={number}|16={number}")[0][35] for number in numbers]
    assert resent == ["4"] + ["8"] * days


@limit("Output that an agent has not read", "gateway.fix.outbox:MAX_UNSENT_BYTES")
def _(most):
    peer = _logged_on()
    peer.is_stalled = True
    _echoes(peer, most // 4096)
    peer.rig.wait(0.1)
    assert peer.connection.reason == "slow-reader"


@limit(
    "The same, with none of it being read",
    "gateway.fix.outbox:STALLED_BYTES",
    "gateway.fix.outbox:STALLED_NS",
)
def _(most, seconds):
    peer = _logged_on()
    peer.is_stalled = True
    _echoes(peer, most // 4096)
    peer.rig.wait(seconds + 0.5)
    assert peer.connection.reason == "slow-reader"


@limit(
    "Subscriptions of a connection, to prices and again to status",
    "gateway.market_data.prices:MAX_WATCHED",
)
def _(most):
    peer = _logged_on()
    for kind, body in (("V", "262={}|263=1|264=1|267=1|269=0|146=1"), ("e", "324={}|263=1")):
        requests = (f"{body.format(number)}|55={MARCH}" for number in range(most + 1))
        peer.push(b"".join(peer.bytes_of(kind, request) for request in requests))
        peer.rig.settle()
        assert peer.unread.count(b"RATE_LIMIT") == 1
        peer.unread.clear()
