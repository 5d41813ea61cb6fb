"""A market with TLS on every HTTP port, on a Kafka that wants TLS and a password."""

import http.client
import ssl

import pytest

from market.errors import RuedaError
from rueda.api.caller import Caller
from rueda.broker import Broker
from support.deployment.certificates import self_signed
from support.markets import eventually, rueda
from support.needs import program
from support.ports import reserve_port

pytestmark = pytest.mark.slow

_PROTOCOLS = "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL"
_ACCOUNT = 'org.apache.kafka.common.security.plain.PlainLoginModule required user_rueda="s3cret";'


@pytest.fixture
def identity(tmp_path):
    return self_signed(tmp_path)


@pytest.fixture
def secured_kafka(tmp_path, identity):
    """The address of its SASL_SSL listener. The broker talks to itself on another."""
    program("java")
    program("mvn")
    own, controller, secured = reserve_port(), reserve_port(), reserve_port()
    keystore = tmp_path / "keystore.pem"
    keystore.write_text("".join(file.read_text() for file in identity))
    listeners = {"PLAINTEXT": own, "CONTROLLER": controller, "SASL_SSL": secured}
    settings = {
        "listeners": ",".join(f"{name}://127.0.0.1:{port}" for name, port in listeners.items()),
        "listener.security.protocol.map": _PROTOCOLS,
        "sasl.enabled.mechanisms": "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": _ACCOUNT,
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": str(keystore),
    }
    broker = Broker(tmp_path / "kafka", own, [controller], settings=settings)
    try:
        broker.start()
        yield f"127.0.0.1:{secured}"
    finally:
        broker.kill()


def secure(market, identity, password):
    certificate, key = identity
    (market.config / "password").write_text(f"{password}\n")
    (market.config / "machine.toml").write_text(
        f'[http]\ntls_certificate = "{certificate}"\ntls_key = "{key}"\n'
        f'[kafka]\nsecurity_protocol = "SASL_SSL"\nca_file = "{certificate}"\n'
        'sasl_username = "rueda"\nsasl_password_file = "password"\n'
    )
    return market


def status_of(process, certificate, method, path, headers=None):
    context = ssl.create_default_context(cafile=certificate)
    connection = http.client.HTTPSConnection("127.0.0.1", process.http_port, context=context)
    try:
        connection.request(method, path, headers=headers or {})
        return connection.getresponse().status
    except ConnectionRefusedError:
        return 0
    finally:
        connection.close()


async def test_everything_but_fix_is_encrypted(new_market, secured_kafka, identity):
    certificate = identity[0]
    market = secure(new_market("kafka", kafka=secured_kafka), identity, "s3cret")
    stranger = secure(new_market("kafka", kafka=secured_kafka), identity, "wrong")
    for process in (*market.processes.values(), stranger.process("matcher")):
        process.launch()
    for process in market.processes.values():
        eventually(lambda each=process: status_of(each, certificate, "GET", "/ready") == 200)

    async with market.client("ALFA") as alfa, market.client("BETA") as beta:
        await alfa.buy("DLR/MAR26", 3, "1400")
        await beta.sell("DLR/MAR26", 3, "1400")
        await alfa.next_fill()

    url = market.url.replace("http:", "https:")
    env = {"RUEDA_URL": url, "RUEDA_TOKEN": "sandbox", "RUEDA_CA": str(certificate)}
    assert "DLR/MAR26" in rueda("ops", "tape", env=env).stdout  # from the gateway's own TLS port
    with pytest.raises(RuedaError, match="CERTIFICATE_VERIFY_FAILED"):
        Caller(url, "sandbox").query("status")
    with pytest.raises(RuedaError, match="no answer"):
        market.query("status")

    gateway = market.process("gateway")
    for headers in ({}, {"Authorization": "Bearer sandbox"}):
        assert status_of(gateway, certificate, "POST", "/views/tape", headers) == 401

    refused = stranger.process("matcher")
    assert refused.popen.wait(60) == 1
    assert "cannot reach Kafka" in refused.log.read_text()
    assert "wrong" not in refused.log.read_text()
