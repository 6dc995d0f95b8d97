"""A statement's unsettled money, and its pledged bonds."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.files.statement.statements import CODE, Line, row_of, statement

CASH = [Line("1002", "银行存款"), Line("1002.01", "活期存款", "9000.00")]
CLEARING = Line("3003", "证券清算款")
BONDS = [
    Line("1103", "债券投资"),
    Line("1103.11", "上交所国债"),
    Line("1103.11.01", "成本"),
    Line("1103.11.01.019901 SH", "25国债91", "100000.00", "1000", "100"),
    Line("1103.11.01.019902 SH", "25国债92", "100000.00", "100", "100"),  # In 手.
]
REPO = [Line("2202", "卖出回购金融资产款", "500.00")]


@pytest.fixture
def words(save):
    """For a statement with one more column, whose cells are given by account."""

    def make(lines, header="备注", cells=()):
        rows = statement(CASH + lines)
        row_of(rows, "科目代码").append(header)
        for row in rows[4:]:
            row.append(dict(cells).get(row[CODE], ""))
        return "valuation", save(rows), "--fund", "F"

    return make


def flows(result):
    (event,) = result.events
    assert sum(Decimal(flow["amount"]) for flow in event["pending"]) == Decimal(event["unsettled"])
    return [(flow["amount"], flow.get("market"), flow.get("settle_date")) for flow in event["pending"]]


def test_every_row_is_a_flow_on_whichever_side_it_stands(whole, words):
    lines = [
        *(
            Line("1221", "应收证券清算款"),
            Line("1221.01", "深交所", "70.00"),
            Line("1221.02", "银行间", "50.00"),
        ),
        *(Line("2203", "应付赎回款"), Line("2203.01", "上交所场内", "50.00")),
        *(
            Line("2241", "应付证券清算款"),
            Line("2241.01", "上交所", "20.00"),
            Line("2241.02", "银行间", "50.00"),
        ),
    ]
    result = whole(*words(lines))
    assert flows(result) == [
        ("70", "szse", None),
        ("50", "interbank", None),
        ("-50", None, None),
        ("-20", "sse", None),
        ("-50", "interbank", None),
    ]
    assert "redemptions, which are netted against nothing: 220301" in result.summary


@pytest.mark.parametrize(
    ("heading", "name", "market"),
    [
        ("上海", "债券", "sse"),
        ("应付", "上海证券交易所", "sse"),
        ("应付", "上海证券清算款", "sse"),
        ("应付", "中国结算深圳分公司", "szse"),
        ("应付", "沪", "sse"),
        ("应付", "上海清算所", "interbank"),
        ("银行间", "上海银行", "interbank"),
        ("深交所", "上海青禾证券", "szse"),
        ("上交所", "港股通", "other"),
        ("上交所", "非担保交收", None),
        ("上交所", "担保交收", "sse"),
        ("上交所", "黄金ETF", "sse"),
        ("应付", "上海交易所", "sse"),
        ("应付", "上海黄金交易所", None),
        ("应付", "上海票交所", None),
        ("应付", "深圳前海股权交易中心", None),
        ("应付", "上海RTGS", None),
        ("深圳ｒｔｇｓ", "债券", None),
        ("应付", "上海_新债申购款", None),
        ("深交所", "可转债配售缴款", None),
        ("上交所", "协议回购", None),
        ("上交所", "资产支持证券", None),
        ("上交所", "债券兑付", None),
        ("应付", "深圳青禾农商行", None),
        ("应付", "沪深交易所", None),
        ("上海/深圳", "债券", None),
        ("交易所", "其他", None),
    ],
)
def test_the_market_comes_from_the_accounts_names(whole, words, heading, name, market):
    lines = [CLEARING, Line("3003.01", heading), Line("3003.01.01", name, "-10.00")]
    assert flows(whole(*words(lines))) == [("-10", market, None)]


@pytest.mark.parametrize(
    ("header", "cell"), [("交易市场", "上海黄金交易所"), ("备注", "新债缴款"), ("交收方式", "RTGS")]
)
def test_a_column_may_show_that_money_is_outside_the_net(whole, words, header, cell):
    lines = [CLEARING, Line("3003.01", "上海", "1.00"), Line("3003.02", "上海", "2.00")]
    result = whole(*words(lines, header, {"300301": cell}))
    assert flows(result) == [("1", None, None), ("2", "sse", None)]
    assert "outside their exchange's net: 300301" in result.summary


def test_the_market_may_be_in_a_column_or_a_mapping(whole, words, save):
    lines = [CLEARING, Line("3003.01", "席位甲", "1.00"), Line("3003.02", "席位乙", "2.00")]
    mapping = save('[markets]\n"席位乙" = "sse"', "firm.toml")
    result = whole(*words(lines, "交易市场", {"300301": "SZ"}), "--mapping", mapping)
    assert flows(result) == [("1", "szse", None), ("2", "sse", None)]


@pytest.mark.parametrize("header", ["交收日期", "结算日", "到期日"])
def test_a_due_date_comes_from_a_column_or_a_name(whole, words, header):
    names = ["银行间", "银行间", "银行间20260305", "银行间20260302"]
    lines = [CLEARING, *(Line(f"3003.0{n}", name, "1.00") for n, name in enumerate(names, 1))]
    result = whole(*words(lines, header, {"300301": "2026/3/4", "300302": "T+1"}))
    assert [day for _, _, day in flows(result)] == ["2026-03-04", "2026-03-03", "2026-03-05", None]


def test_an_overdue_receivable_does_not_become_money_in_the_bank(partial, words):
    result = partial(*words([CLEARING, Line("3003.01", "银行间", "5.00")], "交收日", {"3003": "2026-03-02"}))
    assert flows(result) == [("5", "interbank", None)]
    assert "due dates that are not after the statement's: 300301" in result.summary


def test_a_due_date_of_another_account_is_named(partial, words):
    result = partial(*words(REPO, "结算日期", {"2202": "2026-03-04"}))
    assert "what is not 证券清算款 or 应付赎回款: 2202" in result.summary


def test_the_flows_add_up_as_they_are_printed(whole, words):
    lines = [CLEARING, Line("3003.01", "上交所", "1.00"), Line("3003.02", "深交所", "1.00")]
    command, path, *options = words(lines)
    Path(path).write_text(Path(path).read_text("utf-8").replace(",1.00,", ",1.000000004,"), "utf-8")
    assert flows(whole(command, path, *options)) == [("1", "sse", None), ("1", "szse", None)]


def test_with_nothing_unsettled_there_is_no_pending(whole, words):
    (event,) = whole(*words([CLEARING, Line("3003.01", "上交所", "0.00")])).events
    assert (event["unsettled"], "pending" in event) == ("0", False)


@pytest.mark.parametrize(
    ("header", "cells", "others", "pledged", "told"),
    [
        ("备注", ["", ""], REPO, [None, None], "shows no pledged bonds"),
        ("质押数量", ["", "--"], REPO, [None, None], "shows no pledged bonds"),
        ("质押数量", ["0", "0.00"], REPO, [None, None], "is 0 although there are repos"),
        ("质押数量", ["0", ""], [], ["0", None], "replace those that the monitor knows"),
        ("质押数量", ["0", "60"], REPO, ["0", "600"], "replace those that the monitor knows"),
        ("质押数量(张)", ["1000", "60"], REPO, ["1000", "60"], "replace those that the monitor knows"),
        ("质押面额(万元)", ["5", "6"], REPO, ["500", "600"], "replace those that the monitor knows"),
        ("质押面额", ["50000", ""], REPO, ["500", None], "a blank is none"),
    ],
)
def test_pledged_is_given_only_where_the_file_has_it(whole, words, header, cells, others, pledged, told):
    by_account = dict(zip(["11031101019901", "11031101019902"], cells, strict=True))
    _, (event,), summary = whole(*words(BONDS + others, header, by_account))
    assert [position.get("pledged") for position in event["positions"]] == pledged
    assert told in summary


def test_more_pledged_than_held_is_refused(refused, words):
    message = refused(*words(BONDS, "质押数量", {"11031101019901": "1001"}))
    assert "'质押数量': 019901.SH has 1001 units pledged, and only 1000 held" in message


@pytest.mark.parametrize(("cell", "is_told"), [("400", True), ("0", False), ("", False)])
def test_pledged_interbank_bonds_are_said_to_outlast_their_repo(whole, words, cell, is_told):
    interbank = [
        Line("1103.55", "银行间"),
        Line("1103.55.01.250299 IB", "25国开99", "50000.00", "500", "100"),
    ]
    cells = {"11031101019901": "1000", "11035501250299": cell}
    summary = whole(*words(BONDS + interbank + REPO, "质押数量", cells)).summary
    told = [line for line in summary.splitlines() if "even after their repo matures" in line]
    assert [line.rpartition(": ")[2] for line in told] == ["250299.IB"] * is_told


@pytest.mark.parametrize(("name", "maturity"), [("上交所", "2026-03-06"), ("银行间", "2026-03-09")])
def test_a_repos_repayment_day_gives_its_maturity(whole, words, name, maturity):
    lines = [Line("2202", "卖出回购金融资产款"), Line("2202.01", name, "500.00")]
    (event,) = whole(*words(lines, "到期结算日", {"220201": "2026-03-09"})).events
    assert [(c["maturity"], c.get("maturity_assumed")) for c in event["contracts"]] == [(maturity, None)]
