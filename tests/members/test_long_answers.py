"""A very long mass status or list of trades holds up nobody, and still comes whole."""

import pytest

from gateway.reports import pacing
from support.gateway_rig import Rig

COUNT = 2000
QUESTIONS = {"AF": "584=m|585=7|965=0", "AD": "568=t|569=0|263=1"}


@pytest.fixture
def busy():
    """ALFA has bid for one contract 2,000 times, and BETA has filled all the bids."""
    rig = Rig()
    alfa, beta = rig.log_on("ALFA"), rig.log_on("BETA")
    alfa.is_checked = beta.is_checked = False
    alfa.push(b"".join(alfa.bytes_of("D", alfa.order_body(1, 1, 1400)) for _ in range(COUNT)))
    beta.send("D", beta.order_body(2, COUNT, 1400))
    alfa.unread.clear()
    beta.unread.clear()
    return rig, alfa, beta


@pytest.mark.parametrize("kind", QUESTIONS)
def test_others_trade_in_the_middle_of_a_long_answer(busy, kind):
    rig, alfa, beta = busy
    alfa.push(alfa.bytes_of(kind, QUESTIONS[kind]))
    beta.push(beta.bytes_of("D", beta.order_body(2, 1, 1401)))
    rig.append(*rig.gateway.take())
    assert [message[150] for message in beta.read()] == ["0"]
    first = alfa.read()
    assert 0 < len(first) <= COUNT // 2

    rig.settle()
    reports = [message for message in first + alfa.read() if message[35] != "AQ"]
    assert [int(report[37]) for report in reports] == list(range(1, COUNT + 1))
    assert [report[912] for report in reports] == ["N"] * (COUNT - 1) + ["Y"]
    assert len({report[17] for report in reports}) == COUNT


def test_a_long_answer_waits_for_its_reader_and_ends_with_the_connection(busy):
    rig, alfa, _ = busy
    alfa.is_stalled = True
    alfa.send("AF", QUESTIONS["AF"])
    assert 0 < len(alfa.read()) < COUNT
    alfa.drop()
    assert [m[150] for m in rig.log_on("ALFA").buy(1, 1400)] == ["0"]


def test_questions_wait_their_turn_up_to_a_limit(busy, monkeypatch):
    monkeypatch.setattr(pacing, "MAX_WAITING", 2)
    rig, alfa, _ = busy
    alfa.is_stalled = True
    for question in (QUESTIONS["AF"], "584=second|585=7", "584=third|585=7"):
        alfa.send("AF", question)
    refused = alfa.read()[-1]
    assert (refused[584], refused[58].split()[0]) == ("third", "RATE_LIMIT")
    alfa.is_stalled = False
    rig.settle()
    assert [m.pick(584, 912) for m in alfa.read()[-2:]] == [("m", "Y"), ("second", "Y")]
