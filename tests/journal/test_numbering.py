import random

import pytest

from journal.batch import FLOOR, Batch
from journal.numbering import Cursor, Outbox
from market.records import BARRIER, INTEREST


def batch(first, count, claim=0, writer="w"):
    return Batch(FLOOR, writer, claim, first, [[number] for number in range(first, first + count)])


def test_repeats_and_what_lies_beyond_a_gap_are_dropped():
    cursor = Cursor()
    admitted = [cursor.admit(each) for each in (batch(0, 2), batch(3, 2), batch(1, 3), batch(0, 4))]
    assert admitted == [[[0], [1]], [], [[2], [3]], []]
    assert cursor.position == 4


def test_a_later_claim_shuts_out_the_earlier_claimant_for_good():
    cursor = Cursor()
    assert cursor.admit(batch(0, 1, claim=5)) == [[0]]
    assert cursor.admit(batch(1, 1, claim=9)) == []  # its claim has not arrived
    assert cursor.admit(batch(1, 1, claim=5)) == [[1]]
    assert cursor.admit(batch(0, 1, claim=9)) == [[0]]
    assert cursor.admit(batch(1, 2, claim=5)) == []
    assert cursor.admit(batch(0, 3, claim=5)) == []
    assert cursor.admit(batch(0, 1, claim=5, writer="other")) == [[0]]


@pytest.mark.parametrize("seed", range(20))
def test_each_record_counts_once_over_a_network_that_drops_repeats_and_reorders(seed):
    chance = random.Random(seed)
    outbox, cursor = Outbox(FLOOR, "w"), Cursor()
    waiting, on_the_way, admitted = [[number] for number in range(200)], [], []
    for step in range(10_000):
        if waiting:
            outbox.records.append(waiting.pop(0))
        if (sent := outbox.unsent()) is not None:
            on_the_way += [sent] * chance.choice([0, 1, 1, 1, 2])
        if on_the_way and chance.random() < 0.8:
            fresh = cursor.admit(on_the_way.pop(chance.randrange(min(3, len(on_the_way)))))
            outbox.confirm(len(fresh))
            admitted += fresh
        if step % 10 == 0:
            outbox.rewind_if_stalled()
    assert admitted == [[number] for number in range(200)]
    assert outbox.records == []


def test_open_interest_waits_for_a_record_that_cannot():
    outbox = Outbox(FLOOR, "w")
    outbox.records.append([INTEREST, "DLR/MAR26", 3])
    assert not outbox.is_urgent()
    outbox.records.append([BARRIER, 1, False])
    assert outbox.is_urgent()
    assert len(outbox.unsent().records) == 2
    assert not outbox.is_urgent()
