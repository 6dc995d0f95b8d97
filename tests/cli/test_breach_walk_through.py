"""The page that takes a breach from go-live to the month's report, against a real service."""

import re

import openpyxl

from tests.files.report.reading import picked, tables
from tests.files.test_docs import run_page  # noqa: F401
from tests.support.server import Server

OFFICERS = {"Wang": "WANG", "Li Wei": "LI_WEI"}
ISSUER = "白石交通投资有限公司"


def test_it_works_as_it_is_written(run_page, tmp_path, monkeypatch):  # noqa: F811
    run_page("onboarding.md")
    tokens = {variable: f"{variable}-token-for-the-tests" for variable in OFFICERS.values()}
    lines = ";".join(f"{name} compliance {tokens[variable]}" for name, variable in OFFICERS.items())
    with Server(tmp_path, tokens=lines) as server:
        settings = {"MONITOR_DATA": str(server.data), "MONITOR_TOKEN": server.tokens["admin"], **tokens}
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        run_page("breach-walk-through.md")
        outputs = server.get("/v1/outputs")["outputs"]

    kinds = [each.get("kind", each["type"]) for each in outputs]
    assert {"reject", "reply_overdue", "breach_overdue", "trade_violation"}.isdisjoint(kinds)
    assert "1 pending" in (tmp_path / "daily.html").read_text("utf-8")

    letter = re.sub("<[^>]+>", "", (tmp_path / "reply.html").read_text("utf-8"))
    sheet = "\n".join(
        str(cell) for row in openpyxl.load_workbook(tmp_path / "reply.xlsx").active.values for cell in row
    )
    for said in (
        "关于示例债券基金\n投资监督提示函的回函",
        "示例托管银行：",
        "贵方于 2026-03-03 发出的提示函",
        "3.1.2(2)3",
        "比例 10.25%：当前值 51,255,000.00 元，基数 500,000,000.00 元；超限 1,255,000.00 元",
        "该事项发生于 2026-02-10",
        "被动超限",
        "2月10日大额赎回后净值下降",
        "拟于3月4日卖出",
        "调整期限为 2026-03-04。截至 2026-03-03，该事项尚未了结。",
    ):
        assert said in letter
        assert said in sheet

    month = tables(tmp_path / "march.xlsx")
    (breach,) = month["Breach register"]
    assert picked([breach], "Case", "Group", "Cause", "Opened", "Deadline", "Closed", "Status") == [
        ("1", ISSUER, "Passive", "2026-02-10", "2026-03-04", "2026-03-04", "Closed in time")
    ]
    assert breach["Cure and remarks"] == (
        "Within the limit again, after a fill\n"
        "Corrected on 2026-03-03 by Wang and Li Wei: Opened 2026-03-02 → 2026-02-10"
    )
    assert picked(month["Notices and replies"], "Owner", "Notice", "Replied", "Status") == [
        ("Wang", "2026-03-03", "2026-03-04", "Answered in time")
    ]
    assert "拟于3月4日卖出" in "".join(row["Detail"] or "" for row in month["Case records"])
    assert (ISSUER, 1.0251) in picked(month["Highest use of limits"], "Group", "Highest use")
    assert picked(month["Changes of controls"], "By", "Second signature", "Status")[-2:] == [
        ("Wang", None, "Applied"),
        ("Wang", "Li Wei: Checked against the statements.", "Applied"),
    ]
    assert picked(tables(tmp_path / "march-zh.xlsx")["超限台账"], "发生日", "状态") == [
        ("2026-02-10", "按期了结")
    ]
    assert "按时回函 1 份" in (tmp_path / "march-zh.html").read_text("utf-8")
