"""The decider, which is `--role engine`: applies its partitions of the journal, and publishes the outputs."""

import asyncio
from collections.abc import Mapping
from functools import lru_cache, partial

import orjson
from aiokafka import OffsetAndMetadata, TopicPartition, errors
from aiokafka.coordinator.assignors.sticky.sticky_assignor import StickyPartitionAssignor

from monitor.broker.clients import read_commits
from monitor.broker.connection import Connection
from monitor.broker.declarations import names_of_kind
from monitor.broker.publisher import Publisher
from monitor.broker.reader import KafkaRecord, missing_offset
from monitor.engine.partition import Applied
from monitor.model.journal import partition_of
from monitor.service.kafka.group_member import BATCH_RECORDS, GroupMember
from monitor.service.kafka.inspection import Inspection
from monitor.service.kafka.records import trace_of
from monitor.service.kafka.storage import KafkaStorage
from monitor.service.metrics import request_arrivals
from monitor.service.replica import Replica
from monitor.service.worker import Worker

_LONGEST_KEPT_FIELD_BYTES = 4096
_CATCH_UP_SHARE = 0.5  # Of a drain. The rest is for the snapshots.

_Batch = dict[TopicPartition, list[KafkaRecord]]


def publishable(body: bytes, room: int) -> bytes:
    """An output that no broker would take loses its long fields, or it would stop every worker in turn."""
    if len(body) <= room:
        return body
    fields = orjson.loads(body).items()
    short = {name: value for name, value in fields if len(orjson.dumps(value)) <= _LONGEST_KEPT_FIELD_BYTES}
    return orjson.dumps({**short, "truncated": True})


class Decider(GroupMember):
    """Keeps a replica of each journal partition that its group gives it."""

    name = "engine"
    assignor = StickyPartitionAssignor  # A partition that moves has to be restored.

    def __init__(
        self, worker: Worker, connection: Connection, counts: Mapping[str, int], inspection: Inspection
    ) -> None:
        super().__init__(worker, connection, counts, ["journal"])
        self._inspection = inspection
        self._traces: dict[int, bytes | None] = {}  # By offset, of the records being applied.
        self._bulk = Publisher(connection)
        self._restoring: dict[int, asyncio.Task[None]] = {}
        self.address_of = lru_cache(maxsize=16384)(self._address_of)
        worker.subscribe(self._publish)

    def destinations(self) -> list[str]:
        return names_of_kind("output")

    async def start(self) -> None:
        await self._bulk.start([self.connection.topic("snapshots")])
        self.worker.spawn(self._bulk.run())
        await super().start()

    async def close(self) -> None:
        await asyncio.gather(super().close(), self._bulk.close())

    def _place(self, replica: Replica) -> TopicPartition:
        return TopicPartition(self.connection.topic("journal"), replica.number)

    def take(self, assigned: set[TopicPartition]) -> None:
        """A partition that stays keeps its state, which depends on the journal alone."""
        numbers = {where.partition for where in assigned}
        for number in self.worker.replicas.keys() - numbers:
            self._restoring.pop(number).cancel()
            self.worker.drop_replica(number)
        for number in sorted(numbers):
            if number not in self.worker.replicas:
                storage = KafkaStorage(self.connection, number, self.publisher, self._bulk)
                replica = self.worker.add_replica(number, storage)
                self._restoring[number] = self.worker.spawn(self._restore(replica))
            elif self._restoring[number].done():
                self._resume(self.worker.replicas[number])

    async def _restore(self, replica: Replica) -> None:
        where = self._place(replica)
        commit = (await read_commits(self.consumer, [where])).get(where)
        end = (await self.ends([where]))[where]
        # The commit only spares the metrics a second count. What is published never depends on it.
        await replica.restore(end, min(commit.offset, end) if commit else 0)
        self._resume(replica)

    def _resume(self, replica: Replica) -> None:
        where = self._place(replica)
        if where in self.consumer.assignment() and not replica.superseded:
            self.consumer.seek(where, replica.partition.next_offset)
            self.consumer.resume(where)

    def progress(self) -> dict[TopicPartition, OffsetAndMetadata]:
        return {
            self._place(replica): OffsetAndMetadata(replica.partition.next_offset, "")
            for replica in self.worker.replicas.values()
            if replica.sound and not replica.superseded
        }

    async def fetch(self) -> _Batch | None:
        try:
            return await self.consumer.getmany(timeout_ms=500, max_records=BATCH_RECORDS) or None
        except errors.OffsetOutOfRangeError as error:
            [(where, offset)] = error.args[0].items()
            raise missing_offset(where, offset) from None

    async def handle(self, batch: _Batch) -> None:
        # Looked up before any wait: a rebalance may put another replica in a partition's place.
        replicas = [(self.worker.replicas.get(where.partition), records) for where, records in batch.items()]
        for replica, records in replicas:
            if replica is not None and replica.sound and not self.draining:
                self._traces = {record.offset: trace_of(record) for record in records if record.headers}
                self._inspection.saw_journal(
                    len(records), sum(each.serialized_value_size for each in records)
                )
                await replica.apply([(record.offset, record.value or b"") for record in records])
        await self.publisher.make_room()

    def _address_of(self, topic: str, manager: str) -> tuple[TopicPartition, bytes]:
        number = partition_of(manager, self.counts[topic])
        return TopicPartition(self.connection.topic(topic), number), manager.encode()

    def _publish(self, done: list[Applied], again: bool) -> None:
        send, address_of, room = self.publisher.send, self.address_of, self._inspection.output_room
        for applied in done:
            for output in applied.outputs:
                where, key = address_of(output.topic, output.manager)
                send(where, key, publishable(output.body, room), self._traces.get(applied.offset))
        if not again and (arrivals_us := request_arrivals(done)):
            self.publisher.when_sent(partial(self.worker.metrics.decided, arrivals_us))

    async def drain(self) -> None:
        """Answers what the journal holds now, unless that is a long backlog, and then nothing more."""
        ends = await self.ends(self.progress())
        deadline = asyncio.get_running_loop().time() + self.worker.drain_seconds * _CATCH_UP_SHARE
        while asyncio.get_running_loop().time() < deadline:
            if all(commit.offset >= ends.get(where, 0) for where, commit in self.progress().items()):
                break
            await asyncio.sleep(0.02)
        self.draining = True
        await self.commit(self.progress())
