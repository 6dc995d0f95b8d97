"""The output topics, and how far back they are kept."""

import asyncio
from asyncio import sleep
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from datetime import datetime
from time import monotonic, time
from typing import NamedTuple

from aiokafka import TopicPartition, errors

from monitor.broker.connection import Connection
from monitor.broker.declarations import declared_topics
from monitor.broker.reader import TopicReader, open_reader
from monitor.broker.settings import MAX_OUTPUT_BYTES, read_settings, room_for_record
from monitor.broker.topics import partition_counts
from monitor.history.published import Published, Take
from monitor.model.errors import UserError
from monitor.model.output_kinds import OUTPUT_TOPICS
from monitor.service.kafka.decider import publishable

# An event that has waited longer than this for its answer is not worth waiting for.
_RECENT_SECONDS = 300
_POLL_SECONDS = 0.2


class _Trim(NamedTuple):
    """In seconds since 1970."""

    oldest_kept: float
    due: float  # What is older than this, the topic's own settings allow Kafka to delete.


class OutputTopics(Published):
    """What a service on Kafka has published. It may be incomplete: retention deletes the oldest."""

    def __init__(self, connection: Connection, topics: Sequence[str], wait_seconds: int) -> None:
        self.name = f"the {connection.prefix} topics at {connection.broker}"
        self._connection = connection
        self._topics = topics
        self._wait_seconds = wait_seconds
        self._positions: dict[TopicPartition, int] = {}
        self._topic_of: dict[TopicPartition, str] = {}
        self._trims: dict[str, _Trim] = {}
        self._settings: dict[str, dict[str, str]] = {}
        self._room = MAX_OUTPUT_BYTES

    def read(self, take: Take) -> None:
        self._run(self._read_all(take))

    def read_late(self, take: Take, received: str, awaited: Callable[[], bool]) -> None:
        recent = time() - _seconds(received) < _RECENT_SECONDS
        self._run(self._follow(take, monotonic() + (self._wait_seconds if recent else 0), awaited))

    def as_sent(self, body: bytes) -> bytes:
        return publishable(body, self._room)

    def is_trimmed(self, topic: str) -> bool:
        return topic in self._trims

    def has_expired(self, topic: str, received: str) -> bool:
        return topic in self._trims and _seconds(received) <= min(self._trims[topic])

    def _run(self, work: Coroutine[None, None, None]) -> None:
        try:
            asyncio.run(work)
        except errors.KafkaError as error:
            raise self._connection.failure(error) from error

    async def _read_all(self, take: Take) -> None:
        counts = await partition_counts(self._connection, list(self._topics))
        self._topic_of = {
            TopicPartition(self._connection.topic(topic), number): topic
            for topic in self._topics
            for number in range(counts[topic])
        }
        self._positions = {}
        await self._read_settings()
        async with open_reader(self._connection) as reader:
            oldest = await self._read_on(reader, take)
        self._trims = {topic: _Trim(kept, self._due(topic)) for topic, kept in oldest.items()}

    async def _read_settings(self) -> None:
        """An account that may not read them gets none, and the declared ones stand in."""
        async with self._connection.admin() as admin:
            for topic in OUTPUT_TOPICS:
                with suppress(UserError):
                    self._settings[topic] = (await read_settings(self._connection, admin, topic)).actual
        self._room = room_for_record(self._settings.values(), MAX_OUTPUT_BYTES)

    async def _follow(self, take: Take, deadline: float, awaited: Callable[[], bool]) -> None:
        async with open_reader(self._connection) as reader:
            await self._read_on(reader, take)
            while awaited() and monotonic() < deadline:
                await sleep(_POLL_SECONDS)
                await self._read_on(reader, take)

    async def _read_on(self, reader: TopicReader, take: Take) -> dict[str, float]:
        """Returns, for each topic that has lost its start, the time of the first record read."""
        oldest: dict[str, float] = {}
        for where, topic in self._topic_of.items():
            first, end = await reader.bounds(where)
            began: float | None = None
            async for records in reader.read(where, max(first, self._positions.get(where, 0)), end):
                for record in records:
                    began = began or (record.timestamp + 1) / 1000  # Kafka drops the microseconds.
                    take(topic, record.value or b"")
            self._positions[where] = end
            if first:
                oldest[topic] = max(oldest.get(topic, 0), began or time())
        return oldest

    def _due(self, topic: str) -> float:
        settings = self._settings.get(topic, {})
        if int(settings.get("retention.bytes", -1)) >= 0:
            return time()
        retention_ms = int(settings.get("retention.ms", declared_topics()[topic].retention_ms))
        return -1 if retention_ms < 0 else time() - retention_ms / 1000


def _seconds(received: str) -> float:
    """An event that was loaded from a file may have no time, and then counts as old."""
    try:
        return datetime.fromisoformat(received).timestamp()
    except ValueError:
        return 0
