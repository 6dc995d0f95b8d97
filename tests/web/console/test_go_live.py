"""Funds that only observe, halts and baskets."""

from playwright.sync_api import expect

from tests.web.console.firm import order, terms
from tests.web.console.test_what_if import check
from tests.web.console.test_wording import ENGLISH_WORD, MARKUP


def observe(console):
    console.post(terms("CALM") | {"mode": "observe"}, terms("CALM") | {"effective": "2026-03-09"})


def halts(console, fund):
    return [(each["fund"], each["trader"], each["by"]) for each in console.get(f"/v1/funds/{fund}")["halts"]]


def confirm(page, button, reason):
    page.get_by_label("Reason").fill(reason)
    page.get_by_role("button", name=button).click()


def test_a_fund_that_observes_is_marked_in_every_view_and_its_orders_show_their_real_verdict(console):
    observe(console)
    console.post(order("A1", 500_000, id="large"), order("A1", 10_000, id="warned", fund="NEAR"))
    page = console.open("funds", role="read")
    expect(page.locator(".notice")).to_contain_text("Only observing, so limits stop no order: CALM.")
    page.locator(".notice").get_by_role("link").click()
    expect(page.locator(".funds tbody tr")).to_have_count(1)
    expect(console.row("CALM")).to_contain_text("Observingenforces 03-09")
    console.row("CALM").get_by_role("link", name="CALM").click()
    expect(page.locator(".notice")).to_contain_text("is approved. Enforces from 2026-03-09.")
    expect(page.locator(".orders .badge")).to_have_text("Would block")

    console.open("activity", role=None, verdict="warn")
    expect(page.locator(".activity tbody tr")).to_contain_text(["warned"])
    expect(page.locator(".activity tbody tr")).to_have_count(1)
    page.get_by_label("Verdict").select_option("observed")
    expect(page.locator(".activity .badge")).to_have_text("Would block")
    console.row("large").click()
    expect(page.locator(".panel .notice")).to_contain_text("Otherwise it would have been blocked.")


def test_an_issuer_that_open_orders_would_take_over_its_cap_is_plain_to_see(console):
    observe(console)
    console.post({"type": "basket", "id": "k", "orders": [order("B1", 950_000)]})
    page = console.open("funds", role="read", state="beyond_if_filled")
    expect(page.locator(".funds tbody tr")).to_contain_text(["Beyond if filled"])
    console.row("CALM").get_by_role("link", name="CALM").click()
    expect(page.locator(".toolbar")).to_contain_text("Beyond if filled")
    expect(console.row("甲公司")).not_to_contain_text("Beyond if filled")
    beyond = page.locator(".limits tr.group")
    expect(beyond).to_contain_text(["乙公司OKBeyond if filled"])
    expect(beyond).to_contain_text(["10.50%"])
    beyond.click()
    expect(beyond).to_contain_text(["甲公司OK", "乙公司OKBeyond if filled"])

    console.open("activity", role=None)
    expect(console.row("1 order")).to_contain_text("all approved, but only because a fund observes")


def test_activity_shows_the_rate_and_the_validity_of_an_order_and_of_its_amend(console):
    terms = {"side": "reverse_repo", "quantity": 1000, "market": "sse", "maturity": "2026-03-10", "rate": 1.8}
    console.post(
        {"type": "order", "id": "r", "fund": "CALM", **terms, "valid_until": "2026-03-04"},
        {"type": "amend", "id": "m", "order": "r", "rate": 0, "valid_until": "2026-03-05"},
    )
    rows = console.open("activity", show="decisions").locator(".activity tbody tr")
    expect(rows).to_contain_text(["rate to 0%, valid until 2026-03-05", "rate 1.8%, valid until 2026-03-04"])
    console.open("activity", role=None, show="decisions", lang="zh")
    expect(rows).to_contain_text(["年利率改为 0%，有效期改至 2026-03-05", "年利率 1.8%，有效期至 2026-03-04"])


def test_a_what_if_in_an_observing_fund_gives_the_real_verdict_and_the_real_room(console):
    observe(console)
    page = console.open("whatif", role="read")
    check(page, fund="CALM", instrument="A1", quantity="50万", price="100")
    expect(page.locator(".outcome h2")).to_have_text("Would block CALM Buy 500,000 × A1 @ 100")
    expect(page.locator(".largest strong")).to_have_text("400,000")
    check(page, quantity="1000")
    expect(page.locator(".outcome h2 .badge")).to_have_text("Pass")
    expect(page.locator(".largest")).to_contain_text("enforcing would not block400,000")


def test_compliance_halts_a_fund_and_resumes_it_each_after_a_confirmation(console):
    seq = console.post(order("A1", 10))[0]["seq"]
    page = console.open("fund", fund="CALM")
    page.get_by_role("link", name="Halt it").click()
    page.get_by_role("button", name="Halt…").click()
    expect(page.locator(".switch h3")).to_have_text("Halt all trading in CALM?")
    confirm(page, "Halt now", " ")
    expect(page.get_by_role("alert")).to_have_text("Give a reason first.")
    page.get_by_label("Reason").press_sequentially("Sure\n")
    expect(page.get_by_role("alert")).to_have_count(0)
    assert console.get("/v1/funds")["seq"] == seq

    confirm(page, "Halt now", MARKUP)
    expect(page.get_by_role("status")).to_contain_text("the desk must cancel itself: 1")
    expect(console.row("CALM")).to_contain_text(f"All traders王合规{MARKUP}2026-03-03")
    assert (halts(console, "CALM"), halts(console, "NEAR")) == ([("CALM", None, "王合规")], [])
    assert console.post(order("A1", 10))[0]["verdict"] == "block"
    page.keyboard.press("1")
    expect(page.locator(".notice")).to_contain_text("Halted: all trading in CALM.")
    expect(page.locator(".funds tbody tr").first).to_contain_text("HaltedOKCALM")

    page.keyboard.press("7")
    page.get_by_role("button", name="Resume…").click()
    confirm(page, "Resume now", "Mended")
    expect(page.locator("main")).to_contain_text("No halt is in force.")
    assert console.post(order("A1", 10))[0]["verdict"] == "pass"


def test_a_halt_that_is_rejected_or_names_an_unknown_trader_says_so(console):
    page = console.open("halts", fund="GONE")
    page.get_by_role("button", name="Halt…").click()
    confirm(page, "Halt now", "Why not")
    expect(page.get_by_role("alert")).to_contain_text("GONE")
    page.get_by_role("button", name="Cancel").click()
    page.get_by_label("Fund").select_option("")
    page.get_by_label("Trader").fill("Lii")
    page.get_by_role("button", name="Halt…").click()
    confirm(page, "Halt now", "Left the firm")
    expect(page.get_by_role("status")).to_contain_text("If that is misspelt, the halt stops nobody.")
    assert halts(console, "NEAR") == [(None, "Lii", "王合规")]


def test_a_resume_that_would_also_vouch_for_a_restored_book_warns_first(console):
    def as_restored(route):
        answer = route.fetch().json()
        for row in answer["funds"]:
            row["lacks"].append({"missing": "resume", "of": None, "rule": "reference"})
        route.fulfill(json=answer)

    signed = {"type": "halt", "by": "x", "reason": "y", "fund": "CALM"}
    console.post(signed, signed | {"trader": "Li"})
    console.page.route("**/v1/funds?*", as_restored)
    page = console.open("halts")
    console.row("All traders").get_by_role("button").click()
    expect(page.get_by_role("alert")).to_contain_text("a restore or an engine fault put on CALM. Check")
    console.row("Li").get_by_role("button").click()
    expect(page.locator(".switch h3")).to_have_text("Resume trading by Li in CALM?")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_reader_sees_each_halt_that_covers_a_fund_and_cannot_lift_it(console):
    signed = {"type": "halt", "by": "x", "reason": MARKUP}
    console.post(signed | {"trader": "Li"}, signed | {"fund": "CALM"}, signed | {"fund": "NEAR"})
    page = console.open("fund", role="read", fund="CALM")
    expect(page.locator(".notice")).to_contain_text(
        ["has halted trading by Li in every fund, since 2026-03-03", "has halted all trading in CALM, since"]
    )
    expect(page.locator(".notice").last).to_contain_text(MARKUP)
    page.locator(".notice a").first.click()
    expect(page.locator(".halts tbody tr")).to_have_count(3)
    expect(page.locator("main").get_by_role("button")).to_have_count(0)


def test_each_order_of_a_basket_has_its_own_terms_and_all_of_it_reads_in_chinese(console):
    observe(console)
    orders = [order("B1", 111, id="o-a", fund="NEAR"), order("A1", 222_000, id="o-b", fund="NEAR")]
    basket = {"type": "basket", "id": "b-1", "orders": orders}
    signed = {"fund": "OVER", "by": "王", "reason": "行情有误"}
    console.post(basket, order("KIN", 10), order("B1", 10, fund="OVER"), {"type": "halt", **signed})
    console.post(order("B1", 10, fund="OVER"), {"type": "resume", **signed})

    page = console.open("activity", show="decisions", q="b-1")
    expect(page.locator(".activity tbody tr")).to_contain_text(
        [
            "Basket · 2 orders, all blocked because of o-b",
            "Basket b-1 · Buy 222,000 × A1 @ 100 · One issuer",
            "Basket b-1 · Buy 111 × B1 @ 100 · The basket b-1 is approved whole",
        ]
    )
    console.row("Buy 111").click()
    expect(page.locator(".panel")).to_contain_text("Whole basket approved")
    expect(page.locator(".panel")).to_contain_text("its order o-b is blocked")
    console.row("2 orders").click()
    expect(page.locator(".panel tbody tr")).to_contain_text(["o-b", "o-a"])
    page.locator(".panel").get_by_role("link", name="o-b").click()
    expect(page.locator(".panel")).to_contain_text("Rules that it passed")
    expect(page.locator(".panel")).to_contain_text("Largest size30,000")
    expect(page.locator(".panel details.override")).to_have_count(0)

    console.open("activity", role=None, lang="zh")
    expect(page.locator(".activity")).to_contain_text("已解除对基金 OVER 的交易的暂停")
    expect(page.locator(".activity")).to_contain_text("本应待审批")
    for row in page.locator(".activity tbody tr").all()[:9]:
        assert not ENGLISH_WORD.search(row.inner_text().replace("admin", ""))
