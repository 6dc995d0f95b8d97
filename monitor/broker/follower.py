"""Reads outputs as they are published. It joins no consumer group, so it disturbs no other reader."""

from collections.abc import AsyncGenerator

from aiokafka import AIOKafkaConsumer, TopicPartition, errors

from monitor.broker.clients import new_consumer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.topics import missing_topic, visible_topics
from monitor.model.output_kinds import topics_named

_POLL_MS = 500
_IDLE_POLLS_PER_CHECK = 10


async def follow(
    connection: Connection, stream: str, last: int | None, keep_following: bool = True
) -> AsyncGenerator[list[bytes], None]:
    """Batches of outputs, starting `last` from the end of each partition, or at the start with None.

    `stream` is an output topic, or `alerts` for each alert topic that this account may read.
    """
    names = topics_named(stream, names_of_kind("output"))
    visible = await visible_topics(connection)
    partitions = [
        TopicPartition(connection.topic(name), n) for name in names for n in range(visible.get(name, 0))
    ]
    if not partitions:
        raise missing_topic(connection, names[0])
    consumer = new_consumer(
        connection,
        client_id="monitor-tail",
        enable_auto_commit=False,
        auto_offset_reset="earliest",
    )
    try:
        await consumer.start()
        ends = await _seek(consumer, partitions, last)
        idle_polls = 0
        while keep_following or any([await consumer.position(p) < end for p, end in ends.items()]):
            fetched = await consumer.getmany(timeout_ms=_POLL_MS)
            records = [record for batch in fetched.values() for record in batch]
            if len(fetched) > 1:
                records.sort(key=lambda record: record.timestamp)
            if records:
                yield [record.value for record in records if record.value]
            idle_polls = 0 if records else idle_polls + 1
            if idle_polls and idle_polls % _IDLE_POLLS_PER_CHECK == 0:
                # aiokafka retries in silence, and an outage would look like a quiet day.
                await connection.check()
    except errors.KafkaError as error:
        raise connection.failure(error) from error
    finally:
        await stop_client(consumer)


async def _seek(
    consumer: AIOKafkaConsumer, partitions: list[TopicPartition], last: int | None
) -> dict[TopicPartition, int]:
    """Returns where each partition ends now."""
    consumer.assign(partitions)
    starts = await consumer.beginning_offsets(partitions)
    ends: dict[TopicPartition, int] = await consumer.end_offsets(partitions)
    for partition, start in starts.items():
        consumer.seek(partition, start if last is None else max(start, ends[partition] - last))
    return ends
