"""The live feed and its explanations."""

import re

from playwright.sync_api import expect

from tests.support.processes import wait_until
from tests.web.console.firm import bond, order


def references(page):
    return page.locator(".activity tbody td:nth-child(5)")


def test_decisions_arrive_live_once_each_and_can_be_filtered(console):
    page, alerts = console.open("activity"), [""] * len(console.get("/v1/outputs")["outputs"])
    expect(console.row("Breach opened")).to_contain_text(
        "Passive · One issuer (甲公司): on the statement of 2026-03-02 it was 105,000,000.00 yuan, 10.5%"
    )
    fine = order("B1", 1000, id="fine")
    what_if = order("B1", 1000, id="tried", dry_run=True)
    console.post(
        fine, fine, what_if, order("A1", 500_000, id="big"), order("A1", 100, id="more", fund="OVER")
    )
    expect(references(page)).to_have_text(["more", "big", "fine", *alerts])
    page.get_by_label("Verdict").select_option("block")
    expect(references(page)).to_have_text(["more", "big"])
    page.get_by_label("Fund", exact=True).select_option("CALM")
    expect(references(page)).to_have_text(["big"])
    page.get_by_label("Verdict").select_option("whatif")
    expect(references(page)).to_have_text(["tried"])
    page.get_by_label("Verdict").select_option("")
    page.get_by_role("button", name="Needs attention").click()
    page.get_by_role("searchbox").fill("甲公司")
    expect(page.locator(".activity .badge")).to_have_text(["Order blocked"])


def test_a_row_says_what_was_asked_and_is_found_by_it(console):
    long_ids = [order("B1", 1, id=f"{n}&{'号' * 250}") for n in range(5)]
    console.post(*long_ids, order("A1", 1000, id="one"))
    console.server.post([order("B1", 7, id="one", manager=console.manager)])
    page = console.open("activity", show="decisions")
    expect(page.locator(".activity tbody td:last-child")).to_have_text(
        [re.compile("^Invalid request"), "Buy 1,000 × A1 @ 100", *["Buy 1 × B1 @ 100"] * 5]
    )
    page.get_by_role("searchbox").fill("a1")
    expect(references(page)).to_have_text(["one"])


def test_a_row_is_found_by_the_code_counterparty_or_trader_that_it_does_not_show(console):
    dealt = order("240001.SH", 1, id="dealt", counterparty="中国银行", trader="desk-7")
    console.post(bond("240001.SH", "乙公司", name="24乙债01"), order("B1", 1), dealt)
    page = console.open("activity", show="decisions", q="240001.sh 中国银行 desk-7")
    expect(page.locator(".activity tbody td:last-child")).to_have_text(["Buy 1 × 24乙债01 @ 100"])


def test_an_amend_or_an_approval_does_not_read_as_its_order(console):
    amend = {"type": "amend", "id": "more", "order": "a", "quantity": 500_000}
    approval = {"type": "approval", "id": "yes", "order": "b", "approve": True, "reason": "agreed"}
    console.post(order("A1", 1, id="a"), amend, order("KIN", 5, id="b"), approval)
    console.post({**amend, "id": "late", "expires": "2020-01-01T00:00:00Z"})
    details = console.open("activity", show="decisions").locator(".activity tbody td:last-child")
    expect(details).to_contain_text(
        [
            "On amend or approval late · ",
            "Approved by admin: Buy 5 × KIN @ 100",
            "Amend: Buy A1, quantity to 500,000 · One issuer",
        ]
    )


def test_a_live_rows_terms_are_asked_for_without_waiting_for_it_to_be_drawn(console):
    page = console.open("activity", show="decisions")
    page.get_by_role("button", name="Pause").click()
    console.post(order("B1", 1, id="first"))
    expect(console.row("first")).to_contain_text("Buy 1 × B1")
    with page.expect_request(re.compile(r"/v1/requests\?.*id=second")):
        console.post(order("B1", 2, id="second"))
    expect(references(page)).to_have_text(["first"])


def test_a_paused_feed_counts_what_is_new_and_shows_it_on_resuming(console):
    console.post(order("B1", 1, id="first"))
    page = console.open("activity", show="decisions")
    expect(references(page)).to_have_text(["first"])
    page.get_by_role("button", name="Pause").click()
    console.post(order("B1", 1, id="second"))
    expect(page.locator(".toolbar")).to_contain_text("1 new")
    expect(references(page)).to_have_text(["first"])
    page.get_by_role("button", name="Resume").click()
    expect(references(page)).to_have_text(["second", "first"])


def test_rows_hold_still_under_a_moving_pointer_but_not_under_a_parked_one(console):
    console.post(order("B1", 1, id="first"))
    console.page.clock.install(time=0)
    console.page.clock.pause_at(3600)  # Before the page opens: a later jump would look like a dead stream.
    page = console.open("activity", show="decisions")
    row = console.row("first").bounding_box()
    page.mouse.move(row["x"] + 600, row["y"] + 10)
    console.post(order("B1", 1, id="second"))

    def is_counted():
        page.mouse.move(row["x"] + 700, row["y"] + 10, steps=2)
        page.clock.run_for(400)
        return "1 new" in page.locator(".toolbar").inner_text()

    wait_until(is_counted, "the new decision to be counted")
    expect(references(page)).to_have_text(["first"])
    page.clock.run_for(3000)
    expect(references(page)).to_have_text(["second", "first"])


def test_earlier_outputs_are_fetched_on_request(console):
    console.post(order("A1", 500_000, id="early"), *(order("B1", 1) for _ in range(520)))
    page = console.open("activity", show="decisions", verdict="block")
    expect(page.locator("main")).to_contain_text("Nothing matches among the latest 500.")
    page.get_by_role("button", name="Show earlier").click()
    expect(references(page)).to_have_text(["early"])


def test_a_decision_opens_its_arithmetic_clause_and_open_orders_in_both_languages(console):
    console.post(order("A2", 300_000, id="open-one"), order("A1", 200_000, id="big"))
    page = console.open("activity")
    console.row("big").locator("td").last.click()
    rule = page.locator(".panel .judged li").first
    expect(rule).to_contain_text("One issuer (甲公司) debang-xintianli · 3.1.2(2)3")
    expect(rule.locator(".sum dd")).to_have_text(["60.00m", "30.00m", "20.00m", "110.00m", "-10.00m"])
    rule.get_by_text("Open orders counted (1)").click()
    expect(rule.get_by_role("cell", name="open-one")).to_be_visible()
    page.get_by_role("button", name="中文").click()
    expect(rule).to_contain_text(
        "连同在途指令成交后为 110,000,000.00 元，占资产净值的 11%，超过上限 10%，超出 10,000,000.00 元"
    )
    expect(rule.get_by_role("cell", name="open-one")).to_be_visible()


def test_a_link_opens_an_alert_or_a_reject_from_any_view(console):
    [alert] = console.get("/v1/outputs", topics="alerts.breaches")["outputs"]
    panel = console.open("gaps", open=alert["id"]).locator(".panel")
    expect(panel).to_contain_text("What would cure itSell or close ¥5.00m")
    [reject] = console.server.post([{"type": "price", "manager": console.manager, "fund": {"odd": 1}}])
    console.open("activity", role=None, open=reject["id"])
    expect(panel.locator(".lead")).to_have_text(reject["reason"])
    expect(console.row("Rejected")).to_be_visible()
    panel.get_by_role("button", name="Close").click()
    expect(panel).to_have_count(0)


def test_the_keyboard_alone_reaches_a_row_its_explanation_and_the_search(console):
    console.post(order("B1", 1, id="older"), order("B1", 1, id="newer"))
    page = console.open("funds")
    expect(console.row("OVER")).to_be_visible()
    page.keyboard.press("4")
    expect(references(page).first).to_have_text("newer")
    for key in ("j", "j", "k", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".panel")).to_be_focused()
    expect(page.locator(".panel dd").first).to_have_text("newer")
    page.keyboard.press("j")
    expect(page.locator(".panel dd").first).to_have_text("older")
    page.keyboard.press("Escape")
    expect(console.row("older").locator(".opener")).to_be_focused()
    page.keyboard.type("/x1")
    expect(page.get_by_role("searchbox")).to_have_value("x1")
    expect(page.locator("h1")).to_have_text("Activity")
