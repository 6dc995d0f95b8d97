"""Histories of several days, and data folders that a worker's own replica has written from them."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.service.embedded.storage import SqliteStorage
from monitor.service.health import Health
from monitor.service.metrics import Metrics
from monitor.service.replica import Replica, SnapshotPolicy
from tests.support.events import fill, journal_of, opening, order

DATES = ["2026-03-03", "2026-03-04", "2026-03-05", "2026-03-06", "2026-03-09"]


def trading(date):
    """The id `daily` is used on every date."""
    own = f"of {date}"
    return [
        order("daily", 1000),
        order(own, 2000),
        order(f"too large {date}", 900_000),
        fill(f"f {date}", 500, order=own),
    ]


def days(dates=DATES, managers=("default",)):
    """Each manager's day turns only when the one before it has traded."""
    return [
        {**event, "manager": manager}
        for date in dates
        for manager in managers
        for event in [*(opening() if date == DATES[0] else [{"type": "day", "date": date}]), *trading(date)]
    ]


def marked(events):
    return [journal.encode(journal.Mark(ENGINE_VERSION, 1)), *journal_of(events)]


def serve_into(folder, records, snapshot=True):
    """Journals and applies those that the folder lacks. Without `snapshot`, it ends as a crash does."""

    async def run():
        storage = SqliteStorage(folder, Health())
        policy, end = SnapshotPolicy(10**9, 10**9), storage.reader.end
        replica = Replica(0, storage, policy, Metrics(), lambda done, _: storage.keep_outputs(done))
        await replica.restore(end, end)
        await storage.append(list(enumerate(records))[end:])
        async for page in storage.read(replica.partition.next_offset, len(records)):
            await replica.apply(page)
        await (replica.snapshot() if snapshot else replica._save_checkpoints())
        await storage.store_outputs()
        await storage.close()
        return replica

    folder.mkdir(exist_ok=True)
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, run()).result()
