"""The Kafka runtime with what the HTTP API needs. Its events go through the inbound topics like any other."""

import asyncio
from collections.abc import AsyncGenerator, Iterator, Sequence
from contextlib import aclosing, contextmanager
from itertools import groupby

from aiokafka import TopicPartition, errors

from monitor.broker.connection import Connection
from monitor.engine.partition import Applied
from monitor.model.journal import partition_of
from monitor.model.outputs import Output
from monitor.service.backend import Cursor, Inbound, PublishedOutput, Selection, TooLarge, Unavailable
from monitor.service.kafka import past_outputs
from monitor.service.kafka.decider import Decider
from monitor.service.kafka.runtime import KafkaRuntime
from monitor.service.kafka.storage import KafkaStorage
from monitor.service.replica import JournalRecord
from monitor.service.snapshots import Snapshot
from monitor.service.worker import InboundPlace

_CHECK_SECONDS = 0.5
_FLUSH_SECONDS = 10
_TICK_SECONDS = 0.002  # A loop's timer may round a single millisecond down.


class _Answers:
    """What some events caused. The engine may be done before the broker has said where it put them."""

    def __init__(self, events: Sequence[Inbound]) -> None:
        self._sent = {each.event.raw for each in events}
        self.found: dict[InboundPlace, list[Output]] = {}
        self.changed = asyncio.Event()

    def collect(self, done: list[Applied], _again: bool) -> None:
        for _, entry, _, outputs in done:
            if entry.raw in self._sent:
                self.found[InboundPlace(entry.topic or "", entry.partition, entry.offset)] = outputs
                self.changed.set()


class KafkaBackend(KafkaRuntime):
    """Sends the API's events to Kafka, and takes their answers from this worker's own replicas."""

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except errors.TopicAuthorizationFailedError as error:
            raise Unavailable(
                f"the service's Kafka account may not use a topic that the HTTP API needs ({error}); "
                "see `monitor topics acls`"
            ) from None
        except errors.KafkaError as error:
            raise Unavailable(str(self._connection.failure(error))) from None

    async def decide(self, events: Sequence[Inbound]) -> list[Output]:
        answers = _Answers(events)
        unsubscribe = self._worker.subscribe(answers.collect)
        try:
            with self._reporting():
                sources = await self._send(events)
            for source, (_, event, _) in zip(sources, events, strict=True):
                while source not in answers.found:
                    await self._wait(answers, event.manager)
        finally:
            unsubscribe()
        return [output for source in sources for output in answers.found[source]]

    async def _send(self, events: Sequence[Inbound]) -> list[InboundPlace]:
        sources: list[InboundPlace] = []
        for topic, run in groupby(events, key=lambda each: each.topic):
            if sources:
                # The sequencer merges topics by the broker's stamps, which are whole milliseconds.
                await asyncio.sleep(_TICK_SECONDS)
            sends = (self._store(topic, event.manager, event.raw, trace) for _, event, trace in run)
            for stored in await asyncio.gather(*sends, return_exceptions=True):
                if isinstance(stored, errors.MessageSizeTooLargeError | errors.RecordListTooLargeError):
                    raise TooLarge(str(self._connection.too_large(topic)))
                if isinstance(stored, BaseException):
                    raise stored
                sources.append(stored)
        return sources

    async def _wait(self, answers: _Answers, manager: str) -> None:
        if self._number(manager) not in self._worker.replicas:
            raise Unavailable("the manager moved to another worker, which will apply the events")
        answers.changed.clear()
        timer = asyncio.get_running_loop().call_later(_CHECK_SECONDS, answers.changed.set)
        await answers.changed.wait()
        timer.cancel()

    @property
    def journal_place(self) -> Connection:
        return self._connection

    def _number(self, manager: str) -> int:
        return partition_of(manager, self._worker.partitions)

    @property
    def _decider(self) -> Decider:
        return next(member for member in self._members if isinstance(member, Decider))

    async def _flushed_places(self, selection: Selection) -> list[TopicPartition]:
        try:
            await asyncio.wait_for(self._decider.publisher.flush(), _FLUSH_SECONDS)
        except TimeoutError:
            raise Unavailable("the broker is not taking outputs") from None
        return [self._decider.address_of(topic, selection.manager)[0] for topic in selection.topics]

    async def latest(self, selection: Selection, count: int) -> list[PublishedOutput]:
        with self._reporting():
            places = await self._flushed_places(selection)
            return await past_outputs.latest(self._connection, places, selection, count)

    async def since(self, selection: Selection, after: Cursor) -> AsyncGenerator[list[PublishedOutput]]:
        with self._reporting():
            places = await self._flushed_places(selection)
            async with aclosing(past_outputs.since(self._connection, places, selection, after)) as pages:
                async for page in pages:
                    yield page

    def _storage(self, manager: str) -> KafkaStorage:
        """Only to read from."""
        publisher = self._decider.publisher
        return KafkaStorage(self._connection, self._number(manager), publisher, publisher)

    def snapshots_before(self, manager: str, seq: int) -> AsyncGenerator[Snapshot]:
        return self._storage(manager).snapshots_before(manager, seq)

    def records_from(self, manager: str, start: int) -> AsyncGenerator[list[JournalRecord]]:
        replica = self._worker.replicas.get(self._number(manager))
        if replica is None:
            raise Unavailable("the manager moved to another worker")
        return self._storage(manager).read(start, replica.partition.next_offset)
