"""What `monitor status` and `monitor explain` show of settlement."""

import pytest

from tests.web.borrowers import MONDAY, SATURDAY, TUESDAY, borrowers, purchase, repo, roll


@pytest.fixture
def shown(monitor, save):
    def run(command, *words, after=()):
        return monitor(command, *words, save([*borrowers(), *after]), "--format", "table").words

    return run


def test_status_marks_a_short_day_a_make_up_day_and_each_pool(shown):
    page = shown("status", "--fund", "THIN")
    assert "Custodian's bank cash 100,000,000.00, gross assets 1,250,000,000.00" in page
    assert (
        f"{SATURDAY} 100.00 100.00 100.00 exchanges shut {MONDAY} short 100.00 130.00 -30.00 -30.00" in page
    )
    assert f"On {MONDAY} the account is 30,000,000.00 yuan short." in page
    assert "short Shanghai 90,000,000.00 100,000,000.00 111.1% 0.00 -10,000,000.00" in page
    assert "unchecked Shenzhen not known 20,000,000.00" in page
    assert "The pool in Shenzhen cannot be checked" in page


def test_a_limit_names_the_reading_that_its_headroom_is_from(shown):
    page = shown("status", "--fund", "THIN", "--rule", "cash-floor")
    assert "150,000,000.00 with Shanghai's net" in page
    assert page.count(f"-80,000,000.00 on {MONDAY}") == 2


def test_open_orders_count_from_their_day_and_put_it_at_risk_once_the_cash_is_gone(monitor, save, shown):
    waiver = {"type": "waiver", "id": "w", "fund": "LEV", "rule": "leverage", "by": "c", "reason": "Agreed."}
    after = [
        *roll(),
        {**waiver, "from": "2026-02-27", "until": TUESDAY},
        purchase("open", "LEV", 40, settle_date=MONDAY),
        {"type": "adjustment", "id": "out", "fund": "LEV", "reason": "redemption", "cash": -70_000_000},
    ]
    ladder = monitor("status", save([*borrowers(), *after]), "--fund", "LEV").json["cash_ladder"]
    assert [(day["state"], day["open_orders"], day["available"]) for day in ladder[1:4]] == [
        ("ok", "0.00", "30000000.00"),
        *[("at_risk", "40000000.00", "-10000000.00")] * 2,
    ]
    page = shown("status", "--fund", "LEV", after=after)
    assert f"{TUESDAY} at risk 30.00 30.00 40.00 -10.00 150.00" in page
    assert f"it would be 10,000,000.00 yuan short on {MONDAY}" in page


def test_a_breach_that_waits_for_the_close_says_so(shown):
    assert "passive 2026-02-26 2026-03-12 Leverage: the limit holds for now" in shown(
        "status", "--fund", "LEV"
    )


def test_explain_gives_the_reading_that_bound_and_its_day(shown):
    page = shown("explain", "late", after=[purchase("late", "THIN", 10, settle_date=SATURDAY)])
    assert f"Cash moves on {SATURDAY}, as the order says" in page
    assert "Custodian's bank cash 100,000,000.00" in page
    assert "block cash held that day -30,000,000.00" in page
    assert (page.count(f"reading: on {MONDAY}"), page.count("reading: with Shanghai's net")) == (2, 1)


def test_explain_shows_the_pool_and_a_rolls_warning(shown):
    page = shown("explain", "big", after=[repo("big", "sse", 40)])
    assert f"Cash moves on {MONDAY}, if it fills today" in page
    assert "block standard-bonds (Shanghai) outstanding 150,000,000.00 83.3333%" in page
    page = shown("explain", "roll", after=roll())
    assert "only replaces repos that fell due today" in page and "with neither exchange's net" in page


@pytest.mark.parametrize(("millions", "verdict"), [(300, "WARN"), (301, "BLOCK")])
def test_explain_gives_what_fell_due_and_the_largest_roll(shown, millions, verdict):
    page = shown("explain", "r", after=[repo("r", "interbank", millions)])
    assert f"order r: {verdict}" in page
    assert "repo principal before today's maturities 450,000,000.00 fell due today 300,000,000.00" in page
    assert "gross assets before today's maturities 1,450,000,000.00" in page
    assert "largest roll 300,000,000.00" in page
