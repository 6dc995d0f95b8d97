"""What the daily report, the period's and the letter each say of replies, closings, names and exceptions."""

import html
import json
import re

import pytest

from monitor.cli.main import main
from tests.files.report.firm import HOUSE, Firm

REGISTER, NOTICES, CURE = "Breach register", "Notices and replies", "Cure and remarks"


@pytest.fixture
def firm():
    return Firm()


@pytest.fixture
def month(firm, written):
    return lambda *options, period="2026-03": written(firm, None, "--period", period, *options)


@pytest.fixture
def letter(firm, tmp_path):
    def text(*options, case="1"):
        (tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, firm.events)))
        page = tmp_path / "letter.html"
        assert (
            main(["report", str(tmp_path / "events.jsonl"), "--reply", case, "-o", str(page), *options]) == 0
        )
        return html.unescape(re.sub("<[^>]+>", "", page.read_text("utf-8").replace("</th>", "|")))

    return text


def test_a_reply_that_is_dated_in_time_once_it_is_overdue_is_set_apart(firm, month, written, letter):
    firm.price(110)
    firm.case(notice="2026-03-03")
    firm.day("2026-03-05")
    firm.case(replied="2026-03-04", by="Zhao")

    report, told = month(), "The reply of 2026-03-04 was recorded only on 2026-03-05 by Zhao"
    assert report.rows(NOTICES, "Replied", "Reply recorded", "Status") == [
        ("2026-03-04", "2026-03-05\nZhao", "Recorded late")
    ]
    assert "0 answered in time, 0 late, 0 not yet; 1 more dated in time" in report.heading["Notices"]
    ((reply, remark),) = written(firm, "2026-03-05").rows("Breaches", "Reply", "Remark")
    assert (reply, told in remark, told in letter()) == ("2026-03-04\nRecorded late", True, True)


def test_an_earlier_notices_delay_is_not_held_against_a_later_one(firm, month):
    firm.price(110)
    firm.case(notice="2026-03-03")
    firm.day("2026-03-04")
    firm.case(notice="2026-03-04")
    firm.day("2026-03-05")
    firm.case(replied="2026-03-05")
    firm.case(notice="2026-03-05")

    assert month().rows(NOTICES, "Status") == [("Answered late",), ("Answered in time",), ("Awaits a reply",)]


def test_a_reply_that_is_dated_ahead_counts_only_from_its_day(firm, month, written, letter):
    firm.price(110)
    firm.case(notice="2026-03-03")
    firm.case(replied="2026-04-02")
    firm.price(100)
    firm.day("2026-03-06")

    assert month().rows(NOTICES, "Replied", "Status") == [(None, "Reply overdue")]
    assert written(firm, "2026-03-06").rows("Breaches", "Reply") == [("Overdue: due\n2026-03-04",)]
    assert "The reply is due by 2026-03-04. A reply dated 2026-04-02" in letter()

    firm.day("2026-04-02")

    assert month(period="2026-04").rows(NOTICES, "Replied", "Status") == [("2026-04-02", "Answered late")]


def test_a_bond_that_is_only_relabelled_is_no_cure(firm, month, written, letter):
    firm.price(110)
    firm.do("instrument", id="A", patch=True, kind="policy_bank")

    said, text = "Closed by a change of instrument or party data, not by a trade", letter()
    assert month().rows(REGISTER, CURE, "Status") == [(said, "Closed")]
    daily = written(firm, "2026-03-03")
    assert daily.rows("Breaches", "Remark") == [(said,)]
    assert re.search(f'>Remark</td><td class="long" colspan="\\d+">{said}</td></tr>', daily.page)
    assert re.search(r"What changed, 2026-03-03\|A 25 Acme 01: Kind \w+ → Policy bank", text)
    assert "when instrument or party data changed" in text
    assert "met again" not in text


def test_parties_and_funds_have_their_names(firm, month, written, letter):
    firm.do("party", id="ACME", name="苍梧城建集团有限公司")
    firm.do("list", name="no_buy", add=["ACME"])
    firm.price(110)
    firm.do("order", id="o", fund="F", side="buy", instrument="A", quantity=10, price=110)

    named, daily = "ACME 苍梧城建集团有限公司", written(firm, "2026-03-03")
    assert daily.rows("Breaches", "Group") == [(named,)]
    assert (named,) in daily.rows("Holdings", "Issuer or counterparty")
    assert f"One issuer ({named})" in daily.rows("Blocked and held orders", "Reasons")[0][0]
    assert f"Added (1): {named}" in daily.rows("Changes of controls", "Difference")[-1][0]
    assert month().rows(REGISTER, "Fund", "Group") == [("F\nBond Fund", named)]
    assert "In respect of|苍梧城建集团有限公司 (ACME)" in letter()


def test_a_case_has_the_override_that_led_to_it_and_its_own_waivers(firm, month, letter):
    def override(order, instrument, quantity):
        firm.do("order", id=order, fund="F", side="buy", instrument=instrument, quantity=quantity, price=100)
        terms = {"order": order, "approve": True, "override": ["issuer"], "by": "Wang", "reason": "Board"}
        firm.review(firm.do("approval", id=f"a-{order}", **terms))

    def waive(id, group, until):
        terms = {"fund": "F", "rule": "issuer", "from": "2026-03-03", "by": "Wang", "reason": "Agreed"}
        firm.review(firm.do("waiver", id=id, group=group, until=until, **terms))

    firm.instrument("B", issuer="OTHER")
    firm.four_eyes()
    override("elsewhere", "B", 1_100_000)
    override("o", "A", 100_000)
    firm.do("fill", id="f", order="o", quantity=100_000, price=100)
    waive("W1", "ACME", "2026-03-04")
    waive("W2", "OTHER", "2026-03-31")
    waive("W2", "OTHER", "2026-03-03")
    firm.day("2026-03-05")

    assert month().rows("Waivers", "Id", "By", "Second signature", "Status") == [
        ("W1", "Wang", "Li Wei: Checked", "Expired"),
        ("W2", "Wang", "Li Wei: Checked", "Replaced on 2026-03-03"),
        ("W2", "Wang", "Li Wei: Checked", "Ended"),
    ]
    changes = str(month("--language", "zh").rows("控制变更", "变更内容"))
    assert "特批规则：单一发行人集中度 [issuer]" in changes
    assert "\\n规则：单一发行人集中度 [issuer]" in changes

    firm.day("2026-04-01")

    led = "on 2026-03-03 by Wang and Li Wei (Board). The order's fill led to this breach"
    waived = "2026-03-03 to 2026-03-04, signed by Wang and Li Wei (Agreed)"
    assert month(period="2026-04").rows(REGISTER, CURE) == [
        (f"Override of order o: granted {led}\nWaiver W1: {waived}",)
    ]
    assert f"Override of order o|Granted {led}\nWaiver W1|{waived}Explanation" in letter()


def test_the_letter_on_a_holding_has_what_the_rule_requires_and_the_holdings_facts(firm, letter):
    firm.do("instrument", id="A", patch=True, kind="abs", originator="ORIG", rating="AA")
    firm.rulebook(HOUSE + '[rules.rated]\nuse = "abs-rating"\nclause = "5"')
    firm.do("instrument", id="A", patch=True, rating="BB", rating_date="2026-03-03")
    firm.day("2026-03-04")
    firm.do("instrument", id="A", patch=True, rating="B")

    text = letter()

    assert "It requires|Applies to: ABS\nMust be: rated BBB or better" in text
    assert "A 25 Acme 01: Rating AA → BB" in text
    assert "Recorded, 2026-03-03|Kind: ABS; Rating: BB; Rated on: 2026-03-03" in text
    assert "Latest, 2026-03-04|Kind: ABS; Rating: B;" in text


def test_every_condition_of_a_set_has_words(firm, letter):
    firm.do("list", name="pool", entries=[])
    firm.rulebook(
        HOUSE + '[rules.own]\ncheck = "eligible"\nclause = "6"\nrequire = "own"\n[sets]\nown = ['
        '{ in = ["treasury", "policy_bank"], market = ["interbank", "sse"] },'
        '{ tag = "green", direction = "long", illiquid = false, locked = false, on_list = "pool" },'
        '{ matures_within = "1 year", matures_from = "30 days", issuer_on_list = "pool", kind = "cp" },'
        '{ rating = ["AA", "A"], rating_of = "issuer", kind = "ncd" }, { rating_below = "B", kind = "abs" }]'
    )

    text = letter("--language", "zh")

    for said in (
        "（国债；或政策性金融债），且在银行间市场、上交所交易",
        "带有标签 green",
        "不属于（处于锁定期）",
    ):
        assert said in text
    for said in ("剩余期限不超过 1 年", "发行人列于投资品种池", "主体评级为 AA / A", "债项评级为 B- 及以下"):
        assert said in text


def test_a_change_that_brings_only_the_custodians_letter_is_listed(firm, written):
    firm.day("2026-03-04")
    firm.do("list", name="related_parties", entries=["PARENT"])
    letter = {"reference": "HB-40", "date": "2026-03-04"}
    firm.do("list", name="related_parties", entries=["PARENT"], confirmation=letter)

    rows = written(firm, "2026-03-04").rows("Changes of controls", "Difference", "Custodian's confirmation")

    assert rows == [("Custodian's confirmation: HB-40", "HB-40\n2026-03-04")]
