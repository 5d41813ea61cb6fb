"""An hour of Apple's order flow on Nasdaq, 21 June 2012, from LOBSTER's sample files."""

from collections import Counter

from market.records import TRADE
from matcher.core import Matcher
from rueda.loadtest.flow import CANCEL, NEW, REPLACE, TAKE, Instrument, sandbox_trader
from rueda.loadtest.lobster import LobsterFlow
from rueda.loadtest.targets.decisions import Decisions, order_id
from support.needs import reference


def test_executions_hit_the_resting_order_that_nasdaq_recorded():
    """Each execution is an IOC order. After a miss the book is put back, and the recorded order is
    reduced in its place, so that one miss is not counted again in every execution behind it.
    """
    traders = [sandbox_trader("OMEGA")]
    path = reference("orderflow/lobster_aapl_2012-06-21_messages.csv")
    flow = LobsterFlow(path, traders, Instrument("AAPL", 5_853_300, 100))
    decisions, matcher = Decisions(traders), Matcher()
    orders, filled, missed, hits = {}, Counter(), Counter(), []
    for step in flow.take(len(flow)):
        if step.kind in (NEW, REPLACE):
            step = orders[step.order] = step._replace(quantity=step.quantity - missed[step.order])
        if step.kind != TAKE:
            matcher.apply(decisions.of(step))
            continue
        before, recorded = matcher.snapshot(), orders[step.previous]
        fills = [event[4:6] for event in matcher.apply(decisions.of(step)) if event[0] == TRADE]
        hits.append(fills == [[step.quantity, order_id(recorded.order)]])
        if hits[-1]:
            filled[recorded.order] += step.quantity
            continue
        matcher = Matcher()
        matcher.restore(before)
        missed[recorded.order] += step.quantity
        quantity = recorded.quantity - step.quantity
        kind = REPLACE if quantity > filled[recorded.order] else CANCEL
        orders[recorded.order] = recorded._replace(kind=kind, quantity=quantity)
        matcher.apply(decisions.of(orders[recorded.order]))
    assert len(hits) == 4_055
    assert sum(hits) >= 4_031
