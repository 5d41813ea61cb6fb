"""Stops, crashes and lost files: no number is used twice, and no report is lost."""

import random

import orjson
import pytest

from gateway.fix import store
from gateway.fix.outbox import BLOCK
from gateway.lookup import find_messages
from journal.frames import DamageError
from journal.snapshots import UnusableSnapshotError
from market import records
from support.gateway_rig import MARCH, Rig
from support.memory_disk import MemoryDisk


@pytest.fixture
def rig():
    return Rig()


def recover(rig, earlier, expected):
    """Log on again and ask for all from `expected`, as an engine would."""
    peer, [logon, *rest] = rig.resume(earlier)
    assert int(logon[34]) >= expected
    for request in rest:
        assert request[35] == "2"
        peer.send("4", f"123=Y|36={peer.next_out}", number=request[7], header="43=Y|")
    resent = peer.ask("2", f"7={expected}|16=0")
    for message in resent:
        assert int(message[34]) == expected
        expected = int(message.get(36, expected + 1))
    return peer, [message for message in resent if message[35] != "4"], expected


def test_a_fill_missed_while_disconnected_is_resent_unless_the_logon_resets(rig):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    alfa.buy(2, 1400)
    alfa.drop()
    beta.sell(1, 1400)
    alfa, [fill], _ = recover(rig, alfa, 3)
    assert fill.pick(34, 150, 43, 97) == ("3", "F", "Y", None)
    alfa.drop()
    beta.sell(1, 1400)
    assert [message[35] for message in rig.log_on().ask("2", "7=1|16=0")] == ["4"]


@pytest.mark.parametrize("has_snapshot", [True, False])
def test_a_clean_stop_keeps_both_numbers_exactly(rig, has_snapshot):
    alfa = rig.log_on()
    [ack] = alfa.buy(1, 1400)
    rig.gateway.log_everyone_out()
    assert alfa.read()[0].pick(35, 34) == ("5", "3")
    alfa.send("5")
    rig.gateway.stop()
    rig.settle()
    rig.start(rig.snapshot() if has_snapshot else None)
    alfa, [logon] = rig.resume(alfa)
    assert logon[34] == "4"
    assert alfa.ask("2", "7=2|16=2")[0].pick(17, 97) == (ack[17], None)


def test_a_report_caused_by_the_stop_itself_waits_in_the_snapshot(rig):
    alfa = rig.log_on()
    alfa.buy(1, 1400, "18=o")
    rig.gateway.stop()
    rig.settle()
    snapshot = rig.snapshot()
    for _ in range(2):
        rig.start(snapshot)
    _, [canceled], _ = recover(rig, alfa, 4)
    assert canceled.pick(150, 58) == ("4", "DISCONNECTED")


def test_after_a_crash_the_session_is_logged_out_and_the_jump_is_gap_filled(rig):
    alfa = rig.log_on()
    alfa.buy(1, 1400)
    rig.start()
    assert rig.written(records.LOGOUT) == [[records.LOGOUT, "ALFA", 3, "gateway-restarted"]]
    assert recover(rig, alfa, 3)[1:] == ([], BLOCK + 2)


def test_a_gateway_that_has_lost_its_disk_rebuilds_orders_and_reports(rig):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    beta.sell(1, 1400)
    reports = alfa.buy(3, 1400, client_id="c1")
    snapshot = rig.snapshot()
    rig.disk.files.clear()
    with pytest.raises(UnusableSnapshotError, match="ends at offset 0"):
        rig.start(snapshot)
    rig.start()
    alfa, again, _ = recover(rig, alfa, 4)
    assert [m.pick(17, 150, 14, 97) for m in again] == [
        (*m.pick(17, 150, 14), "Y") for m in reports
    ]
    assert alfa.ask("H", "11=c1")[0].pick(14, 151, 6) == ("1", "2", "1400")


@pytest.mark.parametrize("seed", range(12))
def test_power_cuts_lose_no_report_and_reuse_no_number(rig, seed):
    chance = random.Random(seed)
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    seen, expected, snapshot = {}, 2, None

    def note(reports):
        for report in reports:
            assert report[17] not in seen or report.get(97) == "Y"
            assert seen.setdefault(report[17], report.pick(37, 150, 14)) == report.pick(37, 150, 14)

    for day in range(4):
        for _ in range(chance.randrange(8)):
            beta.sell(1, 1400)
            for report in alfa.buy(2, 1400) if chance.random() < 0.7 else alfa.read():
                assert int(report[34]) == expected
                expected += 1
                note([report])
            if chance.random() < 0.15:
                snapshot = rig.snapshot()
            elif chance.random() < 0.15:
                rig.append([records.PHASE, f"2026-03-0{3 + day}", "open"])
        alfa.push(alfa.bytes_of("D", alfa.order_body(1, 1, 1400)))
        rig.append(*rig.gateway.take(), is_read=False)
        rig.disk.cut_power(chance)
        rig.start(snapshot)
        alfa, reports, expected = recover(rig, alfa, expected)
        note(reports)
        beta = rig.log_on("BETA")
    accepted = [record for record in rig.written(records.ACCEPTED) if record[2] == "ALFA"]
    assert len(seen) == len(accepted) + len(rig.written(records.TRADE))


def test_a_store_that_returns_after_another_has_served_sends_its_reports_again(rig):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    alfa.buy(1, 1400)
    alfa.drop()
    beta.sell(1, 1400)
    first_disk, rig.disk = rig.disk, MemoryDisk()
    rig.start()
    alfa, _ = rig.resume(alfa)
    gap_fill = alfa.ask("2", "7=3|16=0")[0]  # the fill's number is passed; then the line drops
    rig.disk = first_disk
    rig.start()
    alfa, again, expected = recover(rig, alfa, int(gap_fill[36]))
    assert [report.pick(150, 97) for report in again] == [("0", "Y"), ("F", "Y")]
    rig.start()
    assert recover(rig, alfa, expected)[1] == []


def test_reports_wait_for_their_numbers_to_be_reserved(rig):
    alfa = rig.log_on()
    alfa.is_checked = False
    rig.append(*[[records.NOTICE, "ALFA", "NOTE", str(n)] for n in range(BLOCK + 50)])
    assert alfa.read()[-1][34] == str(BLOCK)
    rig.start(rig.snapshot())
    _, rest, _ = recover(rig, alfa, BLOCK + 1)
    assert [message[58] for message in rest] == [f"NOTE {n}" for n in range(BLOCK - 1, BLOCK + 50)]


def test_a_snapshot_gives_the_state_that_a_replay_gives(rig):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    alfa.ask("S", f"117=q|55={MARCH}|132=1399|133=1401|134=5|135=5")
    beta.buy(7, 1401, "111=1"), beta.sell(1, None, "40=3|99=1390")
    rig.append([records.BOOKED, "T1", "CLOSE_OUT", MARCH, 1, 7, ["ALFA", "ALFA"], ["BETA", "BETA"]])
    alfa.drop(), beta.drop()
    snapshot = rig.snapshot()
    for start_from in (snapshot, None):
        rig.start(start_from)
        assert orjson.loads(rig.snapshot()) == orjson.loads(snapshot)


def test_the_operators_reset_disconnects_and_overtakes_requests_on_their_way(rig):
    alfa = rig.log_on()
    alfa.buy(1, 1400)
    alfa.push(alfa.bytes_of("H", "11=x"))
    rig.append([records.RESET, "ALFA"])
    assert (alfa.read()[0][35], alfa.connection.reason) == ("5", "session-reset")
    rig.settle()
    rig.start()
    alfa.next_out = 1
    assert [message[35] for message in rig.resume(alfa)[1]] == ["A"]


def test_a_logon_behind_a_reset_that_the_gateway_has_yet_to_read_meets_the_new_numbers(rig):
    rig.log_on().drop()
    position = len(rig.floor)
    rig.append([records.RESET, "ALFA"], is_read=False)
    alfa = rig.connect()
    alfa.push(alfa.bytes_of("A", alfa.logon_body(reset=False)))
    rig.append(*rig.gateway.take(), is_read=False)
    rig.gateway.follow(rig.floor[position:], position)
    rig.settle()
    assert [message.pick(35, 34) for message in alfa.read()] == [("A", "1")]
    assert alfa.buy(1, 1400)[0].pick(34, 150) == ("2", "0")
    rig.start()
    assert [message[35] for message in rig.resume(alfa)[1]] == ["A"]


def test_numbers_go_back_to_one_at_the_set_time_even_if_the_gateway_was_down():
    rig = Rig({"ALFA": {"reset_at": "10:01"}})  # a minute from now, in Buenos Aires
    alfa = rig.log_on(heartbeat=300)
    rig.wait(59)
    assert not alfa.is_closed
    rig.wait(2)
    assert alfa.connection.reason == "session-reset"
    for _ in range(2):
        alfa.next_out = 1
        alfa, [logon] = rig.resume(alfa)
        assert logon.pick(35, 34) == ("A", "1")
        rig.ns += 86_400 * 10**9
        rig.start()


def test_a_session_is_served_by_the_one_gateway_that_it_is_given_to(rig):
    alfa = rig.log_on()
    alfa.buy(1, 1400, client_id="c1")
    rig.announce_session("ALFA", gateway="second")
    assert alfa.connection.reason == "session-changed"
    assert rig.resume(alfa)[0].connection.reason == "unknown-session"
    rig.start(name="second")
    alfa, [logon] = rig.resume(alfa)
    assert int(logon[34]) > 3
    assert alfa.ask("F", "11=x|41=c1")[0][150] == "4"


@pytest.mark.parametrize("is_running", [True, False])
def test_a_session_moved_while_away_is_told_once_to_ask_for_what_it_missed(rig, is_running):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    alfa.buy(2, 1400)
    alfa.drop()
    beta.sell(1, 1400)
    if is_running:
        rig.start(name="second")
    rig.announce_session("ALFA", gateway="second")
    for _ in range(0 if is_running else 2):
        rig.start(name="second")
    alfa, [news], _ = recover(rig, alfa, 3)
    assert (news[35], news[148].split()[0]) == ("B", "SESSION_MOVED")
    assert alfa.ask("AF", "584=m|585=7")[0].pick(14, 151) == ("1", "1")


def test_old_days_are_archived_and_gap_filled_but_can_be_looked_up(rig):
    alfa = rig.log_on()
    for day in range(store.RETAINED_DAYS + 2):
        rig.append([records.PHASE, f"2026-03-1{day}", "open"])
        alfa.buy(1, 1400, client_id=f"day{day}")
    rig.start(rig.snapshot())
    assert [report[11] for report in recover(rig, alfa, 1)[1]] == [f"day{n}" for n in range(2, 7)]
    folder = rig.disk.folder("gateway")
    found = find_messages(folder, "ALFA", client_id="day0")
    assert [(row["direction"], row["type"]) for row in found] == [("in", "D"), ("out", "8")]
    assert len(find_messages(folder, "ALFA", limit=3)) == 3
    assert "|554=***|" in find_messages(folder, "ALFA")[0]["message"]
    assert all(b"sandbox" not in file.read(0, file.size()) for file in rig.disk.files.values())


def test_damage_before_the_snapshot_stops_the_start_with_the_file_and_the_offset(rig):
    alfa = rig.log_on()
    name, file = min(rig.disk.files.items())
    offset = file.size()
    alfa.buy(1, 1400)
    snapshot = rig.snapshot()
    file.data[offset + 20] ^= 1
    with pytest.raises(DamageError, match=f"{name} is damaged at offset {offset};"):
        rig.start(snapshot)


def test_a_start_measures_the_earlier_days_of_the_store_and_does_not_read_them(rig):
    alfa = rig.log_on()
    rig.append([records.PHASE, "2026-03-03", "open"])
    alfa.buy(1, 1400)
    snapshot = rig.snapshot()
    name, earlier = min(rig.disk.files.items())
    earlier.read = None
    rig.start(snapshot)
    earlier.truncate(10)
    with pytest.raises(DamageError, match=f"{name} is damaged at offset 10;"):
        rig.start(snapshot)


def test_nothing_is_sent_once_the_store_has_failed(rig):
    alfa = rig.log_on()

    def fail(_operation):
        rig.disk.before = lambda _operation: None
        raise OSError("disk full")

    rig.disk.before = fail
    for _ in range(2):
        with pytest.raises(OSError, match="disk full"):
            alfa.buy(1, 1400)
    assert alfa.read() == []
