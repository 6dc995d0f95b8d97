"""What the importers print, applied by the engine."""

import json

import pytest

from monitor.engine.replay import Replay
from tests.files.fix import fix_logs
from tests.files.statement.statements import statement

MASTER = """代码,类型,发行人,发行总额(亿元),到期日期,最新债项评级,最新主体评级,久期,标签
019901.SH,国债,,1000,2026-09-15,,,0.5,
128991.SZ,可转债,青禾实业,10,2029-01-01,AA,AA,,green
250299.IB,政策银行债,,900,2030-04-10,,,,
2502991.IB,商业银行债,云杉银行,50,2028-01-01,AAA,AAA,,
T2606,国债期货,,,,,,,
"""
BLOTTER = """委托编号,方向,代码,市场,数量,单位,价格,交易对手,结算方式,到期日
1,卖出,250299,银行间,100,万元,101.2,云岭银行,券款对付,
2,买入平仓,T2606,,1,手,108,,,
3,逆回购,GC001,,10,万元,,,,2026-03-04
4,卖出,19901,上海,30001,手,100.5,,,
"""
FUND = {"type": "fund", "id": "F", "rulebooks": ["debang-derui"], "inception": "2024-01-02"}


@pytest.fixture
def apply(imported, save):
    replay = Replay()

    def run(*events):
        return [json.loads(out.body) for event in events for out in replay.apply(json.dumps(event).encode())]

    setup = run(
        {"type": "day", "date": "2026-03-03"},
        FUND,
        *imported("instruments", save(MASTER)).events,
        *imported("instruments", save("代码,标准券折算率\n019901.SH,0.98")).events,
        *imported("list", "counterparties", save("交易对手,结算方式\n云岭银行,DVP")).events,
        *imported("list", "related_parties", save("关联方\n青禾实业")).events,
        *imported("valuation", save(statement()), "--fund", "F").events,
        *imported("prices", save("代码,净价\n019901.SH,100.5")).events,
    )
    # No reject, and no alert that the book misses the NAV or holds an undefined instrument.
    others = [out for out in setup if not out.get("kind", "").startswith(("breach", "change_applied"))]
    assert [(out.get("kind"), out.get("missing")) for out in others] == [
        ("manager_started", None),
        ("data_gap", "four_eyes"),
        ("data_gap", "collateral"),  # The statement has repos, and no pledged quantities.
    ]
    assert setup[0]["kind"] == "manager_started"
    return run


def test_codes_from_a_statement_a_master_and_a_blotter_meet_in_the_book(apply, imported, save):
    outputs = apply(*imported("orders", save(BLOTTER), "--fund", "F").events)
    assert "reject" not in {out["type"] for out in outputs}
    hits = {
        out["order"]: {hit["rule"] for hit in out["hits"]} for out in outputs if out["type"] == "decision"
    }
    assert len(hits) == 4
    assert not set().union(*hits.values()) & {"reference", "invalid", "counterparty", "settlement"}
    # The statement has 300,000 张 of the treasury, and 30,001 手 is ten more.
    assert [order for order, rules in hits.items() if "oversell" in rules] == ["4"]


def test_a_fix_day_is_decided_and_booked_with_no_reject_or_violation(apply, imported, save):
    refused_increase = [
        fix_logs.NEW.replace("11=a", "11=x"),
        f"35=G|11=y|41=x|{fix_logs.BOND}|38=2000|44=100.5",
        f"35=8|11=x|17=f|150=F|39=2|{fix_logs.BOND}|32=1000|31=100.5",
        "35=9|11=y|41=x|434=2",
    ]
    outputs = apply(*imported("fix", save(fix_logs.log(*fix_logs.DAY, *refused_increase))).events)
    assert [(out["type"], out.get("request"), out.get("verdict")) for out in outputs] == [
        ("decision", request, "pass") for request in ("a", "b", "c", "x", "y", "y/refused")
    ]
