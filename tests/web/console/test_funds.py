"""All funds, one fund's limits, breaches and gaps."""

import re

import pytest
from playwright.sync_api import expect

from tests.web.console.firm import bond, fund, order, reference
from tests.web.signatures import FOUR_EYES, review


def test_funds_come_worst_first_and_filters_survive_a_reload(console):
    page = console.open("funds")
    expect(page.locator(".funds .opener")).to_have_text(["OVER", "NEW", "NEAR", "CALM"])
    expect(page.locator(".funds .badge")).to_have_text(["Breach", "Cannot trade", "Near limit", "OK"])
    expect(page).to_have_title("(1) Pre-trade monitor")
    page.get_by_label("Order", exact=True).select_option("fund")
    expect(page.locator(".funds .opener")).to_have_text(["CALM", "NEAR", "NEW", "OVER"])
    page.get_by_label("Search funds").fill("ｎｅ")
    expect(page.locator(".funds .opener")).to_have_text(["NEAR", "NEW"])
    page.get_by_role("button", name="Near limit").click()
    page.reload()
    expect(page.locator(".funds .opener")).to_have_text(["NEAR"])
    expect(page.get_by_label("Search funds")).to_have_value("ｎｅ")


def edges(bar):
    """Where each part of a bar starts and ends on screen, as shares of the track."""
    track = bar.bounding_box()
    boxes = {part.get_attribute("class"): part.bounding_box() for part in bar.locator("span").all()}
    return {
        name: [(x - track["x"]) / track["width"] for x in (box["x"], box["x"] + box["width"])]
        for name, box in boxes.items()
    }


def test_a_bar_draws_held_reserved_warning_and_limit_to_scale(console):
    console.post(order("A1", 200_000))
    console.open("fund", fund="CALM")
    issuer = console.row("One issuer")
    expect(issuer).to_contain_text("6.00%8.00%9.5%≤ 10%NAV60.00m20.00m20.00m")
    cap = edges(issuer.get_by_role("img"))
    drawn = [*cap["held"], *cap["reserved"], cap["warning"][0], cap["limit"][0]]
    assert drawn == pytest.approx([0, 0.48, 0.48, 0.64, 0.76, 0.8], abs=0.01)
    floor = edges(console.row("Minimum in bonds").get_by_role("img"))  # 90% against 80%.
    assert [*floor["held"], floor["limit"][0]] == pytest.approx([0.2, 0.5, 0.2], abs=0.01)


def test_a_limit_opens_down_to_issuers_and_holdings_and_stays_open_on_reload(console):
    console.post(bond("A1", "甲公司", name="26甲债01"))
    page = console.open("funds")
    console.row("CALM").locator("td").nth(2).click()
    page.get_by_role("button", name="One issuer").click()
    expect(page.locator("tr.group .opener")).to_have_text(["甲公司", "乙公司"])
    page.locator("tr.group").get_by_role("button", name="甲公司").click()
    page.reload()
    holdings = page.locator(".holdings tbody tr")
    expect(holdings).to_have_text(["A1 26甲债01Corporate400,00040.00m", "A2 Corporate200,00020.00m"])
    page.get_by_role("button", name="Exact figures").click()
    expect(holdings.first).to_contain_text("40,000,000.00")


def test_many_originators_are_cut_short_until_asked_for(blank):
    tranches = {f"ABS{n}": 1000 * n for n in range(1, 13)}
    defined = [bond(id_, "信托", kind="abs", originator=f"租赁{id_}", rating="AAA") for id_ in tranches]
    blank.post(*reference(), *defined, *fund("F", tranches))
    page = blank.open("fund", fund="F", rule="abs-originator", lang="zh")
    expect(page.locator("tr.group")).to_have_count(8)
    expect(page.locator("tr.group").first).to_contain_text("租赁ABS12")
    page.get_by_role("button", name="显示全部 12 项").click()
    expect(page.locator("tr.group")).to_have_count(12)


def test_an_unknown_fund_is_named_and_is_no_outage(console):
    console.failed_requests_are_expected = True
    page = console.open("fund", fund="CLAM")
    expect(page.locator("main").get_by_role("alert")).to_contain_text("CLAM")
    expect(page.locator(".connection")).to_have_text("Live")


def test_a_breach_shows_its_cause_and_cure_and_counts_down_to_overdue(console):
    page = console.open("breaches")
    row = console.row("OVER")
    expect(row).to_contain_text("9 trading days left")
    # It dates from the statement that showed it.
    expect(row).to_contain_text("10.50%≤ 10%Passive2026-03-022026-03-16Sell or close ¥5.00m")
    console.post({"type": "day", "date": "2026-03-16"})
    expect(row).to_contain_text("Due today")
    console.post({"type": "day", "date": "2026-03-18"})
    page.get_by_role("button", name="中文").click()
    expect(row).to_contain_text("逾期 2 个交易日")
    expect(row).to_contain_text("卖出或平仓 500.00万元")
    page.get_by_role("button", name="主动").click()
    expect(page.locator("main")).to_contain_text("没有符合条件的超限")


def test_a_cure_opens_as_a_what_if_that_passes(console):
    page = console.open("breaches")
    page.get_by_role("button", name="9 trading days left").click()
    console.row("A1").get_by_role("link", name="Sell 50,000").click()
    expect(page.get_by_label("Price")).to_have_attribute("placeholder", "100")
    page.get_by_role("button", name="Check").click()
    expect(page.locator(".outcome h2")).to_have_text("Pass OVER Sell 50,000 × A1 @ 100")


def test_a_holding_out_of_scope_and_a_manager_wide_breach_are_put_in_words(blank):
    odd = [bond("ETF", "某基金", kind="fund"), bond("SMALL", "丁公司", issue_size=1_000_000)]
    held = fund("F", {"ETF": 1000, "SMALL": 150_000}, rulebooks=["zhaoshang-zhaoxing"])
    blank.post(*reference(), *odd, *held)
    blank.open("breaches")
    expect(blank.row("ETF")).to_contain_text("May not hold")
    expect(blank.row("ETF")).to_contain_text("Sell all of it, ¥100,000")
    expect(blank.row("SMALL")).to_contain_text("All funds")
    expect(blank.row("SMALL")).to_contain_text("Sell or close 50,000 units")


def test_a_fund_with_no_valuation_says_so_and_calls_no_limit_kept(console):
    page = console.open("fund", fund="NEW")
    expect(page.locator(".gaps tbody")).to_contain_text("No valuationEvery ruleEvery order is blocked")
    assert set(page.locator(".limits .badge").all_inner_texts()) == {"Not judged"}


def test_gaps_name_the_valuation_list_and_issuer_and_go_when_supplied(blank):
    nameless = {"type": "instrument", "id": "X1", "kind": "corporate", "market": "sse", "issue_size": 10**10}
    terms, valuation = fund("F", {"X1": 1000}, rulebooks=["pingan-tianli", "debang-xintianli"])
    blank.post(*reference(), nameless, terms)
    page = blank.open("gaps")
    missing = page.locator(".gaps strong")
    expect(missing).to_have_text(["No valuation", "No list of investment pool", re.compile("^Four eyes")])
    blank.post(valuation, {"type": "list", "name": "pool", "entries": []}, FOUR_EYES)
    page.get_by_role("button", name="中文").click()
    expect(missing).to_have_text(["X1 缺少发行人"])
    blank.post(bond("X1", "戊公司"))
    expect(page.locator("main")).to_contain_text("各基金交易所需的数据均已齐备")
    terms, valuation = fund("G", {"UNKNOWN": 1})
    blank.post(review(blank.post(terms)[0]), role="colleague")
    blank.post(valuation)
    expect(blank.row("UNKNOWN")).to_contain_text("全部规则买入指令须经审批")


def test_a_gap_that_stops_no_order_is_listed_and_leaves_the_funds_state_alone(blank):
    ban = {"type": "list", "name": "restricted", "entries": ["<b>戊公司</b>"]}
    blank.post(*reference(), *fund("F", {"A1": 970_000}), ban)
    expect(blank.open("funds").locator(".funds .badge")).to_have_text(["Near limit"])
    page = blank.open("gaps")
    expect(blank.row("<b>戊公司</b>")).to_contain_text("No order is stopped")
    blank.post({"type": "price", "prices": {"A1": 1}})
    page.get_by_role("button", name="中文").click()
    expect(blank.row("<b>戊公司</b>")).to_contain_text("未对应任何已知证券或主体")
    expect(blank.row("A1 缺少经确认的估值价格")).to_contain_text("买入指令须经审批")
