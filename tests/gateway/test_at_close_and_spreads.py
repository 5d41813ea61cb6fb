"""At-close orders and calendar spreads over FIX. QuickFIX checks each message that a peer reads."""

import pytest

from support.gateway_rig import APRIL, MARCH, VERSIONS, Rig

AT_CLOSE = "40=1|59=7"
SPREAD = "DLR/MAR26/ABR26"


@pytest.fixture(params=VERSIONS)
def peers(request):
    rig = Rig()
    return [rig.log_on(name, request.param) for name in ("ALFA", "BETA", "GAMMA")]


def book(peer, symbol=MARCH, mode="263=0", types="267=1|269=A"):
    return peer.ask("V", f"262={symbol}|{mode}|264=0|{types}|146=1|55={symbol}")[0]


def shown(message, *tags, first=269):
    return [tuple(entry.get(tag) for tag in tags) for entry in message.entries(first)]


def test_at_close_orders_are_public_then_fill_at_the_closing_price_or_expire(peers):
    alfa, beta, gamma = peers
    rig = alfa.rig
    [order] = alfa.buy(10, None, AT_CLOSE)
    assert order.pick(150, 39, 40, 59, 44, 151) == ("0", "0", "1", "7", None, "10")
    [refusal] = alfa.ask("F", f"11=undo|37={order[37]}")
    assert (refusal.pick(35, 39), refusal[58].split()[0]) == (("9", "0"), "NOT_CANCELLABLE")
    rig.command("enter-at-close", account="BETA", side="sell", symbol=MARCH, quantity=4)
    assert beta.read()[0].pick(150, 11, 59) == ("0", "DESK-2", "7")

    rig.start(rig.snapshot())
    alfa, beta, gamma = (rig.log_on(each.name, each.version) for each in peers)
    assert shown(book(gamma, mode="263=1|265=1"), 58, 271, 346, 37, 288) == [
        ("AT_CLOSE_BUY_TOTAL", "10", "1", None, None),
        ("AT_CLOSE_BUY", "10", None, "1", None),
        ("AT_CLOSE_SELL_TOTAL", "4", "1", None, None),
        ("AT_CLOSE_SELL", "4", None, "2", None),
    ]
    rig.command("set-price", symbol=MARCH, price="1410.5")
    rig.command("close")
    assert [m.pick(150, 39, 32, 31, 14, 151) for m in alfa.read() if m[35] == "8"] == [
        ("F", "1", "4", "1410.5", "4", "6"),
        ("C", "C", None, None, "4", "0"),
    ]
    assert [m.pick(150, 39) for m in beta.read() if m[35] == "8"] == [("F", "2")]
    assert shown(gamma.read()[0], 279, 37, first=279) == [("2", n) for n in (None, "1", None, "2")]


def test_the_public_book_names_the_agents_in_a_contract_with_delivery(peers):
    alfa, _, gamma = peers
    alfa.sell(3, None, AT_CLOSE, symbol="AL30/MAR26")
    assert shown(book(gamma, "AL30/MAR26"), 271, 289) == [("3", None), ("3", "ALFA")]


def test_a_pre_agreed_trade_is_confirmed_after_the_close_and_priced_at_the_settlement(peers):
    alfa, beta, _ = peers
    alfa.rig.command("set-price", symbol=MARCH, price="1399")
    alfa.rig.command("clock", time="15:05:00")
    alfa.ask("AE", f"571=mine|828=10|55={MARCH}|32=7|31=0|552=2|54=1|1=ALFA|54=2|1=BETA")
    assert beta.read()[0].pick(856, 828, 571) == ("1", "10", "R1")
    assert [m.pick(35, 939) for m in beta.ask("AE", "571=yes|572=R1|856=2|31=0")] == [("AR", "0")]
    alfa.rig.command("close")
    assert beta.read()[0].pick(35, 150, 828, 54, 32, 31) == ("AE", "F", "10", "2", "7", "1399")


def test_a_spread_fills_in_its_own_book_and_each_leg_is_reported(peers):
    alfa, beta, gamma = peers
    [listed] = gamma.ask("x", "320=spreads|559=1|461=FXXXXX")
    assert shown(listed, 55, first=55) == [(SPREAD,), ("DLR/ABR26/MAY26",)]
    beta.sell(8, "-2.5", symbol=SPREAD)
    _, fill, *legs = alfa.buy(5, "0", client_id="roll", symbol=SPREAD)
    assert fill.pick(150, 55, 32, 31, 6) == ("F", SPREAD, "5", "-2.5", "-2.5")
    assert [leg.pick(35, 55, 54, 32, 31, 11, 58) for leg in legs] == [
        ("AE", MARCH, "2", "5", "1400", "roll", "SPREAD_LEG"),
        ("AE", APRIL, "1", "5", "1397.5", "roll", "SPREAD_LEG"),
    ]
    types = "267=2|269=1|269=2"
    assert shown(book(gamma, SPREAD, types=types), 270, 271) == [("-2.5", "3"), ("-2.5", "5")]
    assert shown(book(gamma, types=types), 270) == []
