import os

import pytest

from rueda.broker import Broker
from support.markets import EmbeddedMarket, KafkaMarket
from support.needs import program
from support.ports import reserve_port

# Without cached bytecode, each of some hundreds of processes would compile Rueda anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


def _fail_a_skip_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """A real Kafka, shared by tests that leave it running."""
    program("java")
    program("mvn")
    node = Broker(tmp_path_factory.mktemp("kafka"), reserve_port(), [reserve_port()])
    try:
        node.start()
        yield node
    finally:
        node.kill()


@pytest.fixture
def new_market(request, tmp_path):
    """Makes sandbox markets, not yet started, and ends them with the test."""
    made = []

    def make(log="embedded", **settings):
        folder = tmp_path / f"market-{len(made)}"
        if log == "kafka":
            address = settings.pop("kafka", None) or request.getfixturevalue("broker").address
            made.append(KafkaMarket(folder, address, **settings))
        else:
            made.append(EmbeddedMarket(folder, **settings))
        return made[-1]

    yield make
    for each in made:
        each.kill()
        print(each.logs())
        assert "Traceback" not in each.logs()


@pytest.fixture
def market(new_market):
    """A running sandbox: one process, on the embedded log."""
    return new_market().start()


@pytest.fixture(params=["embedded", "kafka"])
def any_market(request, new_market):
    """A running sandbox on the embedded log, and again as three processes on Kafka."""
    return new_market(request.param).start()
