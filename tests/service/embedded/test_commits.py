"""The runtime in this process, with a disk whose commits the test lets through."""

import asyncio
import threading
from contextlib import asynccontextmanager
from datetime import datetime, time

import pytest

from monitor.model import wire
from monitor.service.backend import DiskFull, Inbound
from monitor.service.clock import SHANGHAI, Clock
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.runtime import EmbeddedRuntime
from monitor.service.embedded.writer import KEPT_DAYS, Writer
from monitor.service.replica import SnapshotPolicy
from monitor.service.snapshots import Snapshot
from monitor.service.worker import Worker
from tests.support.events import as_bytes, opening, order, topic_of


class SlowDisk:
    def __init__(self, monkeypatch):
        self.groups = []  # How many events each commit had.
        self.open = threading.Event()
        self.open.set()
        append = Writer.append

        def append_when_open(writer, records, *outputs):
            self.groups += [len(records)] if records else []
            assert self.open.wait(90)
            append(writer, records, *outputs)

        monkeypatch.setattr(Writer, "append", append_when_open)


async def until(condition):
    async with asyncio.timeout(90):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.01)


@asynccontextmanager
async def running(folder):
    worker = Worker(SnapshotPolicy(10**6, 10**6), 90)
    runtime = EmbeddedRuntime(worker, folder, "http://here")
    life = asyncio.create_task(worker.run(runtime))
    await until(lambda: not worker.reasons())
    await decide(runtime, *opening())
    try:
        yield worker, runtime
    finally:
        worker.stop()
        await life


def decide(runtime, *events):
    inbound = [Inbound(topic_of(event), wire.decode(as_bytes(event))) for event in events]
    return asyncio.create_task(runtime.decide(inbound))


async def test_nothing_is_applied_or_answered_before_its_commit_and_those_waiting_share_the_next(
    tmp_path, monkeypatch
):
    async with running(tmp_path) as (worker, runtime):
        disk = SlowDisk(monkeypatch)
        disk.open.clear()
        answers = [decide(runtime, order("first"), order("second"))]
        await until(lambda: disk.groups)
        answers += [decide(runtime, order(f"o{n}")) for n in range(100)]
        await until(lambda: worker.metrics.lag["journal", 0] == 100)
        assert not any(answer.done() for answer in answers)
        assert worker.managers()["default"].seq == len(opening())
        disk.open.set()
        assert [output.label for outputs in await asyncio.gather(*answers) for output in outputs] == [
            "pass"
        ] * 102
        assert disk.groups == [2, 100]


async def test_a_stop_answers_what_it_has_taken(tmp_path, monkeypatch):
    async with running(tmp_path) as (worker, runtime):
        disk = SlowDisk(monkeypatch)
        disk.open.clear()
        answer = decide(runtime, order("a"))
        await until(lambda: disk.groups)
        worker.stop()
        await until(lambda: "stopping" in worker.reasons())
        disk.open.set()
        assert [output.label for output in await answer] == ["pass"]
    with FolderReader(tmp_path) as reader:
        assert next(reader.snapshots()).offset == reader.end == reader.outputs_end


async def test_the_clock_goes_through_the_journal(tmp_path):
    async with running(tmp_path) as (worker, runtime):
        await Clock(worker, runtime, time(6), time(17, 30)).tick(datetime(2026, 3, 4, 7, tzinfo=SHANGHAI))
        assert worker.managers()["default"].today == "2026-03-04"
    with FolderReader(tmp_path) as reader:
        assert b'"source":"clock"' in list(reader.records())[-1][1]


def test_every_commit_is_synced(tmp_path):
    writer = Writer(tmp_path)
    assert writer._connection.execute("PRAGMA synchronous").fetchone() == (2,)  # FULL
    writer.close()


def test_a_commit_that_finds_no_room_leaves_nothing_behind(tmp_path):
    writer = Writer(tmp_path)
    writer._connection.execute("PRAGMA max_page_count = 20")
    with pytest.raises(DiskFull):
        writer.append([(0, b"small")], [(0, "rejects", "m", 1, 0, b"x" * 10**6)], 1)
    writer.append([(0, b"next")])
    writer.close()
    with FolderReader(tmp_path) as reader:
        assert (list(reader.records()), reader.outputs_end) == ([(0, b"next")], 0)


def test_the_latest_snapshots_are_kept_and_the_last_of_each_recent_day(tmp_path):
    writer = Writer(tmp_path)
    writer.append([(offset, b"") for offset in range(200)])
    for offset in range(200):
        writer.put_chunk(offset, 0, b"chunk")
        writer.finish_snapshot(Snapshot(offset, 1, []), f"day {offset // 5}")
    writer.put_chunk(200, 0, b"of a snapshot that was never finished")
    writer.close()
    with FolderReader(tmp_path) as reader:
        kept = [snapshot.offset for snapshot in reader.snapshots()]
    assert kept == [199, 198, 197, *range(194, 199 - 5 * KEPT_DAYS, -5)]
