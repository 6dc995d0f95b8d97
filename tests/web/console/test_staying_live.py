"""Refreshing without disturbing anyone, and saying so when the figures are not live."""

import shutil

from playwright.sync_api import expect

from tests.support.server import Server, run_monitor
from tests.web.console.conftest import Console
from tests.web.console.firm import fund, order, reference, usual_funds, valuation


def test_a_refresh_keeps_typing_caret_and_focus(console):
    console.post(order("KIN", 1000, id="gone"), order("KIN", 1000, id="mine"))
    page = console.open("held")
    reason = page.get_by_role("region", name="mine").get_by_label("Reason")
    reason.fill("托管同意")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    console.post({"type": "cancel", "order": "gone"}, order("KIN", 1000, id="later"))
    expect(page.get_by_role("region", name="later")).to_be_visible()
    page.keyboard.insert_text("人")
    expect(reason).to_have_value("托管人同意")
    page.get_by_role("link", name="Funds").click()
    page.go_back()
    expect(reason).to_have_value("托管人同意")


def test_200_funds_reorder_live_without_losing_scroll_focus_or_rows(blank):
    funds = [event for n in range(200) for event in fund(f"F{n:03}", {"A1": 900_000 + 100 * n})]
    blank.post(*reference(), {"type": "instrument", "id": "A1", "patch": True, "issue_size": 10**12}, *funds)
    page = blank.open("funds")
    links = page.locator(".funds .opener")
    expect(links).to_have_count(200)
    expect(links.first).to_have_text("F199")
    focused = page.get_by_role("link", name="F050")
    focused.focus()
    page.evaluate("window.rows = [...document.querySelectorAll('.funds tbody tr')]")
    blank.post(valuation("F000", {"A1": 1_100_000}))
    top = focused.bounding_box()["y"]
    expect(links.first).to_have_text("F000")
    expect(focused).to_be_focused()
    assert abs(focused.bounding_box()["y"] - top) < 35  # At most the one row that went past it.
    assert page.evaluate("rows.every((row) => row.isConnected)")

    scrolled = page.evaluate("scrollY")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("F050")
    page.go_back()
    expect(links).to_have_count(200)
    assert page.evaluate("scrollY") == scrolled > 1000


def test_a_killed_service_is_announced_and_the_feed_resumes_with_no_gap(console):
    console.failed_requests_are_expected = True
    page = console.open("activity", show="decisions")
    references = page.locator(".activity tbody td:nth-child(5)")
    console.post(order("B1", 1, id="before"))
    expect(references).to_have_text(["before"])
    console.server.kill()
    try:
        expect(page.get_by_role("alert")).to_contain_text(
            "The monitor does not answer. What you see is as of"
        )
        expect(page).to_have_title("Disconnected Pre-trade monitor")
        expect(references).to_have_text(["before"])
        page.context.set_offline(True)
    finally:
        console.server.start()
    console.post(order("B1", 1, id="meanwhile"))
    page.context.set_offline(False)
    expect(page.locator(".connection")).to_have_text("Live")
    console.post(order("B1", 1, id="after"))
    expect(references).to_have_text(["after", "meanwhile", "before"])
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_service_that_stops_answering_makes_the_figures_stale(console):
    page = console.page
    page.clock.install()
    console.open("funds", lang="zh")
    expect(page.locator(".connection")).to_have_text("实时")
    unanswered = []
    page.route("**/v1/managers", lambda route: unanswered.append(route))
    with page.expect_request("**/v1/managers"):
        page.clock.run_for(2000)
    page.clock.run_for(8000)
    expect(page.get_by_role("alert")).to_contain_text("数据滞后 监控服务响应迟缓。当前显示的是")
    page.unroute("**/v1/managers")
    expect(page.locator(".connection")).to_have_text("实时")


def test_an_open_page_drops_what_a_restore_has_lost(browser, tmp_path):
    with Server(tmp_path) as server, browser.new_context(locale="en-GB") as context:
        console = Console(context.new_page(), server)
        console.post(*usual_funds(), order("B1", 1, id="kept"))
        assert run_monitor("journal", "export", "--data", server.data, tmp_path / "a.jsonl").returncode == 0
        console.post(order("B1", 1, id="lost"), order("B1", 1, id="lost too"))
        page = console.open("activity", show="decisions")
        references = page.locator(".activity tbody td:nth-child(5)")
        expect(references).to_have_text(["lost too", "lost", "kept"])
        server.kill()
        shutil.rmtree(server.data)
        assert run_monitor("journal", "load", tmp_path / "a.jsonl", "--data", server.data).returncode == 0
        server.start()
        console.post(order("B1", 1, id="after"))
        expect(references).to_have_text(["after", "kept"])
        page.locator(".activity .opener").first.click()
        expect(page.locator("aside.panel")).to_contain_text("was restored from an archive")
