"""A heartbeat per manager, sent only while an order would be answered. Workers learn the owners from them."""

import asyncio
from functools import partial
from time import monotonic, time

import orjson
from aiokafka import TopicPartition

from monitor.broker.clients import new_consumer, read_commits, stop_client
from monitor.broker.connection import Connection
from monitor.model.event_types import ORDERS
from monitor.model.journal import partition_of
from monitor.service.kafka.decider import Decider
from monitor.service.timing import now_text

BEAT_SECONDS = 1
_SILENCE_SECONDS = 5


class Heartbeats:
    """Sends them by the same path as decisions. The sequencers, wherever they run, must be committing too."""

    def __init__(self, decider: Decider, address: str) -> None:
        self._decider = decider
        self._address = address
        connection = decider.connection
        self._sources = [TopicPartition(connection.topic(ORDERS), n) for n in range(decider.counts[ORDERS])]
        # It subscribes to nothing, so it never joins the group whose commits it reads.
        self._observer = new_consumer(
            connection, group_id=connection.group("sequencer"), enable_auto_commit=False
        )
        self._notes: dict[TopicPartition, str] = {}
        self._changed_at: dict[TopicPartition, float] = {}

    async def run(self) -> None:
        await self._observer.start()
        while True:
            if await self._sequencers_are_working() and not self._decider.draining:
                self._beat()
                await self._decider.publisher.flush()
            await asyncio.sleep(BEAT_SECONDS)

    async def close(self) -> None:
        await stop_client(self._observer)

    async def _sequencers_are_working(self) -> bool:
        commits = await read_commits(self._observer, self._sources)
        now = monotonic()
        for where, commit in commits.items():
            if self._notes.get(where, commit.metadata) != commit.metadata:
                self._changed_at[where] = now
            self._notes[where] = commit.metadata
        return all(
            where in self._changed_at and now - self._changed_at[where] < _SILENCE_SECONDS
            for where in self._sources
        )

    def _beat(self) -> None:
        worker, publisher = self._decider.worker, self._decider.publisher
        managers = [manager for name, manager in worker.managers().items() if worker.serves(name)]
        for manager in managers:
            beat = {
                "type": "heartbeat",
                "manager": manager.name,
                "date": manager.today,
                "seq": manager.seq,
                "generation": manager.generation,
                "time": now_text(),
                "address": self._address,
                "lag": worker.metrics.lag.get(("journal", partition_of(manager.name, worker.partitions)), 0),
            }
            publisher.send(*self._decider.address_of("heartbeats", manager.name), orjson.dumps(beat))
        publisher.when_sent(partial(self._note_sent, [manager.name for manager in managers]))

    def _note_sent(self, managers: list[str]) -> None:
        self._decider.worker.metrics.heartbeats.update(dict.fromkeys(managers, time()))


class Owners:
    """The address in each manager's latest heartbeat."""

    def __init__(self, connection: Connection, partitions: int) -> None:
        self._places = [TopicPartition(connection.topic("heartbeats"), n) for n in range(partitions)]
        self._consumer = new_consumer(connection, auto_offset_reset="latest")
        self._heard: dict[str, tuple[str, float]] = {}

    def recent(self) -> dict[str, str]:
        limit = monotonic() - _SILENCE_SECONDS
        return {manager: address for manager, (address, at) in self._heard.items() if at > limit}

    async def run(self) -> None:
        await self._consumer.start()
        self._consumer.assign(self._places)
        async for record in self._consumer:
            try:
                beat = orjson.loads(record.value or b"")
                self._heard[str(beat["manager"])] = (str(beat["address"]), monotonic())
            except (orjson.JSONDecodeError, KeyError, TypeError):
                continue  # Not ours, and no reason to stop deciding.

    async def close(self) -> None:
        await stop_client(self._consumer)
