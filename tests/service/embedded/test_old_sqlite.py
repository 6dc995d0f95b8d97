"""SQLite before 3.32 takes at most 999 variables in a statement."""

import sqlite3

from monitor.model.output_kinds import OUTPUT_TOPICS
from monitor.service.backend import LAST_PLACE, Selection
from monitor.service.embedded.reader import FolderReader
from tests.history.test_archive import findings
from tests.support.commands import monitor
from tests.support.days import DATES, days, marked, serve_into
from tests.support.events import order

__all__ = ["monitor"]


def test_hundreds_of_blocked_orders_in_one_commit_are_stored_read_and_trimmed(monitor, tmp_path, monkeypatch):
    connect = sqlite3.connect

    def limited(*values, **named):
        connection = connect(*values, **named)
        connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        return connection

    monkeypatch.setattr(sqlite3, "connect", limited)
    blocked = [order(f"o{number}", 900_000) for number in range(400)]
    serve_into(tmp_path / "data", marked([*days(DATES[:1]), *blocked, *days(DATES[1:2])]))
    with FolderReader(tmp_path / "data") as reader:
        assert len(reader.latest(Selection("default", OUTPUT_TOPICS, (999, LAST_PLACE)), 800)) == 800
    audit = monitor("audit", "data")
    assert findings(audit) == [] and audit.json["comparison"]["matched"] > 800
    monitor("journal", "export", "data", "--archive", "archive")
    assert "removed 411" in monitor("journal", "trim", "--data", "data", "--archive", "archive").out
