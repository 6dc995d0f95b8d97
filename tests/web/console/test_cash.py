"""The cash ladder, the pledge pools, rolls and the readings of a rule."""

import pytest
from playwright.sync_api import expect

from monitor.files.report.words import Words
from tests.web.borrowers import FRIDAY, MONDAY, SATURDAY, borrowers, purchase, repo, roll
from tests.web.console.test_what_if import check
from tests.web.console.test_wording import ENGLISH_WORD


@pytest.fixture
def console(blank):
    blank.opening = blank.post(*borrowers())
    return blank


def test_the_ladder_marks_a_short_day_and_one_with_the_exchanges_shut(console):
    page = console.open("fund", fund="THIN")
    days = page.locator(".ladder tbody tr")
    expect(days.nth(1)).to_contain_text(f"{SATURDAY} Sat Exchanges shut")
    expect(days.nth(2).locator("td")).to_have_text(
        [f"{MONDAY} Mon Short", "100.00m", "", "130.00m", "-30.00m", "", "-30.00m", ""]
    )
    expect(page.locator(".ladder tr.short").first).to_contain_text(MONDAY)
    expect(page.get_by_role("alert")).to_have_text(
        f"On {MONDAY} the bank account is 30,000,000.00 yuan short."
    )
    expect(page.locator(".tiles")).to_contain_text("Gross assets1.25bnCash-30.00mBank cash100.00m")
    expect(console.row("Cash and short")).to_contain_text(f"10.00%-3.00%on {MONDAY}")


def test_a_short_pool_and_one_that_cannot_be_checked_stand_out(console):
    page = console.open("fund", fund="THIN")
    expect(page.locator(".pools tbody tr")).to_have_text(
        ["ShanghaiShort111.11%90.00m100.00m-10.00m", "ShenzhenCannot be checked––20.00m–"]
    )
    expect(page.locator(".gaps")).to_contain_text("valuation (pledged)")


def test_the_list_of_funds_shows_a_shortfall_beside_a_breach_until_the_roll(console):
    page = console.open("funds")
    expect(page.locator(".funds .badge")).to_have_text(["Breach", "Cash short", "Cash short", "Pool short"])
    expect(console.row("THIN")).to_contain_text(f"The bank account is short on {MONDAY}")
    console.post(*roll())
    page.get_by_role("button", name="Cash short").click()
    expect(page.locator(".funds .opener")).to_have_text(["THIN"])


def test_a_fund_with_no_valuation_has_no_ladder(console):
    console.post({"type": "fund", "id": "NEW", "rulebooks": ["house"], "inception": "2020-01-06"})
    page = console.open("fund", fund="NEW")
    expect(page.locator(".limits")).to_be_visible()
    expect(page.locator(".ladder, .pools")).to_have_count(0)


@pytest.mark.parametrize(
    ("lang", "waiting", "rolled"),
    [("en", "Stay within the limit until the close", "50.00m"), ("zh", "日终前融资不超过限额", "5,000.00万")],
)
def test_a_breach_waits_for_the_close_and_has_its_cure_again_after_the_roll(console, lang, waiting, rolled):
    page = console.open("breaches", lang=lang)
    expect(page.locator(".breaches")).to_contain_text(waiting)
    expect(page.locator(".breaches td.number.bad")).to_have_count(0)
    console.post(*roll())
    expect(page.locator(".breaches td.number.bad")).to_have_text("145.00%")
    expect(page.locator(".breaches")).to_contain_text(rolled)


def test_a_breach_from_a_statement_says_whose_figures_it_has(console):
    (opened,) = [output for output in console.opening if output.get("kind") == "breach_opened"]
    page = console.open("activity", open=opened["id"])
    expect(page.locator(".panel")).to_contain_text("Figures from the statement of2026-02-26")


def test_an_explanation_names_its_reading_and_the_pools_exchange(console):
    late = console.post(purchase("late", "THIN", 10, settle_date=SATURDAY))[0]
    big = console.post(repo("big", "sse", 40))[0]
    page = console.open("activity", open=late["id"])
    expect(page.locator(".panel")).to_contain_text(f"Cash moves on{SATURDAY}")
    expect(page.locator(".judged .reading")).to_have_text(
        [f"Tightest reading: {which}" for which in (f"on {MONDAY}", f"on {MONDAY}", "with Shanghai's net")]
    )
    console.open("activity", role=None, open=big["id"])
    pool = page.locator(".judged li").filter(has_text="Within the pledge pool (Shanghai)")
    expect(pool).to_contain_text("Outstanding150.00m")
    expect(pool).to_contain_text("105.56% · pledge pool 180.00m")
    expect(page.locator(".override")).to_have_count(0)


def test_every_page_of_it_is_in_chinese_and_a_rolls_warning_has_its_title_once(console):
    console.post(repo("r-1", "sse", 40), purchase("p-1", "THIN", 10, settle_date=SATURDAY))
    warned = console.post(repo("r-2", "interbank", 300))[0]
    console.post({"type": "close"})
    page = console.open("fund", fund="THIN", lang="zh")
    for part in (".ladder", ".pools", ".limits", ".tiles dt >> nth=2", ".problem"):
        expect(page.locator(part)).not_to_contain_text(ENGLISH_WORD)
    console.open("activity", role=None, lang="zh", open=warned["id"])
    for said in (
        "上交所欠库",
        "日终银行存款透支",
        "次日头寸不足",
        "标准券足额（上交所）",
        "按 2026-02-26 的估值表",
    ):
        expect(page.locator(".activity")).to_contain_text(said)
    warning = page.locator(".judged li").first
    expect(warning).to_contain_text("仅续作当日到期的正回购")
    assert warning.inner_text().count("杠杆上限") == 1


def test_a_what_if_takes_a_settlement_date(console):
    page = console.open("whatif", fund="LEV", side="repo")
    check(page, quantity="1m", maturity="2026-03-06", settle_date=MONDAY)
    expect(page.locator(".outcome h2")).to_contain_text(f"to 2026-03-06 settling {MONDAY}")
    page.get_by_role("link", name="Explanation").click()
    expect(page.locator(".panel")).to_contain_text(f"Cash moves on{MONDAY}")
    expect(page.locator(".panel")).not_to_contain_text(f"Cash moves on{FRIDAY}")


@pytest.mark.parametrize(
    ("lang", "due", "largest"),
    [
        ("en", "Fell due today300.00m", "Largest roll300,000,000"),
        ("zh", "当日到期3.00亿", "续作金额300,000,000"),
    ],
)
def test_a_blocked_roll_is_explained_with_what_fell_due(console, lang, due, largest):
    blocked = console.post(repo("r", "interbank", 301))[0]
    room = console.open("activity", lang=lang, open=blocked["id"]).locator(".roll")
    expect(room).to_contain_text(due)
    expect(room).to_contain_text(largest)


def test_a_pool_has_the_reports_chinese(console):
    pools = console.open("fund", fund="THIN", lang="zh").locator(".pools")
    for key in ("use", "free", "state.short"):
        expect(pools).to_contain_text(Words("zh")[key])
