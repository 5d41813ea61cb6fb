"""Pacing and accounting, on a clock that only the target and the test move."""

from collections import Counter
from types import SimpleNamespace

import pytest

from rueda.loadtest import driver
from rueda.loadtest.flow import Instrument, SeededFlow, parse_mix, sandbox_trader
from rueda.loadtest.report.results import Measurement, Report, Thresholds
from rueda.loadtest.run import LoadTest
from rueda.loadtest.tally import Tally

MS = 1_000_000


class Server:
    """Serves one request at a time, in `service_ns(number)` each."""

    inside_ns = 0

    def __init__(self, tally, service_ns, send_ns):
        self.tally, self.service_ns, self.send_ns = tally, service_ns, send_ns
        self.now_ns, self.cpu_ns, self.free_ns, self.queue, self.deepest = 1, 0, 0, [], 0

    def prepare(self, steps):
        self.steps = steps

    def send(self, start, end):
        self.now_ns += self.send_ns * (end - start)
        self.cpu_ns += self.send_ns * (end - start)
        for step in self.steps[start:end]:
            self.free_ns = max(self.free_ns, self.now_ns) + self.service_ns(step.number)
            self.queue.append((self.free_ns, step.number))
        self.deepest = max(self.deepest, len(self.queue))

    def poll(self, timeout_s):
        until_ns = self.now_ns + max(int(timeout_s * 1e9), 20_000)
        self.now_ns = max(self.now_ns, min([until_ns, *(done for done, _ in self.queue[:1])]))
        while self.queue and self.queue[0][0] <= self.now_ns:
            self.tally.answer([self.queue.pop(0)[1]], self.now_ns)


@pytest.fixture
def rig(monkeypatch):
    def make(service_ns, send_ns=0):
        tally = Tally()
        server = Server(tally, service_ns, send_ns)
        clock = SimpleNamespace(
            perf_counter_ns=lambda: server.now_ns, thread_time_ns=lambda: server.cpu_ns
        )
        monkeypatch.setattr(driver, "time", clock)
        flow = SeededFlow([sandbox_trader("A")], [Instrument("S", 0, 1)], parse_mix("orders"))
        pacer = driver.Driver(server, tally, 10, lambda *_: None)
        return server, LoadTest(pacer, flow, Report("a model"))

    return make


def test_an_open_loop_charges_a_stall_to_every_request_that_fell_due_in_it(rig):
    _, test = rig(lambda number: 500 * MS if number == 100 else 1_000)
    run = test.open_loop(1_000, 1_000)
    # 500 requests wait from 500 ms down to nothing, so the slowest tenth wait 400 ms or more.
    assert run.latency.microseconds_at(90) == pytest.approx(400_000, rel=0.01)
    assert not run.generator_was_limit


def test_a_slow_generator_says_so_and_its_delay_still_counts(rig):
    _, test = rig(lambda _: 1_000, send_ns=2 * MS)
    run = test.open_loop(1_000, 1_000)
    assert run.generator_was_limit
    assert run.latency.microseconds_at(100) >= 1_000_000


def test_a_closed_loop_keeps_so_many_in_flight_for_so_long(rig):
    server, test = rig(lambda _: MS)
    run = test.closed_loop(8, seconds=3)
    assert (server.deepest, run.requests, round(run.rate)) == (8, 3_000, 1_000)
    assert run.latency.microseconds_at(50) == pytest.approx(8_000, rel=0.01)


def test_a_sweep_closes_in_on_the_servers_capacity(rig):
    _, test = rig(lambda _: MS // 3)
    test.sweep(p99_ms=5, first_rate=500, seconds=0.5)
    rates = [each.offered_rate for each in test.report.measurements]
    assert rates == [500, 1_000, 2_000, 4_000, 3_000, 3_500, 3_250, 3_125]
    assert test.report.plain(Thresholds())["highest_rate"] == 3_000


def test_answers_that_stop_end_the_run_and_fail_it(rig):
    _, test = rig(lambda number: 60_000 * MS if number == 7 else MS)
    test.closed_loop(2, requests=10)
    assert test.report.failures(Thresholds()) == ["3 requests were not answered"]


def test_each_missed_threshold_is_named():
    run = Measurement(requests=100, answered=100, elapsed_ns=1_000 * MS)
    run.latency.record(Counter({3 * MS: 100}))
    run.refusals["HALTED"] = 2
    report = Report("a model", [run], repeated=1)
    assert report.failures(Thresholds(min_rate=101, max_p99_ms=2)) == [
        "1 answers were repeats",
        "2 of 100 requests were refused (2 'HALTED')",
        "100 a second is below 101",
        "the p99 of 3 ms does not hold 2 ms",
    ]
    assert Report("a model", [run]).failures(Thresholds(100, 3.01, 2)) == []
