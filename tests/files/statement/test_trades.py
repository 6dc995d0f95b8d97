"""A sheet of trades beside a statement."""

import pytest

from tests.files.statement.statements import Line, statement
from tests.files.workbooks import xlsx

CASH = [Line("1002", "银行存款"), Line("1002.01", "活期存款", "9000.00")]
DEPOSITS = [
    Line("1002.02", "定期存款"),
    Line("1002.02.01", "岚川银行东城支行", "500.00"),
    Line("1002.02.02", "青屿银行", "500.00"),
]
REPOS = [
    Line("1202", "买入返售金融资产"),
    Line("1202.01", "质押式回购(上海)"),
    Line("1202.01.01.000007", "000007", "300.00"),
    Line("1202.02", "综合协议平台"),
    Line("1202.02.01.000001", "000001", "300.00"),
    Line("2202", "卖出回购金融资产款"),
    Line("2202.01", "银行间", "300.00"),
]


@pytest.fixture
def contracts(save):
    def read(run, lines, trades):
        path = save(xlsx({"估值表": statement([*CASH, *lines]), "到期": trades}))
        _, (event,), summary = run("valuation", path, "--fund", "F")
        found = event["contracts"]
        return [(c["side"], c["maturity"], c.get("market") or c.get("counterparty")) for c in found], summary

    return read


def test_equal_amounts_are_told_apart_by_column_and_code_and_keep_the_ledgers_market(contracts, whole):
    trades = [
        ["到期日", "融入金额(元)", "融出金额(元)", "代码", "名称"],
        ["20260303", 0, 300, 1, "R001"],
        ["20260316", 300, "--", 14, "R014"],
        ["20260309", "", 300, 7, "R007"],
    ]
    assert contracts(whole, REPOS, trades)[0] == [
        ("reverse_repo", "2026-03-03", "szse"),
        ("reverse_repo", "2026-03-09", "sse"),
        ("repo", "2026-03-16", "interbank"),
    ]


@pytest.mark.parametrize(
    "branch", ["岚川银行股份有限公司西湖分行", "岚川银行总行营业部", "岚川银行（东城支行）", "岚川银行"]
)
def test_money_lent_to_a_branch_is_its_banks_deposit(contracts, whole, branch):
    trades = [["到期日", "融出资金", "对手方"], ["20260601", 500, "青屿银行"], ["20260401", 500, branch]]
    assert contracts(whole, DEPOSITS, trades)[0] == [
        ("deposit", "2026-06-01", "青屿银行"),
        ("deposit", "2026-04-01", "岚川银行"),
    ]


def test_a_sheet_that_names_no_bank_leaves_the_ledgers(contracts, whole):
    trades = [["名称", "到期日", "本金"], ["定期存款", "20260401", 200], ["定期存款", "20260601", 300]]
    assert [bank for _, _, bank in contracts(whole, DEPOSITS[:2], trades)[0]] == ["岚川银行"] * 2


@pytest.mark.parametrize(
    ("trades", "named"),
    [
        ([["到期日", "融入资金"], ["20260401", 700]], "trades that match no account: 到期/2 700.00"),
        ([["到期日", "融出资金"], ["", 500]], "trades with no maturity in the sheet '到期': row 2"),
        ([["到期日", "融出资金"], ["下周", 500]], "a sheet of trades could not be used"),
        ([["终了", "存入金额"], ["20260401", 500]], "only one is meant): '到期'"),
    ],
)
def test_trades_that_are_not_used_fail_strict(contracts, partial, trades, named):
    found, summary = contracts(partial, DEPOSITS[:2], trades)
    assert found == [("deposit", "2027-03-02", "岚川银行")]
    assert named in summary


@pytest.mark.parametrize(
    ("amounts", "assumed"),
    [([300], None), ([100, 200], None), (["100", "199.90"], True), ([100], True)],
)
def test_only_a_maturity_that_no_trade_states_for_the_account_is_assumed(imported, save, amounts, assumed):
    trades = [["到期日", "融入资金"], *([f"2026030{3 + n}", amount] for n, amount in enumerate(amounts))]
    path = save(xlsx({"估值表": statement([*CASH, *REPOS[-2:]]), "到期": trades}))
    _, (event,), summary = imported("valuation", path, "--fund", "F")
    assert {contract.get("maturity_assumed") for contract in event["contracts"]} == {assumed}
    assert ("only the rest keeps the guess" in summary) == bool(assumed)


def test_only_an_exchange_repo_matures_before_its_repayment_day(contracts, whole):
    trades = [["到期结算日", "融入资金", "融出资金", "代码"], ["20260309", 300, "", ""]]
    trades += [["20260309", "", 300, 7], ["20260304", "", 300, 1]]
    assert contracts(whole, REPOS, trades)[0] == [
        ("reverse_repo", "2026-03-06", "sse"),
        ("reverse_repo", "2026-03-03", "szse"),
        ("repo", "2026-03-09", "interbank"),
    ]
