"""The journal's size and the archive's age, as a running service sees them."""

import time

import pytest

from tests.support.events import opening
from tests.support.processes import wait_until
from tests.support.server import Server, run_monitor

ARCHIVED = "pretrade_archive_timestamp_seconds"


@pytest.fixture
def in_a_folder(tmp_path):
    return {"data": tmp_path / "data"}


@pytest.fixture
def on_a_broker(connection):
    return {"broker": connection.broker, "prefix": connection.prefix}


@pytest.mark.parametrize("place", ["in_a_folder", "on_a_broker"])
def test_they_follow_the_journal_and_its_exporter(place, request, tmp_path):
    settings, began = request.getfixturevalue(place), int(time.time())
    with Server(tmp_path, **settings) as server:
        server.post(opening())
        wait_until(lambda: f"\n{ARCHIVED} 0\n".encode() in server.request("GET", "/metrics").body, "never")

        assert run_monitor("journal", "export", "--archive", tmp_path / "archive", **settings).returncode == 0

        wait_until(lambda: began <= server.metric(ARCHIVED) <= time.time(), "the archive's time")
        marks = 4 if "broker" in settings else 1
        wait_until(lambda: server.metric("pretrade_journal_records") == marks + len(opening()), "the records")
        assert server.metric("pretrade_journal_bytes") > 10_000
