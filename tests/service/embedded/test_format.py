"""database-format-1.sql is a dump of a folder: the small fund, an order, a snapshot, and one more order."""

import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from monitor.model.errors import UserError
from monitor.service.embedded.folder import claim, running_service
from monitor.service.embedded.reader import FolderReader
from monitor.service.embedded.schema import FORMAT
from monitor.service.embedded.writer import Writer
from tests.support.events import probe
from tests.support.server import Server


def load(folder, script):
    folder.mkdir(exist_ok=True)
    with closing(sqlite3.connect(folder / "monitor.db")) as database:
        database.executescript(script)


def dump_of(version):
    return (Path(__file__).parents[2] / "fixtures" / f"database-format-{version}.sql").read_text()


def test_a_folder_of_format_1_still_serves(tmp_path):
    load(tmp_path / "data", dump_of(1))
    with FolderReader(tmp_path / "data") as reader:
        [snapshot] = reader.snapshots()
        assert (snapshot.offset, reader.end) == (8, 9)
        assert b"ACME" in zlib.decompress(b"".join(snapshot.chunks))
    with Server(tmp_path) as server:
        assert [output["request"] for output in server.get("/v1/outputs")["outputs"]] == ["a", "b"]
        assert server.post([probe("room")])[0]["max_quantity"] == "370000"


def test_a_new_folder_has_the_tables_of_its_format(tmp_path):
    def tables(folder):
        with closing(sqlite3.connect(folder / "monitor.db")) as database:
            return sorted(database.execute("SELECT name, sql FROM sqlite_master"))

    Writer(tmp_path).close()
    load(tmp_path / "kept", dump_of(FORMAT))
    assert tables(tmp_path) == tables(tmp_path / "kept")


@pytest.mark.parametrize("opener", [Writer, FolderReader])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda folder: load(folder, dump_of(1) + "PRAGMA user_version = 99;"), "has format 99"),
        (lambda folder: load(folder, "CREATE TABLE theirs (x);"), "not written by the monitor"),
        (lambda folder: (folder / "monitor.db").write_text("plain text\n" * 100), "not a database"),
    ],
)
def test_a_file_that_is_not_ours_is_refused_and_left_as_it_is(tmp_path, opener, make, message):
    make(tmp_path)
    before = (tmp_path / "monitor.db").read_bytes()
    with pytest.raises(UserError, match=message):
        opener(tmp_path)
    assert (tmp_path / "monitor.db").read_bytes() == before


def test_reading_a_folder_that_is_not_there_makes_nothing(tmp_path):
    with pytest.raises(UserError, match="is no data folder"):
        FolderReader(tmp_path / "typo")
    assert running_service(tmp_path / "typo") is None
    assert list(tmp_path.iterdir()) == []


def test_a_folder_may_have_any_name_and_only_its_owner_reads_it(tmp_path):
    folder = tmp_path / "数据 100%?mode=rw#"
    with claim(folder, "http://here"):
        Writer(folder).close()
        with FolderReader(folder) as reader:
            assert (reader.end, running_service(folder)) == (0, "http://here")
    assert folder.stat().st_mode & 0o077 == 0


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "data").touch()
    with pytest.raises(UserError, match="it is a file"), claim(tmp_path / "data", "http://here"):
        pass
