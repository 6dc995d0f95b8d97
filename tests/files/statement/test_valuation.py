from datetime import date

import pytest

from tests.files.statement.statements import (
    COST,
    FUND,
    NAME,
    PRICE,
    QUANTITY,
    SHARE,
    VALUE,
    Line,
    figure,
    row_of,
    statement,
)
from tests.files.workbooks import as_typed, html, xls, xlsx, xml_2003

ASSUMED = {"maturity_assumed": True}

EXPECTED = {
    "type": "valuation",
    "fund": "F",
    "date": "2026-03-02",
    "nav": "99429540.65",
    "cash": "8000000",
    "unsettled": "-500000",
    "pending": [{"amount": "-400000"}, {"amount": "-100000", "market": "sse"}],
    "settlement_reserve": "600000",
    "margin": "250000",
    "subscription_receivable": "150000",
    "other_assets": "1031200.75",
    "other_liabilities": "24000.1",
    "total_assets": "109965540.75",
    "positions": [
        {"instrument": "019901.SH", "quantity": "300000", "price": "100.5"},
        {"instrument": "128991.SZ", "quantity": "10000", "price": "118.234"},
        {"instrument": "250299.IB", "quantity": "500000", "price": "101.2"},
        {"instrument": "2502991.IB", "quantity": "100000", "price": "99.9"},
        {"instrument": "T2606.CFE", "quantity": "5", "price": "108", "direction": "short"},
    ],
    "contracts": [
        {"side": "reverse_repo", "quantity": "3000000", "maturity": "2026-03-09", "market": "sse", **ASSUMED},
        {"side": "repo", "quantity": "10000000", "maturity": "2027-03-02", "market": "interbank", **ASSUMED},
        {"side": "deposit", "quantity": "5000000", "maturity": "2026-06-15", "counterparty": "云岭银行"},
    ],
}
CASH = Line("1002", "银行存款", "1000000.00")


@pytest.fixture
def valuation(imported, save):
    def read(content, *options, **how):
        result = imported("valuation", save(content, "估值表.xls", **how), "--fund", "F", *options)
        (event,) = result.events
        for contract in event["contracts"]:
            del contract["id"]
        return event, result.summary

    return read


@pytest.fixture
def refusal(refused, save):
    return lambda rows, *options: refused("valuation", save(rows), "--fund", "F", *options)


FORMS = {
    "csv": lambda rows: rows,
    "xlsx": lambda rows: xlsx({"说明": [["仅供核对"]], "估值表": as_typed(rows)}),
    "xls": lambda rows: xls({"估值表": as_typed(rows)}),
    "html": html,
    "xml": xml_2003,
    "offset": lambda rows: [[], *(["", *row] for row in rows)],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("dotted", "scale"), [(False, 100), (True, 1)])
def test_every_format_and_code_style_gives_the_same_valuation(valuation, form, dotted, scale):
    rows = statement(dotted=dotted, scale=scale)
    if form == "html":
        rows = [[cell or " " for cell in row] for row in rows]
    if form in ("xls", "xlsx") and not dotted:
        rows = [[f"'{row[0]}" if len(row[0]) > 15 else row[0], *row[1:]] for row in rows]
    assert valuation(FORMS[form](rows))[0] == EXPECTED


@pytest.mark.parametrize(("encoding", "delimiter"), [("gbk", ","), ("utf-8-sig", ";"), ("utf-16", "\t")])
def test_encodings_and_separators_give_the_same_valuation(valuation, encoding, delimiter):
    assert valuation(statement(), encoding=encoding, delimiter=delimiter)[0] == EXPECTED


def test_a_header_over_three_rows_is_read_in_local_currency(valuation):
    rows = statement(dotted=True)
    body = [[*row[:3], row[PRICE], "1.00", row[VALUE], row[SHARE] + "%"] for row in rows[4:-1]]
    header = [
        ["科目代码", "科目名称", "数  量", "行情", "市    值", "", "市值占比"],
        ["", "", "", "", "原币", "本币", "(按净值)"],
        ["", "", "", "", "十亿千百十万千百十元角分", "十亿千百十万千百十元角分", ""],
    ]
    assert valuation([["日期：", "2026-03-02", "打印日期：2026-03-03"], *header, *body])[0] == EXPECTED


def test_assumptions_are_named_in_the_summary(valuation):
    summary = valuation(statement())[1]
    assert "no maturity stated, so one year from the statement's date: repo 220203 10,000,000.00" in summary
    assert "takes the terms of the contracts that the monitor knows" in summary
    assert "no market stated, so interbank" in summary
    assert "1204 应收利息 820,000.25" in summary


@pytest.mark.parametrize(
    ("code", "column", "text", "message"),
    [
        ("1103B501250299", VALUE, "50,600,000.01", "row 23, column H '市值': 1103B501 成本 is 60,590,000.00"),
        ("1204", VALUE, "820,100.25", "a gap of -100.00"),
        ("基金资产净值", VALUE, "99,429,541.65", "the accounts add up to 99,429,540.65: a gap of 1.00"),
        ("资产类合计", VALUE, "109,965,545.75", "total assets less total liabilities"),
        ("1021", SHARE, "0.6134", "row 11, column I '市值占净值%': 1021 结算备付金 is 0.6134%"),
        ("1103B501250299", QUANTITY, "250000", "quantity × price is 25,300,000.00"),
        ("1103B501250299", QUANTITY, "", "has a value but no quantity"),
        ("31020401T", QUANTITY, "6", "lots × price × multiplier is 6,480,000.00"),
        ("1021", VALUE, "#REF!", "row 11, column H '市值': the cell holds the spreadsheet error"),
        ("1103B501250299", 0, "1.10311E+13", "format the column as text"),
    ],
)
def test_a_statement_that_does_not_add_up_is_refused_with_its_row(refusal, code, column, text, message):
    rows = statement()
    row_of(rows, code)[column] = text
    assert message in refusal(rows)


def test_a_statement_that_is_cut_short_or_lacks_a_row_is_refused(refusal):
    rows = statement()
    assert "no row has the NAV" in refusal(rows[:12])
    rows.remove(row_of(rows, "2206"))
    assert "a gap of" in refusal(rows)


def test_a_statement_without_securities_rows_is_refused(refusal):
    lines = [CASH, Line("1103", "债券投资"), Line("1103.51", "银行间国债", "500.00")]
    assert "names no security" in refusal(statement(lines))


def test_a_statement_in_ten_thousands_is_refused(refusal):
    rows = statement()
    rows[2][-1] = "单位：万元"
    assert "amounts are in 万元" in refusal(rows)


def test_the_date_must_be_stated_once_or_given(valuation, refusal):
    rows = statement()
    assert "but --date is 2026-03-03" in refusal(rows, "--date", "2026-03-03")
    rows[2] = ["估值日期：03/02/2026"]
    assert "day or the month first" in refusal(rows)
    rows[2] = ["某基金估值表20260302"]
    assert valuation(rows)[0] == EXPECTED
    rows[2] = ["Exported: 2026-03-03"]
    assert "give --date" in refusal(rows)
    assert valuation(rows, "--date", "2026-03-02")[0] == EXPECTED


@pytest.mark.parametrize("parts_have_values", [True, False])
def test_a_whole_price_row_and_its_parts_are_one_position(valuation, parts_have_values):
    lines = [
        CASH,
        Line("1112", "以摊余成本计量的债券投资"),
        Line("1112.51", "银行间"),
        Line("1112.51.01.250299", "25国开99(面值)", "10000000.00", "100000"),
        Line("1112.51.02.250299", "25国开99(溢折价)", "-40000.00", "100000"),
    ]
    rows = statement(lines)
    rows.insert(7, ["", "25国开99（总价）", "100000", "", "", "", "99.60", "9,960,000.00", "90.8759"])
    if not parts_have_values:
        for row in rows[8:10]:
            row[VALUE] = row[SHARE] = ""
    event, _ = valuation(rows)
    assert event["positions"] == [{"instrument": "250299.IB", "quantity": "100000", "price": "99.6"}]
    assert event["other_assets"] == event["other_liabilities"] == "0"


def test_a_gain_that_the_holdings_already_include_is_not_counted_twice(valuation):
    rows = statement()
    rows.insert(16, ["11031199", "估值增值", "", "", "150,000.00", "", "", "150,000.00", "0.1509"])
    assert valuation(rows)[0] == EXPECTED


def test_a_bond_counted_in_lots_is_converted_and_told(valuation):
    rows = statement()
    row_of(rows, "11031101019901")[QUANTITY] = "30000"
    event, summary = valuation(rows)
    assert event == EXPECTED
    assert "counted in 手" in summary


def test_options_swaps_and_unknown_accounts_go_to_other_balances_by_name(valuation):
    lines = [
        CASH,
        Line("1108", "信托计划", "300.00"),
        Line("3102", "衍生工具"),
        Line("3102.11", "期权", "20.00", "4"),
        Line("3102.12", "利率互换", "-7.00"),
        Line("3102.13.01.IF2606", "股指期货IF2606", "1200000.00", "1", "4000"),
        Line("3102.13.02", "冲销股指期货初始合约价值", "-1200000.00"),
    ]
    event, summary = valuation(statement(lines))
    assert (event["other_assets"], event["other_liabilities"], event["positions"]) == ("320", "7", [])
    assert (
        "no model, so in other assets or liabilities: 1108 信托计划; 310211 期权; 310212 利率互换" in summary
    )
    assert "IF2606 (1 lots)" in summary


def test_an_account_is_known_by_its_name_before_its_code(valuation):
    lines = [CASH, Line("1111", "买入返售金融资产", "500.00"), Line("2202", "应付账款", "30.00")]
    event, _ = valuation(statement(lines))
    assert [contract["side"] for contract in event["contracts"]] == ["reverse_repo"]
    assert event["other_liabilities"] == "30"


def test_a_mapping_file_gives_an_account_its_role(valuation, save):
    mapping = save('[accounts]\n"1099" = "margin"', "firm.toml")
    event, _ = valuation(statement([CASH, Line("1099", "专项款", "500.00")]), "--mapping", mapping)
    assert (event["margin"], event["other_assets"]) == ("500", "0")


TRADES = [
    ["回购方向", "回购品种", "成交金额(万元)", "到期日", "交易对手"],
    ["正回购", "R007", 600, date(2026, 3, 5), "云岭银行"],
    ["正回购", "R014", 400, date(2026, 3, 12), "青禾证券"],
    ["正回购", "R001", 900, date(2026, 3, 2), "青禾证券"],
]


def test_a_sheet_of_repo_trades_gives_maturities_and_counterparties(valuation):
    event, _ = valuation(xlsx({"估值表": statement(), "回购": TRADES}))
    repos = [
        (c["quantity"], c["maturity"], c["counterparty"]) for c in event["contracts"] if c["side"] == "repo"
    ]
    assert repos == [("6000000", "2026-03-05", "云岭银行"), ("4000000", "2026-03-12", "青禾证券")]


def test_a_sheet_of_trades_that_does_not_match_is_told_and_not_used(valuation):
    event, summary = valuation(xlsx({"估值表": statement(), "回购": TRADES[:2]}))
    assert event == EXPECTED
    assert "does not match: repo 6,000,000.00 against 10,000,000.00" in summary


def test_classes_and_the_days_fees_are_passed_on_but_payables_are_not(valuation):
    footer = [
        figure("基金资产净值A", "600,000.00"),
        figure("－－资产净值其中[900002][示例债券C]", "400,000.00"),
        figure("A类实收资本", "500,000.00", quantity="500,000.00"),
        figure("实收资本(C类)", "390,000.00"),
        figure("基金单位净值A：", beside="1.2000"),
        figure("C类基金份额净值", beside="1.0256"),
        figure("累计单位净值A", beside="1.5"),
        figure("本日计提管理费", beside="8.22"),
    ]
    event, _ = valuation(statement([CASH], footer=footer))
    assert event["classes"] == [
        {"id": "A", "nav": "600000", "units": "500000", "nav_per_unit": "1.2"},
        {"id": "C", "nav": "400000", "units": "390000", "nav_per_unit": "1.0256"},
    ]
    assert event["fees"] == {"management": "8.22"}
    assert "fees" not in valuation(statement(FUND))[0]


def test_a_balance_with_only_a_cost_is_read_from_it(valuation):
    rows = statement()
    row_of(rows, "2206")[VALUE] = ""
    assert row_of(rows, "2206")[COST] == "24,000.10"
    assert valuation(rows)[0] == EXPECTED


def test_a_master_completes_codes_and_tells_of_those_that_it_lacks(valuation, save):
    master = save(
        '{"type":"instrument","id":"250299","kind":"policy_bank","market":"interbank"}\n'
        '{"type":"instrument","id":"012599001.IB","kind":"scp","market":"interbank","name":"25云杉SCP001"}',
        "master.jsonl",
    )
    rows = statement()
    row_of(rows, "1103B5012502991")[: NAME + 1] = ["1103B501AP9901", "25云杉SCP001"]
    event, summary = valuation(rows, "--master", master)
    assert [position["instrument"] for position in event["positions"]][2:4] == ["250299", "012599001.IB"]
    assert "not in the master: 019901.SH; 128991.SZ; T2606.CFE" in summary


def test_percent_signs_and_fractions_may_share_a_column(valuation):
    rows, in_percent = statement(scale=1), statement()
    for code in ("1002", "1021", "2206"):
        row_of(rows, code)[SHARE] = row_of(in_percent, code)[SHARE] + "%"
    assert valuation(rows)[0] == EXPECTED


def test_an_account_that_comes_once_for_each_sign_keeps_its_own_rows(valuation):
    rows = statement([CASH])
    rows[5:5] = [
        figure("3003", "70.00", "证券清算款"),
        figure("300301", "70.00", "上交所"),
        figure("3003", "-70.00", "证券清算款"),
        figure("300302", "-70.00", "深交所"),
    ]
    assert valuation(rows)[0]["unsettled"] == "0"


def test_of_two_sheets_with_accounts_the_one_with_a_nav_is_the_statement(valuation):
    assert valuation(xlsx({"明细": statement()[:10], "估值表": statement()}))[0] == EXPECTED


def test_a_bond_with_no_price_and_a_quantity_in_yuan_is_refused(refusal):
    rows = statement()
    row = row_of(rows, "1103B501250299")
    row[QUANTITY], row[PRICE] = "50000000", ""
    assert "does not seem to be in 张" in refusal(rows)
