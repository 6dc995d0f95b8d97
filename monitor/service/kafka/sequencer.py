"""The sequencer: puts the inbound topics into one order, and writes each manager's events to the journal."""

import asyncio
import logging
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from time import time

from aiokafka import OffsetAndMetadata, TopicPartition, errors
from aiokafka.coordinator.assignors.range import RangePartitionAssignor

from monitor.broker.clients import read_commits
from monitor.broker.connection import Connection
from monitor.broker.header_names import tolerate_header_names
from monitor.broker.reader import KafkaRecord, open_reader
from monitor.engine.partition import Partition
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from monitor.model.errors import UserError
from monitor.model.journal import NO_OFFSET, Entry, Mark
from monitor.service.kafka.group_member import ANSWER_SECONDS, BATCH_RECORDS, GroupMember
from monitor.service.kafka.inspection import Inspection
from monitor.service.kafka.merge import TIE_ORDER, Merge, Queue
from monitor.service.kafka.places import (
    Place,
    has_sequenced,
    place_by_journal,
    read_note,
    sequence_of,
    start_again,
    write_note,
)
from monitor.service.kafka.preflight import resized_journal
from monitor.service.kafka.records import event_of, trace_of, without_body
from monitor.service.kafka.storage import KafkaStorage
from monitor.service.ticks import Ticks
from monitor.service.timing import now_text
from monitor.service.worker import Worker

log = logging.getLogger(__name__)

_HANDOVER_SECONDS = 2

_partition_of = lru_cache(maxsize=4096)(journal.partition_of)


@dataclass
class _Term:
    """All that belongs to one assignment. A rebalance throws it away."""

    merge: Merge
    epoch: int
    places: dict[TopicPartition, Place]
    ticks: Ticks
    at_work: float = field(default_factory=time)  # When an order would last have got through.
    # Since when an open transaction has hidden a partition from that offset on.
    hidden_since: dict[tuple[TopicPartition, int], float] = field(default_factory=dict)


_TermBatch = tuple[_Term, dict[TopicPartition, list[KafkaRecord]]]


class Sequencer(GroupMember):
    """The only writer of entries to the journal. It keeps no state but its group's commits."""

    name = "sequencer"
    assignor = RangePartitionAssignor  # Gives one member the same partitions of all four topics.

    def __init__(
        self,
        worker: Worker,
        connection: Connection,
        counts: Mapping[str, int],
        inspection: Inspection,
        epoch: int,
    ) -> None:
        super().__init__(worker, connection, counts, list(TIE_ORDER))
        tolerate_header_names()
        self._inspection = inspection
        self._epoch = epoch
        self._journal = [TopicPartition(connection.topic("journal"), n) for n in range(counts["journal"])]
        self._term: _Term | None = None
        self._opening: asyncio.Task[None] | None = None

    def destinations(self) -> list[str]:
        return ["journal"]

    def take(self, assigned: set[TopicPartition]) -> None:
        self._refuse_new(assigned)
        if assigned and not self.draining:
            self.worker.health.stalled("sequencer", "the sequencer is finding its place", logging.INFO)
            self._opening = self.worker.spawn(self._open(sorted(assigned)))

    def _refuse_new(self, partitions: Iterable[TopicPartition]) -> None:
        for topic, number in partitions:
            if number >= self.counts[self.topics[topic]]:
                raise UserError(
                    f"{topic} has gained a partition, so a manager's events may go to two sequencers; "
                    "give all four inbound topics the same number, and start the workers again"
                )

    async def on_revoked(self) -> None:
        await super().on_revoked()
        # If this commit fails, the next owner repeats a second's records, and the engine drops them.
        with suppress(TimeoutError):
            await asyncio.wait_for(self.commit(self._end_term()), _HANDOVER_SECONDS)

    async def drain(self) -> None:
        self.draining = True
        await self.commit(self._end_term())
        self.consumer.unsubscribe()  # Another sequencer carries on while this worker saves its snapshots.

    def _end_term(self) -> dict[TopicPartition, OffsetAndMetadata]:
        if self._opening:
            self._opening.cancel()
        self.worker.health.clear("sequencer")
        self.worker.health.clear("transaction")
        progress, self._term = self.progress(), None
        return progress

    async def _open(self, sources: list[TopicPartition]) -> None:
        epoch, places = await self._find_places(sources)
        queues = [Queue(where, self.topics[where.topic], places[where].position) for where in sources]
        for queue in queues:
            self.consumer.seek(queue.where, queue.position)
        self._term = _Term(Merge(queues), epoch, places, Ticks(self.worker))
        self.consumer.resume(*sources)
        self.worker.health.clear("sequencer")

    async def _find_places(self, sources: list[TopicPartition]) -> tuple[int, dict[TopicPartition, Place]]:
        commits = await read_commits(self.consumer, sources)
        notes = {where: read_note(commit) for where, commit in commits.items()}
        # A commit with no note was made by hand, and may have passed over a fill.
        unsure = [where for where in sources if where not in notes or not notes[where][1]]
        sequences = await self._read_sequences() if unsure else {}
        epoch = max(
            [0, *(epoch for epoch, _ in notes.values()), *(each.epoch for each in sequences.values())]
        )
        if self._epoch > epoch:
            return self._epoch, await self._begin_epoch(sources)
        # All four are committed together, and Kafka forgets a topic's commits when it is deleted.
        known = {where.partition for where, (_, previous) in notes.items() if previous}
        if lost := [where for where in unsure if where.partition in known and where not in commits]:
            raise start_again(lost[0], "was deleted and made again", epoch)
        places = {}
        for where, (_, previous) in notes.items():
            if previous and len(previous) != len(self._journal):
                raise resized_journal(self.connection, len(previous), len(self._journal))
            places[where] = Place(commits[where].offset, previous or [NO_OFFSET] * len(self._journal))
        if not has_sequenced(sequences):  # Then a commit by hand says where to begin.
            unsure = [where for where in unsure if where not in commits]
        if unsure:
            async with open_reader(self.connection) as reader:
                for where in unsure:
                    topic = self.topics[where.topic]
                    places[where] = await place_by_journal(reader, where, topic, sequences, epoch)
        return epoch, places

    async def _read_sequences(self) -> dict[int, Partition]:
        async def read(number: int) -> Partition:
            storage = KafkaStorage(self.connection, number, self.publisher, self.publisher)
            return await sequence_of(self.connection, storage, number)

        return dict(enumerate(await asyncio.gather(*map(read, range(len(self._journal))))))

    async def _begin_epoch(self, sources: list[TopicPartition]) -> dict[TopicPartition, Place]:
        log.warning("reading the inbound topics from their start", extra={"epoch": self._epoch})
        for where in self._journal:
            self.publisher.send(
                where, None, journal.encode(Mark(ENGINE_VERSION, len(self._journal), self._epoch))
            )
        starts = await self.starts(sources)
        return {where: Place(starts[where], [NO_OFFSET] * len(self._journal)) for where in sources}

    def progress(self) -> dict[TopicPartition, OffsetAndMetadata]:
        if (term := self._term) is None:
            return {}
        return {
            where: OffsetAndMetadata(
                queue.next_offset, write_note(term.epoch, term.at_work, term.places[where].previous)
            )
            for where, queue in term.merge.queues.items()
        }

    def is_held_up(self) -> bool:
        if (term := self._term) is None:
            return False
        now = time()
        hidden = [
            (where, queue.position) for where, queue in term.merge.queues.items() if self._is_hidden(queue)
        ]
        term.hidden_since = {each: term.hidden_since.get(each, now) for each in hidden}
        # A commit that stays the same stops the heartbeats.
        term.at_work = min(term.hidden_since.values(), default=now)
        for (where, offset), since in term.hidden_since.items():
            if now - since >= ANSWER_SECONDS:
                self.worker.health.waiting(
                    "transaction",
                    f"a producer has left a transaction open at offset {offset} of {where.topic}, partition "
                    f"{where.partition}, and every event waits until it ends or times out",
                )
                return True
        self.worker.health.clear("transaction")
        return False

    def _is_hidden(self, queue: Queue) -> bool:
        stable, end = self.consumer.last_stable_offset(queue.where), self.consumer.highwater(queue.where)
        return stable is not None and bool(stable <= queue.position < end)

    async def fetch(self) -> _TermBatch | None:
        queues = self._term.merge.queues.values() if self._term else ()
        wanted = [queue.where for queue in queues if not queue.full]
        # What a record waits for may be a transaction's marker, which moves a position and yields nothing.
        blocked = any(queue.chunks for queue in queues)
        try:
            fetched = await self.consumer.getmany(
                *wanted, timeout_ms=20 if blocked else 500, max_records=BATCH_RECORDS
            )
        except errors.OffsetOutOfRangeError as error:
            [(where, offset)] = error.args[0].items()
            what = f"lacks offset {offset}: it was made again, or records were deleted before they were read"
            raise start_again(where, what, self._term.epoch if self._term else self._epoch) from None
        return (self._term, fetched) if self._term else None

    async def handle(self, batch: _TermBatch) -> None:
        term, fetched = batch
        if term is not self._term:
            return
        for where, queue in term.merge.queues.items():
            if where in fetched:
                queue.add(fetched[where])
            queue.position = await self.consumer.position(where)  # Known, so this never waits.
        if not term.merge.waiting:
            return
        ends = await self.certain_ends(term.merge.queues)
        self._refuse_new(self.known_partitions())  # A fill may be there already, unread.
        if term is self._term:
            received = now_text()
            for queue, records in term.merge.release(ends):
                self._write(term, queue, records, received)
            # Running ahead makes more and smaller batches, and on a busy core they wait for each other.
            # `place_by_journal` too relies on one batch at a time.
            await self.publisher.flush()

    def _write(self, term: _Term, queue: Queue, records: list[KafkaRecord], received: str) -> None:
        topic, source, epoch = queue.topic, queue.where.partition, term.epoch
        place, partitions, send = term.places[queue.where], self._journal, self.publisher.send
        attach, room = self.worker.guards.attachments, self._inspection.journal_room
        source_count = self.counts[topic]
        for record in records:
            offset, arrived_us = record.offset, record.timestamp * 1000
            # By the event's own field: producers disagree on how to hash a key, and many send none.
            event = wire.decode(event_of(record))
            number = _partition_of(event.manager, len(partitions))
            if source_count > 1 and _partition_of(event.manager, source_count) != source and not event.error:
                self._inspection.saw_misplaced(topic, event.manager)
            previous, place.previous[number] = place.previous[number], offset
            if (has := place.journalled.get(number)) and offset <= has[0] and arrived_us <= has[1]:
                continue
            for tick in term.ticks.before(event, arrived_us, received, epoch):
                send(partitions[number], None, journal.encode(tick))
            attached = attach(event.manager, event.fields)
            entry = Entry(event.raw, received, topic, source, offset, previous, arrived_us, epoch, attached)
            data = journal.encode(entry)
            if len(data) > room:
                data = journal.encode(without_body(entry, event, room))
            send(partitions[number], None, data, trace_of(record))
