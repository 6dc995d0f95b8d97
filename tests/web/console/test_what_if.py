from playwright.sync_api import expect


def check(page, **fields):
    for name, value in fields.items():
        control = page.locator(f"form [name={name}]")
        if name in ("fund", "side", "market", "settlement"):
            control.select_option(value)
        else:
            control.fill(value)
    page.locator("form button").click()


def test_a_blocked_order_shows_the_largest_size_which_then_is_not_blocked(console):
    page = console.open("whatif", role="read")
    check(page, fund="CALM", instrument="A1", quantity="50万", price="100")
    expect(page.locator(".outcome h2")).to_have_text("Block CALM Buy 500,000 × A1 @ 100")
    expect(page.locator(".hits")).to_contain_text(
        "110,000,000.00 yuan, 11% of NAV, 10,000,000.00 yuan over the cap of 10%"
    )
    expect(page.locator(".largest strong")).to_have_text("400,000")
    page.get_by_role("button", name="Check that size").click()
    expect(page.locator(".outcome h2")).to_have_text("Warn CALM Buy 400,000 × A1 @ 100")
    assert console.get("/v1/orders")["total"] == 0


def test_a_passing_order_also_shows_the_largest_size_and_is_marked_once_the_form_changes(console):
    page = console.open("whatif", lang="zh")
    check(page, fund="CALM", instrument="A1", quantity="1,000", price="100")
    expect(page.locator(".outcome h2 .badge")).to_have_text("通过")
    expect(page.locator(".largest strong")).to_have_text("400,000")
    page.locator("[name=quantity]").fill("2000")
    expect(page.locator(".trial")).to_contain_text("表单已修改")


def test_a_repo_takes_a_maturity_and_collateral(console):
    page = console.open("whatif", fund="CALM", side="repo")
    terms = {"maturity": "2026-03-10", "counterparty": "中国银行", "settlement": "dvp", "quantity": "10m"}
    check(page, **terms, collateral="B1 10万; A2 200,001")
    expect(page.locator(".hits strong")).to_have_text(["Enough to deliver (A2)"])
    check(page, collateral="B1 10万", rate="1.85")
    expect(page.locator(".outcome h2")).to_have_text("Pass CALM Repo ¥10,000,000 to 2026-03-10")
    expect(page.locator(".largest strong")).to_have_text("¥125,000,000")  # Then bonds are 80% of assets.
    page.get_by_role("link", name="Explanation").click()
    expect(page.locator(".panel")).to_contain_text("Rate (% a year)1.85")


def test_missing_or_unclear_fields_are_named_and_nothing_is_sent(console):
    seq = console.get("/v1/funds")["seq"]
    page = console.open("whatif")
    check(page, quantity="1,00")
    expect(page.locator("[name=fund]")).to_be_focused()
    expect(page.locator("form .bad")).to_contain_text(["required", "required", "Write it like", "required"])
    assert console.get("/v1/funds")["seq"] == seq


def test_an_order_that_the_engine_rejects_shows_why(console):
    page = console.open("whatif", fund="CALM", side="deposit")
    check(page, quantity="1m", maturity="2026-03-01", counterparty="中国银行")
    expect(page.get_by_role("alert")).to_contain_text("maturity")
