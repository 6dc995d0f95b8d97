"""Archives that have lost a file or their end, or that were packed."""

import bz2
import gzip
import lzma
import os
import shutil
from threading import Event

import pytest

from monitor.history.backup import export
from monitor.history.sources import file_source, folder_source
from monitor.model.errors import UserError
from tests.history.test_archive import findings, seal
from tests.history.test_segments import EXPORT, RECORDS, archived, contents, segments
from tests.support.days import DATES, serve_into

EARLY = 19


def shorten(path):
    os.truncate(path, path.stat().st_size - 10)


@pytest.fixture
def early_hash(monitor, tmp_path):
    """`early` is a copy of the archive at that hash. The journal has gone on since."""
    serve_into(tmp_path / "data", RECORDS[:EARLY])
    printed = monitor(*EXPORT).out.strip()
    shutil.copytree(tmp_path / "archive", tmp_path / "early")
    serve_into(tmp_path / "data", RECORDS)
    return printed


def test_an_export_adds_to_a_damaged_archive_but_does_not_call_it_up_to_date(monitor, tmp_path, early_hash):
    monitor(*EXPORT)
    note, early = tmp_path / "data" / "archived.json", tmp_path / "early"
    note.unlink()
    files = [*segments(early)[:2], segments(early, ".state")[0], segments(early, ".index")[0]]
    for number, (file, harm) in enumerate((file, harm) for file in files for harm in (os.unlink, shorten)):
        copy = shutil.copytree(early, tmp_path / f"copy-{number}")
        harm(harmed := copy / file.relative_to(early))
        result = monitor("journal", "export", "data", "--archive", copy)
        assert result.status == 2 and f"up to date: partition-0/{file.name}" in result.err
        assert not note.exists()
        shutil.copy(file, harmed)
        assert findings(monitor("audit", copy, "--hash", result.out.strip())) == []
        assert contents(copy) == contents(tmp_path / "archive")


@pytest.mark.parametrize(("lost", "cause"), [(0, "0.jsonl is missing"), (-1, "while it was being written")])
def test_a_follower_notices_a_lost_segment(tmp_path, early_hash, monkeypatch, lost, cause):
    for pause in ("POLL_SECONDS", "NOTE_SECONDS", "SURVEY_SECONDS"):
        monkeypatch.setattr(export, pause, 0)
    note, rounds = tmp_path / "data" / "archived.json", []

    class ThreeRounds(Event):
        def wait(self, _):
            rounds.append(note.exists())
            if len(rounds) == 1:
                note.unlink()
                segments(tmp_path / "archive")[lost].unlink()
            elif len(rounds) == 3:
                self.set()

    exporter = export.Exporter(folder_source(str(tmp_path / "data")), tmp_path / "archive")
    with pytest.raises(UserError, match=cause):
        exporter.follow(ThreeRounds(), print)
    assert rounds == ([True] if lost else [True, False, False]) and not note.exists()


def older_segments(folder):
    shutil.rmtree(folder / "partition-0")
    shutil.copytree(folder.parent / "early" / "partition-0", folder / "partition-0")


@pytest.mark.parametrize(
    "tear", [older_segments, lambda f: shorten(segments(f)[-1]), lambda f: (f / "seal.json").unlink()]
)
def test_a_torn_copy_is_read_up_to_a_kept_hash(monitor, tmp_path, early_hash, tear):
    monitor(*EXPORT)
    assert not file_source([str(tmp_path / "archive")]).archive.fall_back_to(early_hash)
    tear(copy := shutil.copytree(tmp_path / "archive", tmp_path / "copy"))
    for command in (("status", copy), ("journal", "load", copy, "--data", "new"), (*EXPORT[:-1], copy)):
        result = monitor(*command)
        assert result.status == 2 and f"{early_hash} ({EARLY} records)" in result.err
    report = monitor("audit", copy, "--hash", early_hash)
    assert findings(report) and (report.json["records"], report.json["read_up_to_hash"]) == (EARLY, True)
    assert "whatever came later is left out" in report.err
    loaded = monitor("journal", "load", copy, "--data", "torn", "--hash", early_hash)
    assert loaded.status == 0 and "whatever came later is left out" in loaded.err
    archive = file_source([str(copy)]).archive
    with pytest.raises(UserError, match="without --move"):
        archive.fall_back_to(early_hash, is_move=True)
    assert not archive.fall_back_to("0" * 64) and archive.fall_back_to(early_hash)
    assert [data for *_, data in archive.records()] == RECORDS[:EARLY]
    assert archive.origin is None  # So a load looks for no data folder to vouch for a move.
    shutil.copy(copy / "seals" / f"{early_hash}.json", copy / "seal.json")
    assert monitor(*EXPORT[:-1], copy).status == 0 and archived(copy) == RECORDS


def test_no_hash_is_offered_that_the_files_do_not_fit(monitor, tmp_path, early_hash):
    shorten(segments(early := tmp_path / "early")[-1])
    assert "use another copy" in monitor("status", early).err
    assert not file_source([str(early)]).archive.fall_back_to(early_hash)


def test_a_load_warns_once_of_each_damaged_checkpoint_file(monitor, tmp_path, early_hash):
    shorten(segments(tmp_path / "early", ".state")[0])
    segments(tmp_path / "early", ".index")[0].unlink()
    result = monitor("journal", "load", "early", "--data", "new")
    assert result.status == 0 and result.err.count("a load needs no checkpoint") == 2


def test_a_range_with_no_event_is_no_clean_audit(monitor, tmp_path, early_hash):
    for source in ("data", "archive", seal(tmp_path / "file.jsonl", RECORDS)):
        for days in (("--from", "2027-03-03"), ("--to", "2025-03-03")):
            result = monitor("audit", source, *days)
            assert (result.status, result.out) == (2, "") and "nothing was audited" in result.err
    assert f"its last day is {DATES[-1]}" in monitor("audit", "data", "--from", "2027-03-03").err
    assert monitor("audit", "data", "--from", "2026-03-07", "--to", "2026-03-08").status == 2


def test_a_packed_file_is_named_as_such(monitor, tmp_path):
    (folder := tmp_path / "plain").mkdir()
    data = seal(folder / "export.jsonl", RECORDS).read_bytes()
    packed = {kind: shutil.make_archive(tmp_path / kind, kind, folder) for kind in ("zip", "tar")}
    for kind, library in (("gzip", gzip), ("bzip2", bz2), ("xz", lzma)):
        packed[kind] = tmp_path / kind
        packed[kind].write_bytes(library.compress(data))
    for kind, path in packed.items():
        for command in (("journal", "load", path, "--data", "new"), ("audit", path), ("replay", path)):
            result = monitor(*command)
            assert result.status == 2 and f"packed with {kind}: unpack it" in result.err
