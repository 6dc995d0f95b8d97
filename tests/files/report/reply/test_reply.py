"""The draft of a reply says what the case says, and leaves blanks for the rest."""

import html
import re

import openpyxl
import pytest

from tests.files.report.firm import AWKWARD, HOUSE, SHOWN, Firm
from tests.support.commands import monitor, save  # noqa: F401


@pytest.fixture
def firm():
    firm = Firm()
    firm.price(110)
    return firm


@pytest.fixture
def draft(firm, monitor, save, tmp_path):  # noqa: F811
    def write(*options, case="1"):
        """Its text, which the page and the sheet agree on."""
        result = monitor(
            "report", save(firm.events), "--reply", case, "-o", "r.html", "-o", "r.xlsx", *options
        )
        assert result.status == 0, result.err
        body = (tmp_path / "r.html").read_text("utf-8").partition("<body>")[2]
        text = html.unescape(re.sub("<[^>]+>", "", re.sub("</(p|h.|th|td)>", "\n", body)))
        cells = [
            cell for row in openpyxl.load_workbook(tmp_path / "r.xlsx").active for cell in row if cell.value
        ]
        assert {cell.data_type for cell in cells} == {"s"}
        assert "".join(text.split()) == "".join("".join(cell.value for cell in cells).split())
        return text

    return write


def blanks(text):
    return re.findall(r"\[([^]]+) _+\]", text)


def test_an_open_breach_has_its_limit_figures_cause_notes_and_deadline(firm, draft):
    firm.do("party", id="BANK", name="The Custodian Bank Ltd")
    firm.case(notice="2026-03-03", owner="Li Wei", note="Buying has stopped.")
    firm.day("2026-03-04")
    firm.price(108)

    text = draft()

    for said in (
        "DRAFT",
        "notice on\nBond Fund",
        "To The Custodian Bank Ltd:",
        "your notice of 2026-03-03",
        "≤ 10% of NAV",
        "3.1(2) of the rulebook house",
        "Recorded, 2026-03-03\n10.35%: 104,500,000.00 yuan against a base of 1,009,500,000.00 yuan",
        "Latest, 2026-03-04\n10.18%",
        "A 25 Acme 01: quantity 950,000, value 102,600,000.00 yuan",
        "classes the breach as passive",
        "2026-03-03 Wang\nBuying has stopped.",
        "is 2026-03-17. As of 2026-03-04 the breach is still open.",
        "Contact: Li Wei.",
        "The reply is due by 2026-03-04.",
    ):
        assert said in text
    assert blanks(text) == [
        *(
            "number",
            "number",
            "how it arose",
            "measures",
            "date",
            "evidence, if any",
            "manager's name",
            "date",
        )
    ]


def test_what_the_record_lacks_is_a_blank(firm, draft):
    firm.fund(rulebooks=["house"])

    text = draft()

    assert "To [custodian's name ________]:" in text
    assert "your notice of [date ________]" in text
    assert "Measures taken and planned: [measures ________]" in text
    assert "No notice is on record." in text


@pytest.mark.parametrize(("date", "said"), [("2026-03-17", "within"), ("2026-03-18", "after")])
def test_a_cure_is_within_the_deadline_or_after_it(firm, draft, date, said):
    firm.day(date)
    firm.price(100)

    text = draft()

    assert f"The limit was met again on {date}, at new prices. That was {said} the deadline." in text
    assert "We expect to cure" not in text
    assert "As of 2026-03-03 the breach is still open" in draft("--date", "2026-03-03")


def test_a_breach_that_closed_because_its_rule_went_is_not_said_to_be_cured(firm, draft):
    firm.rulebook(HOUSE.replace("rules.issuer", "rules.other").replace('"3.1(2)"', '"3.1(2)"\nmax = "50%"'))

    text = draft()

    assert "when the rule ceased to apply" in text
    assert "One issuer" in text
    assert "met again" not in text
    assert "the deadline." not in text


def test_a_breach_that_closed_because_its_cap_was_raised_says_so(firm, draft):
    firm.rulebook(HOUSE.replace('"3.1(2)"', '"3.1(2)"\nmax = "11%"'))

    text = draft()

    assert "≤ 10% of NAV → ≤ 11% of NAV" in text
    assert "under a limit or terms that had been changed" in text
    assert "One issuer [issuer] max: 10% → 11%" in text
    assert "within the deadline" not in text


def test_a_manager_wide_case_is_from_the_named_manager_about_all_its_funds(firm, draft):
    firm.rulebook('[rules.issue]\nuse = "manager-issue"\nclause = "4"', "shared")
    firm.fund(rulebooks=["house", "shared"])
    firm.do("instrument", id="A", patch=True, issue_size=5 * 10**6)
    firm.do("party", id="north", name="北方基金管理有限公司")
    firm.events = [each | {"manager": "north"} for each in firm.events]

    text = draft("--language", "zh", case="2")

    assert "关于本公司旗下基金\n投资监督提示函的回函" in text
    assert "当前值 950,000 张（股），基数 5,000,000 张（股）" in text
    assert "基金管理人：北方基金管理有限公司" in text


def test_notes_stay_text_and_a_long_one_is_whole(firm, draft, tmp_path):
    firm.case(note=AWKWARD, by="=Wang")
    firm.case(note="很长的说明。" * 1500 + "[date ________]")

    text = draft()

    assert SHOWN in text
    assert "很长的说明。" * 1500 in text
    assert "说明。[date ________]</td>" in (tmp_path / "r.html").read_text("utf-8")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").active
    assert (sheet.page_setup.orientation, max(row.height for row in sheet.row_dimensions.values()) < 409) == (
        "portrait",
        True,
    )


def test_the_same_events_give_the_same_bytes(draft, tmp_path):
    def files():
        draft()
        return [(tmp_path / name).read_bytes() for name in ("r.html", "r.xlsx")]

    assert files() == files()
