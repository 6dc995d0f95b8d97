"""Marks a new journal, and refuses one that a newer release has taken over."""

from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal
from monitor.model.journal import JournalError, Mark
from monitor.service.embedded.storage import SqliteStorage
from monitor.service.replica import handed_over

OWN_MARK = journal.encode(Mark(engine=ENGINE_VERSION, partitions=1))


async def prepare_journal(storage: SqliteStorage) -> int:
    """Returns the journal's end."""
    end = storage.reader.end
    if end == 0:
        await storage.append([(0, OWN_MARK)])
        return 1
    # Every mark but the first is stored together with a snapshot.
    latest = await storage.query(storage.reader.snapshot_up_to, end)
    version = latest.engine if latest else await _first_version(storage)
    if version > ENGINE_VERSION:
        raise handed_over(version)
    return end


async def _first_version(storage: SqliteStorage) -> int:
    if checkpoints := await storage.query(storage.reader.checkpoints):
        return checkpoints[-1].engine
    for _, data in await storage.query(storage.reader.records_page, 0, 1):
        if isinstance(mark := journal.decode(data), Mark):
            return mark.engine
    raise JournalError("the journal does not start with its mark: its first records were deleted")
