"""The journal on Kafka, for a command: each call runs an event loop for as long as it needs one."""

import asyncio
from collections.abc import Awaitable, Iterator, Mapping
from contextlib import AsyncExitStack
from typing import Self, TypeVar

import orjson
from aiokafka import OffsetAndMetadata, TopicPartition, errors
from aiokafka.admin import RecordsToDelete

from monitor.broker.clients import new_consumer, stop_client
from monitor.broker.connection import Connection
from monitor.broker.reader import open_reader
from monitor.broker.topics import missing_topic, visible_topics
from monitor.history.stores import ARCHIVED_FORMAT, Store, warn
from monitor.model.errors import UserError
from monitor.service.checkpoints import Checkpoint
from monitor.service.kafka.catalogue import Catalogue
from monitor.service.kafka.inspection import ARCHIVE_GROUP
from monitor.service.kafka.storage import Shelf, read_catalogue
from monitor.service.snapshots import Snapshot

_COMMIT_SECONDS = 15

Returned = TypeVar("Returned")


class BrokerStore(Store):
    """An account that may not read the snapshots topic gets no checkpoints, and a warning."""

    def __init__(self, connection: Connection, name: str) -> None:
        self.name = name
        self._connection = connection
        self._runner = asyncio.Runner()
        self._stack = AsyncExitStack()
        self._catalogues: dict[int, Catalogue] = {}
        self._shelves = 0  # The partitions of the snapshots topic that it may read.
        self._warned = False
        self._calls = 0

    def __enter__(self) -> Self:
        try:
            visible = self._run(visible_topics(self._connection))
            if "journal" not in visible:
                raise missing_topic(self._connection, "journal")
            self.partitions, self._shelves = visible["journal"], visible.get("snapshots", 0)
            self._reader = self._run(self._stack.enter_async_context(open_reader(self._connection)))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._runner:
            self._runner.get_loop().run_until_complete(self._stack.aclose())

    def _run(self, work: Awaitable[Returned]) -> Returned:
        async def wait() -> Returned:
            return await work

        self._calls += 1
        try:
            return self._runner.run(wait())
        except errors.KafkaError as error:
            raise self._connection.failure(error) from error

    def _journal(self, partition: int) -> TopicPartition:
        return TopicPartition(self._connection.topic("journal"), partition)

    def _shelf(self, partition: int) -> TopicPartition:
        return TopicPartition(self._connection.topic("snapshots"), partition)

    def bounds(self, partition: int) -> tuple[int, int]:
        return self._run(self._reader.bounds(self._journal(partition)))

    def read(self, partition: int, start: int, stop: int) -> Iterator[tuple[int, bytes]]:
        where = self._journal(partition)
        batches = self._reader.read(where, start, stop)
        while (records := self._run(anext(batches, None))) is not None:
            calls = self._calls
            for record in records:
                yield record.offset, record.value or b""
                start = record.offset + 1
            if calls != self._calls:  # Another call has moved the consumer.
                batches = self._reader.read(where, start, stop)

    def checkpoints(self, partition: int) -> list[Checkpoint]:
        if partition < self._shelves and (catalogue := self._run(self._catalogue(partition))):
            self._catalogues[partition] = catalogue
            return catalogue.checkpoints
        if not self._warned:
            self._warned = True
            warn(
                f"this account may not read the checkpoints in {self._connection.topic('snapshots')}, so a "
                "replay starts from the first event; `monitor topics acls` has the right that it needs"
            )
        return []

    async def _catalogue(self, partition: int) -> Catalogue | None:
        try:
            return await read_catalogue(self._reader, self._shelf(partition))
        except errors.TopicAuthorizationFailedError:
            self._shelves = 0
            return None

    def state_of(self, partition: int, checkpoint: Checkpoint) -> Snapshot:
        return self._run(self._catalogues[partition].state_of(self._reader, checkpoint))

    def index(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._run(self._catalogues[partition].index(self._reader, checkpoint))

    def decisions(self, partition: int, checkpoint: Checkpoint) -> bytes:
        return self._run(self._catalogues[partition].decisions(self._reader, checkpoint))

    def note_archived(self, ends: Mapping[int, int], seconds: int) -> None:
        note = orjson.dumps({"format": ARCHIVED_FORMAT, "time": seconds}).decode()
        commits = {self._journal(number): OffsetAndMetadata(end, note) for number, end in ends.items()}
        self._run(self._commit(commits))

    async def _commit(self, commits: dict[TopicPartition, OffsetAndMetadata]) -> None:
        group = self._connection.group(ARCHIVE_GROUP)
        consumer = new_consumer(self._connection, group_id=group, enable_auto_commit=False)
        try:
            async with asyncio.timeout(_COMMIT_SECONDS):
                await consumer.start()
                consumer.assign(list(commits))
                consumer.pause(*commits)
                await consumer.commit(commits)
        except errors.GroupAuthorizationFailedError:
            raise self._connection.not_allowed(f"use the group {group}") from None
        except TimeoutError:
            raise UserError(f"the group {group} gave no answer in {_COMMIT_SECONDS} s") from None
        finally:
            await stop_client(consumer, _COMMIT_SECONDS)

    def latest_snapshot(self, partition: int) -> int:
        shelf = self._run(Shelf.read(self._reader, self._shelf(partition), 1, whole=False))
        return max((manifest.offset for manifest in shelf.manifests), default=0)

    def trim(self, partition: int, offset: int) -> None:
        self._run(self._delete(self._journal(partition), offset))

    async def _delete(self, where: TopicPartition, offset: int) -> None:
        async with self._connection.admin() as admin:
            try:
                await admin.delete_records({where: RecordsToDelete(offset)})
            except errors.TopicAuthorizationFailedError:
                raise self._connection.not_allowed(f"delete records of {where.topic}") from None
            except errors.PolicyViolationError:
                raise UserError(f"the broker's policy forbids deleting records of {where.topic}") from None
