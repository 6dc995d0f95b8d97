"""The journal on Kafka as the destination of a load."""

import asyncio
from collections.abc import Coroutine, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from aiokafka import TopicPartition, errors

from monitor.broker.clients import new_consumer
from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.publisher import Publisher
from monitor.broker.reader import open_reader, read_journal
from monitor.broker.topics import partition_counts
from monitor.history.archive import Archive
from monitor.history.load.plan import Routed
from monitor.model.errors import UserError

_SENT_TOGETHER = 1000

_Done = TypeVar("_Done")


class KafkaJournal:
    elsewhere = "make new topics with `monitor topics apply --prefix NAME`, and load into those"

    def __init__(self, connection: Connection) -> None:
        self.name = connection.topic("journal")
        self._connection = connection
        self.partitions = self._run(partition_counts(connection, ["journal"]))["journal"]

    def _run(self, work: Coroutine[None, None, _Done]) -> _Done:
        try:
            return asyncio.run(work)
        except errors.KafkaError as error:
            raise self._connection.failure(error) from error

    def records(self) -> Iterator[tuple[int, bytes]]:
        return ((number, data) for number, _, data in read_journal(self._connection))

    def check_unused(self, archive: Archive) -> None:
        sizes = self._run(_sizes(self._connection))
        # A snapshot of an empty journal is harmless, but one left from a deleted journal is not.
        stale = any(sizes["snapshots"]) and not all(sizes["journal"])
        used = ["snapshots"] if stale else []
        if archive.origin == "broker":
            used += [name for name in names_of_kind("inbound") if any(sizes[name])]
        if used:
            raise UserError(
                f"{self._connection.topic(used[0])} is not empty, and the service would apply what it holds "
                f"on top of the archive: {self.elsewhere}"
            )

    def write(self, records: Iterator[Routed]) -> None:
        self._run(_send(self._connection, records))
        self._run(_mark_as_answered(self._connection))


async def _sizes(connection: Connection) -> dict[str, list[int]]:
    """How many records each partition of each topic has ever had."""
    counts = await partition_counts(connection, ["journal", "snapshots", *names_of_kind("inbound")])
    async with open_reader(connection) as reader:
        return {
            name: [await reader.end(TopicPartition(connection.topic(name), n)) for n in range(count)]
            for name, count in counts.items()
        }


async def _mark_as_answered(connection: Connection) -> None:
    """Commits the journal's end for the engines, or their metrics would count each past answer as late.

    Only the metrics depend on it, so a failure is ignored.
    """
    with suppress(errors.KafkaError):
        sizes = (await _sizes(connection))["journal"]
        ends = {TopicPartition(connection.topic("journal"), number): end for number, end in enumerate(sizes)}
        consumer = new_consumer(connection, group_id=connection.group("engine"), enable_auto_commit=False)
        async with consumer:
            consumer.assign(list(ends))
            await consumer.commit(ends)


async def _send(connection: Connection, records: Iterator[Routed]) -> None:
    topic, publisher = connection.topic("journal"), Publisher(connection)

    async def feed() -> None:
        while batch := list(islice(records, _SENT_TOGETHER)):
            for record in batch:
                publisher.send(TopicPartition(topic, record.partition), None, record.data)
            await publisher.make_room()
        await publisher.flush()

    try:
        await publisher.start([topic])
        tasks = [asyncio.create_task(publisher.run()), asyncio.create_task(feed())]
        done, waiting = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in waiting:
            task.cancel()
        for task in done:
            task.result()
    finally:
        await publisher.close()
