"""The service on Kafka: a sequencer and a decider, each a Faust app in a consumer group of its own."""

import asyncio
from collections.abc import Awaitable, Callable

from aiokafka import errors

from monitor.broker.clients import new_producer, stop_client
from monitor.broker.connection import BrokerUnreachable, Connection
from monitor.broker.courier import Courier
from monitor.broker.declarations import declared_topics
from monitor.broker.topics import partition_counts
from monitor.model.journal import partition_of
from monitor.service.backend import Unavailable
from monitor.service.kafka.decider import Decider
from monitor.service.kafka.heartbeats import Heartbeats, Owners
from monitor.service.kafka.inspection import Inspection
from monitor.service.kafka.preflight import check_counts, prepare_journal
from monitor.service.kafka.sequencer import Sequencer
from monitor.service.worker import InboundPlace, Worker


class KafkaRuntime:
    """Prepares the journal, and then starts, drains and closes the group members that `role` names."""

    def __init__(
        self, worker: Worker, connection: Connection, address: str, role: str = "both", epoch: int = 0
    ) -> None:
        self._worker = worker
        self._connection = connection
        self._address = address
        self._role = role
        self._epoch = epoch
        self._counts: dict[str, int] = {}
        self._courier = Courier(connection)
        self._owners: Owners | None = None
        self._members: list[Sequencer | Decider] = []
        self._closers: list[Callable[[], Awaitable[None]]] = [self._courier.close]

    async def start(self) -> None:
        worker, connection = self._worker, self._connection
        inspection = Inspection(worker, connection)
        counts = await self._wait_for_broker(inspection)
        check_counts(connection, counts)
        worker.partitions = counts["journal"]
        producer = new_producer(connection, waits_for_leader=True)
        try:
            await producer.start()
            await prepare_journal(connection, counts, producer)
        finally:
            await stop_client(producer, 1)
        await self._courier.start()
        self._counts = counts
        if self._role != "engine":
            self._members.append(Sequencer(worker, connection, counts, inspection, self._epoch))
        if self._role != "sequencer":
            decider = Decider(worker, connection, counts, inspection)
            self._members.append(decider)
            heartbeats = Heartbeats(decider, self._address)
            self._closers.append(heartbeats.close)
            worker.spawn(heartbeats.run())
        self._owners = Owners(connection, counts["heartbeats"])
        self._closers += [self._owners.close, *(member.close for member in self._members)]
        worker.spawn(self._owners.run())
        await asyncio.gather(*(member.start() for member in self._members))
        worker.spawn(inspection.run())

    async def _wait_for_broker(self, inspection: Inspection) -> dict[str, int]:
        while True:
            try:
                counts = await partition_counts(self._connection, list(declared_topics()))
                await inspection.before_start()
            except BrokerUnreachable as error:
                self._worker.health.stalled("broker", str(error))
                await asyncio.sleep(1)
            else:
                self._worker.health.clear("broker")
                return counts

    async def submit(self, topic: str, manager: str, raw: bytes) -> InboundPlace:
        """Waits out a partition that has no leader."""
        while True:
            try:
                return await self._store(topic, manager, raw)
            except errors.KafkaError as error:
                if not error.retriable:
                    raise
            await asyncio.sleep(1)

    async def _store(self, topic: str, manager: str, raw: bytes, trace: bytes | None = None) -> InboundPlace:
        if not self._counts:
            raise Unavailable("the service is still starting")
        # As librdkafka places a record whose key is the manager.
        number = partition_of(manager, self._counts[topic])
        stored = await self._courier.send(topic, number, manager.encode(), raw, trace)
        return InboundPlace(topic, number, stored.offset)

    def owners(self) -> dict[str, str]:
        heard = self._owners.recent() if self._owners else {}
        return heard | dict.fromkeys(self._worker.managers(), self._address)

    async def drain(self) -> None:
        # The sequencer first, so that the decider answers all that it wrote.
        for member in self._members:
            await member.drain()

    async def close(self) -> None:
        await asyncio.gather(*(close() for close in self._closers), return_exceptions=True)
