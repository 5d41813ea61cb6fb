"""Each test acts on a book, and compares the whole list of events."""

import pytest

from market import codes
from market import records as r
from market.errors import RuedaError
from market.records import BUY, SELL
from matcher.core import Matcher
from support.decisions import SYMBOL, amend, cancel, place

IOC, FOK = r.IMMEDIATE_OR_CANCEL, r.FILL_OR_KILL


def book(*decisions):
    matcher = Matcher()
    matcher.apply(list(decisions))
    return matcher


def after_accepting(matcher, decision):
    """The events that follow the ACCEPTED or AMENDED, which echoes the decision."""
    first, *rest = matcher.apply([decision])
    assert first == [{r.PLACE: r.ACCEPTED, r.AMEND: r.AMENDED}[decision[0]], *decision[1:]]
    return rest


def trade(trade_id, quantity, price, resting, incoming):
    return [r.TRADE, trade_id, SYMBOL, price, quantity, resting, incoming]


def level(side, price, size):
    return [r.LEVEL, SYMBOL, side, price, size]


def canceled(order_id, reason):
    return [r.CANCELED, order_id, reason, None]


def stop(order_id, side, quantity, stop_price, bound):
    return place(order_id, side, quantity, bound, type=r.STOP_ORDER, stop_price=stop_price)


@pytest.mark.parametrize("base", [100, -376_300])
def test_an_order_trades_by_price_then_time_at_resting_prices_and_rests(base):
    matcher = book(place(1, SELL, 5, base + 1), place(2, SELL, 3, base), place(3, SELL, 4, base))
    assert after_accepting(matcher, place(4, BUY, 20, base + 2)) == [
        trade(1, 3, base, 2, 4),
        trade(2, 4, base, 3, 4),
        level(SELL, base, 0),
        trade(3, 5, base + 1, 1, 4),
        level(SELL, base + 1, 0),
        level(BUY, base + 2, 8),
    ]


def test_an_order_that_meets_its_own_account_loses_its_remainder():
    matcher = book(
        place(1, SELL, 2, 100), place(2, SELL, 3, 100, account="X"), place(3, SELL, 9, 100)
    )
    assert after_accepting(matcher, place(4, BUY, 9, 100, account="X")) == [
        trade(1, 2, 100, 1, 4),
        level(SELL, 100, 12),
        canceled(4, codes.SELF_TRADE),
    ]


def test_a_cancel_takes_the_order_out_and_a_second_is_refused():
    matcher, withdrawal = book(place(1, BUY, 2, 100), place(2, BUY, 3, 100)), cancel(1)
    text = "the order has already been filled or cancelled"
    assert matcher.apply([withdrawal, withdrawal, [r.WITHDRAW, 1, codes.OPERATOR, None]]) == [
        [r.CANCELED, 1, codes.REQUESTED, withdrawal[3]],
        level(BUY, 100, 3),
        [r.REFUSED, codes.UNKNOWN_ORDER, text, 1, withdrawal[3]],
    ]


@pytest.mark.parametrize(("quantity", "first", "size"), [(4, 1, 9), (6, 2, 11)])
def test_reducing_keeps_priority_and_increasing_loses_it(quantity, first, size):
    matcher = book(place(1, BUY, 5, 100), place(2, BUY, 5, 100))
    assert after_accepting(matcher, amend(1, quantity, 100)) == [level(BUY, 100, size)]
    assert after_accepting(matcher, place(3, SELL, 1, 100)) == [
        trade(1, 1, 100, first, 3),
        level(BUY, 100, size - 1),
    ]


def test_a_new_price_trades_after_the_old_level_is_gone():
    matcher = book(place(1, BUY, 5, 99), place(2, SELL, 2, 101))
    assert after_accepting(matcher, amend(1, 5, 101)) == [
        level(BUY, 99, 0),
        trade(1, 2, 101, 2, 1),
        level(SELL, 101, 0),
        level(BUY, 101, 3),
    ]


def test_a_replace_to_no_more_than_has_filled_is_refused():
    matcher, change = book(place(1, BUY, 5, 100), place(2, SELL, 3, 100)), amend(1, 3, 100)
    text = "new quantity 3 is not above the 3 already filled"
    assert matcher.apply([change]) == [[r.REFUSED, codes.BAD_QUANTITY, text, 1, change[3]]]


@pytest.mark.parametrize("terms", [{"tif": IOC}, {"type": r.MARKET_ORDER}])
def test_ioc_and_market_orders_stop_at_their_limit_and_never_rest(terms):
    matcher = book(place(1, SELL, 2, 100), place(2, SELL, 2, 111))
    assert after_accepting(matcher, place(3, BUY, 5, 110, **terms)) == [
        trade(1, 2, 100, 1, 3),
        level(SELL, 100, 0),
        canceled(3, codes.NOT_FILLED),
    ]


def test_market_to_limit_trades_at_the_best_price_only_and_rests_there():
    matcher = book(place(1, SELL, 2, 100), place(2, SELL, 2, 101))
    assert after_accepting(matcher, place(3, BUY, 5, 110, type=r.MARKET_TO_LIMIT)) == [
        [r.PRICED, 3, 100],
        trade(1, 2, 100, 1, 3),
        level(SELL, 100, 0),
        level(BUY, 100, 3),
    ]
    change = amend(3, 4, 110, priced=False)
    assert matcher.apply([change]) == [[r.AMENDED, 3, 100, change[3]], level(BUY, 100, 2)]


def test_an_icebergs_next_slice_goes_to_the_back():
    matcher = book(place(1, SELL, 10, 100, display=3), place(2, SELL, 2, 100))
    assert after_accepting(matcher, place(3, BUY, 9, 100)) == [
        trade(1, 3, 100, 1, 3),
        trade(2, 2, 100, 2, 3),
        trade(3, 3, 100, 1, 3),
        trade(4, 1, 100, 1, 3),
        level(SELL, 100, 2),
    ]


def test_fill_or_kill_counts_an_icebergs_reserve():
    matcher = book(place(1, SELL, 4, 100, display=2))
    assert after_accepting(matcher, place(2, BUY, 5, 100, tif=FOK)) == [
        canceled(2, codes.NOT_FILLED)
    ]
    assert after_accepting(matcher, place(3, BUY, 4, 100, tif=FOK)) == [
        trade(1, 2, 100, 1, 3),
        trade(2, 2, 100, 1, 3),
        level(SELL, 100, 0),
    ]


def test_fill_or_kill_cannot_reach_a_reserve_that_lies_behind_its_own_order():
    matcher = book(place(1, SELL, 9, 100, display=2), place(2, SELL, 1, 100, account="X"))
    assert after_accepting(matcher, place(3, BUY, 3, 100, tif=FOK, account="X")) == [
        canceled(3, codes.SELF_TRADE)
    ]


def test_all_or_none_rests_unseen_and_is_passed_over_until_one_order_fills_it():
    matcher = book(place(1, SELL, 9, 101))
    assert after_accepting(matcher, place(2, SELL, 5, 100, all_or_none=True)) == []
    assert after_accepting(matcher, place(3, BUY, 4, 101)) == [
        trade(1, 4, 101, 1, 3),
        level(SELL, 101, 5),
    ]
    assert after_accepting(matcher, place(4, BUY, 5, 101)) == [trade(2, 5, 100, 2, 4)]


def test_post_only_rests_or_is_cancelled():
    matcher = book(place(1, SELL, 1, 100))
    assert after_accepting(matcher, place(2, BUY, 1, 99, post_only=True)) == [level(BUY, 99, 1)]
    assert after_accepting(matcher, amend(2, 1, 100)) == [
        level(BUY, 99, 0),
        canceled(2, codes.WOULD_TRADE),
    ]


def test_stops_enter_nearest_first_after_the_order_that_reached_them_and_cascade():
    offers = [place(n, SELL, 1, 99 + n) for n in (1, 2, 3, 4)]
    stops = [stop(5, BUY, 1, 100, 200), stop(6, BUY, 1, 102, 200), stop(7, BUY, 1, 99, 200)]
    assert after_accepting(book(*offers, *stops), place(8, BUY, 2, 100)) == [
        *[trade(1, 1, 100, 1, 8), level(SELL, 100, 0), level(BUY, 100, 1)],
        *[[r.TRIGGERED, 7], trade(2, 1, 101, 2, 7), level(SELL, 101, 0)],
        *[[r.TRIGGERED, 5], trade(3, 1, 102, 3, 5), level(SELL, 102, 0)],
        *[[r.TRIGGERED, 6], trade(4, 1, 103, 4, 6), level(SELL, 103, 0)],
    ]


def test_a_stop_already_through_its_price_triggers_at_entry():
    matcher = book(place(1, SELL, 1, 100), place(2, BUY, 1, 100))
    assert after_accepting(matcher, place(3, SELL, 2, 98, type=r.STOP_LIMIT, stop_price=99)) == []
    assert after_accepting(matcher, place(4, SELL, 2, 98, type=r.STOP_LIMIT, stop_price=100)) == [
        [r.TRIGGERED, 4],
        level(SELL, 98, 2),
    ]


def test_a_barrier_gives_the_best_levels_that_are_shown():
    matcher = book(
        place(1, BUY, 5, 101, all_or_none=True),
        place(2, BUY, 9, 100, display=2),
        place(3, BUY, 1, 99),
    )
    assert matcher.apply([[r.BARRIER, 7, True], [r.BARRIER, 8, False]]) == [
        [r.REACHED, 7, [[SYMBOL, 100, 2, 0, 0]]],
        [r.REACHED, 8, []],
    ]


def test_announcements_pass_untouched_and_an_expired_series_loses_its_book():
    halted, expired = ([r.SERIES, SYMBOL, {"status": status}] for status in ("halted", "expired"))
    notice, matcher = [r.NOTICE, "", "CODE", "text"], book(place(1, BUY, 5, 100))
    assert matcher.apply([notice, halted, expired, [r.BARRIER, 1, True]]) == [
        *[notice, halted, canceled(1, codes.EXPIRED), level(BUY, 100, 0), expired],
        [r.REACHED, 1, []],
    ]


def test_a_snapshot_of_another_format_is_refused():
    with pytest.raises(RuedaError, match="has format 2"):
        Matcher().restore({**Matcher().snapshot(), "version": 2})
