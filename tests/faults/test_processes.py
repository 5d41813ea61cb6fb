"""Real processes are killed, frozen and replaced while two QuickFIX members trade."""

import asyncio
import random
import shutil
import signal
import time

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from rueda.broker import Broker, new_cluster_id
from support.engines.witness import witnessed
from support.markets import PATIENCE_S, eventually, http_get
from support.needs import program
from support.ports import reserve_port

pytestmark = pytest.mark.slow

ROUNDS = [1, pytest.param(10, marks=pytest.mark.long)]


def with_frequent_snapshots(market):
    market.edit("machine.toml", "snapshot_every_records = ", "snapshot_every_records = 500 # ")
    return market.start()


@pytest.mark.parametrize("rounds", ROUNDS)
@pytest.mark.parametrize("log", ["embedded", "kafka"])
def test_each_process_is_killed_under_load_and_recovers(new_market, log, rounds):
    market = with_frequent_snapshots(new_market(log))
    victims = list(market.processes.values()) * (2 if log == "embedded" else 1) * rounds
    with witnessed(market) as members:
        for victim in victims:
            members.trade(random.randint(20, 150))
            victim.kill()
            market.start()
    assert list(market.data.glob("*/snapshots/*.snapshot"))


@pytest.mark.parametrize("frozen_s", [0.5, pytest.param(15, marks=pytest.mark.long)])
def test_each_kafka_service_is_frozen_and_returns(new_market, frozen_s):
    market = new_market("kafka").start()
    with witnessed(market) as members:
        for process in market.processes.values():
            process.popen.send_signal(signal.SIGSTOP)
            time.sleep(frozen_s)
            process.popen.send_signal(signal.SIGCONT)
            members.trade(150)


def test_standbys_on_kafka_carry_on_when_the_first_clearing_and_matcher_are_killed(new_market):
    market = new_market("kafka")
    for service in ("clearing", "matcher"):
        market.add_process(f"second-{service}", service, data=market.folder / "second")
    market.start()
    with witnessed(market) as members:
        for service in ("clearing", "matcher"):
            market.processes[service].kill()
            market.processes[service] = market.processes.pop(f"second-{service}")
            members.trade(150)  # more than were in flight, with nothing restarted
        assert market.command("block", agent="ALFA")["status"] == "blocked"


def test_two_gateways_share_a_kafka_market_and_one_loses_its_disk(new_market):
    market, port = new_market("kafka"), reserve_port()
    market.edit("agents.toml", "[agents.OMEGA.sessions.OMEGA]", _OMEGA_ON_THE_SECOND)
    data = market.folder / "second"
    second = market.add_process("b", "gateway", "--gateway-name", "b", data=data, fix_port=port)
    market.start()
    with witnessed(market, (market.fix_port, port)):
        second.kill()
        shutil.rmtree(data)
        market.start()


_OMEGA_ON_THE_SECOND = '[agents.OMEGA.sessions.OMEGA]\ngateway = "b"'


async def test_a_frozen_gateway_on_kafka_that_was_replaced_enters_nothing_and_stops(new_market):
    market, port = new_market("kafka").start(), reserve_port()
    first = market.processes.pop("gateway")
    try:
        async with market.client("ALFA") as alfa:
            await alfa.buy("DLR/MAR26", 1, "1400", client_id="before")
            first.popen.send_signal(signal.SIGSTOP)
            fields = {1: "ALFA", 55: "DLR/MAR26", 54: 1, 38: 1, 40: 2, 44: 1400}
            alfa.send("D", {11: "to-the-frozen", **fields, 60: "20260302-13:00:00"})
            market.add_process("gateway", "gateway", data=market.folder / "new", fix_port=port)
            market.start()
            async with market.client("ALFA", port=port) as again:
                first.popen.send_signal(signal.SIGCONT)
                assert first.popen.wait(PATIENCE_S) == 1
                assert "another process has taken over" in first.log.read_text()
                assert [order.client_id for order in await again.mass_status()] == ["before"]
    finally:
        first.kill()


@pytest.fixture
def cluster(tmp_path):
    """Makes brokers of a test's own, which it may stop."""
    program("java")
    program("mvn")
    nodes = []

    def start(count):
        controllers, cluster_id = [reserve_port() for _ in range(count)], new_cluster_id()
        # A dead leader is noticed after 3 s, not Kafka's usual 9.
        quick = {"broker.session.timeout.ms": "3000", "broker.heartbeat.interval.ms": "500"}
        for node in range(count):
            folder, port = tmp_path / f"kafka-{node}", reserve_port()
            nodes.append(
                Broker(folder, port, controllers, node=node, cluster_id=cluster_id, settings=quick)
            )
            nodes[-1].launch()
        for node in nodes:
            node.wait_until_ready()
        return nodes

    yield start
    for node in nodes:
        node.kill()


@pytest.mark.parametrize(
    "endings", [["kill"], pytest.param(["stop", "kill"] * 2, marks=pytest.mark.long)]
)
def test_the_kafka_broker_goes_down_and_comes_back(new_market, cluster, endings):
    (broker,) = cluster(1)
    market = new_market("kafka", kafka=broker.address).start()
    with witnessed(market) as members:
        for ending in endings:
            getattr(broker, ending)()
            gateway = market.process("gateway")
            if len(endings) > 1:
                eventually(lambda url=gateway.url: http_get(f"{url}/ready")[0] == 503)
            broker.start()
            members.trade(150)


@pytest.mark.parametrize("rounds", [1, pytest.param(3, marks=pytest.mark.long)])
async def test_the_leader_of_three_kafka_brokers_is_killed(new_market, cluster, rounds):
    nodes = cluster(3)
    address = ",".join(node.address for node in nodes)
    market = new_market("kafka", kafka=address)
    (market.config / "machine.toml").write_text("[kafka]\nreplicas = 3\nmin_insync_replicas = 2\n")
    market.start()
    with witnessed(market) as members:
        for round_number in range(rounds):
            topic = f"{market.topic_prefix}.{('floor', 'orders')[round_number % 2]}"
            leader = nodes[await _leader_with_all_in_sync(address, topic)]
            leader.kill()
            members.trade(150)
            if round_number + 1 < rounds:
                leader.start()


async def _leader_with_all_in_sync(address, topic):
    admin = AIOKafkaAdminClient(bootstrap_servers=address)
    await admin.start()
    try:
        async with asyncio.timeout(PATIENCE_S):
            while True:
                topics = await admin.describe_topics()
                if all(len(each["partitions"][0]["isr"]) == 3 for each in topics):
                    return next(t for t in topics if t["topic"] == topic)["partitions"][0]["leader"]
                await asyncio.sleep(0.2)
    finally:
        await admin.close()
