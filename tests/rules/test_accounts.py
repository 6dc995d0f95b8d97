"""The expected fees were worked out from each agreement's formula, H = E × rate ÷ days in the year."""

from decimal import Decimal

import pytest

from tests.rules.funds import ALL, RULEBOOKS
from tests.support.duties import NAV, fund, share_class, state
from tests.support.world import MILLION, TODAY, YESTERDAY, World, alerts_of

FEN = Decimal("0.01")
CLASSES = [
    share_class("A", 600 * MILLION, 600 * MILLION, 1),
    share_class("c", 400 * MILLION, 400 * MILLION, 1),
]
ONE_DAY = {
    "A": {"management": "19178.08", "custody": "4109.59", "sales_service": "4383.56"},
    "B": {},
    "C": {"management": "8219.18", "custody": "2739.73", "sales_service": "4383.56"},
    "D": {"management": "8219.18", "custody": "2739.73", "sales_service": "2191.78"},
    "E": {"management": "19178.08", "custody": "5479.45"},
    "F": {"management": "13698.63", "custody": "4109.59", "sales_service": "3287.67"},
}


def fee_errors(world, date=TODAY, **fees):
    """Today's NAV is not the previous one, on which the fees accrue."""
    alerts = alerts_of(state(world, date, 2 * NAV, fees=fees), "fee_error")
    return {alert["fee"]: (alert["expected"], alert["stated"]) for alert in alerts}


def nav_errors(letter, nav, stated):
    classes = [share_class("A", nav, NAV, stated)]
    return alerts_of(state(fund(letter), TODAY, nav, classes=classes), "nav_error")


@pytest.mark.parametrize("letter", ALL)
def test_a_days_fees_are_right_to_the_fen_at_the_agreements_rates(letter):
    world, right = fund(letter, classes=CLASSES), ONE_DAY[letter]
    unchecked = dict.fromkeys(ONE_DAY["A"], "1")
    assert fee_errors(world, **{**unchecked, **right}) == {}
    for step in (FEN, -FEN):
        wrong = {fee: str(Decimal(yuan) + step) for fee, yuan in right.items()}
        assert fee_errors(world, **wrong) == {fee: (right[fee], wrong[fee]) for fee in right}


@pytest.mark.parametrize(
    ("previous", "date", "expected"),
    [
        ("2026-03-06", "2026-03-09", "24657.54"),  # 3 × 8,219.18. Rounded once, it would be .53.
        ("2026-04-03", "2026-04-07", "32876.72"),  # Qingming: four days.
        ("2024-02-28", "2024-02-29", "8196.72"),  # A 366th.
        ("2024-02-28", "2024-03-01", "16393.44"),
        ("2023-12-29", "2024-01-02", "32831.80"),  # Two days of each year.
        ("2024-12-31", "2025-01-02", "16438.36"),  # Both days are in 2025.
    ],
)
def test_each_calendar_day_accrues_by_its_own_year(previous, date, expected):
    world = fund(today=date, valued=previous)
    assert fee_errors(world, date, management=0) == {"management": (expected, "0.00")}
    assert fee_errors(world, date, management=expected) == {}


@pytest.mark.parametrize(("nav", "expected"), [(365_001_825, "1000.01"), (365_001_824, "1000.00")])
def test_half_a_fen_of_fee_rounds_up(nav, expected):
    assert fee_errors(fund(nav=nav), custody="999.999") == {"custody": (expected, "999.999")}


def test_a_fee_error_cites_its_clause_and_shows_its_working():
    (alert,) = alerts_of(state(fund(), TODAY, fees={"custody": 2740}), "fee_error")
    names = ("fund", "valuation_date", "rule", "clause", "difference", "base", "days")
    expected = ["F", TODAY, "custody-fee", "10.2.2", "0.27", "1000000000.00", 1]
    assert [alert[name] for name in names] == expected


def test_the_first_valuations_fees_have_nothing_to_be_checked_against():
    assert fee_errors(fund(), YESTERDAY, management=1) == {}


def test_the_sales_service_fee_needs_the_previous_classes():
    (alert,) = alerts_of(state(fund(), TODAY, fees={"sales_service": 1}))
    assert (alert["kind"], alert["rule"], alert["missing"]) == (
        "missing_data",
        "sales-service-fee",
        "classes",
    )


def test_a_fund_with_no_class_c_owes_no_sales_service_fee():
    world = fund(classes=[share_class("A", NAV, NAV, 1)])
    assert fee_errors(world, sales_service=1) == {"sales_service": ("0.00", "1.00")}


def test_a_rate_that_the_user_supplies_switches_the_check_on():
    world = fund("B")
    world.rulebook('[rules.custody-fee]\nuse = "custody-fee"\nclause = "Fund contract"\nrate = "0.1%"')
    world.fund(rulebooks=[RULEBOOKS["B"], "house"])
    assert fee_errors(world, custody=1) == {"custody": ("2739.73", "1.00")}


@pytest.mark.parametrize(
    ("funds", "nav", "right", "wrong"),
    [
        ("ABCF", 1_023_450_000, "1.0235", "1.0234"),
        ("ABCF", 1_023_449_999, "1.0234", "1.0235"),
        ("DE", 1_022_500_000, "1.023", "1.022"),
        ("DE", 1_022_499_999, "1.022", "1.0225"),
    ],
)
def test_nav_per_unit_is_rounded_half_up_to_the_funds_decimals(funds, nav, right, wrong):
    for letter in funds:
        assert nav_errors(letter, nav, right) == []
        (alert,) = nav_errors(letter, nav, wrong)
        assert (alert["class"], alert["expected"], alert["stated"]) == ("A", right, wrong)


@pytest.mark.parametrize(
    ("stated", "level"),
    [
        *[(figure, "correct") for figure in ("1.2029", "1.1971")],
        *[(figure, "report") for figure in ("1.2030", "1.1970", "1.2059", "1.1941")],
        *[(figure, "announce") for figure in ("1.2060", "1.1940", "0")],
    ],
)
def test_an_error_is_reported_from_a_quarter_percent_and_announced_from_a_half(stated, level):
    assert [alert["level"] for alert in nav_errors("A", 1200 * MILLION, stated)] == [level]


def test_a_class_with_no_units_has_no_nav_per_unit_to_check():
    classes = [share_class("A", NAV, NAV, 1), share_class("C", 0, 0, "1.1")]
    assert alerts_of(state(fund(), TODAY, classes=classes)) == []


def test_classes_that_miss_the_funds_nav_are_told_of():
    (alert,) = alerts_of(state(fund(), TODAY, classes=CLASSES[:1]))
    assert (alert["kind"], alert["nav_difference"]) == ("reconciliation", "-400000000.00")


def stated_limits(letter, bonds, total_assets, repo=0, **terms):
    """Cash makes up a NAV of 1,000 million."""
    world = World()
    world.fund(rulebooks=[RULEBOOKS[letter]], **terms)
    world.do("list", name="index", entries=["GOV"])
    outputs = world.do(
        "valuation",
        fund="F",
        date=YESTERDAY,
        nav=NAV,
        cash=NAV + (repo - bonds) * MILLION,
        total_assets=total_assets,
        positions=[{"instrument": "GOV", "quantity": bonds * MILLION, "price": 1}],
        contracts=[{"id": "r", "side": "repo", "quantity": repo * MILLION, "maturity": "2026-03-10"}],
    )
    return {alert["rule"]: alert["netted_ratio"] for alert in alerts_of(outputs, "stated_limit_exceeded")}


@pytest.mark.parametrize(
    ("funds", "bonds", "repo", "most", "expected"),
    [
        ("ABDF", 1200, 300, 1400 * MILLION, {"leverage": "1.300000"}),
        ("AD", 880, 0, 1100 * MILLION, {"bond-floor": "0.880000"}),
        ("C", 880, 0, 1100 * MILLION, {"fixed-income-floor": "0.880000"}),
        ("F", 920, 0, 1230 * MILLION, {"index-floor": "1.000000"}),  # Of non-cash assets: 1,150.
    ],
)
def test_stated_total_assets_a_fen_beyond_a_limit_that_ours_keeps_raise_an_alert(
    funds, bonds, repo, most, expected
):
    for letter in funds:
        assert stated_limits(letter, bonds, most, repo) == {}
        assert stated_limits(letter, bonds, f"{most}.01", repo) == expected


def test_a_limit_that_our_book_breaks_too_is_left_to_its_breach():
    assert stated_limits("D", 1400, 1500 * MILLION, 450) == {}


def test_stated_total_assets_are_judged_by_the_limit_in_force():
    assert stated_limits("D", 880, 1200 * MILLION, inception="2026-01-05") == {}
    assert stated_limits("B", 1700, 2000 * MILLION, 800, open_periods=[]) == {}
    assert list(stated_limits("B", 1700, 2001 * MILLION, 800, open_periods=[])) == ["leverage"]
