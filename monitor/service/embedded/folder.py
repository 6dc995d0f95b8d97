"""A data folder's files, and the lock that gives it to one process."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import orjson

from monitor.model.errors import UserError

DEFAULT_FOLDER = "monitor-data"
DATABASE = "monitor.db"
ARCHIVED_FILE = "archived.json"  # The exporter leaves its time here.
LOCK = "lock"

_SERVICE = "service.json"
_LOCK_WAIT_SECONDS = 1  # `running_service` holds it for a moment.


class Locked(Exception):
    """Another process has the folder."""


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Makes the folder if need be. The system frees the lock when the process ends, however it ends."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with ExitStack() as stack:
        try:
            # SQLite's own file lock, which works on every system that the database does.
            lock = sqlite3.connect(folder / LOCK, timeout=_LOCK_WAIT_SECONDS, isolation_level=None)
            stack.callback(lock.close)
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise (Locked() if _is_busy(error) else OSError(None, str(error))) from None
        yield


@contextmanager
def claim(folder: Path, url: str) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(exclusive(folder))
            (folder / _SERVICE).write_bytes(orjson.dumps({"pid": os.getpid(), "url": url}))
        except Locked:
            raise _taken(folder) from None
        except OSError as error:
            raise _unusable(folder, error) from None
        try:
            yield
        finally:
            (folder / _SERVICE).unlink(missing_ok=True)


def running_service(folder: Path) -> str | None:
    """The URL of the process that holds the folder. One that was killed may have left its own behind."""
    try:
        with closing(sqlite3.connect(read_only(folder / LOCK), uri=True, timeout=0)) as lock:
            lock.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        if _is_busy(error):
            return _holder(folder).get("url")
    return None


def archived_at(folder: Path) -> float:
    """When the archive was last up to date, or 0."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return float(orjson.loads((folder / ARCHIVED_FILE).read_bytes())["time"])
    return 0


def read_only(path: Path) -> str:
    return f"{path.absolute().as_uri()}?mode=ro"


def _is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY


def _holder(folder: Path) -> dict[str, str]:
    with suppress(OSError, ValueError):
        return dict(orjson.loads((folder / _SERVICE).read_bytes()))
    return {}


def _taken(folder: Path) -> UserError:
    holder = _holder(folder)
    which = f" (process {holder.get('pid')}, at {holder.get('url')})" if holder else ""
    return UserError(f"{folder} is in use by another `monitor serve`{which}; stop it, or change --data")


def _unusable(folder: Path, error: Exception) -> UserError:
    cause = "it is a file" if isinstance(error, FileExistsError) else getattr(error, "strerror", error)
    return UserError(f"cannot use {folder} as the data folder: {cause}")
