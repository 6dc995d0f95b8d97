"""What was only proposed must never look done."""

import pytest
from playwright.sync_api import expect

from tests.web.console.firm import TODAY, order
from tests.web.console.test_held_orders import answer, statuses
from tests.web.signatures import FOUR_EYES, review

MARKUP = "<img src=x onerror=alert(1)>"


def as_colleague(console, event):
    return console.post(event, role="colleague")


def test_a_proposed_override_says_so_until_its_review_and_after_a_reload(console):
    blocked = next(
        each for each in console.post(FOUR_EYES, order("A1", 450_000, id="big")) if "request" in each
    )
    change, page = blocked["seq"] + 1, console.open("activity", open=blocked["id"])
    waits = f"王合规 has only proposed an override, as change {change}."
    page.locator(".override summary").click()
    answer(page.locator(".panel"), "Propose override", "A subscription settles today")
    expect(page.locator(".override")).to_contain_text(waits)
    expect(page.locator(".override button")).to_have_count(0)

    page.reload()
    expect(page.locator(".panel > .notice")).to_contain_text(waits)
    expect(page.locator("main .notice")).to_contain_text(
        f"1 proposal to review, not in force: change {change} ("
    )
    assert statuses(console) == {}

    as_colleague(console, review(change))
    expect(page.locator(".notice")).to_have_count(0)
    expect(console.row("Approved by 王合规")).to_contain_text("Pass")


def test_a_proposed_resume_leaves_the_halt_in_force_and_says_why(console):
    halt = {"type": "halt", "fund": "CALM", "trader": "Zhao", "reason": "Wrong prices"}
    change, page = console.post(FOUR_EYES, halt)[-1]["seq"] + 1, console.open("halts")
    page.get_by_role("button", name="Resume…").click()
    answer(page, "Propose to resume", "Mended")
    waits = f"only proposed to resume, as change {change}. Trading stays halted"
    expect(page.locator(".answers")).to_contain_text(waits)
    expect(console.row("Wrong prices")).to_contain_text(waits)

    as_colleague(console, review(change, approve=False))
    expect(page.locator(".answers")).to_have_text(
        f"Change {change} has been reviewed. Activity has the outcome."
    )
    expect(console.row("Wrong prices")).not_to_contain_text("proposed")


@pytest.mark.parametrize(
    ("locale", "shown"),
    [
        ("en-GB", ["Proposed byadmin", "Reviewed byLi Wei", "and 5 more", "Refused byLi Wei", "Reply due"]),
        ("zh-CN", ["经办人admin", "复核人Li Wei", "等 25 项", "否决人Li Wei", "回函期限"]),
    ],
)
def test_the_alerts_of_changes_and_cases_show_their_particulars_as_text(console, locale, shown):
    letter = {"confirmation": {"reference": "TG-31", "date": TODAY}, "reason": MARKUP}
    dealers = {"type": "list", "name": "counterparties", "add": [f"D{n}" for n in range(25)], **letter}
    proposed = console.post(FOUR_EYES, dealers)[-1]
    applied = as_colleague(console, review(proposed))[0]
    [refused] = as_colleague(console, review(console.post(FOUR_EYES | {"four_eyes": False})[0], False))
    notice = {"type": "case", "fund": "OVER", "rule": "issuer", "group": "甲公司", "notice": TODAY}
    outputs = console.post(notice, {"type": "day", "date": "2026-03-05"})
    [overdue] = [each for each in outputs if each.get("kind") == "reply_overdue"]

    for alert, words in zip((proposed, applied, applied, refused, overdue), shown, strict=True):
        panel = console.open("activity", open=alert["id"]).locator(".panel")
        expect(panel.locator("header")).to_contain_text(str(alert["seq"]))
        expect(panel).to_contain_text(words)
        if alert is not proposed:  # Its message says that it waits.
            assert (alert["message"] in panel.locator(".lead").inner_text()) == (locale == "en-GB")
        if alert is applied:
            expect(panel.locator("dl").last).to_contain_text(MARKUP)
            expect(panel).to_contain_text(f"TG-31 · {TODAY}")


@pytest.mark.parametrize(
    ("locale", "waits", "again"),
    [("en-GB", "Trading stays halted", "must be proposed again"), ("zh-CN", "交易仍然暂停", "须重新提议")],
)
def test_a_resume_that_is_older_than_the_halt_must_be_proposed_again(console, locale, waits, again):
    halt = {"type": "halt", "fund": "CALM", "reason": "Wrong prices"}
    resume = {**halt, "type": "resume", "reason": "Mended"}
    proposed = console.post(FOUR_EYES, halt, resume)[-1]
    row = console.open("halts").locator("table.halts tbody tr")
    expect(row).to_contain_text(waits)

    console.post({**halt, "reason": "Wrong again"})
    expect(row).to_contain_text(again)
    expect(row).not_to_contain_text(waits)
    [answered] = console.server.post([{**review(proposed), "manager": console.manager}], "colleague")
    assert answered["type"] == "reject"

    console.post(resume)
    expect(row).to_contain_text(waits)


@pytest.mark.parametrize(
    ("locale", "waits", "closed", "refused"),
    [
        ("en-GB", "Awaits review", "Review closed", "Change refused"),
        ("zh-CN", "变更待复核", "复核已结束", "变更未通过复核"),
    ],
)
def test_a_settled_proposal_stops_waiting_and_a_refusal_is_not_green(console, locale, waits, closed, refused):
    proposed = console.post(FOUR_EYES, FOUR_EYES | {"four_eyes": False})[-1]
    page = console.open("activity", open=proposed["id"])
    badges = page.locator("table.activity .badge")
    expect(badges.filter(has_text=waits)).to_have_attribute("data-tone", "warn")

    as_colleague(console, review(proposed, approve=False))
    expect(badges.filter(has_text=refused)).to_have_attribute("data-tone", "block")
    expect(badges.filter(has_text=closed)).to_have_attribute("data-tone", "quiet")
    expect(page.locator(".panel header .badge")).to_have_text(closed)
    for words in (waits, "waits for a second person", "待他人复核"):
        for part in ("table.activity", ".panel .lead"):
            expect(page.locator(part)).not_to_contain_text(words)


def test_four_eyes_being_off_is_a_gap_that_compliance_closes(console):
    page = console.open("gaps", fund="CALM")
    expect(console.row("one person can change the limits")).to_contain_text(
        "Compliance sends the event policy"
    )
    console.post(FOUR_EYES)
    expect(page.locator("main")).not_to_contain_text("event policy")


def test_a_waiver_of_one_group_names_it(console):
    waiver = {"type": "waiver", "id": "w", "fund": "NEAR", "rule": "issuer", "group": "乙公司"}
    console.post({**waiver, "from": TODAY, "until": TODAY, "reason": "Agreed"})
    expect(console.open("fund", fund="NEAR").locator(".tag", has_text="waived")).to_have_text(
        "waived for 乙公司"
    )
