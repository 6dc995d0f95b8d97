"""Puts the records of the inbound topics into the order in which the broker took them."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from aiokafka import TopicPartition

from monitor.broker.reader import KafkaRecord
from monitor.model import wire
from monitor.model.event_types import COMPLIANCE, ORDERS, REFERENCE, TRADES
from monitor.service.kafka.records import event_of

# Within one millisecond, what an order is judged against goes ahead of the order.
TIE_ORDER = (REFERENCE, COMPLIANCE, TRADES, ORDERS)

QUEUE_BYTES = 4 * 1024 * 1024

Offsets = Mapping[TopicPartition, int]


def size_of(records: list[KafkaRecord]) -> int:
    """With what holding each one costs."""
    return sum(record.serialized_value_size + 200 for record in records)


@dataclass
class _Chunk:
    records: deque[KafkaRecord]
    size_bytes: int
    ends: Offsets | None = None  # Where every partition ended, as first asked after these were fetched.


@dataclass(eq=False)
class Queue:
    """What has been fetched from one partition, and not yet released."""

    where: TopicPartition
    topic: str  # Without its prefix.
    position: int  # The next offset to fetch.
    chunks: deque[_Chunk] = field(default_factory=deque)
    _tied: tuple[int, dict[object, int]] | None = None

    @property
    def head(self) -> KafkaRecord:
        return self.chunks[0].records[0]

    @property
    def next_offset(self) -> int:
        """Everything before it has been released."""
        return int(self.head.offset) if self.chunks else self.position

    @property
    def full(self) -> bool:
        return sum(chunk.size_bytes for chunk in self.chunks) >= QUEUE_BYTES

    def add(self, records: list[KafkaRecord]) -> None:
        self.chunks.append(_Chunk(deque(records), size_of(records)))
        self._tied = None

    def may_get_order_of(self, other: "Queue", ends: Offsets) -> bool:
        """Whether orders of the millisecond of that queue's next fill or approval are still to be fetched."""
        return (
            self.topic == ORDERS
            and other.topic in (COMPLIANCE, TRADES)
            and self.position < ends[self.where]
            and self.chunks[-1].records[-1].timestamp == other.head.timestamp
            and not self.full
        )

    def holds_order_of(self, record: KafkaRecord) -> bool:
        """Whether the order that a fill, cancel or approval names waits here, from the same millisecond."""
        if self._tied is None or self._tied[0] != record.timestamp:
            tied = (
                each for chunk in self.chunks for each in chunk.records if each.timestamp == record.timestamp
            )
            self._tied = (record.timestamp, {_named(each, "id"): each.offset for each in tied})
        order = _named(record, "order")
        return order is not None and self._tied[1].get(order, -1) >= self.next_offset


def _named(record: KafkaRecord, name: str) -> tuple[str, str] | None:
    event = wire.decode(event_of(record))
    return (event.manager, str(event.fields[name])) if name in event.fields else None


class Merge:
    def __init__(self, queues: Iterable[Queue]) -> None:
        ranked = sorted(queues, key=lambda queue: (TIE_ORDER.index(queue.topic), queue.where.partition))
        self.queues = {queue.where: queue for queue in ranked}

    @property
    def waiting(self) -> list[Queue]:
        return [queue for queue in self.queues.values() if queue.chunks]

    def release(self, ends: Offsets) -> list[tuple[Queue, list[KafkaRecord]]]:
        """The runs of records that nothing older can precede.

        `ends` must have been asked for after the last `add`. An end known from before proves nothing: a
        fill may have been stored since, and ahead of the order that has just come. They must be high
        watermarks: an open transaction hides the records after its first, and those are acknowledged.
        """
        for queue in self.queues.values():
            for chunk in queue.chunks:
                chunk.ends = chunk.ends or ends
        runs = []
        while waiting := self.waiting:
            first = _first(waiting)
            chunk = first.chunks[0]
            known = chunk.ends or ends
            if any(not each.chunks and each.position < known[each.where] for each in self.queues.values()):
                break
            if any(each.may_get_order_of(first, known) for each in waiting):
                break
            others = [queue.head.timestamp for queue in waiting if queue is not first]
            runs.append((first, _take(chunk.records, min(others, default=None))))
            if not chunk.records:
                first.chunks.popleft()
        return runs


def _first(waiting: list[Queue]) -> Queue:
    first = min(waiting, key=lambda queue: int(queue.head.timestamp))
    if first.topic in (COMPLIANCE, TRADES):
        for queue in waiting:
            tied = queue.topic == ORDERS and queue.head.timestamp == first.head.timestamp
            if tied and queue.holds_order_of(first.head):
                return queue
    return first


def _take(records: deque[KafkaRecord], before_ms: int | None) -> list[KafkaRecord]:
    """The first record, and those after it that are older than any other partition's."""
    taken = [records.popleft()]
    while records and (before_ms is None or records[0].timestamp < before_ms):
        taken.append(records.popleft())
    return taken
