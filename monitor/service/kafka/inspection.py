"""What can go wrong on a cluster while every order is answered: settings, the journal's size, the archive."""

import asyncio
import logging
from contextlib import suppress
from time import monotonic

import orjson
from aiokafka import TopicPartition, errors
from aiokafka.admin import AIOKafkaAdminClient

from monitor.broker.connection import BrokerUnreachable, Connection
from monitor.broker.declarations import declared_topics
from monitor.broker.reader import open_reader
from monitor.broker.settings import MAX_OUTPUT_BYTES, read_settings, risks, room_for_record
from monitor.broker.topics import topic_shapes
from monitor.model.errors import UserError
from monitor.model.output_kinds import OUTPUT_TOPICS
from monitor.service.worker import Worker

log = logging.getLogger(__name__)

ARCHIVE_GROUP = "auditor.archive"

_INSPECTION_SECONDS = 15
_USUAL_RECORD_BYTES = 400
_PARTITIONER = "partitioner"  # A setting of the producers, and not of the topic.
_MISPLACED_SECONDS = 3600


class Inspection:
    """Puts what it finds into the worker's metrics, and knows how large a record each topic takes."""

    def __init__(self, worker: Worker, connection: Connection) -> None:
        self._worker = worker
        self._connection = connection
        self._settings = {name: topic.settings for name, topic in declared_topics().items()}
        self._note_room()
        self._replicas: dict[str, int] = {}
        self._misplaced_at: dict[str, float] = {}
        self._told: set[str] = set()
        self._seen_records, self._seen_bytes = 1, _USUAL_RECORD_BYTES

    def _note_room(self) -> None:
        self.journal_room = room_for_record(
            [self._settings["journal"]], declared_topics()["journal"].max_bytes
        )
        self.output_room = room_for_record([self._settings[name] for name in OUTPUT_TOPICS], MAX_OUTPUT_BYTES)

    def saw_journal(self, records: int, size_bytes: int) -> None:
        """Only an administrator may ask Kafka for a topic's size, so it is estimated."""
        self._seen_records += records
        self._seen_bytes += size_bytes

    def saw_misplaced(self, topic: str, manager: str) -> None:
        """Two sequencers could then write one manager's events, and neither would wait for the other."""
        if topic not in self._misplaced_at:
            log.warning(
                "%s has an event outside its manager's partition",
                self._connection.topic(topic),
                extra={"manager": manager},
            )
            self._worker.metrics.unsafe_settings.add((topic, _PARTITIONER))
        self._misplaced_at[topic] = monotonic()

    async def before_start(self) -> None:
        async with self._connection.admin() as admin:
            shapes = await topic_shapes(self._connection, admin)
            self._replicas = {name: shape.replicas for name, shape in shapes.items()}
            if fatal := await self._read_settings(admin):
                raise UserError(fatal)

    async def run(self) -> None:
        while True:
            # An outage is for the group members to tell of.
            with suppress(BrokerUnreachable, errors.KafkaError):
                await self._inspect()
            settled = (
                not self._worker.reasons()
                and self._worker.metrics.journal_records.keys() == self._worker.replicas.keys()
            )
            await asyncio.sleep(_INSPECTION_SECONDS if settled else 2)

    async def _inspect(self) -> None:
        try:
            async with self._connection.admin() as admin:
                await self._read_settings(admin)
                self._worker.metrics.archived_at = await self._archived_at(admin)
        except BrokerUnreachable:
            raise
        except UserError as error:
            self._tell(str(error))
        await self._measure_journal()

    async def _read_settings(self, admin: AIOKafkaAdminClient) -> str | None:
        """Returns what is too unsafe to start with."""
        unsafe, fatal = set(), None
        for name, replicas in self._replicas.items():
            try:
                settings = (await read_settings(self._connection, admin, name)).actual
            except UserError as error:
                self._tell(str(error))
                unsafe.add((name, "unreadable"))
                continue
            self._settings[name] = settings
            for setting, danger, stops_start in risks(declared_topics()[name], settings, replicas):
                found = f"{self._connection.topic(name)} has {setting}={settings[setting]}: {danger}"
                self._tell(found)
                unsafe.add((name, setting))
                fatal = fatal or (f"{found}; run `monitor topics apply`" if stops_start else None)
        self._note_room()
        limit = monotonic() - _MISPLACED_SECONDS
        self._misplaced_at = {name: at for name, at in self._misplaced_at.items() if at > limit}
        self._worker.metrics.unsafe_settings = unsafe | {(name, _PARTITIONER) for name in self._misplaced_at}
        return fatal

    def _tell(self, warning: str) -> None:
        if warning not in self._told:
            self._told.add(warning)
            log.warning("%s", warning)

    async def _archived_at(self, admin: AIOKafkaAdminClient) -> float:
        """The exporter may write to no topic, so it leaves word in the commits of a group of its own."""
        commits = await admin.list_consumer_group_offsets(self._connection.group(ARCHIVE_GROUP))
        times = []
        for commit in commits.values():
            with suppress(ValueError, KeyError, TypeError):
                times.append(float(orjson.loads(commit.metadata)["time"]))
        return min(times, default=0)

    async def _measure_journal(self) -> None:
        records = {}
        async with open_reader(self._connection) as reader:
            for number in list(self._worker.replicas):
                first, end = await reader.bounds(TopicPartition(self._connection.topic("journal"), number))
                records[number] = end - first
        metrics = self._worker.metrics
        metrics.journal_records = records
        metrics.journal_bytes = {
            n: count * self._seen_bytes // self._seen_records for n, count in records.items()
        }
