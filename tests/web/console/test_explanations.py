"""A decision's panel links to what compliance answered, and shows the terms of a refusal."""

import re

from playwright.sync_api import expect

from tests.web.console.firm import order
from tests.web.signatures import FOUR_EYES, review

TIME = re.compile(r"Time\d\d:\d\d:\d\d")


def test_a_hold_gains_a_link_to_its_refusal_which_has_the_terms(console):
    held = console.post(order("KIN", 1234, id="o"))[0]
    panel = console.open("activity", open=held["id"]).locator(".panel")
    expect(panel).to_contain_text("Rules that object")
    expect(panel.locator(".later")).to_have_count(0)
    console.post({"type": "approval", "id": "no", "order": "o", "approve": False, "reason": "<b>No</b>"})
    expect(panel.locator(".later")).to_contain_text("Refused byadminReason<b>No</b>")
    panel.locator(".later a").click()
    expect(panel).to_contain_text(re.compile("Approvalno.*1,234 × KIN"))
    expect(panel).to_contain_text(TIME)


def test_a_block_shows_its_proposed_override_and_then_the_refusal(console):
    blocked = next(
        each for each in console.post(FOUR_EYES, order("A1", 450_000, id="o")) if "request" in each
    )
    override = {"type": "approval", "id": "a", "order": "o", "approve": True, "override": ["issuer"]}
    [proposed] = console.post({**override, "reason": "<b>Soon</b>"})
    shown = console.open("activity", open=blocked["id"]).locator(".panel .judged.proposed")
    expect(shown).to_contain_text("awaits a reviewProposed byadminReason<b>Soon</b>")
    console.post(review(proposed, approve=False), role="colleague")
    expect(shown).to_contain_text(re.compile("was refused.*Refused byLi Wei"))


def test_an_order_that_no_rule_saw_has_its_terms_and_time(console):
    refused = console.post(order("NEVER", 7000, id="o", trader="Li"))[0]
    panel = console.open("activity", open=refused["id"]).locator(".panel")
    expect(panel).to_contain_text(re.compile("7,000 × NEVER.*TraderLi"))
    expect(panel).to_contain_text(TIME)
