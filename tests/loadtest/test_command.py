"""`rueda loadtest`, as a user runs it."""

import asyncio
import json
import socket
import threading
from xml.etree import ElementTree

import pytest
import simplefix
from aiokafka.admin import AIOKafkaAdminClient
from hdrh.histogram import HdrHistogram

from rueda.client import Client
from support.markets import eventually, rueda

SMALL = ("--requests", 600, "--warm-up", 50, "--timeout", 60)


def report_of(*arguments, check=True):
    return json.loads(rueda("loadtest", *arguments, "--json", check=check).stdout)


def test_with_no_address_it_loads_a_matcher_in_process_and_plots(tmp_path):
    done = rueda("loadtest", *SMALL, "--rate", 20_000, "--plot", tmp_path / "latency.svg")
    assert "the matcher in process" in done.stdout
    assert "answered exactly once" in done.stdout
    texts = set(ElementTree.parse(tmp_path / "latency.svg").getroot().itertext())
    assert {"Latency by percentile", "Latency by rate", "p99"} <= texts


def test_a_missed_threshold_fails_after_the_report():
    done = rueda("loadtest", *SMALL, "--max-p99", 0, "--json", check=False)
    assert done.returncode == 1
    assert "does not hold 0 ms" in done.stderr
    [run] = json.loads(done.stdout)["runs"]
    assert HdrHistogram.decode(run["histogram_ns"]).get_total_count() == 600


def test_many_agents_load_a_market_and_leave_its_books_empty(new_market, tmp_path):
    rueda("init", tmp_path / "init", "--agents", 3)
    agents = (tmp_path / "init" / "load-agents.toml").read_text()
    market = new_market(files={"load-agents.toml": agents}).start()
    address = ("--fix", f"127.0.0.1:{market.fix_port}")
    for flags in [("--agents", 3, "--series", 2, "--resting", 100), ("--rate", 1_000)]:
        report = report_of(*address, *SMALL, *flags)
        [run] = report["runs"]
        assert (run["requests"], run["refused"], report["failures"]) == (600, {}, [])
        assert run["fills"] > 0

    async def levels():
        async with Client("ALFA", "sandbox", port=market.fix_port) as alfa:
            books = [await alfa.book(symbol) for symbol in ("DLR/MAR26", "DLR/ABR26")]
            return [(book.bids + book.offers, book.volume > 0) for book in books]

    assert asyncio.run(levels()) == [([], True), ([], True)]
    for flags, cause in [
        (("--symbol", "DLR/MAR99"), "UNKNOWN_SYMBOL"),
        (("--symbol", "DLR/MAR26", "--password", "wrong"), "at logon"),
    ]:
        assert cause in rueda("loadtest", *address, *SMALL, *flags, check=False).stderr


def test_a_throwaway_matcher_on_kafka_leaves_no_topic(broker):
    async def topics():
        admin = AIOKafkaAdminClient(bootstrap_servers=broker.address)
        try:
            await admin.start()
            return [topic for topic in await admin.list_topics() if "loadtest" in topic]
        finally:
            await admin.close()

    report = report_of("--kafka", broker.address, *SMALL)
    assert (report["runs"][0]["requests"], report["failures"]) == (600, [])
    eventually(lambda: asyncio.run(topics()) == [], "the topics' deletion")


def acknowledge(listener, copies_of):
    """A venue that acknowledges its nth request `copies_of(n)` times, a few bytes at a time."""
    connection, _ = listener.accept()
    parser, count = simplefix.FixParser(), 0
    with connection:
        while data := connection.recv(100):
            parser.append_buffer(data)
            while (request := parser.get_message()) is not None:
                kind = request.get(35)
                is_order = kind in (b"D", b"F")
                count += is_order
                answer = simplefix.FixMessage()
                answer.append_pair(8, "FIX.4.4")
                answer.append_pair(35, "8" if is_order else kind)
                answer.append_pair(11, request.get(11))
                answer.append_pair(150, {b"D": 0, b"F": 4}.get(kind))
                encoded = answer.encode() * (copies_of(count) if is_order else 1)
                for start in range(0, len(encoded), 7):
                    connection.sendall(encoded[start : start + 7])


@pytest.mark.parametrize(
    ("copies", "timeout", "failures"),
    [(1, 60, []), (2, 60, ["1 answers were repeats"]), (0, 1, ["1 requests were not answered"])],
)
def test_an_answer_doubled_or_lost_fails_the_test(copies, timeout, failures):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        arguments = (listener, lambda n: copies if n == 20 else 1)
        threading.Thread(target=acknowledge, args=arguments, daemon=True).start()
        report = report_of(
            *("--fix", f"127.0.0.1:{listener.getsockname()[1]}", "--symbol", "X"),
            *("--mix", "orders", "--requests", 20, "--warm-up", 0, "--timeout", timeout),
            check=not failures,
        )
    assert report["failures"] == failures


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--fix", "9876"), "--fix takes HOST:PORT"),
        (("--fix", ""), "--fix takes HOST:PORT"),
        (("--kafka", ""), "--kafka takes HOST:PORT"),
        (("--rate", 5, "--in-flight", 5), "not both"),
        (("--mix", "new=1,amend=2"), "'amend=2' is neither"),
        (("--price", "nan"), "--price takes a price"),
        (("--rate", 10_000_000, "--seconds", 60), "at most 5,000,000 requests"),
    ],
)
def test_a_mistake_in_the_flags_is_named(flags, cause):
    done = rueda("loadtest", *flags, check=False)
    assert done.returncode == 1
    assert cause in done.stderr
