"""Options over FIX. QuickFIX checks each message that is read against its stock dictionaries."""

import pytest

from support.gateway_rig import MARCH, VERSIONS, Rig, check_with_quickfix, split_messages

CALL, SHARE_PUT = f"{MARCH} 1400 C", "GGAL/MAR26 7000 P"


@pytest.fixture(params=VERSIONS)
def peers(request):
    """ALFA has bought 10 of each option from BETA."""
    rig = Rig()
    alfa, beta = rig.log_on("ALFA", request.param), rig.log_on("BETA", request.param)
    for symbol in (CALL, SHARE_PUT):
        for peer, side in ((beta, 2), (alfa, 1)):
            peer.ask("D", f"11={symbol}|55={symbol}|54={side}|38=10|40=2|44=30|60=<NOW>")
    beta.read()
    return alfa, beta


def instruction(symbol, kind, action, quantities):
    parties = "453=1|448=ALFA|447=D|452=4|1=ALFA|581=1"
    opening = f"710=x1|709={kind}|712={action}|715=20260302"
    return f"{opening}|{parties}|55={symbol}|60=<NOW>|{quantities}"


def test_an_exercise_is_answered_and_both_sides_get_the_trades(peers):
    alfa, beta = peers
    body = instruction(CALL, 1, 1, "702=2|703=TOT|704=10|703=EX|704=4")
    check_with_quickfix(split_messages(alfa.bytes_of("AL", body, number=9))[0][0])
    report, *trades = alfa.ask("AL", body)
    assert report.pick(35, 710, 709, 722, 1, 55) == ("AM", "x1", "1", "0", "ALFA", CALL)
    assert [(each[703], each[704]) for each in report.entries(703)] == [("EX", "4"), ("TOT", "6")]
    assert [trade.pick(35, 55, 54, 32, 31, 58) for trade in trades] == [
        ("AE", CALL, "2", "4", "0", "EXERCISE"),
        ("AE", MARCH, "1", "4", "1400", "EXERCISE"),
    ]
    *trades, news = beta.read()
    assert [trade.pick(55, 54) for trade in trades] == [(CALL, "1"), (MARCH, "2")]
    assert news[148] == f"OPTION_ASSIGNED 4 of {CALL} in BETA"


def test_each_instruction_is_taken_or_refused_with_its_code(peers):
    for symbol, kind, action, quantities, code in [
        (SHARE_PUT, 2, 1, "702=1|703=TOT|704=3", None),
        (SHARE_PUT, 2, 3, "702=1|703=EX|704=0", None),
        (CALL, 2, 1, "702=1|703=EX|704=3", "UNSUPPORTED"),
        (CALL, 1, 3, "702=1|703=EX|704=3", "UNSUPPORTED"),
        (CALL, 3, 1, "702=1|703=EX|704=3", "UNSUPPORTED"),
        (CALL, 1, 1, "702=1|703=EX|704=11", "BAD_QUANTITY"),
        (CALL, 1, 1, "702=1|703=EX|704=1.5", "BAD_QUANTITY"),
        (CALL, 1, 1, "702=1|703=EX|705=1", "BAD_QUANTITY"),
        ("NOTHING", 1, 1, "702=1|703=EX|704=1", "UNKNOWN_SYMBOL"),
    ]:
        (report,) = peers[0].ask("AL", instruction(symbol, kind, action, quantities))
        assert report.pick(35, 722) == ("AM", "2" if code else "0")
        assert report.get(58, "").partition(" ")[0] == (code or "")


def test_the_security_list_gives_an_options_right_and_strike(peers):
    (listed,) = peers[0].ask("x", f"320=s|559=0|55={SHARE_PUT}")
    assert listed.pick(461, 201, 202, 231, 541) == ("OPAFXS", "0", "7000", "100", "20260331")
