"""Every consumer and producer is made here, so that each leaves a broker that hangs."""

import asyncio
import math
import weakref
from collections.abc import Iterable, Iterator
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, OffsetAndMetadata, TopicPartition
from aiokafka.consumer import fetcher
from aiokafka.consumer.fetcher import PartitionRecords

from monitor.broker.connection import Connection
from monitor.broker.hung_brokers import watch_brokers

REQUEST_SECONDS = 20
# A leader that was replaced without knowing it goes on answering, so no error tells a client to look again.
_METADATA_SECONDS = 3
BATCH_BYTES = 512 * 1024  # Within the least that a managed broker lets a topic take.


class _AcyclicRecords(PartitionRecords):  # type: ignore[misc]
    def _unpack_records(self) -> Iterator[Any]:
        records: Iterator[Any] = PartitionRecords._unpack_records(weakref.proxy(self))
        return records


def free_unread_fetches() -> None:
    """For every consumer of this process. A fetch that is not read to its end is otherwise a cycle, and a
    worker would keep its megabyte until a full collection."""
    fetcher.PartitionRecords = _AcyclicRecords


def new_consumer(connection: Connection, **options: Any) -> AIOKafkaConsumer:
    consumer = AIOKafkaConsumer(
        **connection.client_options(),
        request_timeout_ms=REQUEST_SECONDS * 1000,
        metadata_max_age_ms=_METADATA_SECONDS * 1000,
        **options,
    )
    watch_brokers(consumer._client)
    return consumer


def new_producer(
    connection: Connection, batch_bytes: int = BATCH_BYTES, waits_for_leader: bool = False
) -> AIOKafkaProducer:
    """Not Faust's, which is not idempotent: a retry could repeat a batch or reorder two.

    A batch that fails uses up its sequence numbers, and every later one to that partition is refused.
    """
    producer = AIOKafkaProducer(
        **connection.client_options(),
        enable_idempotence=True,
        acks="all",
        max_batch_size=batch_bytes,
        max_request_size=32 * 1024 * 1024,
        request_timeout_ms=REQUEST_SECONDS * 1000,
        metadata_max_age_ms=_METADATA_SECONDS * 1000,
    )
    watch_brokers(producer.client)
    if waits_for_leader:
        producer._message_accumulator._batch_ttl = math.inf
    return producer


async def read_commits(
    consumer: AIOKafkaConsumer, partitions: Iterable[TopicPartition]
) -> dict[TopicPartition, OffsetAndMetadata]:
    """The commits of a consumer's group, with their metadata, which `committed` leaves out."""
    commits = await consumer._coordinator.fetch_committed_offsets(list(partitions))
    return {where: commit for where, commit in commits.items() if commit.offset >= 0}


async def stop_client(client: AIOKafkaConsumer | AIOKafkaProducer, seconds: float | None = None) -> None:
    """With the broker away, a producer's `stop` waits for ever, and a consumer's may raise CancelledError."""
    stopping = asyncio.create_task(client.stop())
    stopping.add_done_callback(lambda done: done.cancelled() or done.exception())
    try:
        await asyncio.wait([stopping], timeout=seconds)
    finally:
        stopping.cancel()
