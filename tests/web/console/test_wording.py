"""Users' text stays text, Chinese is Chinese, and what the console does not know is still shown."""

import re

import pytest
from playwright.sync_api import expect

from monitor.demo import trading_day
from tests.web.console.firm import TODAY, bond, fund, order, reference, valuation

# Not part of an id, which has a hyphen; nor the token's name, nor the event that turns four eyes on.
ENGLISH_WORD = re.compile(r"(?<![A-Za-z-])(?!admin|policy`)[a-z_]{3,}(?![A-Za-z-])")
MARKUP = "<img src=x onerror=alert(1)>/&amp;?#%\"'"


def test_names_that_contain_html_stay_text_in_every_view(blank):
    name, issuer, security, id_ = (f"{prefix}{MARKUP}" for prefix in "FISO")
    holdings = {security: 1_100_000, f"U{MARKUP}": 100}
    blank.manager += "<b>"
    blank.post(*reference(), bond(security, issuer, name=MARKUP), *fund(name, holdings, name=MARKUP))
    decision = blank.post(order("KIN", 1000, id=id_, fund=name, trader=MARKUP))[0]
    views = [
        ("funds", {}, f"{name} {MARKUP}"),
        ("fund", {"fund": name, "rule": "issuer", "group": issuer}, f"{security} {MARKUP}"),
        ("breaches", {}, issuer),
        ("held", {}, id_),
        ("gaps", {}, f"No definition for U{MARKUP}"),
        ("whatif", {"fund": name, "instrument": security}, f"{MARKUP} · Corporate"),
        ("activity", {"open": decision["id"]}, f"Trader{MARKUP}"),
    ]
    for view, params, text in views:
        page = blank.open(view, role="compliance" if view == "funds" else None, **params)
        expect(page.locator(".workspace")).to_contain_text(text)
        assert page.locator("img").count() == 0


def test_the_reasons_of_order_rules_and_fixed_checks_are_in_chinese(console):
    repo = {"side": "repo", "market": "interbank", "counterparty": "中国银行", "settlement": "dvp"}
    console.post(
        bond("ETF", "某基金", kind="fund"), bond("LOW", "信托", kind="abs", rating="BB", originator="租赁")
    )
    console.post({"type": "party", "id": "租赁", "abs_size": 10**9})
    orders = {
        "本基金不得持有 ETF（基金）": order("ETF", 1),
        "本基金不得持有 LOW（资产支持证券，评级 BB）": order("LOW", 1),
        "未填写交易对手": order("NOTE", 1),
        "交易对手 某信托 不在「交易对手名单」内": order("NOTE", 1, counterparty="某信托"),
        "约定的结算方式为券款对付，指令为纯券过户": order(
            "NOTE", 1, counterparty="中国银行", settlement="fop"
        ),
        "发行人 股东公司 在「关联方名单」内": order("KIN", 1),
        "价格 103 偏离估值 100 达 3.00%，容许偏离 1%": order("B1", 1, price=103),
        "到期日 2027-06-01 晚于最长期限 2027-03-03": order(None, 100, **repo, maturity="2027-06-01"),
        "该指令是合约 R1 的展期": order(None, 100, **repo, maturity="2026-04-01", extends="R1"),
        "证券 NONE 没有证券资料": order("NONE", 1),
        "基金 NEW 尚无估值表": order("B1", 1, fund="NEW"),
        "共 200,000，可用 100,000": order("B1", 200_000, side="sell"),
        "头寸缺口 100,000,103.00 元": order("GOV", 2_000_000),
    }
    console.post(*({name: value for name, value in each.items() if value} for each in orders.values()))
    page = console.open("activity", show="decisions", lang="zh")
    expect(page.locator(".activity tbody tr")).to_contain_text(list(reversed(orders)))


def test_no_view_of_the_demo_has_an_english_word_in_chinese_or_scrolls_sideways(blank):
    blank.post(*trading_day())
    funds = [("fund", {"fund": row["fund"]}, ".limits") for row in blank.get("/v1/funds")["funds"]]
    views = [("funds", {}, ".funds"), *funds, ("activity", {"show": "attention"}, ".activity")]
    blank.page.set_viewport_size({"width": 1280, "height": 720})
    for view, params, drawn in views:
        page = blank.open(view, role="read" if view == "funds" else None, lang="zh", **params)
        expect(page.locator(drawn)).to_be_visible()
        expect(page.locator(drawn)).not_to_contain_text(ENGLISH_WORD)
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        expect(page.get_by_role("button", name="退出")).to_be_in_viewport(ratio=1)


def test_payments_plans_and_the_accountants_errors_are_in_chinese(console):
    payee = {"purpose": "管理费", "payee": "某基金公司", "payee_account": "1", "value_date": TODAY}
    payment = {"type": "payment", "fund": "CALM", "amount": 6000, **payee}
    dates = {"base_date": "2026-03-02", "pay_date": "2026-03-10"}
    plan = {"type": "distribution", "fund": "CALM", "per_unit": "0.3", **dates}
    stated = {"classes": [{"id": "A", "nav": 10**9, "units": 10**9, "nav_per_unit": "1.0025"}]}
    accrual = "以 2026-03-02 的净值 1,000,000,000 元、年费率 0.15% 计提 1 天"
    events = {
        "划款指令 · 6,000元 → 某基金公司 · 指令发送人授权：王五 不在「划款指令授权人名单」内": {
            **payment,
            "id": "p1",
            "sender": "王五",
        },
        "李四 的单笔授权上限为 5,000 元": {**payment, "id": "p2", "sender": "李四"},
        "收益分配方案 · 每份 0.3 元": {**plan, "id": "d1", "nav_per_unit": "1.2"},
        "缺少 2026-03-02 的份额净值": {**plan, "id": "d2"},
        f"托管费表列 1.00 元；{accrual}，应为 4109.59 元": {
            **valuation("CALM", {}),
            "date": TODAY,
            "fees": {"custody": 1},
        },
        "A 的份额净值表列 1.0025，应为 1.0000，偏差达到 0.25%，须报告监管机构": {
            **valuation("NEW", {}),
            **stated,
        },
    }
    console.post({"type": "list", "name": "senders", "entries": [{"id": "李四", "max_amount": 5000}]})
    console.post(*events.values())
    page = console.open("activity", lang="zh")
    expect(page.locator(".activity tbody tr")).to_contain_text(list(reversed(events)))
    expect(page.locator(".activity")).not_to_contain_text(ENGLISH_WORD)
    console.row("李四").locator(".opener").click()
    expect(page.locator(".panel")).to_contain_text("最大可付金额（元）5,000")
    expect(page.locator(".panel")).to_contain_text("可用头寸（元）100,000,000.00款项性质新增支出")
    expect(page.locator(".override")).to_have_count(0)


def test_outputs_and_limits_of_later_versions_are_still_readable(console):
    """The engine makes none of these, so they are put into the real service's answers."""

    def with_later_outputs(route):
        alert = {"id": "x:2:0", "type": "alert", "kind": "brand_new", "message": "Something new."}
        hits = [{"rule": "new-rule", "message": "Too late."}]
        decision = {"id": "x:1:0", "type": "decision", "verdict": "defer", "hits": hits}
        route.fulfill(json={**route.fetch().json(), "outputs": [decision, alert]})

    def with_a_later_limit(route):
        status = route.fetch().json()
        status["limits"].append({"rule": "band", "title": "A band", "kind": "corridor", "state": "drifting"})
        route.fulfill(json=status)

    console.page.route("**/v1/outputs?*", with_later_outputs)
    console.page.route("**/v1/funds/CALM?*", with_a_later_limit)
    page = console.open("activity", lang="zh")
    rows = page.locator(".activity tbody tr")
    expect(rows).to_have_text(["brand newSomething new.", "defernew-rule：Too late."])
    console.open("fund", role=None, fund="CALM")
    expect(console.row("A band")).to_have_text("A banddriftingcorridor")


@pytest.mark.parametrize("locale", ["zh-CN"])
def test_figures_round_for_reading_and_typed_numbers_are_read_exactly(blank, locale):
    cases = {
        ("amount", "9999.50"): "9,999.50",
        ("amount", "10000.00"): "1.00万",
        ("amount", "-123456789.00"): "-1.23亿",
        ("exact", "123456789012345678.91"): "123,456,789,012,345,678.91",
        ("levelPercent", "0.00475"): "0.475%",
        ("percent", "0.100001", "0.10"): "10.0001%",
        ("percent", "0.100000", "0.10"): "10.00%",
        ("readNumber", "１.１亿"): "110000000",
        ("readNumber", " 1,234.5 k "): "1234500",
        ("readNumber", "0.07m"): "70000",
        **dict.fromkeys([("readNumber", typed) for typed in ("1,00", "1.2.3", "-5", "1e3", "万")]),
    }
    blank.page.goto(blank.server.url)
    script = """async (calls) => {
        const figures = await import("./console/text/figures.js");
        return calls.map(([name, ...values]) => figures[name](...values));
    }"""
    assert blank.page.evaluate(script, [list(call) for call in cases]) == list(cases.values())
