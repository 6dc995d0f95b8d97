"""Exports, and audits of files."""

import os
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

import orjson
import pytest

from monitor.engine.versions import ENGINE_VERSION
from monitor.history.archive import Archive, FoundArchive, events_unless_archive, write_archive
from monitor.model import journal
from monitor.model.wire import MAX_EVENT_BYTES
from tests.support.events import entry, opening, order

FIXTURES = Path(__file__).parents[1] / "fixtures"


def findings(result):
    report = result.json
    assert result.status == (1 if report["findings"] else 0) and report["ok"] == (not report["findings"])
    return [(finding["kind"], finding.get("id") or finding["message"]) for finding in report["findings"]]


def seal(path, records):
    with path.open("wb") as file:
        write_archive(((0, offset, data) for offset, data in enumerate(records)), "data", file.write)
    return path


@pytest.fixture
def day(save, world):
    world.order("buy", "A", 1000, id="fine")
    world.order("buy", "A", 900_000, id="stopped")
    world.order("buy", "A", 1000, id="fine")
    world.refuse("price", prices=5)
    return save(world.events)


@pytest.fixture
def outputs(monitor, day):
    """A pass, a block, its alert, the pass again, a reject, and then the alerts of the set-up."""
    every = monitor("replay", day).lines
    return every[-5:] + every[:-5]


@pytest.fixture
def lines(monitor, day):
    return monitor("journal", "export", day).out.encode().splitlines()


def test_an_export_gives_the_same_history_and_its_printed_hash_checks(monitor, save, day, outputs):
    printed = monitor("journal", "export", day, "-o", "a.jsonl").out.strip()
    result = monitor("audit", "a.jsonl", save(outputs, "out.jsonl"), "--hash", printed.upper())
    assert findings(result) == [] and result.json["comparison"]["matched"] == len(outputs)
    assert monitor("explain", "stopped", "a.jsonl").out == monitor("explain", "stopped", day).out
    words = monitor("audit", "a.jsonl", "--hash", printed, "--format", "table").words
    assert f"the same as the one given {printed}" in words and "No findings." in words
    assert "never overwritten" in monitor("journal", "export", day, "-o", "a.jsonl").err


def test_the_chain_can_be_checked_as_the_manual_says(lines):
    previous = b""
    for line in lines:
        body, _, stated = line.rpartition(b',"hash":"')
        previous = sha256(previous + body + b"}").hexdigest().encode()
        assert stated == previous + b'"}'


def swap(lines, first):
    return [*lines[:first], lines[first + 1], lines[first], *lines[first + 2 :]]


def edit(lines, index, old, new):
    assert old in lines[index]
    return [
        line.replace(old, new) if number == index % len(lines) else line for number, line in enumerate(lines)
    ]


@pytest.mark.parametrize(
    ("damage", "kind", "words"),
    [
        (lambda lines: edit(lines, 5, b"ACME", b"ACNE"), "line_changed", "line 6 "),
        (lambda lines: edit(lines, 5, lines[5][-20:-2], b"0" * 18), "line_changed", "line 6 "),
        (lambda lines: edit(lines, 5, lines[5], b"scribble"), "line_changed", "line 6 "),
        (lambda lines: edit(lines, 0, b"events", b"broker"), "line_changed", "line 1 "),
        (lambda lines: edit(lines, -1, b'"records":', b'"records":1'), "line_changed", "was changed"),
        (lambda lines: lines[1:], "line_missing", "line 1 is"),
        (lambda lines: lines[:4] + lines[7:], "line_missing", "lines 5 to 7"),
        (lambda lines: swap(lines, 4), "line_reordered", "line 5 "),
        (lambda lines: swap(lines, len(lines) - 2), "line_reordered", "out of its place"),
        (lambda lines: lines[:5] + lines[4:], "line_repeated", "line 5 "),
        (lambda lines: lines[:-1], "line_cut_off", "no seal"),
        (lambda lines: lines[:1], "line_cut_off", "after line 1"),
        (lambda lines: lines + lines, "line_added", "after the seal"),
    ],
)
def test_damage_is_one_finding_and_stops_other_commands(monitor, save, lines, damage, kind, words):
    damaged = save(damage(lines), "damaged.jsonl")
    [(found, message)] = findings(monitor("audit", damaged))
    assert found == kind and words in message
    refused = monitor("status", damaged, "--manager", "default", "--at", 10)
    assert (refused.status, refused.out) == (2, "") and "monitor audit" in refused.err


def test_an_archive_cut_in_the_middle_of_a_line_is_found(monitor, save, lines):
    found = findings(monitor("audit", save([*lines[:5], lines[5][:60]], "cut.jsonl")))
    assert [kind for kind, _ in found] == ["line_changed", "line_cut_off"]


def test_a_forgery_with_a_whole_new_chain_fails_against_the_kept_hash(monitor, save, day, lines):
    kept = orjson.loads(lines[-1])["hash"]
    monitor(
        "journal", "export", save(day.read_bytes().splitlines()[:-1], "short.jsonl"), "-o", "forged.jsonl"
    )
    assert findings(monitor("audit", "forged.jsonl")) == []
    assert [kind for kind, _ in findings(monitor("audit", "forged.jsonl", "--hash", kept))] == ["wrong_hash"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_archive_that_passed_through_windows_still_checks(monitor, tmp_path, lines, encoding):
    (tmp_path / "w.jsonl").write_bytes(b"\r\n".join(lines).decode().encode(encoding))
    assert findings(monitor("audit", "w.jsonl", "--hash", orjson.loads(lines[-1])["hash"])) == []


def test_any_bytes_of_any_size_come_back_exactly(tmp_path):
    records = [b"", b"\xff\xfe\r\n\x00", "中".encode() * 400_000, b"\x01" * (MAX_EVENT_BYTES + 300), b"last"]
    path = str(seal(tmp_path / "a.jsonl", records))
    assert [data for _, _, data in Archive(path, path).records()] == records


def test_the_first_format_is_still_read_and_gives_its_outputs(monitor):
    result = monitor(
        "audit", FIXTURES / "journal-archive-1.jsonl", FIXTURES / "journal-archive-1-outputs.jsonl"
    )
    assert findings(result) == [] and result.json["comparison"]["matched"] > 3


def test_a_later_format_is_refused_by_name(monitor, tmp_path, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("monitor.history.archive.ARCHIVE_FORMAT", 2)
        seal(tmp_path / "a.jsonl", [])
    assert "has format 2, and this release reads 1" in monitor("audit", "a.jsonl").err


def test_missing_differing_and_unexpected_outputs_are_each_found(monitor, save, day, outputs):
    passed, block, alert, _, reject, *set_up = outputs
    forged = {**passed, "id": "default:999:0"}
    published = save(
        [passed, passed, {**block, "verdict": "pass"}, reject, *set_up, forged, b"junk"], "out.jsonl"
    )
    result = monitor("audit", day, "--outputs", published)
    assert {("missing", alert["id"]), ("differs", block["id"]), ("unexpected", forged["id"])} < set(
        findings(result)
    )
    assert result.json["finding_counts"] == {"missing": 1, "differs": 1, "unexpected": 2}
    words = monitor("audit", day, published, "--format", "table").words
    assert "verdict is 'pass', and should be 'block'" in words


def test_a_second_copy_is_harmless_unless_it_differs(monitor, save, day, outputs):
    assert findings(monitor("audit", day, save(outputs + outputs, "twice.jsonl"))) == []
    second = {**outputs[1], "max_quantity": "1"}
    assert findings(monitor("audit", day, save([*outputs, second], "out.jsonl"))) == [
        ("differs", second["id"])
    ]


def test_a_repeat_that_got_no_answer_is_missing(monitor, save, day, outputs):
    del outputs[3]
    assert findings(monitor("audit", day, save(outputs, "out.jsonl"))) == [("missing", outputs[0]["id"])]


def test_only_the_chosen_outputs_are_compared(monitor, save, day, outputs):
    decisions = save([output for output in outputs if output["type"] != "alert"], "out.jsonl")
    assert findings(monitor("audit", day, decisions, "--only", "decisions")) == []


def test_events_alone_cannot_be_audited(monitor, day):
    result = monitor("audit", day)
    assert result.status == 2 and "--outputs" in result.err


def test_a_stretch_for_a_later_engine_is_named_and_its_outputs_are_not_judged(monitor, save, tmp_path):
    events = [*opening(), order("old"), order("new")]
    records = [entry(event, offset) for offset, event in enumerate(events)]
    published = save(monitor("replay", seal(tmp_path / "unmarked.jsonl", records)).lines, "out.jsonl")
    records.insert(-1, journal.encode(journal.Mark(ENGINE_VERSION + 1, 1)))
    report = monitor("audit", seal(tmp_path / "a.jsonl", records), published).json
    spans = [
        (each["first_offset"], each["last_offset"], each["engine_version"]) for each in report["stretches"]
    ]
    assert spans == [(0, 6, 1), (7, 8, ENGINE_VERSION + 1)]
    assert report["finding_counts"] == {"not_replayed": 1}
    assert (report["comparison"]["matched"], report["comparison"]["beyond_replay"]) == (1, 1)


@pytest.mark.parametrize(
    ("last", "words"),
    [(entry(order("o"), 9, previous=8), "has a hole"), (b"foreign", "not written by the monitor")],
)
def test_a_broken_journal_is_a_finding(monitor, tmp_path, last, words):
    records = [entry(event, offset) for offset, event in enumerate(opening())]
    [(kind, message)] = findings(monitor("audit", seal(tmp_path / "a.jsonl", [*records, last])))
    assert kind == "journal" and words in message


def test_an_archive_replays_to_what_its_events_gave_and_is_never_published_as_events(monitor, day):
    monitor("journal", "export", day, "--output", "archive.jsonl")
    assert monitor("replay", "archive.jsonl").out == monitor("replay", day).out != ""
    refused = monitor("publish", "archive.jsonl")
    assert (refused.status, "is an exported journal" in refused.err) == (2, True)


def test_an_archive_in_a_pipe_is_an_archive_too(monitor, day, tmp_path):
    monitor("journal", "export", day, "--output", "archive.jsonl")
    archive = (tmp_path / "archive.jsonl").read_bytes()

    def piped(*words):
        return subprocess.run([sys.executable, "-m", "monitor", *words], input=archive, capture_output=True)

    assert piped("replay", "-").stdout.decode() == monitor("replay", day).out
    assert b"give it alone" in piped("replay", "-", str(day)).stderr
    with pytest.raises(FoundArchive, match="is an exported journal"):
        reading, writing = os.pipe()
        os.write(writing, archive.partition(b"\n")[0] + b"\n")
        os.close(writing)
        next(events_unless_archive([f"/dev/fd/{reading}"]))


def test_events_that_number_their_lines_are_no_archive(monitor, save, world):
    world.order("buy", "A", 1000, id="fine")
    numbered = save([{"line": 1, "type": "close"}, *world.events])
    assert monitor("explain", "fine", numbered).json["status"] == "open"


def test_an_empty_file_of_outputs_lacks_them_all(monitor, day, outputs, tmp_path):
    (tmp_path / "none.jsonl").touch()
    assert [kind for kind, _ in findings(monitor("audit", day, "none.jsonl"))] == ["missing"] * len(outputs)
