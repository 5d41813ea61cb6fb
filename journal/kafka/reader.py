"""Feeding a node from one topic."""

import asyncio

from aiokafka.errors import KafkaError, OffsetOutOfRangeError

from journal.batch import RULES, Batch, Entry, decode
from journal.kafka.cluster import Cluster
from journal.kafka.topic import Message, Topic
from journal.node import Node
from market.errors import RuedaError


class Reader:
    """`sent` holds the batches of the node's own last messages, which then need no decoding."""

    def __init__(self, cluster: Cluster, node: Node, log: str, sent: dict[bytes, Batch]) -> None:
        self.log = log
        self.stream = ""
        self.end = 0  # of the topic, at the start
        self._address = cluster.address
        self._node = node
        self._sent = sent
        self._parts = [part for part in node.parts if log in part.logs]
        # A core follows the log that it writes only to check its own output. No report waits for
        # that, so it takes the messages in bulk, and leaves other writers' unread.
        self._only_checks = all(part.source != log for part in self._parts)
        self._own_keys = [None, *(part.outbox.writer.encode() for part in self._parts)]
        self._topic = Topic(cluster, log)

    def has_caught_up(self) -> bool:
        return self._offset() >= self.end

    def lag(self) -> int:
        """Entries written, as far as is known, and not yet read."""
        return max(0, self._topic.end - self._offset())

    async def find_end(self, cluster_id: str) -> None:
        self.stream = f"topic {self._topic.name} of cluster {cluster_id}"
        try:
            self.end = await self._topic.find_end()
        except (KafkaError, TimeoutError) as error:
            raise RuedaError(f"cannot read from {self._address}: {error!r}") from None

    async def poll(self) -> None:
        """Wait a little for entries, and give the node those that come."""
        try:
            messages = await self._topic.fetch(self._offset(), in_bulk=self._only_checks)
        except OffsetOutOfRangeError:
            missing = f"offset {self._offset()} of {self._topic.name}"
            raise RuedaError(f"Kafka no longer has records that are needed: {missing}") from None
        except (KafkaError, TimeoutError) as error:
            self._node.report(f"reading from Kafka failed ({error!r}); connecting again")
            await self.close()
            await asyncio.sleep(0.5)
            return
        for message in messages:
            self._node.read(self.stream, message.offset + 1, self._entry(message))
        self._node.flush()

    async def close(self) -> None:
        await self._topic.close()

    def _entry(self, message: Message) -> Entry:
        if message.key in self._own_keys:
            if (batch := self._sent.pop(message.value, None)) is not None:
                return Entry([batch], RULES)
        elif self._only_checks:
            return Entry([], RULES)
        return decode(message.value, f"offset {message.offset} of topic {self._topic.name}")

    def _offset(self) -> int:
        return min(part.offsets.get(self.stream, 0) for part in self._parts)


def readers_of(cluster: Cluster, node: Node, sent: dict[bytes, Batch]) -> list[Reader]:
    logs = sorted({log for part in node.parts for log in part.logs})
    return [Reader(cluster, node, log, sent) for log in logs]


async def find_ends(readers: list[Reader], cluster_id: str) -> dict[str, int]:
    """Where each stream ends."""
    for reader in readers:
        await reader.find_end(cluster_id)
    return {reader.stream: reader.end for reader in readers}
