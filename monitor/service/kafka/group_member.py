"""What the sequencer and the decider share: a place in a consumer group, and a watch on their progress."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any

from aiokafka import OffsetAndMetadata, TopicPartition, errors

from monitor.broker.clients import new_consumer
from monitor.broker.connection import Connection
from monitor.broker.leaders import confirmed_ends, known_partitions
from monitor.broker.publisher import Publisher
from monitor.service.kafka.driver import MemberApp
from monitor.service.worker import Worker

log = logging.getLogger(__name__)

SESSION_SECONDS = 6  # The least that a broker allows by default. Failover takes this long.
CHECKPOINT_SECONDS = 1
ANSWER_SECONDS = 5  # A broker that is silent for longer counts as away.
BATCH_RECORDS = 1000
_STUCK_SECONDS = 15

# Not faults: the group is changing, and whoever gets the partition starts from the commit before.
_REBALANCING = (errors.CommitFailedError, errors.IllegalStateError)


async def _ask_patiently(
    ask: Callable[[Any], Any], partitions: list[TopicPartition]
) -> dict[TopicPartition, int]:
    """The worker's watch, and not a client's time-out, decides when an outage has lasted too long."""
    while True:
        with suppress(errors.KafkaTimeoutError):
            return dict(await ask(partitions))


class GroupMember(ABC):
    """Reads its share of some topics in batches, and commits only what the broker has the results of."""

    name: str
    assignor: Any

    def __init__(self, worker: Worker, connection: Connection, counts: Mapping[str, int], topics: list[str]):
        self.worker = worker
        self.connection = connection
        self.counts = counts  # Of partitions, by topic.
        self.topics = {connection.topic(name): name for name in topics}
        self.publisher = Publisher(connection)
        self.draining = False
        self.consumer = new_consumer(
            connection,
            group_id=connection.group(self.name),
            client_id=connection.group(self.name),
            partition_assignment_strategy=[self.assignor],
            enable_auto_commit=False,
            auto_offset_reset="none",  # Records that are missing are never skipped.
            isolation_level="read_committed",  # An order in an aborted transaction was never sent.
            fetch_max_wait_ms=50,  # A partition that misses a fetch waits this long for the next.
            session_timeout_ms=SESSION_SECONDS * 1000,
            heartbeat_interval_ms=300,  # How soon a member hears of a rebalance.
            rebalance_timeout_ms=15_000,
            max_poll_interval_ms=30 * 60 * 1000,  # A rebuild holds up the next fetch.
        )
        # A broker answers a connection in order, so questions must not queue behind a waiting fetch.
        # It reads uncommitted, so the ends that it gets lie past any open transaction.
        self._probe = new_consumer(connection)
        self._app = MemberApp(connection, self.name, list(self.topics), self, worker.fail)
        self._offsets: dict[TopicPartition, int] = {}
        self._moved_at = monotonic()

    @abstractmethod
    async def fetch(self) -> Any: ...

    @abstractmethod
    async def handle(self, batch: Any) -> None: ...

    @abstractmethod
    def take(self, assigned: set[TopicPartition]) -> None:
        """They are paused. Seek each one, and resume it."""

    @abstractmethod
    def progress(self) -> dict[TopicPartition, OffsetAndMetadata]:
        """How far each partition that is being read has got."""

    @abstractmethod
    def destinations(self) -> list[str]:
        """The topics that it writes, without their prefix."""

    def is_held_up(self) -> bool:
        """Whether it waits for something that no restart would mend. It is asked once a second."""
        return False

    async def start(self) -> None:
        self.worker.health.stalled(
            f"{self.name} group", f"the {self.name} is joining its group", logging.INFO
        )
        await self.publisher.start([self.connection.topic(name) for name in self.destinations()])
        self.worker.spawn(self.publisher.run())
        await self._probe.start()
        await self.consumer.start()
        await self._app.start()
        self.worker.spawn(self._keep_watch())

    async def close(self) -> None:
        await self._app.stop()
        # Leaving the group hands the partitions over at once, and not after a session's time-out.
        await asyncio.gather(self.consumer.stop(), self._probe.stop(), self.publisher.close())

    def on_assigned(self, assigned: set[TopicPartition]) -> None:
        for where in assigned:
            self.consumer.seek(where, 0)  # Any position, or aiokafka would look for one itself.
        self.consumer.pause(*assigned)
        self.take(assigned)
        self.worker.health.clear(f"{self.name} group")
        log.info("the %s was assigned", self.name, extra={"partitions": sorted({p for _, p in assigned})})

    async def on_revoked(self) -> None:
        self.worker.health.stalled(
            f"{self.name} group", f"the {self.name} is joining its group", logging.INFO
        )

    async def starts(self, partitions: Iterable[TopicPartition]) -> dict[TopicPartition, int]:
        return await _ask_patiently(self._probe.beginning_offsets, list(partitions))

    async def ends(self, partitions: Iterable[TopicPartition]) -> dict[TopicPartition, int]:
        """Asked of the brokers now, and never remembered."""
        return await _ask_patiently(self._probe.end_offsets, list(partitions))

    async def certain_ends(self, partitions: Iterable[TopicPartition]) -> dict[TopicPartition, int]:
        """Right even while a leader is cut off from its cluster."""
        return await _ask_patiently(partial(confirmed_ends, self._probe), list(partitions))

    def known_partitions(self) -> list[TopicPartition]:
        """All of its topics', as of the last `certain_ends`."""
        return [TopicPartition(each, n) for each in self.topics for n in known_partitions(self._probe, each)]

    async def commit(self, progress: dict[TopicPartition, OffsetAndMetadata]) -> None:
        """Only once the broker has all that came of those records."""
        await self.publisher.flush()
        try:
            if progress:
                await self.consumer.commit(progress)
        except _REBALANCING as error:
            log.debug("the %s did not commit: %s", self.name, error)

    async def _keep_watch(self) -> None:
        subject = f"{self.name} broker"
        while True:
            checkpoint = self.worker.spawn(self._checkpoint())
            await asyncio.wait([checkpoint], timeout=ANSWER_SECONDS)
            if not checkpoint.done():
                self.worker.health.stalled(subject, f"Kafka at {self.connection.broker} does not answer")
                await asyncio.wait([checkpoint])
            self.worker.health.clear(subject)
            await asyncio.sleep(CHECKPOINT_SECONDS)

    async def _checkpoint(self) -> None:
        # A worker with no partitions still asks, to know that the broker is there.
        ends = await self.ends(self.consumer.assignment() or [TopicPartition(next(iter(self.topics)), 0)])
        if self.is_held_up():
            self._moved_at = monotonic()
        progress = self.progress()
        self._note_lag({where: commit.offset for where, commit in progress.items()}, ends)
        await self.commit(progress)

    def _note_lag(self, offsets: dict[TopicPartition, int], ends: dict[TopicPartition, int]) -> None:
        lag = {where: max(ends[where] - offset, 0) for where, offset in offsets.items() if where in ends}
        metrics = self.worker.metrics
        metrics.lag = {
            source: n for source, n in metrics.lag.items() if source[0] not in self.topics.values()
        }
        metrics.lag |= {(self.topics[topic], number): n for (topic, number), n in lag.items()}
        now, subject = monotonic(), f"{self.name} progress"
        if offsets != self._offsets or not any(lag.values()):
            self._offsets, self._moved_at = offsets, now
        if now - self._moved_at > _STUCK_SECONDS:
            self.worker.health.stalled(subject, f"records are waiting, and the {self.name} does not get them")
        else:
            self.worker.health.clear(subject)
