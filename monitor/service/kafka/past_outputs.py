"""One manager's outputs, read back from the output topics.

A topic holds repeats: decisions given again, and what a restarted worker publishes again. But each output's
first copy comes after the first copies of those before it, so a reader going forward drops whatever does not
rise.
"""

from collections.abc import AsyncGenerator, Iterator
from contextlib import AsyncExitStack, aclosing

from aiokafka import TopicPartition

from monitor.broker.connection import Connection
from monitor.broker.reader import KafkaRecord, TopicReader, open_reader
from monitor.service.backend import Cursor, OutputPosition, PublishedOutput, Selection, position_of
from monitor.service.timing import Pacer

SEARCHED_RECORDS = 50_000  # In each topic, for the latest outputs.
_CLOCK_SLACK_MS = 10_000  # Between workers, and between an output's making and its publishing.


def _outputs(records: list[KafkaRecord], selection: Selection) -> Iterator[PublishedOutput]:
    key = selection.manager.encode()
    for record in records:
        if (
            record.key == key
            and (position := position_of(record.value or b""))
            and position <= selection.until
        ):
            yield PublishedOutput(Cursor(position, record.timestamp), record.value)


async def latest(
    connection: Connection, places: list[TopicPartition], selection: Selection, count: int
) -> list[PublishedOutput]:
    found: list[PublishedOutput] = []
    async with open_reader(connection) as reader:
        for where in places:
            found += await _latest_in(reader, where, selection, count)
    return sorted(found)[-count:]


async def _latest_in(
    reader: TopicReader, where: TopicPartition, selection: Selection, count: int
) -> list[PublishedOutput]:
    first, stop = await reader.bounds(where)
    first, window, pacer = max(first, stop - SEARCHED_RECORDS), 2 * count, Pacer()
    found: dict[OutputPosition, PublishedOutput] = {}
    while stop > first and len(found) < count:
        start = max(first, stop - window)
        async for records in reader.read(where, start, stop):
            found.update((each.cursor.position, each) for each in _outputs(records, selection))
            await pacer.breathe()
        stop, window = start, window * 4
    return list(found.values())


async def since(
    connection: Connection, places: list[TopicPartition], selection: Selection, after: Cursor
) -> AsyncGenerator[list[PublishedOutput]]:
    """The topics merged: an output goes out once every topic has been read as far as it, or to its end."""
    async with AsyncExitStack() as stack:
        topics = [_since_in(connection, where, selection, after) for where in places]
        reached = {await stack.enter_async_context(aclosing(topic)): after.position for topic in topics}
        waiting: list[PublishedOutput] = []
        while reached:
            hindmost = min(reached, key=reached.__getitem__)
            if page := await anext(hindmost, None):
                waiting += page
                reached[hindmost] = page[-1].cursor.position
            else:
                del reached[hindmost]
            horizon = min(reached.values(), default=selection.until)
            if ready := sorted(each for each in waiting if each.cursor.position <= horizon):
                waiting = [each for each in waiting if each.cursor.position > horizon]
                yield ready


async def _since_in(
    connection: Connection, where: TopicPartition, selection: Selection, after: Cursor
) -> AsyncGenerator[list[PublishedOutput]]:
    highest, pacer = after.position, Pacer()
    async with open_reader(connection) as reader:
        start, stop = await reader.bounds(where)
        if after.at_ms:
            start = await _offset_before(reader, where, after.at_ms - _CLOCK_SLACK_MS)
        async for records in reader.read(where, start, stop):
            page = []
            for each in _outputs(records, selection):
                if each.cursor.position > highest:
                    highest = each.cursor.position
                    page.append(each)
            if page:
                yield page
            await pacer.breathe()


async def _offset_before(reader: TopicReader, where: TopicPartition, at_ms: int) -> int:
    """Of some record older than that, found in ever longer steps back from the end; or else the first."""
    first, stop = await reader.bounds(where)
    step = 64
    while (offset := stop - step) > first:
        probed = [record async for batch in reader.read(where, offset, offset + 1) for record in batch]
        if probed and probed[0].timestamp < at_ms:
            return offset
        step *= 2
    return first
