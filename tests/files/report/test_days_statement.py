"""A day's report uses that day's statement, whenever it arrived. Sums are in millions, of a NAV of 1,000."""

import pytest

from monitor.cli.main import main
from tests.engine.settlement import FRI, LEVERAGE, MON, THU, WED, contract, firm, rule, state, trade
from tests.support.world import MILLION, TODAY, YESTERDAY

CASH_FLOOR = rule("cash-floor", use="cash-floor", cure="10 trading days")
ISSUER = rule("issuer", use="issuer")
SUNDAY = "2026-03-08"
BREACH = ("Ratio", "Opened", "Deadline", "Figures from", "Status")


def sound_fund(rules=CASH_FLOOR, today=TODAY, valued=YESTERDAY):
    world = firm(rules, today)
    state(world, 100, date=valued)
    return world


def year_end():
    world = sound_fund(today="2026-12-31", valued="2026-12-30")
    world.do("calendar", year=2027, holidays=["2027-01-01"])
    world.do("day", date="2027-01-04")
    trade(world, "sell", 50, "interbank")
    state(world, 40, date="2026-12-31", received="2027-01-04T01:15:00Z")
    world.do("day", date="2027-01-05")
    state(world, 90, date="2027-01-04")
    return world


def test_the_year_end_statement_is_in_its_days_report_though_the_breach_was_cured_before_it_came(written):
    report = written(year_end(), "2026-12-31", "--fund", "F")
    sentence = "The statement of 2026-12-31 arrived on 2027-01-04 09:15:00 (event 13)."
    assert report.heading["Statement"] == sentence and sentence in report.page
    assert report.heading["Breaches"].startswith("1 open")
    assert report.rows("Funds", "Figures from", "Statement of", "Bank cash", "Status") == [
        ("Statement", "2026-12-31", 40 * MILLION, "Breach"),
        ("Monitor", "2026-12-30", 100 * MILLION, "OK"),
    ]
    assert report.rows("Breaches", *BREACH, "Trading days left", "Remark") == [
        (
            0.04,
            "2026-12-31",
            "2027-01-15",
            "Statement",
            "Open",
            10,
            "Recorded on 2027-01-04, when the statement came",
        )
    ]
    assert report.rows("Limits", "Figures from", "Ratio", "Status") == [
        ("Statement", 0.04, "Breach"),
        ("Monitor", 0.1, "OK"),
    ]
    assert report.rows("Holdings", "Holding", "Quantity", "Price", "Value", "Figures from") == [
        ("GOV", 9_600_000, 100, 960 * MILLION, "Statement")
    ]
    assert report.sheets["Trade violations"] == []


def test_the_report_of_the_day_on_which_it_came_says_which_statement_opened_the_breach(written):
    report = written(year_end(), "2027-01-04")
    assert report.rows("Breaches", "Opened", "Status", "Remark") == [
        ("2026-12-31", "Closed", "Opened by the statement of 2026-12-31, which came today")
    ]
    assert report.rows("Statements", "Statement of", "Arrived") == [("2027-01-04", "2027-01-05")]


def test_it_is_in_chinese_too(written):
    report = written(year_end(), "2026-12-31", "--fund", "F", "--language", "zh")
    sentence = "2026-12-31 的估值表于 2027-01-04 09:15:00（第 13 号事件）收到。"
    assert report.heading["所用估值表"] == sentence and sentence in report.page
    assert report.rows("超限事项", "数据来源", "备注") == [("估值表", "于 2027-01-04 收到估值表时认定")]


def test_a_statement_that_came_in_the_holiday_before_the_next_day_has_its_real_time(written):
    world = sound_fund(today=FRI, valued=THU)
    state(world, 40, date=FRI, received="2026-03-07T02:00:00Z")
    world.do("day", date=MON)
    report = written(world, FRI, "--fund", "F")
    assert "on 2026-03-07 10:00:00 (event 10, in the monitor's day 2026-03-06)" in report.heading["Statement"]
    assert report.rows("Breaches", *BREACH) == [(0.04, FRI, "2026-03-20", "Statement", "Open")]


def test_a_statement_dated_on_a_weekend_has_a_report_of_its_own(written):
    world = sound_fund(today=FRI, valued=THU)
    trade(world, "buy", 1)
    world.do("day", date=MON)
    state(world, 40, date=FRI)
    state(world, 30, date=SUNDAY)
    friday, sunday = (written(world, date) for date in (FRI, SUNDAY))
    assert friday.rows("Breaches", *BREACH) == [(0.04, FRI, "2026-03-20", "Statement", "Open")]
    assert sunday.rows("Breaches", *BREACH) == [(0.03, FRI, "2026-03-20", "Statement", "Open")]
    assert "did not open this day" in sunday.heading["As of"] and FRI in sunday.heading["As of"]
    assert friday.sheets["Trade violations"] and not sunday.sheets["Trade violations"]
    assert sunday.sheets["Cash ladder"][0]["Date"] == MON


def test_a_day_with_neither_events_nor_a_statement_has_no_report(written, tmp_path, capsys):
    written(year_end(), "2026-12-31")
    out = tmp_path / "holiday.html"
    assert main(["report", str(tmp_path / "events.jsonl"), "--date", "2027-01-01", "-o", str(out)]) == 2
    assert "the last before it is 2026-12-31" in capsys.readouterr().err and not out.exists()


def test_a_first_statement_from_before_the_first_day_has_a_report(written):
    world = firm(CASH_FLOOR)
    state(world, 40)
    report = written(world, YESTERDAY, "--fund", "F")
    assert report.rows("Funds", "Figures from", "Bank cash") == [("Statement", 40 * MILLION)]
    assert report.rows("Breaches", *BREACH) == [(0.04, YESTERDAY, "2026-03-16", "Statement", "Open")]
    assert "first day is later" in report.heading["As of"]


@pytest.mark.parametrize(
    ("first", "second", "breaches"),
    [(40, 60, [(0.04, "Corrected")]), (60, 40, [(0.04, "Open")]), (40, 30, [(0.03, "Open")])],
)
def test_a_correction_is_used_and_what_it_replaced_is_not_hidden(written, first, second, breaches):
    world = sound_fund()
    world.do("day", date=WED)
    state(world, first, date=TODAY)
    world.do("day", date=THU)
    for _ in range(2):  # A repeat is no correction.
        state(world, second, date=TODAY)
    report = written(world, TODAY, "--fund", "F")
    assert report.heading["Statement"] == (
        "The statement of 2026-03-03 arrived in the monitor's day 2026-03-05 (event 13). "
        "It corrects one that arrived in the monitor's day 2026-03-04 (event 11)."
    )
    assert report.sheets["Funds"][0]["Bank cash"] == second * MILLION
    assert report.rows("Breaches", "Ratio", "Status") == breaches
    assert report.heading["Breaches"].startswith(f"{int(second < 50)} open")


def test_what_the_checks_found_in_a_late_statement_is_in_its_days_report(written):
    world = sound_fund()
    world.do("day", date=WED)
    state(world, 100, date=TODAY, held={"GOV.IB": 5})
    state(world, 20, date=TODAY, held={"GOV.IB": 7})
    report = written(world, TODAY)
    assert report.rows("Statement checks", "Statement of", "Finding", "Remark") == [
        (TODAY, "Reconciliation", "Of a statement that was corrected since"),
        (TODAY, "Reconciliation", None),
    ]
    assert ("Suspect data", None) in report.rows("Doubts about the data", "Finding", "Remark")


def test_with_no_statement_it_says_so_and_never_borrows_a_later_one(written):
    world = sound_fund()
    world.do("day", date=WED)
    state(world, 40, date=WED)
    report = written(world, TODAY, "--fund", "F")
    assert report.heading["Statement"] == (
        "No statement of 2026-03-03 has been accepted. "
        "The figures are the monitor's own: the statement of 2026-03-02, with later fills and prices."
    )
    assert report.rows("Funds", "Figures from", "Bank cash") == [("Monitor", 100 * MILLION)]
    assert report.sheets["Breaches"] == []


def test_a_statement_too_late_to_be_judged_by_its_days_rules_is_not_denied(written):
    world = sound_fund()
    world.do("day", date="2026-04-08", confirm=True)
    state(world, 40, date=TODAY)
    heading = written(world, TODAY, "--fund", "F").heading["Statement"]
    assert heading.startswith("No statement of 2026-03-03 was accepted by 2026-04-07.")


@pytest.mark.parametrize("day", [TODAY, WED])
def test_a_rejected_statement_is_named_and_not_used(written, day):
    world = sound_fund()
    world.do("day", date=day)
    world.refuse("valuation", fund="F", date=TODAY, nav=MILLION, cash=1, positions=[])
    world.refuse("valuation", fund=["F"], date=[TODAY])
    report = written(world, TODAY, "--fund", "F")
    assert report.heading["Statement"].endswith(f"day {day} (event 11) was rejected, and is not used.")
    assert report.rows("Funds", "Figures from") == [("Monitor",)]


def test_each_fund_has_its_own_statement_whichever_day_it_came(written):
    world = sound_fund()
    for name in "GHI":
        world.fund(name, ["house"])
        state(world, 100, fund=name)
    state(world, 70, date=TODAY)
    world.do("day", date=WED)
    state(world, 80, date=WED)
    state(world, 60, date=TODAY, fund="g")
    world.do("day", date=THU)
    state(world, 60, date=WED, fund="G")
    world.do("day", date=FRI)
    state(world, 40, date=TODAY, fund="H")
    report = written(world, TODAY)
    assert report.heading["Statement"].startswith("3 of 4 funds have one dated 2026-03-03.")
    assert report.rows("Statements", "Fund", "Arrived") == [("F", TODAY), ("G", WED), ("H", FRI), ("I", None)]
    stated = [row for row in report.sheets["Funds"] if row["Figures from"] == "Statement"]
    assert [row["Bank cash"] / MILLION for row in stated] == [70, 60, 40]
    assert report.rows("Breaches", "Fund", "Opened") == [("H", TODAY)]
    assert written(world, TODAY, "--fund", "G").sheets["Breaches"] == []


def test_a_breach_of_the_monitors_book_stays_listed_when_the_statement_does_not_show_it(written):
    world = sound_fund()
    world.adjust(cash=-60 * MILLION)
    world.do("day", date=WED)
    state(world, 100, date=TODAY)
    assert written(world, TODAY).rows("Breaches", "Figures from", "Status", "Remark") == [
        ("Monitor", "Open", "The day's statement does not show it")
    ]


def test_a_breach_that_a_later_days_book_opened_first_is_listed_without_that_days_dates(written):
    world = sound_fund()
    world.do("day", date=WED)
    world.adjust(cash=-60 * MILLION)
    world.do("day", date=THU)
    state(world, 40, date=TODAY)
    assert written(world, TODAY).rows("Breaches", *BREACH) == [(0.04, None, None, "Statement", "As stated")]


def test_a_breach_that_only_the_stated_total_assets_show_keeps_its_figures_when_it_closes(written):
    world = sound_fund(LEVERAGE)
    state(world, 100, date=TODAY, total_assets=1500 * MILLION)
    assert written(world, TODAY).rows("Breaches", "Ratio", "Status", "Remark") == [
        (1.5, "Closed", "The statement shows it. It closed by the monitor's own book")
    ]


def test_it_is_judged_by_the_rules_and_waivers_of_its_date(written):
    world = sound_fund()
    world.do("day", date=WED)
    world.rulebook(rule("cash-floor", use="cash-floor", min="3%"))
    world.do("waiver", id="w", fund="F", rule="cash-floor", from_=WED, until=FRI, by="Li", reason="agreed")
    state(world, 40, date=TODAY)
    report = written(world, TODAY)
    assert report.rows("Limits", "Limit", "Status")[0] == ("≥ 5% of NAV (at day end)", "Breach")
    assert report.rows("Breaches", "Limit") == [("≥ 5% of NAV",)]


def two_issuers():
    world = firm(ISSUER)
    world.instrument("A", issuer="甲")
    world.instrument("B", issuer="乙")
    state(world, 100, held={"A": 30, "B": 30})
    world.do("day", date=WED)
    return world


def test_a_fact_that_changed_the_next_morning_does_not_pass_for_that_days(written):
    world = two_issuers()
    world.instrument("B", issuer="甲")
    state(world, 100, date=TODAY, held={"A": 60, "B": 60})
    report = written(world, TODAY)
    assert report.rows("Limits", "Ratio", "Status") == [(0.06, "OK")]
    assert "by instrument data that changed after this day" in report.sheets["Breaches"][0]["Remark"]


def test_a_bond_that_was_defined_the_next_morning_counts_and_its_name_stays_text(written):
    world, name = two_issuers(), "=1+<b>"
    world.instrument("C", issuer=name, name=name)
    world.do("party", id="甲", merges=["乙"])
    state(world, 100, date=TODAY, held={"A": 30, "B": 30, "C": 110})
    report = written(world, TODAY)
    assert report.rows("Breaches", "Group", "Ratio", "Cause") == [(name, 0.11, "Active")]
    assert ("C", name) in report.rows("Holdings", "Holding", "Name")
    assert "<b>" not in report.page and "=1+&lt;b&gt;" in report.page


def test_released_columns_keep_their_places_in_a_sheet(written):
    sheets = written(year_end(), "2026-12-31").sheets
    assert "|".join(sheets["Funds"][0]).startswith(
        "Fund|Name|Statement of|NAV|Total assets|Cash|Rulebooks and versions|Status|"
    )
    assert "|".join(sheets["Breaches"][0]).startswith(
        "Fund|Rule|Clause|Group|Limit|Ratio|Excess|Cause|Opened|Deadline|Trading days left|Status|"
    )
    assert "|".join(sheets["Limits"][0]).startswith(
        "Fund|Rule|Clause|Limit|Group|Value|Base|Ratio|Use|Open orders|Headroom|Status|"
    )


@pytest.mark.parametrize(("date", "basis"), [(TODAY, "Statement"), (WED, "Monitor")])
def test_holdings_have_futures_at_their_contract_value_and_repos_at_their_principal(written, date, basis):
    world = firm()
    world.instrument("T", "treasury_future", market="cffex", multiplier=10_000, margin_rate="0.02")
    world.do("day", date=WED)
    short = {"instrument": "T", "direction": "short", "quantity": 2, "price": "108.5"}
    repo = contract("repo", 1, FRI, counterparty="BANK")
    world.value({"GOV": 9 * MILLION}, cash=2 * MILLION, date=TODAY, contracts=[repo], futures=[short])
    report = written(world, date)
    assert report.rows(
        "Holdings", "Holding", "Quantity", "Price", "Value", "Share of NAV", "Figures from"
    ) == [
        ("GOV", 90_000, 100, 9 * MILLION, 0.9, basis),
        ("T", 2, 108.5, 2_170_000, 0.217, basis),
        ("C", None, None, MILLION, 0.1, basis),
    ]
    assert report.sheets["Holdings"][1]["Kind"].endswith("(short)")


@pytest.mark.parametrize(("given", "total"), [({}, 1100), ({"total_assets": 1120 * MILLION}, 1120)])
def test_a_statements_row_has_the_figures_by_which_it_was_judged(written, given, total):
    world = sound_fund(rule("bonds", value="bonds", of="total_assets", min="80%"))
    world.do("day", date=WED)
    state(world, 250, date=TODAY, pending=[(-100, WED, None)], **given)
    report = written(world, TODAY)
    assert report.rows("Funds", "Total assets", "Cash")[0] == (total * MILLION, 250 * MILLION)
    assert report.rows("Limits", "Base", "Status")[0] == (total * MILLION, "Breach")
    assert "Remark" not in report.sheets["Funds"][0]


def test_a_rule_that_nets_a_statements_cash_has_that_figure_beside_it(written):
    world = sound_fund(rule("cash", value="cash", of="nav", min="5%").replace("rules.cash", "rules.own"))
    state(world, 250, date=TODAY, pending=[(-100, WED, None)])
    assert written(world, TODAY).rows("Funds", "Cash", "Remark")[0] == (
        250 * MILLION,
        "A rule on cash counts what is unsettled too: 150,000,000.00",
    )


def test_the_count_of_statements_does_not_read_as_only_in_chinese(written):
    heading = written(sound_fund(), TODAY, "--language", "zh").heading["所用估值表"]
    assert heading.startswith("基金共 1 只，已收到 2026-03-03 估值表的 0 只。")
