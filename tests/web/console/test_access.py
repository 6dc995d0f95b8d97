"""Signing in, roles, languages and managers."""

import pytest
from playwright.sync_api import expect

from tests.web.console.firm import fund, order, reference


def test_a_token_in_the_address_signs_in_and_is_removed(console):
    token, page = console.server.tokens["compliance"], console.page
    page.goto(f"{console.server.url}/#token={token}")
    expect(page.locator("header")).to_contain_text("王合规")
    assert page.url == f"{console.server.url}/"
    page.reload()
    expect(page.locator("header")).to_contain_text("王合规")
    assert token not in page.evaluate("JSON.stringify(localStorage) + document.cookie")


def test_a_wrong_token_is_refused_and_the_right_one_opens_the_linked_view(console):
    console.failed_requests_are_expected = True
    page = console.open("fund", role=None, fund="OVER")
    for wrong in ("not-the-token", "令牌"):
        page.get_by_label("Access token").fill(wrong)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_have_text("The monitor does not accept this token.")
    page.get_by_label("Access token").fill(console.server.tokens["read"])
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("OVER")


def test_signing_out_forgets_the_token_and_the_figures(console):
    page = console.open("funds")
    expect(console.row("OVER")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Access token")).to_be_visible()
    assert "OVER" not in page.content()
    assert page.evaluate("sessionStorage.length") == 0


def test_a_read_only_token_sees_held_orders_but_no_way_to_answer(console):
    console.post(order("KIN", 1000))
    page = console.open("held", role="read")
    expect(page.locator(".held-order")).to_contain_text("Only compliance can answer it.")
    expect(page.locator("main button")).to_have_count(0)


def test_an_oms_token_is_told_which_role_it_lacks(console):
    expect(console.open("funds", role="oms").get_by_role("alert")).to_contain_text("role compliance or read")


@pytest.mark.parametrize("locale", ["zh-CN"])
def test_a_chinese_browser_gets_chinese_until_the_user_chooses_english(console, locale):
    page = console.open("funds")
    expect(console.row("OVER")).to_contain_text("10.00亿单一发行人集中度（甲公司）")
    expect(page.locator("html")).to_have_attribute("lang", locale)
    page.get_by_role("button", name="English").click()
    expect(console.row("OVER")).to_contain_text("1.00bnOne issuer (甲公司)")
    console.open("breaches", role=None).reload()
    expect(page.locator("h1")).to_have_text("Breaches")


def test_choosing_another_manager_shows_only_its_funds_in_every_tab(console):
    other = f"{console.manager}-华南"
    console.post(*reference(), *fund("SOUTH", {"B1": 1_200_000}), manager=other)
    page = console.open("fund", fund="OVER")
    expect(page.locator("h1")).to_have_text("OVER")
    page.get_by_label("Manager").select_option(other)
    expect(page.locator("main .opener")).to_have_text(["SOUTH"])
    page.get_by_role("link", name="Breaches").click()
    expect(page.locator(".breaches tbody tr")).to_contain_text(["SOUTHOne issuer 乙公司"])


def test_a_manager_with_no_event_says_so_and_fills_in_when_one_comes(blank):
    page = blank.open("funds")
    expect(page.locator("main")).to_contain_text(f"The manager {blank.manager} has had no event yet.")
    blank.post(*reference())
    page.get_by_role("link", name="Gaps").click()
    expect(page.locator("main")).to_contain_text("No fund is defined yet.")
    page.get_by_role("link", name="Funds").click()
    blank.post(*fund("FIRST", {}))
    expect(page.locator("main .opener")).to_have_text(["FIRST"])


def test_a_manager_that_another_instance_serves_links_there_without_the_token(blank):
    elsewhere = {"manager": blank.manager, "here": False, "seq": None, "owner": "http://other.invalid:8080"}
    blank.page.route("**/v1/managers", lambda route: route.fulfill(json={"managers": [elsewhere]}))
    link = blank.open("breaches").locator("main a")
    expect(link).to_have_attribute("href", f"{elsewhere['owner']}#/breaches?manager={blank.manager}")
