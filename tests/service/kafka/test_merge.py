from types import SimpleNamespace

import orjson
from aiokafka import TopicPartition

from monitor.service.kafka.merge import QUEUE_BYTES, TIE_ORDER, Merge, Queue


class Topics:
    def __init__(self):
        self.queues = {name: Queue(TopicPartition(name, 0), name, 0) for name in reversed(TIE_ORDER)}
        self.merge = Merge(self.queues.values())

    def fetch(self, topic, *times, size=10, **fields):
        queue = self.queues[topic]
        shared = {"value": orjson.dumps(fields), "serialized_value_size": size}
        queue.add(
            [SimpleNamespace(offset=queue.position + n, timestamp=ms, **shared) for n, ms in enumerate(times)]
        )
        queue.position += len(times)

    def release(self, **unfetched):
        ends = {queue.where: queue.position + unfetched.get(name, 0) for name, queue in self.queues.items()}
        return [f"{queue.topic} {each.timestamp}" for queue, run in self.merge.release(ends) for each in run]


def test_records_leave_in_the_order_of_their_times():
    topics = Topics()
    topics.fetch("orders", 1, 4, 5)
    topics.fetch("trades", 2, 3, 6)
    assert topics.release() == ["orders 1", "trades 2", "trades 3", "orders 4", "orders 5", "trades 6"]


def test_an_order_waits_for_a_fill_that_is_stored_and_not_yet_fetched():
    topics = Topics()
    topics.fetch("orders", 5)

    assert topics.release(trades=1) == []
    assert topics.queues["orders"].next_offset == 0
    topics.fetch("trades", 4)
    assert topics.release() == ["trades 4", "orders 5"]


def test_an_order_does_not_wait_for_fills_stored_after_it_was_fetched():
    topics = Topics()
    topics.fetch("orders", 5)
    topics.release(trades=1)
    topics.fetch("trades", 4)
    assert topics.release(trades=100) == ["trades 4", "orders 5"]


def test_within_a_millisecond_facts_go_ahead_of_orders():
    topics = Topics()
    for name in reversed(TIE_ORDER):
        topics.fetch(name, 7, 7)
    assert topics.release() == [
        f"{name} 7" for name in ("reference", "compliance", "trades", "orders") for _ in "ab"
    ]


def test_within_a_millisecond_a_fill_still_follows_its_own_order_but_no_other():
    topics = Topics()
    topics.fetch("orders", 7, id="o1")
    topics.fetch("orders", 7, id="o2")
    topics.fetch("trades", 7, order="o1")
    assert topics.release() == ["orders 7", "trades 7", "orders 7"]


def test_a_fill_follows_its_order_of_the_same_millisecond_when_that_is_fetched_later():
    topics = Topics()
    topics.fetch("orders", 7, id="o1")
    topics.fetch("trades", 7, order="o2")
    assert topics.release(orders=1) == []
    topics.fetch("orders", 7, id="o2")
    assert topics.release() == ["orders 7", "orders 7", "trades 7"]


def test_a_queue_is_full_by_its_bytes():
    topics = Topics()
    topics.fetch("orders", *range(1000))
    topics.fetch("trades", 1, size=QUEUE_BYTES)
    assert [topics.queues[name].full for name in ("orders", "trades")] == [False, True]
