"""Shows that an archive of a data folder lacks nothing that was ever published, by finding that folder."""

import os
from contextlib import suppress
from pathlib import Path

from monitor.history.load.plan import Contents
from monitor.model import journal
from monitor.model.errors import UserError
from monitor.service.embedded.folder import DATABASE, running_service
from monitor.service.embedded.reader import FolderReader


def stopped_folder_of(contents: Contents) -> Path | None:
    """It looks at MONITOR_DATA, and at each folder in the current one."""
    if contents.archive.origin != "data":
        return None
    named = os.environ.get("MONITOR_DATA", "").strip()
    for folder in (
        *([Path(named)] if named else ()),
        *(each.parent for each in Path().glob(f"*/{DATABASE}")),
    ):
        with suppress(OSError, UserError):  # What cannot be read shows nothing.
            if _ends_as_archive(folder, contents):
                return folder
    return None


def _ends_as_archive(folder: Path, contents: Contents) -> bool:
    last, log = contents.last, folder / f"{DATABASE}-wal"
    if last is None or last.entry.partition == journal.LOADED:  # Then no service has taken an event there.
        return False
    if not os.access(folder, os.W_OK) or _note(folder, contents).exists():
        return False
    # A clean stop empties the log. A folder that was killed looks like a disk's snapshot of a running one.
    if running_service(folder) is not None or (log.exists() and log.stat().st_size):
        return False
    # A backup of the folder may be behind too. A copy cannot keep ctime, so all its files are newer.
    if min(each.stat().st_ctime_ns for each in folder.iterdir()) // 1000 > last.entry.arrived_us:
        return False
    with FolderReader(folder) as reader:
        records = (journal.decode(data) for _, data in reader.records(last.offset))
        return next(records, None) == last.entry and all(isinstance(each, journal.Mark) for each in records)


def note_loaded(folder: Path, contents: Contents) -> None:
    """The journal now goes on elsewhere, so the folder can no longer vouch for this archive."""
    _note(folder, contents).touch()


def _note(folder: Path, contents: Contents) -> Path:
    return folder / f"loaded-elsewhere-at-{contents.last.offset if contents.last else 0}"
