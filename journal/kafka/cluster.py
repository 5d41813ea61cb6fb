"""Reaching a Kafka cluster, and making sure that a market's topics will keep all that they get."""

import asyncio
import contextlib
import re
import ssl
from collections.abc import AsyncIterator
from typing import Any

from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code
from aiokafka.helpers import create_ssl_context

from journal.batch import FLOOR, ORDERS
from market.config import KafkaSettings
from market.errors import RuedaError

MAX_MESSAGE_BYTES = 64 << 20
REQUEST_TIMEOUT_MS = 5000
DEADLINE_S = 10.0
"""aiokafka's start, send and stop can each hang while the broker is down."""

_KEEP_ALL = {
    "retention.ms": "-1",
    "retention.bytes": "-1",
    "cleanup.policy": "delete",
    "unclean.leader.election.enable": "false",
}


class Cluster:
    def __init__(self, address: str, prefix: str, settings: KafkaSettings) -> None:
        if not re.fullmatch(r"[^\s,]+:\d{1,5}(,[^\s,]+:\d{1,5})*", address):
            raise RuedaError(f"--kafka takes HOST:PORT, or several with commas, not {address!r}")
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,200}", prefix):
            raise RuedaError("--topic-prefix takes up to 200 letters, digits, '.', '_' and '-'")
        self.address = address
        self.topics = {log: f"{prefix}.{log}" for log in (FLOOR, ORDERS)}
        self.options = _client_options(address, settings)
        self._settings = settings

    async def prepare(self, *, create: bool = True) -> str:
        """Check the topics, making those that are missing. Gives the cluster's id."""
        cause = "no answer"
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(DEADLINE_S):
                while True:
                    try:
                        async with self._admin() as admin:
                            return await self._prepare(admin, create)
                    except (KafkaError, OSError) as error:
                        cause = type(error).__name__
                        await asyncio.sleep(0.2)
        raise RuedaError(
            f"cannot reach Kafka at {self.address} ({cause}): check the address and the [kafka] "
            "settings, or start a local broker with `rueda broker`"
        )

    async def delete_topics(self) -> None:
        async with asyncio.timeout(DEADLINE_S), self._admin() as admin:
            await admin.delete_topics(list(self.topics.values()))

    @contextlib.asynccontextmanager
    async def _admin(self) -> AsyncIterator[Any]:
        admin = AIOKafkaAdminClient(**self.options)
        try:
            await admin.start()
            yield admin
        finally:
            await admin.close()

    async def _prepare(self, admin: Any, create: bool) -> str:
        existing = await admin.list_topics()
        for topic in self.topics.values():
            if topic not in existing:
                if not create:
                    raise RuedaError(f"Kafka at {self.address} has no topic {topic}")
                await self._create(admin, topic)
        for topic in self.topics.values():
            await _check(admin, topic)
        return str((await admin.describe_cluster())["cluster_id"])

    async def _create(self, admin: Any, topic: str) -> None:
        configs = {
            **_KEEP_ALL,
            "max.message.bytes": str(MAX_MESSAGE_BYTES),
            "min.insync.replicas": str(self._settings.min_insync_replicas),
        }
        reply = await admin.create_topics(
            [NewTopic(topic, 1, self._settings.replicas, topic_configs=configs)]
        )
        _, code, text = reply.topic_errors[0]
        if code not in (0, TopicAlreadyExistsError.errno):
            raise RuedaError(f"Kafka would not create {topic}: {text or for_code(code).__name__}")


async def _check(admin: Any, topic: str) -> None:
    """A topic that has just been made may not be known yet: that raises a KafkaError."""
    (description,) = await admin.describe_topics([topic])
    if description["error_code"]:
        raise for_code(description["error_code"])()
    if (count := len(description["partitions"])) != 1:
        raise RuedaError(f"topic {topic} has {count} partitions, and a log needs exactly one")
    wanted = ConfigResource(ConfigResourceType.TOPIC, topic, dict.fromkeys(_KEEP_ALL))
    (reply,) = await admin.describe_configs([wanted])
    code, _, _, _, entries = reply.resources[0]
    if code:
        raise for_code(code)()
    for key, value, *_ in entries:
        if value != _KEEP_ALL[key]:
            raise RuedaError(
                f"topic {topic} could lose records: it has {key}={value}, "
                f"and needs {key}={_KEEP_ALL[key]}"
            )


def _client_options(address: str, settings: KafkaSettings) -> dict[str, Any]:
    options: dict[str, Any] = {
        "bootstrap_servers": address,
        "security_protocol": settings.security_protocol,
        "request_timeout_ms": REQUEST_TIMEOUT_MS,
    }
    try:
        if settings.security_protocol.endswith("SSL"):
            options["ssl_context"] = create_ssl_context(
                cafile=settings.ca_file, certfile=settings.certificate, keyfile=settings.key
            )
        if settings.sasl_password_file is not None:
            options["sasl_mechanism"] = settings.sasl_mechanism
            options["sasl_plain_username"] = settings.sasl_username
            options["sasl_plain_password"] = settings.sasl_password_file.read_text().strip()
    except (OSError, ssl.SSLError) as error:
        raise RuedaError(f"cannot load the files that [kafka] names: {error}") from None
    return options
