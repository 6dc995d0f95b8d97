import pytest

from tests.support.duties import TOMORROW, distribute, fund, reasons, share_class
from tests.support.world import MILLION, TODAY, hits

PAR, TERM = {"distribution-par": "block"}, {"distribution-term": "block"}
COUNT, SHARE = {"distribution-count": "block"}, {"distribution-share": "block"}
CLASSES = [
    share_class("A", 600 * MILLION, 480 * MILLION, "1.25"),
    share_class("C", 400 * MILLION, 380 * MILLION, "1.0526"),
]


def with_twelve_plans():
    world = fund()
    for day in range(1, 13):
        for class_ in "AC":
            plan = {"id": f"{class_}{day}", "base_date": f"2026-01-{day:02}", "pay_date": "2026-01-15"}
            assert hits(distribute(world, class_=class_, **plan)) == {}
    return world


@pytest.mark.parametrize("letter", "ADF")
def test_nav_per_unit_may_fall_to_par_and_no_lower(letter):
    assert hits(distribute(fund(letter), nav_per_unit="1.05", per_unit="0.05")) == {}
    assert hits(distribute(fund(letter), nav_per_unit="1.05", per_unit="0.0501")) == PAR


@pytest.mark.parametrize(
    ("fields", "largest"),
    [
        ({"class_": "a", "nav_per_unit": None}, "0.25"),
        ({"class_": "A", "nav_per_unit": "1.1"}, "0.10"),
        ({"class_": "C", "nav_per_unit": "1.3"}, "0.0526"),
        ({"nav_per_unit": "1.3"}, "0.0526"),
    ],
    ids=["the accountant's", "the plan's is lower", "the accountant's is lower", "all classes"],
)
def test_par_is_judged_by_the_lowest_nav_per_unit_known(fields, largest):
    world = fund("A", classes=CLASSES)
    assert hits(distribute(world, per_unit=f"{largest}1", **fields)) == PAR
    assert hits(distribute(world, per_unit=largest, **fields)) == {}


@pytest.mark.parametrize(("second", "expected"), [("A", PAR), (None, PAR), ("C", {})])
def test_plans_of_one_base_date_come_out_of_the_same_nav(second, expected):
    world = fund("A")
    assert hits(distribute(world, class_="A", per_unit="0.15")) == {}
    assert hits(distribute(world, class_=second, per_unit="0.06")) == expected


@pytest.mark.parametrize(
    ("missing", "rule"),
    [
        ("nav_per_unit", "distribution-par"),
        ("amount", "distribution-share"),
        ("distributable_profit", "distribution-share"),
    ],
)
def test_a_figure_that_nobody_gave_blocks_the_plan(missing, rule):
    assert reasons(distribute(fund(), **{missing: None})) == {rule: "missing_data"}


@pytest.mark.parametrize(
    "fields", [{"class_": "B"}, {"base_date": TOMORROW}, {"pay_date": "2026-03-01"}, {"per_unit": 0}], ids=str
)
def test_an_impossible_plan_is_invalid(fields):
    decision = distribute(fund(classes=CLASSES), **fields)
    assert (hits(decision), decision["request_type"]) == ({"invalid": "block"}, "distribution")


@pytest.mark.parametrize(
    ("base", "last", "late"),
    [
        ("2026-03-02", "2026-03-23", "2026-03-24"),
        ("2026-02-13", "2026-03-16", "2026-03-17"),  # Spring Festival takes six weekdays.
        ("2025-12-31", "2026-01-23", "2026-01-24"),
        ("2024-02-20", "2024-03-12", "2024-03-13"),  # 29 February is a working day.
    ],
)
def test_payment_may_be_on_the_fifteenth_working_day_and_no_later(base, last, late):
    for world in map(fund, "ADF"):
        assert hits(distribute(world, base_date=base, pay_date=late)) == TERM
        assert hits(distribute(world, base_date=base, pay_date=last)) == {}


def test_a_thirteenth_distribution_in_a_year_is_blocked():
    world = with_twelve_plans()
    assert hits(distribute(world)) == COUNT
    assert hits(distribute(world, base_date="2025-12-31", pay_date="2026-01-15")) == {}


def test_a_second_plan_for_one_class_and_base_date_is_another_distribution():
    plan = {"class_": "A", "base_date": "2026-01-12", "pay_date": "2026-01-15"}
    assert hits(distribute(with_twelve_plans(), **plan)) == COUNT


def test_a_withdrawn_distribution_does_not_count_and_nor_does_a_dry_run_or_a_repeat():
    world = with_twelve_plans()
    world.do("cancel", order="A12")
    world.do("cancel", order="C12")
    assert hits(distribute(world, dry_run=True)) == {}
    first = distribute(world, id="again")
    assert (hits(first), distribute(world, id="again")) == ({}, first)
    assert hits(distribute(world, base_date=TODAY)) == COUNT


@pytest.mark.parametrize(
    ("amount", "profit", "expected"),
    [
        (200, 1000, {}),
        ("199.99", 1000, SHARE),
        (1000, 1000, {}),
        ("1000.01", 1000, SHARE),
        ("0.01", "0.01", {}),
        (200, 0, SHARE),
        (200, -1000, SHARE),
    ],
)
def test_fund_d_pays_from_a_fifth_to_all_of_a_positive_profit(amount, profit, expected):
    assert hits(distribute(fund(), amount=amount, distributable_profit=profit)) == expected
    assert hits(distribute(fund("A"), amount=amount, distributable_profit=profit)) == {}


@pytest.mark.parametrize("amount", [None, 10 * MILLION])
def test_the_share_is_also_judged_by_the_accountants_units(amount):
    world = fund(classes=CLASSES)
    plan = {"class_": "A", "amount": amount, "distributable_profit": 24 * MILLION}
    assert hits(distribute(world, per_unit="0.0099", **plan)) == SHARE
    assert hits(distribute(world, per_unit="0.01", **plan)) == {}


def test_two_plans_cannot_pay_out_the_same_profit():
    world = fund()
    assert [hits(distribute(world, amount=amount)) for amount in (600, "400.01", 400)] == [{}, SHARE, {}]


def test_the_graded_fund_makes_no_distribution():
    (hit,) = distribute(fund("E"))["hits"]
    assert (hit["action"], hit["clause"]) == ("block", "基金的收益与分配 3")
    assert "makes no distributions" in hit["message"]


@pytest.mark.parametrize("letter", "BC")
def test_an_agreement_with_no_figures_checks_no_plan(letter):
    assert distribute(fund(letter), per_unit=5, pay_date="2027-01-01")["verdict"] == "pass"
