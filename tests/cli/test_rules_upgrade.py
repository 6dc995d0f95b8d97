"""`monitor rules upgrade`, and the notice in `monitor status`."""

import orjson
import pytest

from monitor.rules.shipped import rulebook_file, shipped_rulebook
from tests.rules.upgrades.pinned import LEVERAGE, SHIPPED, first_texts, fund, pinned_archive, rulebook
from tests.support.events import opening
from tests.support.releases import left_behind
from tests.web.signatures import FOUR_EYES

OLD_TEXT = first_texts()[rulebook_file(SHIPPED)]
EDITED = OLD_TEXT.replace('max = "3%"', 'max = "2%"')


@pytest.fixture
def history(tmp_path):
    def write(*events, since=()):
        (tmp_path / "history").write_bytes(pinned_archive(*events, since=since))
        return "history"

    return write


@pytest.fixture
def first_archive(save):
    return save(left_behind("archive"), "archive.jsonl")


def test_the_first_releases_archive_shows_the_difference_and_gives_the_event(
    monitor, first_archive, tmp_path
):
    source = (first_archive, "--manager", "north")
    notice = "Newer rules debang-xintianli would change in cash-floor, leverage, collateral-cover: see `mon"
    assert notice in monitor("status", *source, "--format", "table").words

    result = monitor("rules", "upgrade", *source, "--format", "table", "-o", "upgrade.jsonl")

    assert result.status == 0
    assert "leverage changed Leverage 杠杆上限 F1 was: total_assets: at most 140% of NAV" in result.words
    assert "value: total_assets → gross_assets" in result.words
    assert "collateral-cover added" in result.words
    assert "undo any later edit" in result.err and "start this one before you publish" in result.err
    assert orjson.loads((tmp_path / "upgrade.jsonl").read_bytes()) == {
        "type": "rulebook",
        "manager": "north",
        "name": SHIPPED,
        "text": shipped_rulebook(SHIPPED).text,
    }


def test_shipped_and_own_rulebooks_are_upgraded_once_and_the_notice_goes(monitor, history):
    before = (rulebook(LEVERAGE), fund("F", "fair-treatment", SHIPPED), fund("G", "house"))
    plans = {plan["rulebook"]: plan for plan in monitor("rules", "upgrade", history(*before)).lines}
    events = monitor("rules", "upgrade", "history", "--format", "event").lines

    assert {name: plan["text"] for name, plan in plans.items() if plan["new_version"]} == {
        SHIPPED: "shipped",
        "house": "own",
    }
    [change] = plans["house"]["rules"]
    assert change["differences"] == [{"field": "value", "was": "total_assets", "now": "gross_assets"}]
    assert [(event["name"], event["text"] == LEVERAGE) for event in events] == [
        (SHIPPED, False),
        ("house", True),
    ]
    funds = monitor("status", history(*before, since=events)).lines
    assert [book for each in funds for book in each["rulebooks"]] == [
        {"name": name, "version": plan["new_version"] or plan["version"], "upgrade": None}
        for name, plan in ((name, plans[name]) for name in ("fair-treatment", SHIPPED, "house"))
    ]
    again = monitor("rules", "upgrade", "history", "--format", "event", "-o", "none.jsonl")
    assert (again.status, again.out, again.err) == (
        0,
        "",
        "There is nothing to send, so no file was written.\n",
    )


def test_an_edited_text_is_kept_and_what_the_shipped_one_has_besides_is_shown(monitor, history):
    before = (rulebook(EDITED, SHIPPED), fund("F", SHIPPED))
    result = monitor("rules", "upgrade", history(*before), "--format", "event")

    assert result.json["text"] == EDITED != OLD_TEXT
    assert "is kept; the shipped one differs in warrants, collateral-cover" in result.err
    words = monitor("rules", "upgrade", history(*before, since=result.lines), "--format", "table").words
    assert "Upgrade none is needed What would also change with --take-shipped debang-xintianli" in words
    assert "max: 2% → 3%" in words
    assert monitor("status", "history").json["rulebooks"][0]["upgrade"] is None


def test_edits_are_discarded_only_by_name_and_with_a_warning(monitor, history):
    source = history(rulebook(EDITED, SHIPPED), fund("F", SHIPPED))
    result = monitor("rules", "upgrade", source, "--take-shipped", SHIPPED, "--format", "event")
    plan = monitor("rules", "upgrade", source, "--take-shipped", SHIPPED).json

    assert result.json["text"] == shipped_rulebook(SHIPPED).text
    assert "discards the firm's edits" in result.err
    assert [each["rule"] for each in plan["rules"]] == [
        "cash-floor",
        "warrants",
        "leverage",
        "collateral-cover",
    ]


def test_a_text_that_does_not_suit_the_templates_gets_no_event_and_the_others_do(monitor, history):
    text = '[sets]\ngross_assets = { kind = "abs" }\n' + LEVERAGE
    source = history(rulebook(text), fund("F", SHIPPED, "house"))
    result = monitor("rules", "upgrade", source, "--format", "event")

    assert (result.status, result.json["name"]) == (1, SHIPPED)
    assert "'house' gets no event" in result.err and "would read the set 'gross_assets'" in result.err
    assert "house does not suit this release's" in monitor("status", source, "--format", "table").words
    assert monitor("rules", "upgrade", source, "--rulebook", SHIPPED).status == 0


def test_a_rule_is_shown_with_the_set_that_changed_and_a_firms_title_stays_text(monitor, history):
    text = OLD_TEXT + '[sets.short_government]\nkind = "treasury"\n'
    source = history(
        rulebook(text + LEVERAGE.replace("rules.leverage", "rules.x") + r'title = "[red]\u001b"', SHIPPED)
    )
    words = monitor("rules", "upgrade", source, "--format", "table").words

    assert "sets.short_government: (kind = treasury) → (kind = treasury, local_government;" in words
    assert r"x changed [red]\x1b 杠杆上限 no fund" in words
    assert "x removed" in words


def test_bare_events_are_said_to_show_nothing_that_is_pinned(monitor, save):
    result = monitor("rules", "upgrade", save(opening()))
    assert (result.status, result.json["new_version"]) == (0, None)
    assert "for those pinned, read the journal" in result.err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--rulebook", "huose"], "no rulebook 'huose': did you mean 'house'?"),
        (["--take-shipped", "statutory"], "no rulebook 'statutory'"),
        (["--take-shipped", "house"], "'house' is the firm's own"),
        (["-o", "history"], "history already exists"),
        (["-o", "nowhere/events.jsonl"], "cannot write nowhere/events.jsonl: No such file"),
        (["-o", "-"], "use --format event"),
        (["--manager", "south"], "no manager 'south'"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(monitor, history, tmp_path, words, cause):
    before = (tmp_path / history(rulebook(LEVERAGE), fund("F", "house"))).read_bytes()
    result = monitor("rules", "upgrade", "history", *words)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_manager_with_no_rulebook_is_told_so(monitor, history):
    assert "has no rulebook" in monitor("rules", "upgrade", history()).err


def test_under_four_eyes_the_events_are_signed_and_said_to_be_proposals(monitor, history):
    source = history(rulebook(LEVERAGE), fund("G", "house"), since=[FOUR_EYES])
    assert "a reject without --by" in monitor("rules", "upgrade", source).err

    result = monitor(
        "rules", "upgrade", source, "--format", "event", "--by", "Wang", "--reason", "New release"
    )

    assert (result.json["by"], result.json["reason"]) == ("Wang", "New release")
    assert result.err.endswith("only a proposal until it is reviewed.\n")
