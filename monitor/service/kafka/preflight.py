"""Checks, before a worker joins, that the journal has its old shape, and is this engine's to decide."""

import asyncio
from collections.abc import Mapping

from aiokafka import AIOKafkaProducer, TopicPartition

from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.reader import TopicReader, missing_offset, open_reader
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.model.errors import UserError
from monitor.model.journal import JournalError, Mark
from monitor.service.health import Health
from monitor.service.kafka.storage import KEPT_SNAPSHOTS, Shelf


def resized_journal(connection: Connection, was: int, now: int) -> JournalError:
    return JournalError(
        f"{connection.topic('journal')} began with {was} partition(s) and now has {now}, which would part "
        "managers from their history; restore the topic with its first number of partitions"
    )


def check_counts(connection: Connection, counts: Mapping[str, int]) -> None:
    inbound = {connection.topic(name): counts[name] for name in names_of_kind("inbound")}
    if len(set(inbound.values())) > 1:
        found = ", ".join(f"{topic} has {count}" for topic, count in inbound.items())
        raise UserError(f"the inbound topics need the same number of partitions, but {found}")


async def prepare_journal(
    connection: Connection, counts: Mapping[str, int], producer: AIOKafkaProducer, health: Health
) -> None:
    """Marks a new journal, or marks an upgrade and waits for the old engine to hand over."""
    topic, count = connection.topic("journal"), counts["journal"]
    async with open_reader(connection) as reader:
        versions = [await _version(connection, reader, number, counts, 1) for number in range(count)]
        if counts["snapshots"] < count:
            raise UserError(
                f"{connection.topic('snapshots')} needs at least {count} partitions, like {topic}"
            )
        for number, version in enumerate(versions):
            if version is None or version < ENGINE_VERSION:
                await producer.send_and_wait(
                    topic, journal.encode(Mark(ENGINE_VERSION, count)), partition=number
                )
        for number, version in enumerate(versions):
            while version is not None and version < ENGINE_VERSION:
                health.waiting(
                    "upgrade",
                    f"journal partition {number} is marked for engine version {ENGINE_VERSION}; "
                    f"a worker of version {version} must run up to the mark and save its snapshot",
                )
                await asyncio.sleep(0.5)
                version = await _version(connection, reader, number, counts, KEPT_SNAPSHOTS)
    health.clear("upgrade")


async def _version(
    connection: Connection, reader: TopicReader, number: int, counts: Mapping[str, int], snapshots: int
) -> int | None:
    """The engine's version in the last few snapshots, or else at the start. None if the partition is new."""
    manifests = []
    if number < counts["snapshots"]:
        shelf = TopicPartition(connection.topic("snapshots"), number)
        manifests = (await Shelf.read(reader, shelf, snapshots, whole=False)).manifests
    # After the snapshots, or another worker's newest might seem to lie past the end.
    where = TopicPartition(connection.topic("journal"), number)
    first, end = await reader.bounds(where)
    if manifests and manifests[0].offset > end:
        raise missing_offset(where, end)
    versions = [manifest.engine for manifest in manifests]
    if first == 0:
        for record in [record async for batch in reader.read(where, 0, min(end, 1)) for record in batch]:
            if isinstance(mark := journal.decode(record.value or b""), Mark):
                if mark.partitions != counts["journal"]:
                    raise resized_journal(connection, mark.partitions, counts["journal"])
                versions.append(mark.engine)
    elif not manifests:
        raise missing_offset(where, 0)
    return max(versions, default=None)
