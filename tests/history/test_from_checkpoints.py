"""From checkpoints, each command says what a replay from the first event says, and replays far less."""

import sqlite3
from contextlib import closing

import pytest

from monitor.engine.manager import Manager
from monitor.engine.versions import ENGINE_VERSION
from monitor.model import journal, wire
from tests.golden.journals import pinned_journals
from tests.history.test_archive import findings, seal
from tests.support.days import DATES, days, marked, serve_into, trading
from tests.support.events import fill, opening, order


@pytest.fixture
def sources(monitor, tmp_path):
    """One history as a file with no checkpoints, as a data folder, and as an archive's folder."""

    def make(records):
        serve_into(tmp_path / "data", records)
        assert monitor("journal", "export", "--data", "data", "--archive", "archive").status == 0
        return seal(tmp_path / "whole.jsonl", records).name, "data", "archive"

    return make


def said(monitor, tmp_path, source, *words):
    result = monitor(*words, source)
    page = (tmp_path / "r.html").read_text() if words[0] == "report" and not result.status else None
    return result.status, result.out, result.err.replace(f" {source} ", " "), page


def assert_same(monitor, tmp_path, names, questions):
    answered = 0
    for words in questions:
        whole, *others = (said(monitor, tmp_path, name, *words) for name in names)
        assert others == [whole] * len(others), words
        answered += not whole[0]
    assert answered > len(questions) / 3


def awkward():
    """Orders that outlive their day, strays, a late bust, and a manager whose days lag."""
    first = [order("long", 3000, valid_until=DATES[2]), order("busted", 100), fill("b1", 100, order="busted")]
    second = [
        {"type": "amend", "id": "change", "order": "long", "quantity": 2000},
        fill("b2", 1, order="busted"),
        order("long", 3000, valid_until=DATES[2]),
    ]
    third = [
        {"type": "bust", "id": "undo", "fill": "b2", "date": DATES[1]},
        {"type": "amend", "id": "change", "order": "daily", "quantity": 10},
        {"type": "cancel", "order": f"of {DATES[0]}"},
    ]
    lagging = [{"type": "day", "date": DATES[0], "manager": "idle"}]
    extras = [first + lagging, second, third, [], []]
    return [event for date, extra in zip(DATES, extras, strict=True) for event in days([date]) + extra]


def test_a_basket_and_its_orders_are_found_through_the_index(monitor, tmp_path, sources):
    basket = {"type": "basket", "id": "k", "orders": [order("k-1", 100), order("k-2", 200)]}
    names = sources(marked([*days(DATES[:1]), basket, basket, fill("f", 1, order="k-2"), *days(DATES[1:])]))

    assert_same(monitor, tmp_path, names, [("explain", "k"), ("explain", "k-1"), ("explain", "k-2")])
    assert monitor("explain", "k-2", "archive").json["filled"] == "1"
    assert monitor("audit", "data").status == 0


def test_one_managers_awkward_days(monitor, tmp_path, sources):
    ids = ("daily", "long", "busted", "change", f"of {DATES[0]}", "nobody")
    flags = (("--all",), ("--date", DATES[1]), ("--at", DATES[1]), ("--at", 20))
    questions = [("explain", id_) for id_ in ids]
    questions += [("explain", id_, *flag) for id_ in ("daily", "change") for flag in flags]
    questions += [("status", "--at", at) for at in (5, 13, 14, 999, "2026-03-01", DATES[1], "2026-03-07")]
    questions += [("status",), ("report", "-o", "r.html")]
    questions += [("report", "-o", "r.html", "--date", date) for date in (*DATES[::2], "2026-03-07")]
    assert_same(monitor, tmp_path, sources(marked(awkward())), questions)


def test_managers_whose_days_turn_at_different_offsets(monitor, tmp_path, sources):
    both = ("north", "south")
    events = [*days(DATES[:3], both), *days(DATES[3:], both[:1]), {**order("late"), "manager": "south"}]
    asked = [("explain", "daily"), ("status",), ("status", "--at", DATES[1]), ("report", "-o", "r.html")]
    questions = [(*words, *who) for words in asked for who in ((), *(("--manager", name) for name in both))]
    assert_same(monitor, tmp_path, sources(marked(events)), [*questions, ("explain", "late")])


def generated_questions(records, every):
    events = [wire.decode(getattr(journal.decode(data), "raw", b"")) for data in records]
    ids = {(event.manager, event.fields.get(name)) for event in events for name in ("id", "order")
           if event.fields.get("type") in ("order", "amend", "approval", "cancel", "fill", "payment")
           and isinstance(event.fields.get(name), str) and event.fields[name].isalnum()}  # fmt: skip
    return [("explain", id_, "--manager", manager) for manager, id_ in sorted(ids)[::every]]


def test_a_generated_history_of_the_first_release(monitor, tmp_path, sources):
    records = next(each for name, each in pinned_journals().items() if name.startswith("generated")).records
    names = sources(records)
    assert_same(monitor, tmp_path, names[::2], generated_questions(records, every=25))
    for name in names[1:]:
        result = monitor("audit", name)
        assert findings(result) == [] and result.json["checkpoints"] > 3


@pytest.fixture
def applied(monkeypatch):
    events, sound = [], Manager.apply
    monkeypatch.setattr(Manager, "apply", lambda *args, **named: events.append(1) or sound(*args, **named))
    return events


def test_a_longer_history_replays_no_more_events(monitor, tmp_path, applied):
    dates = [*DATES, *(f"2026-03-{day}" for day in (10, 11, 12, 13, 16, 17, 18, 19, 20))]
    questions = [
        ("status",),
        ("status", "--at", DATES[1]),
        ("explain", "daily"),
        ("explain", f"of {DATES[1]}"),
        ("report", "-o", "r.html", "--date", DATES[1]),
        ("audit", "--from", DATES[1], "--to", DATES[1]),
    ]
    counts = []
    for length in (6, len(dates)):
        serve_into(tmp_path / "data", marked(days(dates[:length])))
        monitor("journal", "export", "data", "--archive", "archive")
        applied.clear()
        assert not any(monitor(*words, name).status for words in questions for name in ("data", "archive"))
        counts.append(len(applied))
    assert counts[0] == counts[1]


def change(folder, statement):
    with closing(sqlite3.connect(folder / "monitor.db")) as database, database:
        assert database.execute(statement).rowcount


@pytest.mark.parametrize(
    ("statement", "found"),
    [
        ("UPDATE checkpoint_chunks SET data = 'x' WHERE part = 'state' AND offset > 12", "is damaged"),
        ("UPDATE checkpoint_chunks SET data = 'x' WHERE part = 'index'", "index of orders cannot be read"),
        ("UPDATE checkpoints SET label = replace(label, '03-04', '03-03')", None),
    ],
)
def test_damaged_checkpoints_change_no_answer(monitor, tmp_path, sources, statement, found):
    whole, data, _ = sources(marked(days()))
    change(tmp_path / data, statement)
    for words in (("explain", "daily"), ("explain", f"of {DATES[1]}"), ("status", "--at", DATES[2])):
        assert monitor(*words, data).lines == monitor(*words, whole).lines != []
    assert found is None or found in findings(monitor("audit", data))[0][1]


def test_an_audit_of_some_days_finds_their_faults_and_no_others(monitor, tmp_path, sources):
    _, data, archive = sources(marked(days()))
    on = "CAST(body AS TEXT) LIKE '%too large {}%' AND topic = 'decisions'".format
    change(tmp_path / data, f"DELETE FROM outputs WHERE {on(DATES[1])}")
    change(tmp_path / data, f"UPDATE outputs SET body = replace(body, 'block', 'pass') WHERE {on(DATES[3])}")
    for history in ((data,), (archive, "--data", data), ("whole.jsonl", "--data", data)):
        assert findings(monitor("audit", *history, "--to", DATES[2])) == [("missing", "default:14:0")]
        assert findings(monitor("audit", *history, "--from", DATES[2])) == [("differs", "default:24:0")]
        one = monitor("audit", *history, "--from", DATES[2], "--to", DATES[2])
        assert findings(one) == [] and one.json["events"] == 1 + len(trading(DATES[2]))
        assert one.json["comparison"]["matched"] >= 4
    table = monitor("audit", data, "--from", DATES[2], "--format", "table")
    assert f"Days {DATES[2]} to the last" in table.words
    assert "is after --to" in monitor("audit", data, "--from", DATES[2], "--to", DATES[1]).err


def test_ids_with_a_generation_are_audited_as_their_managers(monitor, tmp_path):
    """One manager's name ends as a generation does."""
    opened = journal.encode(journal.Mark(ENGINE_VERSION, 1, generation=7))
    serve_into(tmp_path / "data", [opened, *marked(days(DATES[:2], ("north", "north:g7")))[1:]])
    change(tmp_path / "data", "UPDATE outputs SET body = replace(body, '\"north:g7:7:0', '\"north:g7:99:0')")
    found = [("missing", "north:g7:7:0"), ("unexpected", "north:g7:99:0")]
    assert findings(monitor("audit", "data", "--manager", "north")) == found
    assert findings(monitor("audit", "data", "--manager", "north:g7")) == []


def test_the_observing_report_and_a_halt_from_an_earlier_day(monitor, tmp_path, sources):
    halt = {"type": "halt", "trader": "Li", "by": "Wang", "reason": "On leave"}
    extras = [
        [opening()[4] | {"mode": "observe"}, halt],
        [order("through", 500_000, valid_until=DATES[2])],
        [fill("f", 1234, order="through")],
        [opening()[4]],
        [],
    ]
    names = sources(
        marked([event for day, more in zip(DATES, extras, strict=True) for event in days([day]) + more])
    )
    report = ("report", "-o", "r.html")
    middle, daily = (
        (*report, "--observing", "--from", DATES[1], "--to", DATES[3]),
        (*report, "--date", DATES[2]),
    )
    others = [(*report, "--observing", *flags) for flags in ((), ("--from", DATES[3]))]

    assert_same(monitor, tmp_path, names, [middle, daily, *others])
    assert ">1,234<" in said(monitor, tmp_path, "data", *middle)[3]
    assert "On leave" in said(monitor, tmp_path, "data", *daily)[3]
