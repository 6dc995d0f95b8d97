"""What an import passes over is named, and fails --strict only if it could change the result."""

import openpyxl
import pytest

from tests.files.workbooks import saved, xlsx

PRICES = [["代码", "净价"], ["269901.IB", "100"]]
TABLES = {
    "orders --fund F": ("日期,方向,代码,数量(张),净价", "20260303,买入,26990{}.IB,10,100"),
    "prices": ("代码,净价", "26990{}.IB,100"),
    "instruments": ("代码,类型", "26990{}.IB,国债"),
    "list deposit_banks": ("银行名称", "第{}银行"),
}


@pytest.fixture
def with_column(save):
    def words(command, header, *cells):
        top, row = TABLES[command]
        lines = [f"{top},{header}", *(f"{row.format(n)},{cell}" for n, cell in enumerate(cells, 1))]
        return [*command.split(), save("\n".join(lines))]

    return words


@pytest.mark.parametrize(
    ("command", "header", "cells"),
    [
        ("orders --fund F", "SettlType", ["2"]),
        ("orders --fund F", "实际交割日", ["20260304"]),
        ("orders --fund F", "资金账号", ["8801", "8802"]),
        ("orders --fund F", "撤单数量", ["0", "5"]),
        ("orders --fund F", "指令截止日期", ["20260306"]),
        ("orders --fund F", "汇率", ["7.1"]),
        ("prices", "报价日期", ["20260303"]),
        ("instruments", "折扣系数", ["0.9"]),
        ("instruments", "解禁日期", ["2026-09-01"]),
        ("instruments", "实际到期日", ["2026-09-01"]),
        ("instruments", "计划发行规模(亿元)", ["5"]),
        ("list deposit_banks", "适用产品", ["甲基金"]),
        ("list deposit_banks", "授信额度(万元)", ["5000"]),
        ("list deposit_banks", "是否停用", ["是"]),
    ],
)
def test_a_column_that_matters_fails_strict_until_it_is_ignored(
    partial, whole, with_column, save, command, header, cells
):
    words = with_column(command, header, *cells)
    assert f'"ignore"): {header}' in partial(*words).summary
    mapping = save(f'[columns]\n"{header}" = "ignore"', "firm.toml")
    assert f"columns not read: {header}" in whole(*words, "--mapping", mapping).summary


@pytest.mark.parametrize(
    ("command", "header", "cells"),
    [
        ("orders --fund F", "到期收益率(%),手续费,备注,基金经理", ["1.8,5,无,甲", "1.9,6,急,乙"]),
        ("orders --fund F", "资金账号,股东账号", ["8801,A1", "8801,01"]),
        ("orders --fund F", "结算日期,撤单数量,汇率,委托状态", ["--,0,1.0000,已成"]),
        ("prices", "涨跌幅,成交量,成交金额,前收盘价,到期日", ["0.1,5,500,99,2030-01-01"]),
        ("instruments", "发行日期,票面利率,剩余期限,评级机构", ["2026-01-05,2.1,3,某资信"]),
        ("list deposit_banks", "生效日期,有效期至,适用产品,联系人", ["2020-01-02,长期,全部,甲"]),
    ],
)
def test_derived_descriptive_and_empty_columns_pass_strict(whole, with_column, command, header, cells):
    assert whole(*with_column(command, header, *cells)).events


@pytest.mark.parametrize("command", ["orders --fund F", "prices", "instruments"])
@pytest.mark.parametrize(("header", "yuan", "other"), [("币种", "人民币", "美元"), ("CCY", "cny", "HKD")])
def test_a_row_in_another_currency_is_left_out(partial, with_column, command, header, yuan, other):
    _, events, summary = partial(*with_column(command, header, yuan, other, ""))
    assert [f"26990{n}" in str(events) for n in (1, 2, 3)] == [True, False, True]
    assert f"in '{other}', and the monitor counts only yuan: 269902.IB (row 3)" in summary


@pytest.mark.parametrize("top", ["单位：美元\n代码,净价", "Currency: USD\n代码,净价", "代码,净价(港元)"])
def test_a_table_in_another_currency_is_refused(refused, save, top):
    assert "counts only yuan" in refused("prices", save(f"{top}\n269901.IB,100"))


def test_another_sheet_of_figures_fails_strict_unless_one_is_chosen(partial, whole, save):
    path = save(xlsx({"债券": PRICES, "股票": [["品名", "成交价位"], ["岚川股份", 10]]}))
    assert "only one is meant): '股票'" in partial("prices", path).summary
    assert "sheets not read: '股票'" in whole("prices", path, "--sheet", "债券").summary


def test_a_sheet_of_notes_is_only_named(whole, save):
    path = save(xlsx({"说明": [["仅供核对"], ["版本", 2]], "债券": PRICES, "空": []}))
    assert "sheets not read: '说明'\n" in whole("prices", path).summary


def test_a_hidden_sheet_is_named_and_a_hidden_row_is_read(partial, save):
    book = openpyxl.Workbook()
    hidden = book.create_sheet("旧")
    hidden.sheet_state = "hidden"
    for row in PRICES:
        book.active.append(row)
        hidden.append(row)
    book.active.row_dimensions[2].hidden = True
    _, (event,), summary = partial("prices", save(saved(book)))
    assert event["prices"] == {"269901.IB": "100"}
    assert "'旧' (hidden)" in summary


def test_a_lists_second_sheet_of_bare_names_fails_strict(partial, save):
    path = save(xlsx({"银行": [["交易对手"], ["甲银行"]], "券商": [["乙证券"]]}))
    assert "'券商'" in partial("list", "counterparties", path).summary


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        (
            [*PRICES, ["代码", "收益率", "净价"], ["269902.IB", "1.8", "99"]],
            "import it on its own: rows 3 to 4",
        ),
        ([["269902.IB", "99"], *PRICES], "rows above the header: row 1"),
        ([PRICES[0], [*PRICES[1], "5"]], "column C, which has no header"),
        ([[*PRICES[0], "品名", "报价"], PRICES[1], ["", "", "青屿债", "99"]], "that are read: row 3"),
    ],
)
def test_figures_outside_the_table_are_named(partial, save, rows, named):
    _, (event,), summary = partial("prices", save(xlsx({"表": rows})))
    assert event["prices"] == {"269901.IB": "100"}
    assert named in summary
