"""Changes to the issuer, kind or rating of what funds hold."""

import pytest

from tests.files.report.firm import Firm

DAY, A = "2026-03-04", "A 25 Acme 01"


@pytest.fixture
def firm():
    firm = Firm()
    firm.instrument("UNHELD", issuer="ACME")
    firm.fund("G", ["house"])
    firm.state("2026-03-02", "G", REL=0)
    firm.day(DAY)
    return firm


@pytest.fixture
def listed(firm, written):
    columns = "Holding", "Fact", "From", "To"
    return lambda *more: written(firm, DAY).rows("Changes to holdings' data", *columns, *more)


def test_an_instruments_kind_issuer_and_rating_are_listed_with_the_funds_that_hold_it(firm, listed):
    firm.do("instrument", id="a", patch=True, kind="mtn", rating="AA")
    firm.instrument("REL", issuer="OTHER")

    assert listed("Held by") == [
        (A, "Kind", "Corporate", "MTN", "F, G"),
        (A, "Rating", "AAA", "AA", "F, G"),
        ("REL", "Issuer", "PARENT", "OTHER", "F"),
    ]


def test_nothing_is_listed_for_a_reload_a_reject_another_fact_or_what_is_only_ordered(firm, listed):
    firm.order("buy", "UNHELD", 10)
    firm.do("instrument", id="UNHELD", patch=True, rating="A")
    firm.instrument("A", issuer="acme", name="25 Acme 01", rating="AAA", issue_size=5)
    firm.do("party", id="ACME", abs_size=1)
    firm.refuse("instrument", id="A", patch=True, kind="none such")
    firm.refuse("party", id=["ACME"], aliases=7, merges=[{}])

    assert listed() == []


def test_a_partys_rating_alias_and_merger_reach_what_it_issued(firm, listed):
    firm.do("party", id="ACME", rating="AA+")
    firm.do("party", id="HOLDING", aliases=["PARENT"], rating="AAA")
    firm.do("party", id="HOLDING", patch=True, merges=["ACME"])
    firm.do("party", id="HOLDING", patch=True, aliases=[])

    assert listed() == [
        (A, "Issuer's rating", "(none)", "AA+"),
        ("REL", "Issuer", "PARENT", "HOLDING"),
        ("REL", "Issuer's rating", "(none)", "AAA"),
        (A, "Issuer", "ACME", "HOLDING"),
        (A, "Issuer's rating", "AA+", "AAA"),
        ("REL", "Issuer", "HOLDING", "PARENT"),
        ("REL", "Issuer's rating", "AAA", "(none)"),
    ]


def test_a_banks_rating_reaches_a_deposit(firm, listed):
    deposit = {"side": "deposit", "quantity": 1000, "maturity": "2026-06-01", "counterparty": "BANK"}
    firm.do("fill", id="d", fund="G", **deposit)
    firm.do("party", id="BANK", rating="AA")

    assert listed("Held by") == [(f"{DAY} fill d", "Counterparty's rating", "(none)", "AA", "G")]


def test_a_fund_that_does_not_hold_it_is_not_told_and_a_period_is(firm, written):
    firm.do("instrument", id="REL", patch=True, rating="BB")

    assert written(firm, DAY, "--fund", "G").sheets["Changes to holdings' data"] == []
    assert written(firm, None, "--period", "2026-03", "--language", "zh").rows(
        "持仓证券资料变更", "变更项"
    ) == [("债项评级",)]
