"""A worker opens clients all day and rarely collects cycles, so what it closes must be freed without that."""

import asyncio
import gc

import pytest
from aiokafka import TopicPartition
from aiokafka.client import AIOKafkaClient
from aiokafka.consumer.fetcher import PartitionRecords

from monitor.broker.reader import open_reader
from tests.support.clients import produce


@pytest.fixture
def collector_off():
    gc.collect()
    gc.disable()
    yield
    gc.enable()


def count(kind):
    return sum(issubclass(type(each), kind) for each in gc.get_objects())


async def read_a_part(connection):
    async with open_reader(connection) as reader:
        where = TopicPartition(connection.topic("orders"), 0)
        for start in (0, 10):
            offsets = [each.offset async for batch in reader.read(where, start, start + 1) for each in batch]
            assert offsets == [start]


async def ask_as_admin(connection):
    async with connection.admin() as admin:
        assert connection.topic("orders") in await admin.list_topics()


@pytest.mark.parametrize("use", [read_a_part, ask_as_admin])
async def test_a_closed_client_and_what_it_fetched_are_freed_at_once(connection, collector_off, use):
    assert not produce(connection.broker, connection.topic("orders"), [b"x"] * 5000, **{"linger.ms": 500})
    before = count(AIOKafkaClient), count(PartitionRecords)

    await use(connection)
    await asyncio.sleep(0)  # Its cancelled tasks end.

    assert (count(AIOKafkaClient), count(PartitionRecords)) == before
