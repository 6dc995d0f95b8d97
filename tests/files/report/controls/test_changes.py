"""The daily report's changes of controls, and what four eyes and cases add to its other sections."""

import openpyxl
import pytest

from monitor.files.report.document import MAX_TEXT
from tests.files.report.firm import AWKWARD, HOUSE, SHOWN, Firm

DAY, CHANGES = "2026-03-04", "Changes of controls"
SIGNED = {"by": "Wang", "reason": "Asked for"}
WAIVER = {"id": "w", "fund": "F", "rule": "issuer", "from_": DAY, "until": "2026-03-09", **SIGNED}


@pytest.fixture
def firm():
    firm = Firm()
    firm.four_eyes()
    firm.day(DAY)
    return firm


def test_a_cap_that_is_raised_and_put_back_shows_twice_with_both_names(firm, written):
    firm.review(
        firm.do("rulebook", name="house", text=HOUSE.replace('"3.1(2)"', '"3.1(2)"\nmax = "100%"'), **SIGNED)
    )
    firm.review(firm.do("rulebook", name="house", text=HOUSE, **SIGNED))

    raised, restored = written(firm, DAY).sheets[CHANGES]

    assert "Changed (1): One issuer [issuer]" in raised["Difference"]
    assert "One issuer [issuer] max: 10% → 100%" in raised["Difference"]
    assert "One issuer [issuer] max: 100% → 10%" in restored["Difference"]
    assert [raised[column] for column in ("What", "By", "Reason given", "Second signature", "Status")] == [
        *("Rulebook: house", "Wang", "Asked for", "Li Wei: Checked", "Applied")
    ]


def test_proposals_are_applied_refused_or_pending_and_what_changed_nothing_is_left_out(firm, written):
    letter = {"reference": "托管〔2026〕12号", "date": "2026-03-05"}
    approved = firm.do("list", name="counterparties", add=["X"], **SIGNED)
    firm.do("list", name="pool", entries=["A"], fund="F", effective="2026-04-01", **SIGNED)
    firm.day("2026-03-05")
    firm.review(approved, confirmation=letter)
    firm.review(firm.do("list", name="related_parties", remove=["PARENT"], **SIGNED), False, reason="No")
    firm.review(firm.do("rulebook", name="house", text=HOUSE, **SIGNED))
    firm.do("list", name="related_parties", add=["PARENT"])
    firm.do("list", name="restricted", add=["Z"])

    before, report = written(firm, DAY), written(firm, "2026-03-05")

    assert before.rows(CHANGES, "Status") == [("Pending",)] * 2
    assert report.rows(CHANGES, "What", "By", "Second signature", "Custodian's confirmation", "Status") == [
        ("List: pool\nFund: F\nIn force from 2026-04-01", "Wang", None, None, "Pending"),
        (
            "List: counterparties\nAll funds",
            "Wang",
            "Li Wei: Checked",
            "托管〔2026〕12号\n2026-03-05",
            "Applied",
        ),
        ("List: related_parties\nAll funds", "Wang", "Li Wei: No", None, "Refused"),
        ("List: restricted\nAll funds", "Not named", None, None, "Applied"),
    ]
    assert report.sheets[CHANGES][2]["Difference"] == "Removed (1): PARENT"
    assert report.heading["Controls"] == "Changes: 2 applied, 1 refused, 1 pending. Four eyes is on."


def test_a_proposal_that_was_overtaken_says_so_in_chinese(firm, written):
    firm.do("list", name="related_parties", entries=[], **SIGNED)
    firm.do("list", name="related_parties", add=["OTHER"])

    (pending, _) = written(firm, DAY, "--language", "zh").rows("控制变更", "变更内容", "状态")

    assert pending[1] == "待复核"
    assert pending[0].startswith("删除 2 项：PARENT, OTHER\n现无法批准：")
    assert "changed" not in pending[0]


def test_one_funds_report_has_its_own_changes_and_the_managers(written):
    firm = Firm()
    firm.fund("G", ["house"])
    firm.day(DAY)
    for fund in ("F", "G", None):
        firm.do("list", name="pool", add=["A"], **({"fund": fund} if fund else {}))

    assert written(firm, DAY, "--fund", "f").rows(CHANGES, "What") == [
        ("List: pool\nFund: F",),
        ("List: pool\nAll funds",),
    ]


def test_what_was_set_up_before_the_first_day_is_in_that_days_report_alone(written):
    firm = Firm()
    firm.events.insert(0, {"type": "list", "name": "pool", "entries": ["A"]})
    firm.day(DAY)

    assert written(firm, "2026-03-03").rows(CHANGES, "When", "Change")[0] == ("Before day one", "1")
    assert written(firm, DAY).sheets[CHANGES] == []


def test_a_long_list_is_counted_whole_and_named_in_part(written):
    firm = Firm()
    firm.do("list", name="pool", entries=[f"n{number}" for number in range(10_000)])

    (difference,) = written(firm, "2026-03-03").rows(CHANGES, "Difference")[-1]

    assert difference.startswith("Added (10000): n0, n1, ")
    assert "n99, and 9,900 more" in difference


def test_an_override_that_is_decided_at_its_review_has_both_names(firm, written):
    firm.order("buy", "A", 100_000, id="o")
    proposed = firm.approve("o", override=["issuer"], **SIGNED)
    assert written(firm, DAY).sheets["Approvals and overrides"] == []
    firm.review(proposed)

    report = written(firm, DAY)

    columns = "Order", "Quantity", "By", "Reason given", "Second signature", "Rules overridden", "Verdict"
    assert report.rows("Approvals and overrides", *columns) == [
        ("o", 100_000, "Wang", "Asked for", "Li Wei: Checked", "One issuer [issuer]", "Pass")
    ]
    assert report.rows("Blocked and held orders", "Verdict") == [("Block\n→ Pass",)]


def test_a_resume_is_listed_once_it_has_its_second_signature(firm, written):
    firm.do("halt", fund="F", **SIGNED)
    proposed = firm.do("resume", fund="F", **SIGNED)
    assert written(firm, DAY).rows("Halts and resumes", "Event", "Status") == [("Halt", "In force")]
    firm.review(proposed)

    assert written(firm, DAY).rows("Halts and resumes", "Event", "By", "Status") == [
        ("Halt", "Wang", "Lifted"),
        ("Resume", "Wang\nLi Wei", None),
    ]


def test_a_fund_observes_from_the_review_of_its_terms(firm, written):
    firm.review(firm.fund(rulebooks=["house"], mode="observe", **SIGNED))
    firm.order("buy", "A", 100_000)

    assert written(firm, DAY).rows("Observing, by fund", "Fund", "Would block") == [("F", 1)]


def test_a_waiver_of_one_group_names_it_and_marks_that_group_alone(firm, written):
    firm.review(firm.do("waiver", group="acme", **WAIVER))
    firm.do("price", prices={"A": 120, "REL": 700}, confirm=True)

    report = written(firm, DAY)

    assert report.rows("Waivers", "Group", "Status") == [("acme", "In force")]
    assert report.rows("Limits", "Group", "Status")[:2] == [
        ("PARENT", "Breach"),
        ("ACME", "Beyond the limit\nWaived"),
    ]


def test_a_waiver_of_a_rule_that_can_no_longer_be_waived_is_void(firm, written):
    firm.review(firm.do("waiver", **WAIVER))
    text = HOUSE.replace('"3.1(2)"', '"3.1(2)"\nwaivable = false')
    firm.review(firm.do("rulebook", name="house", text=text, **SIGNED))

    assert written(firm, DAY).rows("Waivers", "Group", "Status") == [("The whole rule", "Void: not waivable")]


def test_a_breach_has_its_case_and_stays_listed_until_its_notice_is_answered(firm, written):
    firm.price(110)
    firm.review(firm.case(opened="2026-03-02", cause="active", owner="Wang", notice=DAY))
    firm.day("2026-03-05")
    firm.price(100)
    firm.day("2026-03-06")
    firm.day("2026-03-09")
    firm.case(replied="2026-03-09")
    firm.day("2026-03-10")

    def row(date):
        return written(firm, date).rows("Breaches", "Case", "Owner", "Notice", "Reply", "Status")

    assert row(DAY) == [("1", "Wang", DAY, "Due\n2026-03-05", "Overdue")]
    assert written(firm, DAY).rows("Breaches", "Remark") == [
        (f"Corrected on {DAY} by Wang and Li Wei: Opened {DAY} → 2026-03-02, Cause Passive → Active",)
    ]
    assert row("2026-03-06") == [("1", "Wang", DAY, "Overdue: due\n2026-03-05", "Closed earlier")]
    assert written(firm, "2026-03-06").heading["Breaches"] == "0 open, of which 0 overdue; 0 closed today"
    assert row("2026-03-09") == [("1", "Wang", DAY, "2026-03-09\nAnswered late", "Closed earlier")]
    assert row("2026-03-10") == []


def test_a_reason_stays_text(firm, written, tmp_path):
    firm.do("halt", by="@Wang", reason=AWKWARD)

    report = written(firm, DAY)

    assert report.rows(CHANGES, "By", "Reason given") == [("@Wang", SHOWN)]
    assert {
        cell.data_type for row in openpyxl.load_workbook(tmp_path / "r.xlsx")[CHANGES] for cell in row
    } <= {"s", "n"}
    assert "=1+1 &lt;b&gt;&amp;amp;&lt;/b&gt; {0}\nsecond line\\x1b[2J\\u202e" in report.page
    assert "\x1b" not in report.page


def test_a_reason_too_long_for_a_row_goes_on_in_the_next_and_an_endless_one_is_cut(written):
    firm, reason = Firm(), "很长的理由，long words. " * 2000
    firm.do("waiver", **WAIVER | {"reason": reason})

    parts = [part for (part,) in written(firm, "2026-03-03").rows("Waivers", "Reason given")]

    assert "".join(parts) == f"{reason[:MAX_TEXT]} … ({len(reason) - MAX_TEXT:,} more characters)"
    assert max(map(len, parts)) < 25 * 60
