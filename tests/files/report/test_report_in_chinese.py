"""The engine's real sentences, as a Chinese report gives them."""

import json

import pytest

from monitor.cli.main import main
from monitor.model.outputs import Outbox
from tests.files.report.reading import tables
from tests.files.report.test_report import EVENTS, bond, fund, order, valuation

PAYMENT = {"type": "payment", "id": "x", "fund": "F", "amount": 6000, "sender": "李", "purpose": "管理费"}
PAYMENT |= {"payee": "乙公司", "payee_account": "1", "value_date": "2026-03-04"}
SETUP = [
    {"type": "list", "name": "senders", "entries": [{"id": "李", "max_amount": 5000}]},
    {"type": "list", "name": "counterparties", "entries": [{"id": "甲银行", "settlement": ["dvp", "pad"]}]},
    {"type": "instrument", "id": "ETF", "kind": "fund", "market": "sse"},
    {"type": "instrument", "id": "IB", "kind": "treasury", "market": "interbank"},
]


@pytest.fixture
def sheets(save):
    def write(*events):
        source = save("\n".join(map(json.dumps, [*EVENTS, *SETUP, *events])), "events.jsonl")
        assert main(["report", source, "--fund", "F", "--language", "zh", "--out", source + ".xlsx"]) == 0
        return tables(source + ".xlsx")

    return write


@pytest.mark.parametrize(
    ("event", "reason"),
    [
        (order("x", "ETF", 1), "本基金不得持有 ETF（基金）。"),
        (order("x", "IB", 1), "未填写交易对手。"),
        (order("x", "IB", 1, counterparty="丙信托"), "交易对手 丙信托 不在「交易对手名单」内。"),
        (
            order("x", "IB", 1, counterparty="甲银行", settlement="fop"),
            "约定的结算方式为券款对付或见券付款，指令为纯券过户。",
        ),
        (order("x", "NONE", 1), "基础数据缺失：证券 NONE 没有证券资料。[reference]"),
        (order("x", "B", -1), "指令无效：quantity：须为正数"),
        (
            order("x", "B", 961_000, side="sell"),
            "指令需要 B 共 961,000，可用 960,000：持仓 960,000，已质押或在途 0。",
        ),
        (order("x", "GOV", 1_100_000), "头寸缺口 10,000,000.00 元。"),
        (PAYMENT, "李 的单笔授权上限为 5,000 元"),
    ],
)
def test_a_blocked_request_has_its_particulars(sheets, event, reason):
    (row,) = sheets(event)["拦截及待审批指令"]
    assert reason in row["依据"]


def test_violations_and_the_accountants_errors_have_their_particulars(sheets):
    fill = {"type": "fill", "id": "x", "fund": "F", "side": "buy", "instrument": "GOV", "quantity": 1}
    stated = {"fees": {"custody": 1}, "classes": [{"id": "A", "nav": 1000, "units": 800, "nav_per_unit": 2}]}
    found = sheets(fill | {"price": 100}, valuation("F", 1000) | {"date": "2026-03-03", **stated})
    assert [row["系统说明"] for row in found["违规成交"]] == ["该成交没有对应的指令。"]
    details = "".join(row["系统说明"] for row in found["估值表复核"])
    assert "A 的份额净值表列 2.0000，应为 1.2500，偏差达到 0.5%，须公告。" in details
    assert "托管费表列 1.00 元；以 2026-03-02 的净值 1,000,000,000 元" in details
    assert "项持仓与监控账簿不符" in details


@pytest.mark.parametrize("with_codes", [True, False], ids=["with codes", "as version 1 puts it out"])
def test_the_lock_up_rule_is_in_chinese(sheets, monkeypatch, with_codes):
    if not with_codes:
        monkeypatch.setattr(Outbox, "code_of", lambda *_: {})
    book = {"type": "rulebook", "name": "locks", "text": '[rules.lock-up]\nuse = "lock-up"\nclause = "9"'}
    locked = bond("L", "丁公司") | {"locked_until": "2026-09-01"}
    (row,) = sheets(book, fund("F", "locks"), locked, order("x", "L", 1))["拦截及待审批指令"]
    assert "锁定期证券：L 属于「尚在锁定期的证券」。[lock-up，条款 9]" in row["依据"]


def test_the_days_doubts_and_the_gaps_that_stand_are_in_the_report(sheets):
    ban = {"type": "list", "name": "restricted", "entries": ["无名公司"]}
    found = sheets({"type": "price", "prices": {"B": 1}}, ban)
    doubts, gaps = (
        json.dumps(found[name], ensure_ascii=False, default=str) for name in ("数据疑点", "缺失数据")
    )
    assert "B 的估值价格由" in doubts and "未对应任何已知证券或主体：无名公司" in doubts
    assert "经确认的估值价格" in gaps and "无名公司" in gaps
