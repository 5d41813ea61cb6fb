import pytest

from support.gateway_rig import FIXT, Rig

SESSIONS = {
    "BETA": {
        "allowed_addresses": ["10.1.0.0/16"],
        "certificate_name": "beta",
        "min_heartbeat_s": 10,
    },
    "GAMMA": {"messages_per_second": 5},
    "DELTA": {"enabled": False},
}


@pytest.fixture
def rig():
    return Rig(SESSIONS)


@pytest.mark.parametrize(
    ("name", "address", "certificate", "heartbeat", "reason"),
    [
        ("BETA", "10.1.2.3", "beta", 30, ""),
        ("BETA", "::ffff:10.1.2.3", "beta", 30, ""),
        ("BETA", "10.2.2.3", "beta", 30, "address-not-allowed"),
        ("BETA", "10.1.2.3", "alfa", 30, "wrong-certificate"),
        ("BETA", "10.1.2.3", None, 30, "wrong-certificate"),
        ("BETA", "10.1.2.3", "beta", 9, "bad-heartbeat"),
        ("DELTA", "10.1.2.3", None, 30, "unknown-session"),
        ("NOBODY", "10.1.2.3", None, 30, "unknown-session"),
    ],
)
def test_a_logon_must_meet_the_sessions_settings(
    rig, name, address, certificate, heartbeat, reason
):
    peer = rig.connect(name, FIXT, address=address, certificate_name=certificate)
    [answer] = peer.ask("A", peer.logon_body(heartbeat=heartbeat))
    assert (answer[35], peer.connection.reason) == ("5" if reason else "A", reason)


def test_another_agents_username_is_refused_and_a_changed_password_ends_the_session(rig):
    alfa = rig.log_on()
    rig.announce_session("ALFA", password_hash="another")
    assert alfa.connection.reason == "session-changed"
    rig.passwords = ("new",)
    for body in (alfa.logon_body(), alfa.logon_body("new").replace("553=ALFA", "553=BETA")):
        peer = rig.connect()
        peer.send("A", body)
        rig.wait(1)
        assert peer.connection.reason == "wrong-password"


def test_silent_connections_time_out_and_cannot_crowd_an_agent_out(rig):
    rig.gateway.door.max_pending = 10
    early = rig.connect(address="10.0.0.1")
    silent = [rig.connect() for _ in range(30)]
    assert [peer.connection.reason for peer in silent] == ["too-many-pending"] * 21 + [""] * 9
    assert early.ask("A", early.logon_body())[0][35] == "A"
    rig.log_on("GAMMA")
    rig.wait(10)
    assert (silent[-1].connection.reason, early.is_closed) == ("logon-timeout", False)


def test_wrong_passwords_are_refused_ever_more_slowly_and_lock_nobody_out(rig):
    waits = []
    for _ in range(7):
        peer = rig.connect()
        peer.send("A", peer.logon_body("guess", reset=False))
        started_ns = rig.ns
        while not peer.is_closed:
            rig.wait(0.1)
        waits.append((rig.ns - started_ns) // 10**8)
        assert peer.read() == []
    assert waits == [1, 2, 4, 8, 16, 30, 30]
    rig.log_on()


def test_an_agent_does_not_queue_behind_guesses(rig):
    rig.log_on().drop()
    for _ in range(20):
        peer = rig.connect(address="10.9.9.9")
        peer.push(peer.bytes_of("A", peer.logon_body("guess")))
    known, new = rig.connect(), rig.connect("GAMMA", address="10.0.0.1")
    for peer in (known, new):
        peer.push(peer.bytes_of("A", peer.logon_body()))
    assert known.connection.session == "ALFA"
    for _ in range(2):
        assert len(rig.checks) == 1
        rig.checks.pop()()
    assert new.connection.session == "GAMMA"


def test_the_rate_limit_refuses_orders_and_lets_cancels_through(rig):
    gamma = rig.log_on("GAMMA")
    reports = [gamma.buy(1, 1400, client_id=f"c{n}")[0] for n in range(7)]
    assert [report[150] for report in reports] == ["0"] * 5 + ["8"] * 2
    assert reports[-1][58] == "RATE_LIMIT more than 5 messages a second"
    assert gamma.ask("F", "11=x|41=c0")[0][150] == "4"
    assert gamma.ask("x", "320=l|559=4")[0].pick(35, 372) == ("j", "x")
    rig.wait(0.2)
    assert [gamma.buy(1, 1400)[0][150] for _ in range(2)] == ["0", "8"]


def test_a_flood_far_past_the_limit_is_logged_out(rig):
    gamma = rig.log_on("GAMMA")
    gamma.push(b"".join(gamma.bytes_of("F", f"11=x{n}|41=c") for n in range(6000)))
    assert len(rig.gateway.take()) == 5006
    rig.wait(2)
    assert gamma.connection.reason == "flood"


def test_a_gap_that_is_never_filled_ends_the_session(rig):
    alfa = rig.log_on()
    alfa.next_out += 1
    for _ in range(4):
        alfa.send("0")
        rig.wait(20)
    assert alfa.connection.reason == "gap-not-filled"


def test_a_burst_of_costly_questions_is_answered_in_turns(rig):
    alfa = rig.log_on()
    alfa.push(b"".join(alfa.bytes_of("g", f"335={n}|263=0") for n in range(50)))
    first_turn = alfa.read()
    rig.settle()
    assert len(first_turn) == 20
    assert [answer[335] for answer in first_turn + alfa.read()] == [str(n) for n in range(50)]
