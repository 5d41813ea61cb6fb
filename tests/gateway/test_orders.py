"""Orders, from FIX to FIX, through the real clearing and matcher."""

import pytest

from market import records
from support.gateway_rig import APRIL, FIXT, MARCH, VERSIONS, Rig

SESSIONS = {
    "ALFA-2": {"agent": "ALFA"},
    "ALFA-DC": {"agent": "ALFA", "drop_copy": True},
    "GAMMA": {"dialect": "rofex"},
}


@pytest.fixture
def rig():
    return Rig(SESSIONS)


@pytest.fixture(params=VERSIONS)
def alfa(rig, request):
    return rig.log_on("ALFA", request.param)


@pytest.fixture
def beta(rig):
    return rig.log_on("BETA")


def test_an_order_is_filled_in_parts_replaced_and_canceled(alfa, beta):
    beta.sell(1, 1400), beta.sell(2, "1400.001")
    reports = alfa.buy(10, "1400.50", client_id="c1")
    reports += alfa.ask("G", f"11=c2|41=c1|55={MARCH}|54=1|38=8|40=2|44=1399|60=<NOW>")
    reports += alfa.ask("F", f"11=c3|37={reports[0][37]}")
    assert [report.pick(150, 39, 11, 41, 38, 44, 32, 31, 14, 151, 6) for report in reports] == [
        ("0", "0", "c1", None, "10", "1400.5", None, None, "0", "10", "0"),
        ("F", "1", "c1", None, "10", "1400.5", "1", "1400", "1", "9", "1400"),
        ("F", "1", "c1", None, "10", "1400.5", "2", "1400.001", "3", "7", "1400.00066667"),
        ("5", "1", "c2", "c1", "8", "1399", None, None, "3", "5", "1400.00066667"),
        ("4", "4", "c3", "c2", "8", "1399", None, None, "3", "0", "1400.00066667"),
    ]
    fills = beta.read()
    assert [fill[527] for fill in fills] == [reports[1][527], reports[2][527]]
    assert len({report[17] for report in reports + fills}) == 7
    assert all(b"ALFA" not in fill.data for fill in fills)


@pytest.mark.parametrize(
    ("extra", "time_in_force", "terms"),
    [
        ("59=1", 1, None),
        ("18=Z", 3, None),
        ("18=xo", 0, {"cancel_previous": True, "cancel_on_disconnect": True}),
        ("18=6 o", 0, {"post_only": True, "cancel_on_disconnect": True}),
        ("18=G", 0, {"all_or_none": True}),
        ("111=2", 0, {"display": 2}),
        ("59=6|432=20260310", 6, {"expires": "2026-03-10"}),
        ("99=0|111=0|110=1", 0, None),
    ],
)
def test_instructions_become_terms(rig, alfa, extra, time_in_force, terms):
    assert alfa.buy(10, 1400, extra)[0].pick(150, 18) == ("0", None)
    assert rig.written(records.NEW)[0][-2:] == [time_in_force, terms]


def test_a_stop_is_triggered_and_a_market_to_limit_order_rests_at_its_price(alfa, beta):
    beta.sell(2, 1401)
    [stop] = alfa.buy(1, None, "40=4|44=1390|99=1401", client_id="stop")
    assert stop.pick(40, 99) == ("4", "1401")
    reports = alfa.buy(5, None, "40=K", client_id="k")
    assert [report.pick(11, 150, 44, 151) for report in reports] == [
        ("k", "0", None, "5"),
        ("k", "F", "1401", "3"),
        ("stop", "L" if alfa.version == FIXT else "D", "1390", "1"),
    ]


@pytest.mark.parametrize(
    ("quantity", "price", "extra", "code"),
    [
        ("0", "1400", "", "BAD_QUANTITY"),
        ("-1", "1400", "", "BAD_QUANTITY"),
        ("1.5", "1400", "", "BAD_QUANTITY"),
        ("9" * 30, "1400", "", "BAD_QUANTITY"),
        ("1", "1400.00001", "", "BAD_TICK"),
        ("1", "1400.0001", "", "BAD_TICK"),
        ("1", "9" * 30, "", "BAD_PRICE"),
        ("1", None, "40=2", "BAD_PRICE"),
        ("1", None, "40=3", "BAD_ORDER"),
        ("1", None, "40=P", "UNSUPPORTED"),
        ("5", "1400", "110=2", "UNSUPPORTED"),
        ("1", "1400", "59=6|432=20260231", "BAD_ORDER"),
        ("15001", "1400", "", "CUPO_EXCEEDED"),
    ],
)
def test_a_refusal_has_its_code_and_repeats_the_order(alfa, quantity, price, extra, code):
    [report] = alfa.buy(quantity, price, extra, client_id="c1")
    assert report.pick(150, 39, 11, 55, 54, 38, 44) == ("8", "8", "c1", MARCH, "1", quantity, price)
    assert report[58].startswith(f"{code} ")


def test_answers_come_in_the_order_asked_whoever_gives_them(rig, alfa):
    alfa.push(
        alfa.bytes_of("D", alfa.order_body(1, 1, 1400, client_id="a"))
        + alfa.bytes_of("D", alfa.order_body(1, 0, 1400, client_id="b"))
        + alfa.bytes_of("H", "11=a|790=s")
        + alfa.bytes_of("F", "11=c")
        + alfa.bytes_of("F", "11=d|41=a")
        + alfa.bytes_of("G", "11=e|41=a|38=0")
        + alfa.bytes_of("F", "11=f|41=a")
        + alfa.bytes_of("H", "11=never")
    )
    rig.settle()
    assert [message.pick(35, 11, 39, 102) for message in alfa.read()] == [
        ("8", "a", "0", None),
        ("8", "b", "8", None),
        ("8", "a", "0", None),
        ("9", "c", "8", "1"),
        ("8", "d", "4", None),
        ("9", "e", "4", "99"),
        ("9", "f", "4", "0"),
        ("8", "never", "8", None),
    ]


def test_an_agent_cannot_see_or_touch_the_orders_of_another(alfa, beta):
    order_id = beta.sell(1, 1400)[0][37]
    for kind, body in (("F", "11=x"), ("G", "11=y|38=2"), ("H", "11=z")):
        [answer] = alfa.ask(kind, f"{body}|37={order_id}")
        assert answer.pick(37, 39) == ("NONE", "8")
    assert beta.read() == []


def test_a_repeated_id_is_refused_but_a_possible_resend_gets_the_status(alfa):
    [first] = alfa.buy(1, 1400, client_id="c1")
    assert alfa.buy(1, 1400, client_id="c1")[0].pick(150, 103) == ("8", "6")
    [status] = alfa.ask("D", alfa.order_body(1, 1, 1400, client_id="c1"), header="97=Y|")
    assert status.pick(150, 39, 37) == ("I", "0", first[37])


def test_reports_reach_the_owner_the_asker_and_the_drop_copy(rig, alfa):
    second, copy = rig.log_on("ALFA-2"), rig.log_on("ALFA-DC", FIXT)
    [ack] = alfa.ask("D", alfa.order_body(1, 1, 1400), header="115=DESK|")
    assert (ack[128], second.read()) == ("DESK", [])
    [canceled] = second.ask("F", f"11=x|37={ack[37]}")
    assert alfa.read()[0].pick(17, 128) == (canceled[17], "DESK")
    assert [report.pick(17, 128) for report in copy.read()] == [
        (ack[17], None),
        (canceled[17], None),
    ]
    assert copy.buy(1, 1400)[0][58].startswith("READ_ONLY")


def test_mass_status_lists_open_orders_and_always_closes(alfa, beta):
    assert [m.pick(150, 584, 911, 912) for m in alfa.ask("AF", "584=m|585=7")] == [
        ("I", "m", "0", "Y")
    ]
    for client_id, price in (("done", 1401), ("a", 1400), ("b", 1399)):
        alfa.buy(1, price, client_id=client_id)
    beta.sell(1, 1401)
    alfa.read()
    listed = alfa.ask("AF", "584=m|585=7")
    assert [m.pick(11, 911, 912) for m in listed] == [("a", "2", "N"), ("b", "2", "Y")]
    if alfa.version == FIXT:
        assert [m[39] for m in alfa.ask("AF", "584=m|585=7|965=0")] == ["2", "0", "0"]
    assert alfa.ask("AF", "584=m|585=2")[0][58].startswith("UNSUPPORTED")


def test_a_mass_cancel_is_reported_except_in_the_local_dialect(rig, alfa):
    gamma = rig.log_on("GAMMA", FIXT)
    for peer in (alfa, gamma):
        peer.buy(1, 1400), peer.buy(1, 1400, symbol=APRIL)
    answers = alfa.ask("q", f"11=m|530=1|55={APRIL}|60=<NOW>")
    assert [m.pick(35, 55, 533) for m in answers] == [("8", APRIL, None), ("r", APRIL, "1")]
    assert alfa.ask("q", "11=n|530=3")[0].pick(35, 531) == ("r", "0")
    assert [message[150] for message in gamma.ask("q", "11=m|530=7")] == ["4", "4"]
    assert gamma.ask("q", "11=n|530=3")[0][35] == "j"


def test_only_marked_orders_are_canceled_on_disconnect(rig, alfa):
    alfa.buy(1, 1400, "18=o", client_id="marked"), alfa.buy(1, 1400)
    alfa.drop()
    alfa, _ = rig.resume(alfa)
    assert alfa.ask("2", "7=4|16=0")[0].pick(11, 150, 58) == ("marked", "4", "DISCONNECTED")
    assert len(rig.written(records.CANCELED)) == 1


def test_a_quote_reports_its_fills_and_not_its_requested_changes(alfa, beta):
    quote = f"55={MARCH}|132=1399|133=1401|134=5|135=5"
    for quote_id in ("q1", "q2"):
        [status] = alfa.ask("S", f"117={quote_id}|{quote}")
        assert status.pick(35, 117, 297, 132) == ("AI", quote_id, "0", "1399")
    beta.buy(2, 1401)
    assert [m.pick(150, 11, 54, 151) for m in alfa.read()] == [("F", "q2", "2", "3")]
    [status] = alfa.ask("Z", f"117=z|298=1|295=1|55={MARCH}")
    assert status.pick(35, 297, 55) == ("AI", "1", MARCH)
    assert alfa.ask("Z", "117=z2|298=4")[0][297] == "4"
    for bad in ("132=1402|133=1401|134=1|135=1", "132=1400", "134=1"):
        [status] = alfa.ask("S", f"117=q3|55={MARCH}|{bad}")
        assert (status[297], status[58].split()[0]) == ("5", "BAD_QUOTE")


def test_a_quote_side_that_the_market_removes_is_reported_both_ways(alfa):
    alfa.sell(1, 1400)
    answers = alfa.ask("S", f"117=q|55={MARCH}|132=1400|134=1")
    assert [m.pick(35, 297, 150, 58) for m in answers] == [
        ("AI", "0", None, None),
        ("AI", "6", None, "SELF_TRADE"),
        ("8", None, "4", "SELF_TRADE"),
    ]


def test_a_mass_quote_is_answered_entry_by_entry(alfa):
    entries = [f"299=a|55={MARCH}|132=1.00001", f"299=b|55={APRIL}|132=1400", "299=c|55=NONE|132=1"]
    [ack] = alfa.ask("i", f"117=q|293=5|296=1|302=s|304=3|295=3|{'|'.join(entries)}")
    assert [(each[299], each.get(368)) for each in ack.entries(299)] == [
        ("a", "8"),
        ("b", None),
        ("c", "1"),
    ]
    assert (ack[297], ack[58].split()[0]) == ("0", "BAD_TICK")
    [ack] = alfa.ask("i", f"117=r|293=5|296=1|302=s|304=1|295=1|{entries[0]}")
    assert ack.pick(35, 297, 300) == ("b", "5", "8")


def test_a_message_that_is_not_taken_gets_a_business_reject(alfa):
    assert alfa.ask("R", "131=x")[0].pick(35, 372, 380) == ("j", "R", "3")
    assert alfa.ask("j", "372=8|380=3") == []
