"""A period's highest use of limits, related-party trades, overrides, waivers and violations."""

import pytest

from tests.files.report.firm import HOUSE, Firm
from tests.support.world import MILLION

PEAKS, RELATED = "Highest use of limits", "Related-party trades"
SIGNED = {"by": "Wang", "reason": "Asked for"}


@pytest.fixture
def firm():
    return Firm()


@pytest.fixture
def month(firm, written):
    return lambda period="2026-03", *options: written(firm, None, "--period", period, *options)


def peak(report, number=0):
    return report.rows(PEAKS, "Group", "Highest use", "Date", "Book and moment", "Status")[number]


def test_a_peak_between_two_closes_is_found_after_its_fill(firm, month):
    firm.day("2026-03-04")
    firm.trade("b", "buy", "REL", 790_000)
    firm.trade("s", "sell", "REL", 790_000)
    firm.day("2026-03-05")

    assert peak(month()) == ("PARENT", 0.99, "2026-03-04", "Monitor, after a fill", "Near")


def test_a_price_counts_at_the_close_or_when_it_opens_a_breach(firm, month):
    firm.price(104)
    firm.price(102)
    firm.refuse("day", date="2027-01-04")
    firm.price(101)
    firm.day("2026-03-04")
    assert peak(month()) == ("ACME", 0.958589, "2026-03-03", "Monitor, at the close", "Near")

    firm.price(110)
    firm.price(100)
    assert peak(month()) == ("ACME", 1.035166, "2026-03-04", "Monitor, at a breach", "Beyond the limit")


def test_a_day_end_limit_counts_only_at_a_close(firm, month):
    repo = {"fund": "F", "side": "repo", "market": "sse", "maturity": "2026-03-10"}
    firm.do("fill", id="r", quantity=100 * MILLION, **repo)
    firm.do("fill", id="mistake", quantity=250 * MILLION, **repo)
    firm.do("bust", id="b", fill="mistake")
    firm.day("2026-03-04")
    firm.do("fill", id="unclosed", quantity=200 * MILLION, **repo)

    assert peak(month(), 1) == (None, 0.25, "2026-03-03", "Monitor, at the close", "OK")
    assert "That day is not closed" in month().heading["As of"]


def test_a_statement_counts_in_the_period_of_its_date(firm, month):
    firm.day("2026-03-31")
    firm.day("2026-04-01")
    firm.state("2026-03-31", A=98)
    firm.day("2026-04-02")
    firm.state("2026-04-01", A=90)

    columns = "Highest use", "Book and moment", "Highest in a statement", "That statement"
    assert month().rows(PEAKS, *columns)[0] == (0.98, "Statement", 0.98, "2026-03-31")
    assert month("2026-04").rows(PEAKS, *columns)[0] == (0.98, "Monitor, at the close", 0.9, "2026-04-01")


def test_use_is_against_the_limit_of_its_moment_and_says_if_that_was_waived(firm, month):
    firm.do(
        "waiver",
        id="w",
        fund="F",
        rule="issuer",
        group="ACME",
        from_="2026-03-03",
        until="2026-03-03",
        **SIGNED,
    )
    firm.trade("b", "buy", "A", 150_000)
    firm.rulebook(HOUSE.replace('"3.1(2)"', '"3.1(2)"\nmax = "100%"'))
    firm.day("2026-03-04")

    assert month().rows(PEAKS, "Limit", "Highest use", "Status")[0] == (
        "≤ 10% of NAV",
        1.1,
        "Beyond the limit\nWaived",
    )


def test_a_limit_that_could_not_be_judged_does_not_read_as_kept(firm, month):
    firm.do("instrument", id="A", kind="corporate", market="sse")
    firm.day("2026-03-04")
    firm.day("2026-03-05")

    assert month().rows(PEAKS, "Status")[0] == ("Missing data\nDays lacking data: 2",)


def test_a_related_fill_has_its_party_its_amount_and_its_approval(firm, month):
    firm.four_eyes()
    firm.order("buy", "REL", 1000, id="held")
    firm.approve("held", **SIGNED)
    firm.fill("held", 400, "101.5", id="f1")
    firm.order("buy", "GOV", 10, id="free", counterparty="parent")
    firm.fill("free", 10, id="f2")
    firm.order("sell", "REL", 10, id="unanswered")
    firm.fill("unanswered", 10, id="f3")
    firm.do(
        "fill", id="f4", fund="F", side="deposit", quantity=5000, maturity="2026-06-01", counterparty="PARENT"
    )
    firm.trade("unrelated", "buy", "A", 10)

    assert month().rows(RELATED, "Fill", "Amount", "Related party", "Approval") == [
        ("f1", 40_600, "Issuer: PARENT", "Approved by Wang on 2026-03-03: Asked for"),
        ("f2", 1000, "Counterparty: PARENT", "None. The order's verdict: Pass"),
        ("f3", 1000, "Issuer: PARENT", "None. The order's verdict: Hold"),
        ("f4", 5000, "Counterparty: PARENT", "It had no order"),
    ]


def test_an_originator_an_underwriter_and_an_alias_are_related_too(firm, month):
    firm.do("party", id="HOLDING", aliases=["PARENT"])
    firm.instrument("ABS", "abs", originator="HOLDING")
    firm.instrument("NEW", underwriters=["PARENT"], underwriting_until="2026-03-03")
    firm.trade("f1", "buy", "ABS", 10)
    firm.trade("f2", "buy", "NEW", 10)
    firm.day("2026-03-04")
    firm.trade("after the underwriting", "buy", "NEW", 10)

    assert month().rows(RELATED, "Related party") == [("Originator: HOLDING",), ("Underwriter: HOLDING",)]


def test_the_list_of_the_time_counts_and_a_repeat_does_not(firm, month):
    firm.trade("before", "buy", "A", 10)
    firm.trade("gone since", "buy", "REL", 10)
    firm.do("list", name="related_parties", entries=["ACME"])
    firm.trade("before", "buy", "A", 10)
    firm.trade("after", "buy", "A", 10)
    firm.day("2026-03-04")
    firm.trade("after", "buy", "A", 10, date="2026-03-03")

    assert month().rows(RELATED, "Fill") == [("gone since",), ("after",)]


def test_a_fill_and_a_bust_that_come_after_the_period_count_by_their_date(firm, month):
    firm.day("2026-03-31")
    firm.do("bust", id="b0", fill="never")
    for name in ("never", "busted", "stands"):
        firm.trade(name, "buy", "REL", 10)
    firm.day("2026-04-01")
    firm.do("bust", id="b1", fill="busted", date="2026-03-31")
    firm.do("list", name="related_parties", entries=[])
    firm.trade("late", "buy", "REL", 10, date="2026-03-31")
    firm.trade("april", "buy", "REL", 10)

    assert month().rows(RELATED, "Fill") == [("stands",), ("late",)]
    assert {fill for (fill,) in month().rows("Trade violations", "Fill")} == {"busted", "stands", "late"}
    assert {fill for (fill,) in month("2026-04").rows("Trade violations", "Fill")} == {"april"}


def test_a_fill_that_waited_for_its_day_is_listed(firm, month):
    firm.trade("early", "buy", "REL", 10, date="2026-03-04", received="2026-03-04T01:00:00Z")
    firm.day("2026-03-04")

    assert month().rows(RELATED, "Date", "Fill") == [("2026-03-04", "early")]


def test_fills_that_could_not_be_checked_are_counted(firm, month):
    firm.trade("f1", "buy", "UNDEFINED", 10)
    assert month().rows(RELATED, "Related party") == [
        ("Fills not checked, since their instruments were not defined: 1",)
    ]

    firm.events = [each for each in firm.events if each["type"] != "list"]
    assert month().rows(RELATED, "Related party") == [
        ("Fills not checked, since the fund had no related_parties list: 1",)
    ]


def test_an_override_is_listed_on_the_day_of_its_review_and_a_plain_approval_is_not(firm, month):
    firm.four_eyes()
    firm.order("buy", "REL", 10, id="held")
    firm.approve("held")
    firm.order("buy", "A", 100_000, id="o")
    firm.review(firm.approve("o", override=["issuer"], **SIGNED))

    assert month().rows("Overrides", "When", "Order", "By", "Second signature") == [
        ("2026-03-03", "o", "Wang", "Li Wei: Checked")
    ]


def test_each_version_of_a_waiver_that_covered_a_day_is_listed(firm, month):
    waiver = {"fund": "F", "rule": "issuer", **SIGNED}
    firm.do("waiver", id="short", from_="2026-03-03", until="2026-03-03", **waiver)
    firm.do("waiver", id="ended early", from_="2026-03-04", until="2026-06-30", **waiver)
    firm.do("waiver", id="next", from_="2026-04-01", until="2026-04-30", **waiver)
    firm.day("2026-03-10")
    firm.do("waiver", id="ended early", from_="2026-03-04", until="2026-03-09", **waiver)
    firm.day("2026-04-01")

    assert month().rows("Waivers", "Id", "Until", "Status") == [
        ("short", "2026-03-03", "Expired"),
        ("ended early", "2026-06-30", "Replaced on 2026-03-10"),
        ("ended early", "2026-03-09", "Ended"),
    ]
    assert month("2026-04").rows("Waivers", "Id", "Status") == [("next", "In force")]
