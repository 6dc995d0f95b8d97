"""A period's report from every source of history, and across versions of the engine."""

import pytest

from tests.files.report.firm import HOUSE, Firm
from tests.files.report.reading import picked, tables
from tests.history.test_across_versions import marked
from tests.history.test_archive import seal
from tests.support.days import serve_into


@pytest.fixture
def report(monitor, tmp_path):
    def write(*words):
        result = monitor("report", "-o", "r.html", "-o", "r.xlsx", *words)
        assert result.status == 0, result.err
        return (tmp_path / "r.html").read_text("utf-8"), (tmp_path / "r.xlsx").read_bytes()

    return write


@pytest.fixture
def sheets(report, tmp_path):
    def write(stretches, *words):
        page, _ = report(seal(tmp_path / "a.jsonl", marked(*stretches)), *words)
        return page, tables(tmp_path / "r.xlsx")

    return write


def test_a_folder_and_an_archive_give_the_bytes_of_a_whole_replay(monitor, report, tmp_path):
    firm = Firm("2026-02-26", "2026-02-25")
    firm.price(110)
    firm.day("2026-02-27")
    firm.four_eyes()
    proposed = firm.do("list", name="pool", add=["A"], by="Wang")
    firm.day("2026-03-02")
    firm.review(proposed)
    firm.case(notice="2026-03-02", note="Seen")
    firm.price(100)
    firm.day("2026-03-31")
    firm.trade("busted", "buy", "REL", 10)
    firm.day("2026-04-01")
    firm.do("bust", id="b", fill="busted", date="2026-03-31")
    firm.trade("late", "buy", "REL", 10, date="2026-03-31")
    firm.day("2026-04-02")
    firm.day("2026-04-03")
    firm.state("2026-03-31", A=104)
    firm.day("2026-04-07")
    records = marked((2, firm.events))
    serve_into(tmp_path / "data", records)
    assert monitor("journal", "export", "--data", "data", "--archive", "archive").status == 0
    whole = seal(tmp_path / "whole.jsonl", records)

    for asked in (
        ["--from", "2026-04-02"],
        ["--reply", "1"],
        ["--date", "2026-03-02"],
        ["--period", "2026-03"],
    ):
        assert report(whole, *asked) == report("--data", "data", *asked) == report("archive", *asked), asked

    march = tables(tmp_path / "r.xlsx")
    assert picked(march["Breach register"], "Opened", "Status") == [
        ("2026-02-26", "Closed in time"),
        ("2026-03-31", "Open"),
    ]
    assert picked(march["Related-party trades"], "Fill") == [("late",)]


def test_a_period_of_version_1_is_put_together_from_its_outputs(sheets):
    firm = Firm("2026-02-27", "2026-02-26")
    firm.price(110)
    firm.day("2026-03-02")
    firm.price(100)
    firm.price(111)
    firm.day("2026-03-03")
    firm.trade("cure", "sell", "A", 200_000, price=111)
    firm.day("2026-03-04")
    firm.order("buy", "REL", 10**6, id="o")
    firm.approve("o", override=["issuer"])
    firm.fill("o", 10**6)
    firm.do("list", name="related_parties", entries=["PARENT"])
    firm.do("list", name="related_parties", entries=["OTHER"])
    firm.day("2026-03-05")
    firm.rulebook(HOUSE.replace("rules.issuer", "rules.other").replace('"3.1(2)"', '"3.1(2)"\nmax = "50%"'))
    firm.refuse("rulebook", name="house", text="not TOML")

    page, found = sheets([(1, firm.events)], "--period", "2026-03")

    assert picked(
        found["Breach register"], "Case", "Rule", "Cause", "Opened", "Closed", "Cure and remarks"
    ) == [
        (
            *(None, "One issuer [issuer]\n3.1(2)", "Passive", "2026-02-27", "2026-03-03"),
            "Within the limit again, after a fill\nIts figures are those of the period's start",
        ),
        (
            None,
            "One issuer [issuer]\n3.1(2)",
            "Active",
            "2026-03-04",
            "2026-03-05",
            "The rule no longer applied",
        ),
    ]
    assert [row["Step"] for row in found["Case records"]][:3] == ["Closed", "Reopened", "Closed"]
    assert picked(found["Changes of controls"], "What", "By") == [
        ("Override: o\nFund: F", "compliance"),
        ("List: related_parties\nAll funds", "Not recorded"),
        ("Rulebook: house", "Not recorded"),
    ]
    assert found["Changes of controls"][1]["Difference"] == "Added (1): OTHER\nRemoved (1): PARENT"
    assert picked(found["Related-party trades"], "Approval") == [
        ("Approved by compliance on 2026-03-04: agreed",)
    ]
    assert found["Highest use of limits"][0]["Group"] == "PARENT"
    assert "no authors of terms, rulebooks or lists" in page


def test_a_breach_that_is_open_at_an_upgrade_is_one_row_with_its_whole_record(sheets):
    firm = Firm("2026-02-27", "2026-02-26")
    firm.day("2026-03-02")
    firm.price(110)
    firm.day("2026-03-03")
    firm.do("list", name="pool", entries=["A"])
    upgrade = len(firm.events)
    firm.do("list", name="pool", add=["B"], by="Wang")
    firm.case(note="Seen")
    firm.day("2026-04-01")
    firm.price(100)
    stretches = [(1, firm.events[:upgrade]), (2, firm.events[upgrade:])]

    page, march = sheets(stretches, "--period", "2026-03")
    _, april = sheets(stretches, "--period", "2026-04")
    _, day = sheets(stretches, "--date", "2026-03-03")
    _, earlier = sheets(stretches, "--date", "2026-03-02")

    assert picked(march["Breach register"], "Case", "Opened", "Ratio") == [("1", "2026-03-02", 0.103517)]
    assert picked(march["Case records"], "Step") == [("Recorded",), ("Entry",)]
    assert f"It decided until event {upgrade}, on 2026-03-03" in page
    assert picked(april["Breach register"], "Ratio", "Status") == [(0.103517, "Closed late")]
    for found in (march, day):
        assert picked(found["Changes of controls"], "By") == [("Not recorded",), ("Wang",)]
    assert "Changes of controls" not in earlier
    assert "Case" not in earlier["Breaches"][0]
