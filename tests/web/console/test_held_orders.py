"""Approving, refusing and overriding."""

from playwright.sync_api import expect

from tests.web.console.firm import order


def held(console, id_):
    return console.page.get_by_role("region", name=id_, exact=True)


def answer(form, button, reason):
    form.get_by_label("Reason").fill(reason)
    form.get_by_role("button", name=button).click()


def statuses(console):
    return {row["order"]: row["status"] for row in console.get("/v1/orders")["orders"]}


def test_approving_opens_one_order_and_refusing_ends_another_under_the_tokens_name(console):
    console.post(order("KIN", 1000, id="yes"), order("KIN", 2000, id="no"))
    page = console.open("held")
    expect(held(console, "yes")).to_contain_text("The issuer 股东公司 is on the list related_parties.")
    answer(held(console, "yes"), "Approve", "托管人已书面同意")
    expect(held(console, "yes")).to_have_count(0)
    answer(held(console, "no"), "Refuse", "No consent")
    expect(page.locator("main")).to_contain_text("No order is waiting.")
    expect(page.locator(".answers .badge")).to_have_text(["Refused", "Approved"])
    assert statuses(console) == {"yes": "open"}
    page.locator(".answers").get_by_role("link", name="yes").click()
    expect(page.locator(".panel")).to_contain_text("Approved by王合规Reason托管人已书面同意")


def test_neither_a_blank_reason_nor_the_enter_key_answers(console):
    seq = console.post(order("KIN", 1000, id="o"))[0]["seq"]
    page = console.open("held")
    answer(held(console, "o"), "Approve", "  ")
    expect(page.get_by_role("alert")).to_have_text("Give a reason first.")
    page.keyboard.type("Fine\n")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.get_by_role("button", name="Approve")).to_be_enabled()
    assert console.get("/v1/funds")["seq"] == seq


def test_an_approved_order_that_no_longer_fits_is_shown_as_blocked(console):
    console.post(order("KIN", 1000, id="o"), {"type": "list", "name": "no_buy", "entries": ["KIN"]})
    page = console.open("held")
    answer(held(console, "o"), "Approve", "Agreed")
    expect(page.locator(".answers li")).to_contain_text("Approved, but now blockedoCALMNo-buy list")


def test_nobody_is_offered_their_own_order(console):
    console.post(order("KIN", 1000, id="mine", trader="王合规"))
    console.open("held")
    expect(held(console, "mine")).to_contain_text("another person must answer it")
    expect(held(console, "mine").get_by_role("button")).to_have_count(0)


def test_an_approval_whose_reply_was_lost_can_be_sent_again_and_counts_once(console):
    console.failed_requests_are_expected = True
    console.post(order("KIN", 1000, id="o"))
    page = console.open("held")
    expect(held(console, "o")).to_be_visible()
    page.route("**/v1/managers", lambda route: route.abort())
    page.route("**/v1/events", lambda route: (route.fetch(), route.abort()), times=1)
    expect(page.locator(".connection")).to_have_text("Disconnected")
    answer(held(console, "o"), "Approve", "Agreed")
    expect(held(console, "o")).to_contain_text("may or may not have arrived")
    held(console, "o").get_by_role("button", name="Approve").click()
    expect(page.locator(".answers .badge")).to_have_text(["Approved"])
    assert console.get("/v1/outputs", topics="rejects")["outputs"] == []


def test_compliance_overrides_a_limit_but_not_a_fixed_check(console):
    over = console.post(order("A1", 450_000, id="big"))[0]
    oversold = console.post(order("B1", 200_000, side="sell"))[0]
    panel = console.open("activity", open=oversold["id"]).locator(".panel")
    expect(panel).to_contain_text("Rules that object")
    expect(panel.locator(".override")).to_have_count(0)
    console.open("activity", role=None, open=over["id"])
    panel.locator(".override summary").click()
    answer(panel, "Override", "A subscription settles today")
    expect(panel.get_by_role("status")).to_have_text("After your override: Pass")
    assert statuses(console) == {"big": "open"}
