"""Marks a new journal, or takes one over from an older engine."""

import asyncio
from datetime import date

from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.model.journal import JournalError, Mark
from monitor.service.embedded.storage import SqliteStorage
from monitor.service.snapshots import restore_snapshot, take_snapshot


async def prepare_journal(storage: SqliteStorage) -> int:
    """Returns the journal's end."""
    end, mark = storage.reader.end, journal.encode(Mark(ENGINE_VERSION, 1))
    if end == 0:
        await storage.append([(0, mark)])
        return 1
    latest = await storage.query(storage.reader.snapshot_up_to, end)
    version = latest.engine if latest else await _first_version(storage)
    if version == ENGINE_VERSION:
        return end
    if version > ENGINE_VERSION:
        raise JournalError(
            f"the journal is handed over to engine version {version}, and this release has "
            f"version {ENGINE_VERSION}; run the newer release"
        )
    # New code must not decide the old engine's events again.
    if latest is None or latest.offset < end:
        raise JournalError(
            f"the journal ends with events that engine version {version} decided after its last snapshot, "
            f"and this release has version {ENGINE_VERSION}; start the older release, stop it with SIGTERM, "
            "and then start this one"
        )
    partition = await asyncio.to_thread(restore_snapshot, latest)
    partition.apply(end, mark)
    snapshot = await take_snapshot(partition)
    await storage.write(storage.writer.hand_over, (end, mark), snapshot, date.today().isoformat())
    return end + 1


async def _first_version(storage: SqliteStorage) -> int:
    for _, data in await storage.query(storage.reader.records_page, 0, 1):
        if isinstance(mark := journal.decode(data), Mark):
            return mark.engine
    raise JournalError("the journal does not start with its mark: its first records were deleted")
