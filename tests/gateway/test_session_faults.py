"""The faults that other FIX engines have had, one test for each."""

import pytest

from gateway.fix.outbox import BUSY_BYTES
from market import records
from support.gateway_rig import MARCH, VERSIONS, Rig, wrap


@pytest.fixture
def rig():
    return Rig()


def news(rig, count, size=1500):
    rig.append(*[[records.NOTICE, "ALFA", "NOTE", f"{n} {'x' * size}"] for n in range(count)])
    rig.settle()


def test_a_wrong_password_with_a_reset_leaves_the_session_as_it_was(rig):
    alfa = rig.log_on()
    [ack] = alfa.buy(1, 1400)
    alfa.drop()
    length = len(rig.floor)
    intruder = rig.connect()
    intruder.send("A", intruder.logon_body("guess"))
    rig.wait(1)
    assert [message[35] for message in intruder.read()] == ["5"]
    assert (intruder.connection.reason, len(rig.floor)) == ("wrong-password", length)
    alfa, [logon] = rig.resume(alfa)
    assert logon.pick(35, 34) == ("A", "3")
    assert alfa.ask("2", "7=2|16=2")[0][17] == ack[17]


def test_a_second_connection_is_dropped_and_the_first_goes_on(rig):
    alfa, second = rig.log_on(), rig.connect()
    assert second.ask("A", second.logon_body()) == []
    assert second.connection.reason == "already-logged-on"
    assert alfa.buy(1, 1400)[0].pick(34, 150) == ("2", "0")


def test_nothing_goes_out_before_the_logon_reply(rig):
    alfa = rig.connect()
    alfa.push(alfa.bytes_of("A", alfa.logon_body(heartbeat=1), number=4))
    rig.checks.pop()()
    for _ in range(5):  # the log is slow
        rig.ns += 10**9
        rig.gateway.tick()
    assert alfa.read() == []
    rig.settle()
    rig.wait(0.9)
    assert [message[35] for message in alfa.read()] == ["A", "2"]


@pytest.mark.parametrize("version", VERSIONS)
def test_with_gaps_on_both_sides_the_peer_is_served_and_asked_once(rig, version):
    alfa = rig.log_on(version=version)
    alfa.drop()
    news(rig, 1)
    alfa.next_out += 3
    alfa, answers = rig.resume(alfa)
    assert [m.pick(35, 34, 7) for m in answers] == [("A", "3", None), ("2", "4", "2")]
    resent = alfa.ask("2", "7=2|16=0")
    assert [m.pick(35, 34, 36) for m in resent] == [("B", "2", None), ("4", "3", "5")]
    assert alfa.ask("4", "123=Y|36=5", number=2, header="43=Y|") == []
    assert alfa.buy(1, 1400)[0].pick(34, 150) == ("5", "0")


def test_a_pending_resend_does_not_outlive_its_connection(rig):
    alfa = rig.log_on()
    alfa.next_out = 9
    assert alfa.ask("0")[0].pick(35, 7) == ("2", "2")
    alfa.drop()
    _, answers = rig.resume(alfa)
    assert [message.pick(35, 7) for message in answers] == [("A", None), ("2", "2")]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_resend_keeps_the_body_byte_for_byte(rig, version):
    alfa = rig.log_on(version=version)
    entries = f"295=2|299=b|55={MARCH}|132=1400|134=1|299=a|55=NONE|132=1|134=1"
    [first] = alfa.ask("i", f"117=q|296=1|302=s|{entries}")
    rig.wait(2)
    [again] = alfa.ask("2", "7=2|16=2")
    assert again.data.partition(b"\x01117=")[2][:-7] == first.data.partition(b"\x01117=")[2][:-7]
    assert again.pick(34, 43, 122) == ("2", "Y", first[52])
    assert again[52] > first[52]


def test_a_long_resend_is_paced_by_the_socket_and_live_messages_wait(rig):
    alfa = rig.log_on()
    alfa.is_checked = False
    for _ in range(30):
        news(rig, 40)
    alfa.read()
    alfa.is_stalled = True
    alfa.send("2", "7=2|16=0")
    alfa.send("D", alfa.order_body(1, 1, 1400))
    messages = []
    while alfa.unread:
        assert len(alfa.unread) < BUSY_BYTES + (700 << 10)  # of nearly 4 MB
        messages += alfa.read()
        rig.wait(3)
        alfa.send("0")
    assert [int(message[34]) for message in messages] == list(range(2, 1203))
    assert [message.get(43) for message in messages] == ["Y"] * 1200 + [None]
    assert not alfa.is_closed


def test_a_slow_reader_is_cut_off_by_name_and_others_go_on(rig):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    alfa.is_stalled = True
    news(rig, 400)
    assert beta.buy(1, 1400)[0][150] == "0"
    rig.wait(9)
    assert not alfa.is_closed
    rig.wait(2)
    assert (alfa.connection.reason, beta.is_closed) == ("slow-reader", False)


def test_an_oversized_message_closes_the_session_with_a_reason(rig):
    alfa = rig.log_on()
    alfa.push(b"8=FIX.4.4\x019=99999999\x0135=D\x01")
    [logout] = alfa.read()
    assert logout.pick(35, 58) == ("5", "A message may have at most 262144 bytes")
    assert alfa.connection.reason == "oversized-message"


def test_an_order_resent_after_a_restart_is_not_entered_twice(rig):
    alfa = rig.log_on()
    logged, lost = alfa.order_body(1, 1, 1400), alfa.order_body(1, 2, 1400)
    alfa.send("D", logged)
    alfa.push(alfa.bytes_of("D", lost))
    rig.start()
    alfa, answers = rig.resume(alfa)
    assert answers[1].pick(35, 7) == ("2", "3")
    alfa.send("D", logged, number=2, header="43=Y|122=<NOW>|")
    alfa.send("D", lost, number=3, header="43=Y|122=<NOW>|")
    assert [request[8] for request in rig.written(records.NEW)] == [1, 2]


def test_input_that_waited_on_a_dead_connection_does_not_reach_the_next(rig):
    alfa = rig.log_on()
    alfa.send("D", alfa.order_body(1, 1, 1400), number=3)
    alfa.push(alfa.bytes_of("D", alfa.order_body(1, 2, 1400), number=2)[:-20])
    alfa.drop()
    alfa = rig.log_on()
    assert alfa.ask("0") + alfa.ask("0") == []
    assert rig.written(records.NEW) == []


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_text_in_any_encoding_is_counted_in_bytes(rig, encoding):
    alfa = rig.log_on()
    client_id = ("año-ÿ" * 12).encode(encoding).decode("latin-1")
    for suffix in "12":
        text = f"58={'ÿ' * 600}"
        assert alfa.buy(1, 1400, text, client_id=client_id + suffix)[0][11] == client_id + suffix


def test_a_data_field_may_hold_a_trailer_and_a_read_may_end_anywhere(rig):
    alfa = rig.log_on()
    alfa.is_checked = False
    for extra in ("354=12|355=a|10=123|8=F", "21=1"):
        for cut in range(1, 170):
            data = alfa.bytes_of("D", alfa.order_body(1, 1, 1400, extra))
            alfa.push(data[:cut])
            alfa.push(data[cut:])
            rig.settle()
            assert [message[150] for message in alfa.read()] == ["0"]


def test_a_padded_length_and_unsorted_tags_are_accepted(rig):
    alfa = rig.log_on()
    for number in (2, 3):
        header = f"35=D|56=RUEDA|52=20260302-13:00:00|49=ALFA|34={number}|"
        body = f"60=20260302-13:00:00|44=1400|55={MARCH}|40=2|38=1|54=1|11=c{number}|1=ALFA|"
        data = wrap("FIX.4.4", header + body)[:-7].replace(b"\x019=", b"\x019=0000", 1)
        alfa.push(data + b"10=%03d\x01" % (sum(data) % 256))
        rig.settle()
        assert alfa.read()[0].pick(11, 150) == (f"c{number}", "0")
