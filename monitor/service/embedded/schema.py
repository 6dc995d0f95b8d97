"""The database's format. Any change to it needs a new FORMAT, a migration and a fixture."""

import sqlite3
from pathlib import Path

from monitor.model.errors import UserError

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"PTMN")

_FIRST_TABLES = f"""
CREATE TABLE journal (offset INTEGER PRIMARY KEY, crc32 INTEGER NOT NULL, data BLOB NOT NULL);

-- `seq` and `place` are null for a decision that was given again.
CREATE TABLE outputs (
    number INTEGER PRIMARY KEY, offset INTEGER NOT NULL, topic TEXT NOT NULL, manager TEXT NOT NULL,
    seq INTEGER, place INTEGER, body BLOB NOT NULL
);
CREATE INDEX outputs_in_order ON outputs (manager, topic, seq, place);

-- One row. The outputs of every event before that offset are stored.
CREATE TABLE progress (outputs_end INTEGER NOT NULL, ballast BLOB);
INSERT INTO progress VALUES (0, NULL);

-- A snapshot counts once it has its row here, which is written after its chunks.
CREATE TABLE snapshots (offset INTEGER PRIMARY KEY, engine INTEGER NOT NULL, saved_on TEXT NOT NULL);
CREATE TABLE snapshot_chunks (
    offset INTEGER, number INTEGER, data BLOB NOT NULL, PRIMARY KEY (offset, number)
);

PRAGMA application_id = {APPLICATION_ID};
"""

_CHECKPOINT_TABLES = """
-- A checkpoint counts once it has its row here, which is written after its chunks. `label` is JSON.
CREATE TABLE checkpoints (offset INTEGER PRIMARY KEY, crc32 INTEGER NOT NULL, label BLOB NOT NULL);
-- `part` is 'state', 'index' or 'decisions'.
CREATE TABLE checkpoint_chunks (
    offset INTEGER, part TEXT, number INTEGER, data BLOB NOT NULL, PRIMARY KEY (offset, part, number)
);

-- One row. The records before that offset are archived, and no longer read from here.
CREATE TABLE trimmed (journal_start INTEGER NOT NULL);
INSERT INTO trimmed VALUES (0);
"""

_STEPS = (_FIRST_TABLES, _CHECKPOINT_TABLES)  # One for each format.


def migration_from(found: int) -> str:
    """One transaction. A blank database has format 0."""
    return f"BEGIN IMMEDIATE; {''.join(_STEPS[found:])} PRAGMA user_version = {FORMAT}; COMMIT;"


def is_blank(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def check_format(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise UserError(f"{path} was not written by the monitor")
    [found] = connection.execute("PRAGMA user_version").fetchone()
    if not 1 <= found <= FORMAT:
        raise UserError(
            f"{path} has format {found}, and this release reads up to {FORMAT}; run a newer release"
        )
    return int(found)
