"""`monitor journal load` into data folders: generations, stops, and what tells a move from a restore."""

import re
import shutil
from itertools import islice

import orjson
import pytest

from monitor.history.archive import write_archive
from monitor.history.load.folder import FolderJournal
from monitor.history.sources import folder_source
from monitor.model import journal, wire
from monitor.model.journal import CLOCK_SOURCE, Entry, Mark
from monitor.rules.shipped import attachments_for
from tests.history.test_across_versions import marked
from tests.history.test_archive import seal
from tests.support.events import RECEIVED, entry, fill, opening, order
from tests.support.releases import left_behind
from tests.support.schemas import faults
from tests.support.server import Server
from tests.web.signatures import FOUR_EYES, review

WRONG = "2026-03-13"


def generation_of(result):
    assert result.status == 0, result.err
    found = re.search(r"as generation (\d+)", result.out)
    return int(found[1]) if found else 0


def outputs_of(monitor, source):
    return monitor("replay", source).out.splitlines()


def restored(monitor, source):
    return [each["id"] for each in monitor("replay", source).lines if each.get("kind") == "restored"]


@pytest.fixture
def archive(tmp_path):
    """North is sent a wrong `day` as its event 8."""
    north = [order("o1", 100_000), {"type": "day", "date": WRONG}, fill("f1", order="o1"), {"type": "close"}]
    events = [*opening("north"), *opening("south"), *({**each, "manager": "north"} for each in north)]
    return seal(tmp_path / "a.jsonl", marked((2, [*events, order("o1", manager="south")])))


def test_each_restore_has_its_own_generation_and_keeps_all_earlier_ids(monitor, archive, monkeypatch):
    first, other = (generation_of(monitor("journal", "load", archive, "--data", name)) for name in "ab")
    assert 0 < first < other
    assert restored(monitor, "a") == [f"north:g{first}:11:0", f"south:g{first}:8:0"]

    monitor("journal", "export", "--data", "a", "--output", "again.jsonl")
    monkeypatch.setattr("monitor.history.load.loader.time_ns", lambda: 0)  # A clock that was set back.
    assert generation_of(monitor("journal", "load", "again.jsonl", "--data", "c")) == first + 1
    assert generation_of(monitor("journal", "load", "again.jsonl", "--data", "d", "--move")) == 0

    original, once, twice = (outputs_of(monitor, source) for source in (archive, "a", "c"))
    assert once[: len(original)] == original and twice[: len(once)] == once == outputs_of(monitor, "d")
    assert restored(monitor, "c")[2:] == [f"north:g{first + 1}:12:0", f"south:g{first + 1}:9:0"]


def test_a_restores_records_and_alerts_suit_their_schemas(monitor, archive):
    monitor("journal", "load", archive, "--data", "a")
    headers = [orjson.loads(data.partition(b"\n")[0]) for *_, data in folder_source("a").records(None)]
    alerts = [each for each in monitor("replay", "a").lines if ":g" in each["id"]]
    assert {each["kind"] for each in alerts} == {"restored", "order_invalidated"}
    assert [fault for each in headers for fault in faults("internal/journal-header", each)] == []
    assert [fault for each in alerts for fault in faults("outputs/alert", each)] == []


def test_the_first_releases_outputs_keep_their_bytes(monitor, save):
    generation = generation_of(monitor("journal", "load", save(left_behind("archive")), "--data", "a"))
    old = [line.encode() for line in outputs_of(monitor, "a") if f":g{generation}:" not in line]
    assert sorted(old) == left_behind("topics-outputs") and restored(monitor, "a")


@pytest.mark.parametrize("written", [1, 5, 18, 19, 20])
def test_a_load_that_is_cut_short_keeps_its_generation(monitor, archive, monkeypatch, written):
    write = FolderJournal.write
    with monkeypatch.context() as patch:
        patch.setattr(FolderJournal, "write", lambda self, records: write(self, islice(records, written)))
        assert monitor("journal", "load", archive, "--data", "a").status == 2
    monitor("journal", "export", "--data", "a", "--output", "half.jsonl")
    assert "half-loaded" in monitor("journal", "load", "half.jsonl", "--data", "b").err
    assert "its flags again" in monitor("journal", "load", archive, "--data", "a", "--before", WRONG).err

    generation = generation_of(monitor("journal", "load", archive, "--data", "a"))

    assert restored(monitor, "a") == [f"north:g{generation}:11:0", f"south:g{generation}:8:0"]
    assert generation_of(monitor("journal", "load", archive, "--data", "a")) == generation


@pytest.mark.parametrize("before", [WRONG, f"north:{WRONG}", "north:2026-03-04", "north:8"])
def test_a_stop_takes_one_managers_date_back(monitor, archive, tmp_path, before):
    result = monitor(
        "journal", "load", archive, "--data", "a", "--before", before, "--left-out", "later.jsonl"
    )
    generation = generation_of(result)
    assert "stops before event 8" in result.out and WRONG in result.out and "3 left out" in result.out
    assert "starts at line 1 of later.jsonl" in result.out
    assert monitor("status", "a", "--manager", "north").json["date"] == "2026-03-03"
    assert restored(monitor, "a") == [f"north:g{generation}:8:0", f"south:g{generation}:8:0"]
    assert orjson.loads((tmp_path / "later.jsonl").read_bytes()) == fill("f1", order="o1", manager="north")


def test_the_events_to_send_again_lack_those_of_a_wrong_topic_and_name_signers_and_days(monitor, tmp_path):
    lifted = {"type": "list", "name": "restricted", "entries": []}
    waiver = {"type": "waiver", "fund": "F", "rule": "issuer", "until": WRONG, "by": "Wang", "reason": "r"}
    records = marked((2, [*opening(), {"type": "day", "date": WRONG}]))
    records.append(entry(lifted, len(records), topic="orders"))
    for event in (fill("f1"), {"type": "day", "date": "2026-03-05"}, waiver):
        records.append(entry(event, len(records)))
    archive = seal(tmp_path / "a.jsonl", records)

    told = monitor("journal", "load", archive, "--data", "a", "--before", WRONG, "--left-out", "x").out

    assert list(map(orjson.loads, (tmp_path / "x").read_bytes().splitlines())) == [fill("f1"), waiver]
    assert "Not in x: 1 that were rejected for their topic" in told
    assert "for '2026-03-05' stood before line 2" in told and "Signed lines of x: 2." in told


def test_a_move_with_a_stop_leaves_the_other_managers_trading(monitor, archive):
    generation = generation_of(
        monitor("journal", "load", archive, "--data", "a", "--move", "--before", WRONG)
    )
    assert restored(monitor, "a") == [f"north:g{generation}:8:0"]


def test_ticks_are_carried_over_and_only_those_that_were_due_count_for_a_stop(monitor, tmp_path):
    def tick(date):
        event = {"type": "day", "date": date, "manager": "default"}
        attached = {**attachments_for(event), wire.TICK: ""}
        return journal.encode(
            Entry(orjson.dumps(event), RECEIVED, "reference", CLOCK_SOURCE, 0, attachments=attached)
        )

    days = [tick(date) for date in ("2026-03-03", "2026-03-04", "2026-03-04", "2026-03-05")]
    archive = seal(tmp_path / "a.jsonl", [*marked((2, opening())), *days])
    assert monitor("journal", "load", archive, "--data", "a", "--before", 8).status == 0
    assert monitor("status", "a").json["date"] == "2026-03-04"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--before", "north:11"], "ends at event 10"),
        (["--before", "nroth:3"], "north"),
        (["--before", "3"], "no manager 'default'"),
        (["--before", "2026-04-01"], "no manager that reached"),
        (["--before", "north:soon"], "must be a seq"),
        (["--left-out", "later.jsonl"], "goes with --before"),
        (["--before", WRONG, "--left-out", "a.jsonl"], "holds something else"),
        (["--broker", "127.0.0.1:1"], "one journal at a time"),
    ],
)
def test_a_mistake_in_the_flags_loads_nothing(monitor, archive, tmp_path, flags, words):
    result = monitor("journal", "load", archive, "--data", "a", *flags)
    assert result.status == 2 and words in result.err and not (tmp_path / "a").exists()


def test_partitions_of_different_versions_and_generations_fit_one_folder(monitor, tmp_path):
    north = [journal.encode(Mark(2, 2, generation=5)), *(entry(e, n) for n, e in enumerate(opening("north")))]
    partitions = enumerate([north, marked((1, [*opening("south"), order("o1", manager="south")]))])
    with (tmp_path / "a.jsonl").open("wb") as file:
        write_archive(
            ((p, n, data) for p, each in partitions for n, data in enumerate(each)), "broker", file.write
        )
    assert monitor("journal", "load", "a.jsonl", "--data", "a", "--move").status == 0
    assert sorted(outputs_of(monitor, "a")) == sorted(outputs_of(monitor, "a.jsonl"))


def test_only_the_stopped_original_folder_shows_that_a_load_is_a_move(monitor, tmp_path, tmp_path_factory):
    def is_move(archive):
        return not generation_of(
            monitor("journal", "load", archive, "--data", tmp_path_factory.mktemp("new"))
        )

    with Server(tmp_path) as server:
        server.post(opening())
        monitor("journal", "export", "--data", server.data, "--output", "early.jsonl")
        assert not is_move("early.jsonl")
        assert "in use" in monitor("journal", "load", "early.jsonl", "--data", server.data).err
        server.post([order("o1")])
        server.kill()
        monitor("journal", "export", "--data", server.data, "--output", "whole.jsonl")
        assert not is_move("whole.jsonl")
        server.start().stop()
    assert not is_move("early.jsonl")
    away = server.data.rename(tmp_path_factory.mktemp("away") / "data")
    shutil.copytree(away, tmp_path / "backup")
    assert not is_move("whole.jsonl")
    away.rename(server.data)
    assert is_move("whole.jsonl")
    assert not is_move("whole.jsonl")  # The journal has gone on where it was moved to.


def test_restore_overrules_a_folder_that_shows_a_move(monitor, tmp_path):
    with Server(tmp_path) as server:
        server.post(opening())
        server.stop()
    monitor("journal", "export", "--data", server.data, "--output", "whole.jsonl")
    load = ("journal", "load", "whole.jsonl", "--data")
    assert generation_of(monitor(*load, "a", "--restore"))
    assert "assumes" not in monitor(*load, "b", "--move").out
    assert "already loaded as a move" in monitor(*load, "b", "--restore").err
    assert monitor(*load, "c", "--restore", "--move").status == 2


def test_a_folder_of_segments_is_loaded_under_an_earlier_exports_hash(monitor, archive, tmp_path):
    start = seal(tmp_path / "start.jsonl", marked((2, opening("north"))))
    kept = monitor("journal", "export", start, "--archive", "segments").out.strip()
    assert monitor("journal", "export", archive, "--archive", "segments").status == 0
    load = ("journal", "load", "segments", "--data", "a", "--before", WRONG, "--hash")
    assert "final hash" in monitor(*load, "0" * 64).err
    result = monitor(*load, kept)
    assert "the last 11 records" in result.err
    assert restored(monitor, "a")[0] == f"north:g{generation_of(result)}:8:0"


def test_a_review_is_never_among_the_events_to_send_again(monitor, tmp_path):
    proposal = {"type": "list", "name": "counterparties", "add": ["Dealer"], "by": "Wang"}
    events = [*opening(), FOUR_EYES, {"type": "day", "date": WRONG}, proposal, review(9, approve=False)]
    archive = seal(tmp_path / "a.jsonl", marked((2, events)))

    told = monitor("journal", "load", archive, "--data", "a", "--before", WRONG, "--left-out", "x").out

    assert orjson.loads((tmp_path / "x").read_bytes()) == proposal
    assert "by 'Li Wei', to refuse change '9' of 'default', stood before line 2" in told
    assert "must be reviewed again" in told
