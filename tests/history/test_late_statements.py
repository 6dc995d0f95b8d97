"""A report finds its day's statement in every source of history, and across versions of the engine."""

import pytest

from monitor.model import journal
from tests.history.test_across_versions import marked
from tests.history.test_archive import seal
from tests.history.test_on_kafka import flags
from tests.support.days import DATES, serve_into, trading
from tests.support.events import TODAY, opening
from tests.support.rig import Rig

BY_STATEMENT = "The statement of 2026-03-03 arrived"


def statement(date, cash=40_000_000, **fields):
    """It breaks the cash floor."""
    positions = [{"instrument": "GOV", "quantity": (10**9 - cash) // 100, "price": 100}]
    book = {"nav": 10**9, "cash": cash, "positions": positions}
    return {"type": "valuation", "fund": "F1", "date": date, **book, **fields}


def day(date):
    return [{"type": "day", "date": date}, *trading(date)]


# The first day's statement comes two days late and is corrected a day later. The second day has none.
LATER = [
    *day(DATES[1]),
    *day(DATES[2]),
    statement(TODAY, 30_000_000),
    *day(DATES[3]),
    statement(TODAY),
    statement(DATES[2]),
    *day(DATES[4]),
    statement("2026-03-08"),
]


@pytest.fixture
def page(monitor, tmp_path):
    def write(date, *words):
        result = monitor("report", "--date", date, "-o", "r.html", *words)
        assert result.status == 0, result.err
        return (tmp_path / "r.html").read_text("utf-8")

    return write


@pytest.mark.parametrize("others", [(), ("north",)], ids=["one manager", "two"])
def test_a_folder_and_an_archive_give_the_report_of_a_whole_replay(monitor, tmp_path, page, others):
    theirs = [
        {**event, "manager": name}
        for name in others
        for event in [*opening(), *day(DATES[1]), statement(TODAY, 0)]
    ]
    records = marked((2, [*opening(), *theirs, *LATER]))
    serve_into(tmp_path / "data", records)
    assert monitor("journal", "export", "--data", "data", "--archive", "archive").status == 0
    whole, chosen = seal(tmp_path / "whole.jsonl", records).name, ("--manager", "default") * len(others)
    pages = {date: page(date, whole, *chosen) for date in ("2026-03-02", *DATES, "2026-03-08")}
    for date, expected in pages.items():
        assert page(date, "--data", "data", *chosen) == page(date, "archive", *chosen) == expected, date
    assert BY_STATEMENT in pages[TODAY] and "It corrects one" in pages[TODAY] and ">4.00%<" in pages[TODAY]
    assert "No statement of 2026-03-04" in pages[DATES[1]]
    assert "The statement of 2026-03-08 arrived" in pages["2026-03-08"]


def test_the_journal_in_kafka_gives_it_too(connection, tmp_path, page):
    events = [*opening(), {"type": "day", "date": DATES[1]}, statement(TODAY)]
    records = [journal.encode(journal.Mark(2, 4)), *marked((2, events))[1:]]
    with Rig(connection, tmp_path) as rig:
        rig.put("journal", records, partition=journal.partition_of("default", 4))
    assert BY_STATEMENT in page(TODAY, *flags(connection))


def test_a_day_of_version_1_keeps_its_report(tmp_path, page):
    archive = seal(tmp_path / "a.jsonl", marked((1, [*opening(), *LATER])))
    short = seal(tmp_path / "b.jsonl", marked((1, [*opening(), *LATER[:1]])))
    assert page(TODAY, archive) == page(TODAY, short)
    assert "the latest statement, with later fills" in page(TODAY, archive)
    assert "Cash ladder" not in page(TODAY, archive)


def test_a_statement_that_came_after_an_upgrade_is_in_the_report_of_its_day_before_it(tmp_path, page):
    second = {**opening()[-2], "id": "F2"}
    old = [*opening(), second, *day(DATES[1]), statement(TODAY, 70_000_000, fund="F2")]
    written = page(TODAY, seal(tmp_path / "a.jsonl", marked((1, old), (2, [statement(TODAY)]))))
    assert written.count(BY_STATEMENT) == 2 and ">4.00%<" in written and ">7.00%<" in written
    assert "Recorded on 2026-03-04, when the statement came" in written
    assert "Cash ladder" not in written  # Version 1 kept none, so an empty one would mislead.
