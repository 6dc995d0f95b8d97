"""The cash ladder, the pledge pools, their alerts, and the reading that binds a limit."""

import pytest

from tests.engine.settlement import CASH_FLOOR, FRI, LEVERAGE, THU, WED, contract, firm, order, state, trade
from tests.support.world import MILLION, TODAY

LADDER = ("Opening balance", "In", "Out", "Closing balance", "Open orders", "Available", "Repos to roll")


def in_millions(rows):
    return [tuple(each / MILLION for each in row) for row in rows]


def levered():
    world = firm(CASH_FLOOR + LEVERAGE)
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.8")
    repos = contract("repo", 200, FRI, "sse"), contract("repo", 10, FRI, "szse", "D")
    state(world, 100, *repos, pending=[(30, WED, "szse"), (-60, THU, None)], pledged={"GOV": 5_000_000})
    assert order(world, "buy", 15)["verdict"] != "block"
    return world


def test_the_ladder_has_each_coming_working_day(written):
    report = written(levered(), TODAY)
    assert in_millions(report.rows("Cash ladder", *LADDER))[:4] == [
        (100, 0, 0, 100, 0, 100, 0),
        (100, 30, 0, 130, 15, 115, 0),
        (130, 0, 60, 70, 15, 55, 0),
        (70, 0, 0, 70, 15, 55, 210),
    ]
    days = [day[-2:] for (day,) in report.rows("Cash ladder", "Date")]
    assert days == ["03", "04", "05", "06", "09", "10", "11", "12", "13", "16", "17"]
    assert in_millions(report.rows("Funds", "Cash", "Bank cash", "Total assets", "Gross assets")) == [
        (70, 100, 1210, 1270)
    ]
    assert "<h2>Cash ladder</h2>" in report.page and ">210,000,000.00<" in report.page


def test_a_pool_has_its_use_and_one_that_cannot_be_checked_says_so(written):
    report = written(levered(), TODAY)
    assert report.rows("Pledge pools", "Market", "Pool", "Repos", "Use", "Free", "Status") == [
        ("Shanghai", 400 * MILLION, 200 * MILLION, 0.5, 200 * MILLION, "OK"),
        ("Shenzhen", None, 10 * MILLION, None, None, "Not checked"),
    ]
    assert ("collateral",) in report.rows("Missing data", "Missing")


def test_a_pool_that_open_repos_would_overdraw_is_not_ok(written):
    world = levered()
    assert order(world, "repo", 50, maturity=FRI)["verdict"] != "block"
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.45")
    assert written(world, TODAY).rows("Pledge pools", "Free", "Status")[0] == (
        -25 * MILLION,
        "Short with open orders",
    )


@pytest.mark.parametrize("has_statement", [False, True])
def test_a_limit_names_the_reading_that_its_headroom_is_of(written, has_statement):
    world = levered()
    world.do("day", date=WED)
    if has_statement:
        state(world, 100, date=TODAY)
    rows = written(world, TODAY).rows("Limits", "Figures from", "Ratio", "Headroom", "Binding reading")
    assert [row[1:] for row in rows if row[0] == "Monitor"] == [
        (0.1, 5 * MILLION, "Balance on 2026-03-05: 5.50%"),
        (1.27, 115 * MILLION, "With the net of Shanghai: 128.50%"),
    ]


@pytest.mark.parametrize(
    ("market", "finding", "day"), [("interbank", "Overdraft", TODAY), ("sse", "Cash short ahead", WED)]
)
def test_a_shortfall_at_the_close_is_listed_and_marked_in_the_ladder(written, market, finding, day):
    world = firm()
    state(world, 100)
    trade(world, "buy", 130, market)
    world.do("day", date=WED)
    report = written(world, TODAY)
    assert report.rows("Cash and pool alerts", "Finding", "Date", "Short by") == [
        (finding, day, 30 * MILLION)
    ]
    assert next(row for row in report.rows("Cash ladder", "Date", "Remark") if row[1]) == (day, "Overdrawn")


def test_an_overdraft_that_only_the_late_statement_shows_is_listed(written):
    world = firm()
    state(world, 100)
    world.do("day", date=WED)
    state(world, -5, date=TODAY)
    assert written(world, TODAY).rows("Cash and pool alerts", "Finding", "Short by") == [
        ("Overdraft", 5 * MILLION)
    ]


def test_a_make_up_saturday_has_a_row_and_a_holiday_has_none(written):
    world = firm()
    world.do("calendar", year=2026, holidays=[THU], workdays=["2026-03-07"])
    state(world, 100)
    assert written(world, TODAY).rows("Cash ladder", "Date", "Remark")[:4] == [
        (TODAY, None),
        (WED, None),
        (FRI, None),
        ("2026-03-07", "Exchanges closed"),
    ]


def test_a_short_pool_and_the_rest_are_in_chinese(written):
    world = levered()
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.3")
    world.fund("G", [])
    report = written(world, TODAY, "--language", "zh")
    ((finding, market, short, detail),) = report.rows("头寸及欠库预警", "问题", "市场", "缺口", "系统说明")
    assert (finding, market, short) == ("欠库", "上交所", 50 * MILLION) and detail.startswith("上交所欠库")
    assert report.rows("质押库", "状态") == [("欠库",), ("无法核对",)]
    assert in_millions(report.rows("头寸", "流入", "日终余额"))[1] == (30, 130)
    assert ("2026-03-05 的余额：5.50%",) in report.rows("投资限制", "最严口径")
    assert "<h2>头寸</h2>" in report.page
    other = written(world, TODAY, "--fund", "G").sheets
    assert other["Cash and pool alerts"] == other["Pledge pools"] == other["Cash ladder"] == []


def test_a_fund_that_is_short_is_not_ok(written):
    world = levered()
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.3")
    assert written(world, TODAY, "--language", "zh").rows("基金概况", "状态") == [("欠库",)]
    trade(world, "buy", 130, "interbank")
    world.do("close")
    assert written(world, TODAY).rows("Funds", "Status") == [("Breach\nCash short\nPool short",)]


def test_a_statement_that_shows_a_shortfall_is_not_ok(written):
    world = firm(LEVERAGE)
    world.do("instrument", id="GOV", patch=True, pledge_rate="0.8")
    state(world, 100)
    world.do("day", date=WED)
    state(world, -5, contract("repo", 200, FRI, "sse"), date=TODAY, pledged={"GOV": 2_000_000})
    report = written(world, TODAY)
    assert report.rows("Funds", "Status") == [("Cash short\nPool short",), ("OK",)]
    assert report.rows("Cash and pool alerts", "Market", "Short by")[1] == ("Shanghai", 40 * MILLION)


def test_markets_have_their_names_in_chinese(written):
    world = levered()
    trade(world, "repo", 1, "interbank", maturity=FRI)
    assert order(world, "repo", 201, maturity=FRI)["verdict"] == "block"
    world.do("close")
    report = written(world, TODAY, "--language", "zh")
    assert "标准券足额（上交所）" in report.page
    assert all(name in str(report.rows("缺失数据", "对象")) for name in ("深交所", "银行间市场"))
    assert not any(raw in report.page for raw in ("sse", "szse", "interbank"))
