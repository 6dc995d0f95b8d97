"""The commands that read history, on journals with marks in them."""

import re

import orjson
import pytest

from monitor.engine.versions import ENGINE_VERSION, SWITCHES
from monitor.history.replay import History
from monitor.history.sources import file_source
from monitor.model import journal
from tests.history.test_archive import findings, seal
from tests.support.events import TODAY, entry, opening, order
from tests.support.releases import CHECKOUT, first_release, has_codes, left_behind
from tests.support.server import run_monitor

TIGHTER = '[rules.tight]\nuse = "issuer"\nclause = "house 1"\nmax = "6.5%"\n'


def marked(*stretches):
    """The records of one partition. Each stretch is a version and its events."""
    records = []
    for version, events in stretches:
        records.append(journal.encode(journal.Mark(version, 1)))
        records += [entry(event, offset) for offset, event in enumerate(events, len(records))]
    return records


@pytest.fixture
def archive(tmp_path):
    old = [*opening(), order("old", 100_000), order("old-block", 900_000)]
    new = [order("new", 100_000), order("new-block", 900_000)]
    # The last mark is an old sequencer's, which cannot lower the version.
    return seal(tmp_path / "a.jsonl", marked((1, old), (2, new[:1]), (1, new[1:])))


def test_the_first_releases_archive_gives_its_bytes_and_audits_clean(monitor, save):
    archive, outputs = save(left_behind("archive"), "a.jsonl"), left_behind("topics-outputs")
    assert sorted(monitor("replay", archive).out.encode().splitlines()) == outputs
    result = monitor("audit", archive, save(outputs, "out.jsonl"))
    assert findings(result) == [] and result.json["comparison"]["matched"] == len(outputs)


def test_each_event_is_replayed_and_explained_under_the_version_in_force(monitor, archive):
    blocks = [
        each for each in monitor("replay", archive).lines if each["type"] == "decision" and each["hits"]
    ]
    assert [(each["request"], has_codes(each)) for each in blocks] == [
        ("old-block", False),
        ("new-block", True),
    ]
    for decision in blocks:
        [step] = monitor("explain", decision["request"], archive).json["steps"]
        assert step["explanation"]["decision"] == decision


def test_status_and_reports_span_a_mark(monitor, archive, tmp_path):
    assert monitor("status", archive).json["open_orders"] == 2
    assert monitor("status", archive, "--at", 8).json["open_orders"] == 1
    assert monitor("report", archive, "--date", TODAY, "--out", "day.html").status == 0
    page = (tmp_path / "day.html").read_text()
    assert "old-block" in page and "new-block" in page


def test_a_moment_before_a_mark_keeps_its_version(archive):
    history = History(file_source([str(archive)]))
    assert [history.at(seq).version for seq in (8, 9)] == [1, 2]


def test_a_trial_follows_the_version_in_force(monitor, archive, tmp_path):
    (tmp_path / "tight.toml").write_text(TIGHTER)
    changes = monitor("rules", "test", "tight.toml", archive).json["changed_verdicts"]
    found = [(each["request"], each["seq"], has_codes(each["would_be"])) for each in changes]
    assert found == [("old", 7, False), ("new", 9, True)]


@pytest.mark.parametrize(
    "words",
    [
        ("replay",),
        ("status",),
        ("explain", "o"),
        ("report", "--out", "day.html"),
        ("rules", "test", "debang-xintianli"),
    ],
)
def test_a_journal_of_a_later_version_asks_for_a_newer_release(monitor, tmp_path, words):
    later = seal(tmp_path / "a.jsonl", marked((1, opening()), (ENGINE_VERSION + 1, [order("o")])))
    result = monitor(*words, later)
    assert result.status == 2
    assert (
        f"decided by engine version {ENGINE_VERSION + 1}" in result.err
        and "use a newer release" in result.err
    )


def test_the_first_release_refuses_to_replay_past_a_mark(archive, tmp_path):
    run = run_monitor("replay", archive, cwd=first_release(tmp_path))
    assert run.returncode == 2 and "must be decided by engine version 2" in run.stderr
    assert max(orjson.loads(line)["seq"] for line in run.stdout.splitlines()) == 8


def test_without_the_commit_a_stand_in_is_run_and_the_summary_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("tests.support.releases.FIRST_RELEASE", "0" * 40)
    with pytest.warns(UserWarning, match="NOT THE REAL RELEASE"):
        stand_in = first_release(tmp_path)
    run = run_monitor("audit", seal(tmp_path / "a.jsonl", []), cwd=stand_in)
    assert orjson.loads(run.stdout)["engine_version"] == 1


def test_the_manual_lists_each_switch_with_its_version():
    page = (CHECKOUT / "docs" / "upgrades.md").read_text()
    table = page.partition("## What differs between versions")[2].partition("\n## ")[0]
    rows = re.findall(r"(?m)^\| `(\w+)` \| (\d+) \| (.+) \|$", table)
    assert rows == [(name, str(since.version), since.change) for name, since in SWITCHES.items()]
