"""Queries against the trading loop's time, and the latency figures."""

import asyncio
import json
import os
from types import SimpleNamespace

import pytest

from clearing.history import History
from clearing.verbs.verb import Query
from journal.metrics import Histogram
from market.errors import RuedaError
from rueda.api import pacing, queries
from rueda.api.answers import ApiError
from rueda.api.views.latency import RecentLatency


async def test_after_long_work_the_next_query_waits_nine_times_as_long():
    now_s = 0.0
    pacer = pacing.Pacer(lambda: now_s)
    async with pacer.turn():
        now_s += 0.1
    assert pacer.delay_s() == 0  # the burst covers that much
    async with pacer.turn():
        now_s += 0.5
    assert pacer.delay_s() == pytest.approx(4.4)  # 0.6 s of work is earned in 6 s, less the burst
    now_s += 4.5
    assert pacer.delay_s() == 0


async def test_queries_beyond_the_queue_are_refused_at_once():
    pacer = pacing.Pacer()

    async def ask():
        async with pacer.turn():
            return 200

    asked = [ask() for _ in range(pacing.MAX_WAITING + 1)]
    *served, last = await asyncio.gather(*asked, return_exceptions=True)
    assert set(served) == {200}
    assert isinstance(last, ApiError)
    assert last.status == 429


class Where(Query):
    """Rows that say which process made them."""

    verb = "where"
    count: int
    limit: int = 1_000_000

    def answer(self, clearing, history):
        if self.count < 0:
            raise RuedaError("there are none")
        return [os.getpid()] * min(self.count, self.limit)


@pytest.fixture
def ask(tmp_path):
    service = SimpleNamespace(clearing=None, history=History(tmp_path / "history"))
    answering = queries.Queries(service, pacing.Pacer())

    async def ask(count):
        body = (await answering.answer(Where(count=count))).body
        return json.loads(body if isinstance(body, bytes) else await body.as_bytes())

    yield ask
    service.history.close()


async def test_many_rows_are_made_by_another_process(ask, monkeypatch):
    monkeypatch.setattr(queries, "SLOW_S", 1000)
    assert await ask(999) == [os.getpid()] * 999
    rows = await ask(5000)
    assert len(rows) == 5000
    assert os.getpid() not in rows


async def test_a_verb_that_was_slow_leaves_the_loop(ask, monkeypatch):
    monkeypatch.setattr(queries, "SLOW_S", -1)
    assert await ask(1) == [os.getpid()]
    assert await ask(1) != [os.getpid()]
    with pytest.raises(RuedaError, match=r"^there are none$"):
        await ask(-1)


def test_percentiles_are_interpolated_within_their_buckets():
    histogram = Histogram()
    histogram.observe(5_000_000_000)  # before the interval
    latency = RecentLatency(histogram)
    histogram.observe(120_000, 800)  # in the bucket from 100 to 150 µs
    histogram.observe(2_500_000, 200)  # from 2 to 3 ms
    (row,) = latency.rows(12)
    assert [row[key] for key in ("requests", "p50_us", "p99_us", "p999_us")] == [
        1000,
        131,
        2950,
        2995,
    ]
