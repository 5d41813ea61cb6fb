import random

import pytest

from market import records
from support.gateway_rig import APRIL, FIXT, MARCH, VERSIONS, Rig


def request(request_id, mode, types="012", depth=0, incremental=False, symbol=MARCH):
    listed = "|".join(f"269={kind}" for kind in types)
    opening = f"262={request_id}|263={mode}|264={depth}|265={int(incremental)}"
    return f"{opening}|267={len(types)}|{listed}|146=1|55={symbol}"


def rows(snapshot):
    return [(each[269], each.get(270), each.get(271)) for each in snapshot.entries(269)]


@pytest.fixture
def rig():
    return Rig({"DELTA": {"send_last_update_time": True}})


@pytest.fixture(params=VERSIONS)
def watcher(rig, request):
    return rig.log_on("GAMMA", request.param)


def test_a_snapshot_has_depth_and_statistics_and_hides_an_icebergs_reserve(rig, watcher):
    alfa, beta = rig.log_on(), rig.log_on("BETA")
    for price in (1402, 1405, 1401):
        alfa.sell(1, price), beta.buy(1, price)
    alfa.buy(100, 1400, "111=10"), alfa.buy(1, 1399), alfa.buy(1, 1398), beta.sell(4, 1410)
    rig.append([records.INTEREST, MARCH, 3])
    [snapshot] = watcher.ask("V", request("v", 0, "01245678BC", depth=2))
    assert rows(snapshot) == [
        ("0", "1400", "10"),
        ("0", "1399", "1"),
        ("1", "1410", "4"),
        ("2", "1401", "1"),
        ("4", "1402", None),
        ("7", "1405", None),
        ("8", "1401", None),
        ("B", None, "3"),
        ("C", None, "3"),
    ]
    assert 779 not in snapshot


def test_last_update_time_is_a_session_setting(rig):
    delta = rig.log_on("DELTA", FIXT)
    delta.is_checked = False  # only the newest dictionaries have it
    assert delta.ask("V", request("v", 0))[0][779] == "20260302-13:00:00.000"


def test_a_full_refresh_follows_each_visible_change_until_unsubscribed(rig, watcher):
    alfa = rig.log_on()
    assert rows(watcher.ask("V", request("v", 1, depth=1))[0]) == []
    alfa.buy(1, 1400), alfa.buy(1, 1399), alfa.buy(1, 1400, symbol=APRIL), alfa.buy(2, 1400)
    assert [rows(each) for each in watcher.read()] == [[("0", "1400", "1")], [("0", "1400", "3")]]
    assert [m.pick(35, 34, 36) for m in watcher.ask("2", "7=2|16=0")] == [("4", "2", "5")]
    watcher.send("V", "262=v|263=2")
    alfa.buy(1, 1401)
    assert watcher.read() == []


def test_a_bad_request_is_rejected_with_its_reason(watcher):
    watcher.ask("V", request("v", 1))
    asked = [request("v", 1), request("w", 0, symbol="X"), request("w", 0, "Z"), request("w", 2)]
    answers = [watcher.ask("V", body)[0] for body in asked]
    assert [m.pick(35, 281) for m in answers] == [("Y", "1"), ("Y", "0"), ("Y", "8"), ("Y", None)]


def test_a_slow_subscriber_gets_the_latest_book_and_delays_nobody(rig, watcher):
    alfa = rig.log_on()
    watcher.ask("V", request("v", 1, depth=1))
    watcher.is_stalled = True
    watcher.unread += b"x" * 200_000
    for step in range(50):
        assert alfa.buy(1, 1400 + step)[0][150] == "0"
    assert len(watcher.unread) == 200_000
    watcher.unread.clear()
    rig.wait(0.1)
    assert [rows(each) for each in watcher.read()] == [[("0", "1449", "1")]]


@pytest.mark.parametrize(("seed", "depth"), [(1, 0), (2, 1), (3, 3), (4, 5)])
def test_a_book_rebuilt_from_increments_equals_the_snapshot(rig, watcher, seed, depth):
    chance = random.Random(seed)
    traders = [rig.log_on("ALFA"), rig.log_on("BETA")]
    watcher.ask("V", request("v", 1, depth=depth, incremental=True))
    book, tape, entered = {}, [], []
    for step in range(300):
        trader, price = chance.choice(traders), 1400 + chance.randint(-6, 6)
        if entered and chance.random() < 0.3:
            trader, client_id = entered.pop(chance.randrange(len(entered)))
            kind, change = chance.choice([("F", ""), ("G", f"|38=9|40=2|44={price}")])
            trader.push(trader.bytes_of(kind, f"11=x{step}|41={client_id}{change}"))
        else:
            extra = chance.choice(["", "", "111=2", "59=3"])
            body = trader.order_body(
                chance.randint(1, 2), chance.randint(3, 9), price, extra, f"c{step}"
            )
            trader.push(trader.bytes_of("D", body))
            entered.append((trader, f"c{step}"))
        if chance.random() < 0.6 and step < 299:
            continue
        rig.settle()
        for entry in (entry for update in watcher.read() for entry in update.entries(279)):
            key = (entry[269], entry[270])
            if entry[269] == "2":
                tape.append((int(entry[270]) * 10_000, int(entry[271])))
                continue
            assert (key in book) == (entry[279] != "0")
            book[key] = entry.get(271)
            if entry[279] == "2":
                del book[key]
        [snapshot] = watcher.ask("V", request("s", 0, "01", depth))
        assert {(kind, price): size for kind, price, size in rows(snapshot)} == book
    assert tape == [(trade[3], trade[4]) for trade in rig.written(records.TRADE)] != []


def test_the_security_list_describes_every_series(rig, watcher):
    parts = watcher.ask("x", "320=l|559=4")
    listed = {entry[55]: entry for part in parts for entry in part.entries(55)}
    assert listed.keys() == {record[1] for record in rig.written(records.SERIES)}
    assert parts[-1].pick(393, 893) == (str(len(listed)), "Y")
    march = listed[MARCH]
    assert [march[tag] for tag in (461, 200, 541, 231)] == ["FXXXSX", "202603", "20260331", "1000"]
    assert march.get(969, march.get(58)) == ("0.001" if watcher.version == FIXT else "tick=0.001")
    assert watcher.ask("x", f"320=l|559=0|55={APRIL}")[0].pick(393, 55) == ("1", APRIL)
    assert watcher.ask("x", "320=l|559=0|55=NONE")[0][560] == "2"


def test_statuses_are_given_and_followed(rig, watcher):
    assert watcher.ask("e", f"324=s|55={MARCH}|263=1")[0][326] == "17"
    assert watcher.ask("e", "324=t|55=NONE|263=0")[0][326] == "20"
    assert watcher.ask("g", "335=m|263=1")[0][340] == "2"
    rig.append([records.PHASE, "2026-03-02", "halted"], [records.PHASE, "2026-03-02", "closed"])
    assert [m.get(326) or m[340] for m in watcher.read()] == ["2", "1", "18", "3"]
