"""`monitor controls` and `monitor breaches`."""

import pytest
from rich.cells import cell_len

from tests.engine.views.controls.reading import SAMPLE
from tests.files.test_docs import blocks, run_page
from tests.history.test_across_versions import marked
from tests.history.test_archive import seal
from tests.support.commands import HOUSE
from tests.support.events import fill, opening
from tests.support.world import TODAY

__all__ = ["run_page"]

HOSTILE = "[red]\x1b[2J{x}"


def test_a_past_day_or_event_is_replayed(monitor):
    def count(*flags):
        return monitor("controls", "list", "counterparties", SAMPLE, *flags).json["count"]

    assert [count(), count("--on", "2026-03-02"), count("--at", 13), count("--at", 14)] == [3, 2, 2, 3]
    assert [count("--on", "2026-04-01"), count("--on", "2026-04-01", "--at", 14)] == [2, 3]


def test_version_1s_history_is_read_from_an_archive(monitor, tmp_path):
    old = [*opening(), {"type": "list", "name": "pool", "entries": ["A"]}, fill("f", 500_000)]
    new = [{"type": "day", "date": "2026-03-04"}, {"type": "list", "name": "pool", "add": ["B"], "by": "li"}]
    archive = seal(tmp_path / "archive.jsonl", marked((1, old), (2, new)))

    def authors(*flags):
        entries = monitor("controls", "list", "pool", archive, *flags).json["entries"]
        return {each["id"]: each["added"] and each["added"]["by"] for each in entries}

    assert (authors("--on", TODAY), authors()) == ({"A": None}, {"A": None, "B": "li"})
    then, now = monitor("breaches", archive, "--at", len(old)).json, monitor("breaches", archive).json
    assert (then["has_records"], now["has_records"]) == (False, True)
    assert then["cases"] == [now["cases"][0] | {"case": None, "overdue": False}]
    assert "kept no log" in monitor("breaches", archive, "--at", len(old), "--format", "table").words
    assert monitor("controls", "rulebook", "debang-xintianli", archive).json["versions"][0]["change"] is None


def test_a_table_has_a_page_and_json_has_every_row(monitor, save, world):
    world.do("list", name="pool", entries=[f"名 {number:04}" for number in range(1200)])
    words = ("controls", "list", "pool", save(world.events))

    table = monitor(*words, "--format", "table").words

    assert "There are 1,200 rows. For the next, add --after='名 0099'" in table
    assert len(monitor(*words).json["entries"]) == 1200
    assert monitor(*words, "--after=名 0099", "--limit", 1).json["entries"][0]["id"] == "名 0100"


def test_a_rulebooks_text_comes_out_as_it_went_in(monitor, save, world):
    assert monitor("controls", "rulebook", "house", save(world.events), "--text").out == HOUSE


def test_on_every_page_users_text_stays_text_and_chinese_keeps_its_columns(monitor, save, world):
    signed, long = {"by": HOSTILE, "reason": HOSTILE}, "很长的中文名称" * 12
    world.instrument("A", issuer=HOSTILE)
    world.order("buy", "A", 1000, id=HOSTILE)
    world.do(
        "list",
        name=HOSTILE,
        entries=[HOSTILE, long],
        confirmation={"reference": HOSTILE, "date": TODAY},
        **signed,
    )
    text = 'title = "[red]\\u001b[2J{x}"\n' + HOUSE.replace(
        '"house 1"', '"house 1"\nmax = "5%"\ntitle = "[red]\\u001b[2J{x}"'
    )
    change = world.do("rulebook", name="house", text=text, **signed)[0]["change"]
    world.fund(rulebooks=["house"], name=HOSTILE, **signed)
    world.do("waiver", id=HOSTILE, fund="F", rule="related", from_=TODAY, until=TODAY, **signed)
    world.do(
        "case", fund="F", rule="issuer", group=HOSTILE, owner=HOSTILE, note=f"{HOSTILE}\n{long}", **signed
    )
    world.do("policy", four_eyes=True, **signed)
    proposal = world.do("rulebook", name="house", text=HOUSE, **signed)[0]["change"]
    path = save(world.events)

    subjects = [(name,) for name in ("lists", "funds", "waivers", "changes", "proposals", "policy")]
    subjects += [("list", HOSTILE), ("rulebook", "house"), ("difference", "house"), ("fund", "F")]
    subjects += [("change", change), ("proposal", proposal)]
    for words in (*(("controls", *each) for each in subjects), ("breaches",), ("breaches", "--case", 1)):
        page = monitor(*words, path, "--format", "table")
        assert (words, "[red]\\x1b[2J{x}" in page.out, "\x1b" in page.out) == (words, True, False)
        assert max(map(cell_len, page.out.splitlines())) <= 120


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("controls", "list", "counterparty"), "did you mean 'counterparties'"),
        (("controls", "fund", "F1", "--on", "2020-01-01"), "on 2020-01-01, there is no fund 'F1'"),
        (("controls", "changes", "--limit", "0"), "limit must be a whole number"),
        (("controls", "fund", "F2"), "there is no fund 'F2'"),
        (("breaches", "--case", "1", "--awaits-reply"), "does not go with --awaits-reply"),
    ],
)
def test_a_slip_is_told_with_its_cause(monitor, words, cause):
    done = monitor(*words, SAMPLE)
    assert (done.status, cause in done.err) == (2, True)


def test_the_manuals_examples_run_and_show_what_it_says(run_page):
    shown = " ".join(run_page("controls.md").stdout.split())
    for line in "".join(blocks("controls.md", "text")).splitlines():
        assert " ".join(line.split()) in shown
