"""Where a replica takes its checkpoints."""

from monitor.engine.manager import Manager
from monitor.service.embedded.reader import FolderReader
from tests.support.days import DATES, days, marked, serve_into
from tests.support.events import order

THREE = ("default", "north", "south")


def kept(folder):
    with FolderReader(folder) as reader:
        return [(each, reader.checkpoint_index(each)) for each in reader.checkpoints()]


def dates_kept(folder):
    return [{name: each.date for name, each in checkpoint.managers.items()} for checkpoint, _ in kept(folder)]


def test_managers_that_keep_the_same_dates_share_one_a_day(tmp_path):
    serve_into(tmp_path, marked(days(managers=THREE)))
    assert dates_kept(tmp_path) == [dict.fromkeys(THREE, date) for date in DATES[:-1]]


def test_a_manager_that_loads_its_past_gets_its_own(tmp_path):
    serve_into(tmp_path, marked([*days(DATES[:1] + DATES[3:]), *days(DATES[:3], ["north"])]))
    assert [each.get("north") for each in dates_kept(tmp_path)] == [None, None, *DATES[:2]]


def test_a_rejected_or_repeated_day_and_idle_days_get_none(tmp_path):
    wrong = [
        {"type": "day", "date": date} for date in ("2027-03-03", "2026-03-01", DATES[0], "2026-13-45", 7)
    ]
    idle = [event for date in DATES[1:] for event in ({"type": "close"}, {"type": "day", "date": date})]
    records = marked([*days(DATES[:1]), *wrong, *idle])
    serve_into(tmp_path, records)
    assert [checkpoint.offset for checkpoint, _ in kept(tmp_path)] == [len(records) - len(idle) + 1]


def test_no_restart_loses_or_doubles_one_or_any_of_its_index(tmp_path):
    records = marked(days(managers=THREE[:2]))
    serve_into(tmp_path / "straight", records)
    for stop in range(3, len(records) + 3, 3):
        serve_into(tmp_path / "restarted", records[:stop], snapshot=stop % 4 == 0)
    assert kept(tmp_path / "restarted") == kept(tmp_path / "straight") != []


def test_a_fault_changes_none(tmp_path, monkeypatch):
    records, sound, failed = marked([*days(DATES[:2]), order("x"), *days(DATES[2:])]), Manager.apply, set()
    serve_into(tmp_path / "sound", records)

    def fail_once(self, event, *context):
        outputs = sound(self, event, *context)
        if (
            event.fields.get("id") == "x" or event.fields.get("date") == DATES[3]
        ) and event.raw not in failed:
            failed.add(event.raw)
            raise ZeroDivisionError
        return outputs

    monkeypatch.setattr(Manager, "apply", fail_once)
    serve_into(tmp_path / "faulty", records)
    assert kept(tmp_path / "faulty") == kept(tmp_path / "sound") and len(failed) == 2
