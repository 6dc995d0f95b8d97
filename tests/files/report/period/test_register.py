"""A period's breaches, notices and records."""

import pytest

from tests.files.report.firm import AWKWARD, HOUSE, SHOWN, Firm

REGISTER = "Breach register"
CURE = "Cure and remarks"


@pytest.fixture
def firm():
    return Firm("2026-02-26", "2026-02-25")


@pytest.fixture
def month(firm, written):
    return lambda period="2026-03", *options: written(firm, None, "--period", period, *options)


def test_each_month_has_the_breaches_that_were_open_in_it_as_they_stood_at_its_end(firm, month):
    firm.price(110)
    firm.price(100)
    firm.day("2026-02-27")
    firm.price(120)
    firm.day("2026-03-02")
    firm.trade("s", "sell", "A", 200_000, price=120)
    firm.day("2026-03-03")
    firm.trade("b", "buy", "A", 200_000, price=120)
    firm.day("2026-03-31")
    firm.day("2026-04-01")
    firm.price(100)

    columns = "Case", "Cause", "Opened", "Closed", CURE, "Status"
    assert month("2026-02").rows(REGISTER, *columns) == [
        (
            "1",
            "Passive",
            "2026-02-26",
            "2026-02-26",
            "Within the limit again, at new prices",
            "Closed in time",
        ),
        ("2", "Passive", "2026-02-27", None, None, "Open"),
    ]
    assert month().rows(REGISTER, *columns) == [
        (
            "2",
            "Passive",
            "2026-02-27",
            "2026-03-02",
            "Within the limit again, after a fill",
            "Closed in time",
        ),
        ("3", "Active", "2026-03-03", None, None, "Overdue"),
    ]
    assert month().rows(REGISTER, "Ratio", "Limit")[0] == (0.111874, "≤ 10% of NAV")
    assert month("2026-04").rows(REGISTER, "Case", "Status") == [("3", "Closed late")]
    assert month("2026-Q1").heading["Breaches"] == (
        "3 in all: 1 open, of which 1 overdue; 2 closed, of which 0 after the deadline"
    )


def test_one_that_closes_as_its_rule_goes_or_its_cap_rises_is_not_called_cured_in_time(firm, month):
    firm.day("2026-03-02")
    firm.price(110)
    firm.rulebook(HOUSE.replace('"3.1(2)"', '"3.1(2)"\nmax = "11%"'))
    firm.day("2026-03-03")
    firm.price(130)
    firm.rulebook(HOUSE.replace("rules.issuer", "rules.other").replace('"3.1(2)"', '"3.1(2)"\nmax = "50%"'))

    assert month().rows(REGISTER, "Rule", "Limit", CURE, "Status") == [
        (
            "One issuer [issuer]\n3.1(2)",
            "≤ 10% of NAV",
            "Closed by a change of the limit or its terms",
            "Closed",
        ),
        ("One issuer [issuer]\n3.1(2)", "≤ 11% of NAV", "The rule no longer applied", "Closed"),
    ]


def test_the_last_statement_opens_a_breach_of_the_period_when_it_comes_later(firm, month):
    firm.day("2026-03-31")
    firm.day("2026-04-01")
    assert month().sheets[REGISTER] == []
    assert "0 of 1 funds have one of 2026-03-31" in month().heading["Statements"]

    firm.state("2026-03-31", A=104)

    assert month().rows(REGISTER, "Case", "Opened", "Ratio", CURE, "Status") == [
        ("1", "2026-03-31", 0.104, "Recorded on 2026-04-01, when the statement of 2026-03-31 came", "Open")
    ]
    assert "1 of 1 funds" in month().heading["Statements"]

    firm.state("2026-03-31", A=96)

    assert month().sheets[REGISTER] == []
    assert month().rows("Highest use of limits", "Highest use")[0] == (0.96,)


def test_a_later_statement_opens_none_of_the_period(firm, month):
    firm.day("2026-03-31")
    firm.day("2026-04-01")
    firm.day("2026-04-02")
    firm.state("2026-04-01", A=104)

    assert month().sheets[REGISTER] == []


def test_each_notice_has_its_own_reply_and_one_to_a_closed_breach_keeps_that_in_the_register(firm, month):
    firm.price(110)
    firm.case(notice="2026-02-26", replied="2026-02-26", owner="Wang")
    firm.price(100)
    for date, entry in {
        "02": "notice",
        "03": "replied",
        "04": "notice",
        "09": "replied",
        "10": "notice",
    }.items():
        firm.day(f"2026-03-{date}")
        firm.case(**{entry: f"2026-03-{date}"})
    waiting = month()
    firm.day("2026-03-12")

    assert month().rows("Notices and replies", "Notice", "Reply due", "Replied", "Status") == [
        ("2026-03-02", "2026-03-03", "2026-03-03", "Answered in time"),
        ("2026-03-04", "2026-03-05", "2026-03-09", "Answered late"),
        ("2026-03-10", "2026-03-11", None, "Reply overdue"),
    ]
    assert waiting.rows("Notices and replies", "Status")[-1] == ("Awaits a reply",)
    assert waiting.rows(REGISTER, "Status") == [("Closed earlier",)]
    assert waiting.heading["Notices"] == "3 from custodians: 1 answered in time, 1 late, 1 not yet"


def test_a_record_has_every_step_and_a_note_stays_text(firm, month):
    firm.day("2026-03-02")
    firm.price(110)
    firm.case(note=AWKWARD)
    firm.trade("b", "buy", "A", 10)
    firm.day("2026-03-03")

    report = month()

    steps = report.rows("Case records", "Step", "By", "Detail")
    assert [step[0] for step in steps] == ["Recorded", "Entry", "Turned active", "Overdue"]
    assert steps[1] == ("Entry", "Wang", f"Note: {SHOWN}")
    assert "104,500,000.00 yuan against a base of 1,009,500,000.00 yuan" in steps[0][2]
    assert report.rows(REGISTER, CURE) == [("It was passive until 2026-03-02",)]
    assert "<b>" not in report.page


def test_a_funds_register_has_the_manager_wide_breaches_and_no_other_funds(firm, month):
    firm.rulebook('[rules.issue]\nuse = "manager-issue"\nclause = "4"', "shared")
    firm.fund("G", ["house", "shared"], custodian="BANK")
    firm.state("2026-02-25", "G", A=110)
    firm.day("2026-03-02")
    firm.do("instrument", id="A", patch=True, issue_size=10**7)

    assert [row[0] for row in month().rows(REGISTER, "Fund")] == ["G", "Manager-wide"]
    ((rule,),) = month("2026-03", "--fund", "F").rows(REGISTER, "Rule")
    assert rule.endswith("[issue]\nManager-wide\n4\nshared")
