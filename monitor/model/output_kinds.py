"""One row for each kind of output: the decision, the reject, and every kind of alert."""

from typing import Literal, NamedTuple

DECISIONS, REJECTS = "decisions", "rejects"
ORDER_ALERTS, BREACH_ALERTS, DATA_ALERTS = "alerts.orders", "alerts.breaches", "alerts.data"
OUTPUT_TOPICS = (DECISIONS, ORDER_ALERTS, BREACH_ALERTS, DATA_ALERTS, REJECTS)


class OutputKind(NamedTuple):
    name: str  # An alert's `kind`, or else the output's `type`.
    topic: str  # Without its prefix.
    severity: Literal["critical", "warning", "info"]  # Of an output with a verdict, the verdict says more.
    label: tuple[str, str]  # In English and Chinese.


OUTPUT_KINDS = {
    row.name: row
    for row in (
        OutputKind("decision", DECISIONS, "info", ("Decision", "审核结果")),
        OutputKind("reject", REJECTS, "critical", ("Rejected", "事件被拒")),
        OutputKind("order_blocked", ORDER_ALERTS, "critical", ("Order blocked", "指令被拦截")),
        OutputKind("order_held", ORDER_ALERTS, "warning", ("Order held", "指令待审批")),
        OutputKind("order_warned", ORDER_ALERTS, "warning", ("Order warned", "指令预警")),
        OutputKind("order_invalidated", ORDER_ALERTS, "warning", ("Order invalidated", "在途指令不再合规")),
        OutputKind("breach_opened", BREACH_ALERTS, "critical", ("Breach opened", "发生超限")),
        OutputKind("breach_escalated", BREACH_ALERTS, "critical", ("Breach escalated", "转为主动超限")),
        OutputKind("breach_overdue", BREACH_ALERTS, "critical", ("Breach overdue", "超限逾期")),
        OutputKind("breach_closed", BREACH_ALERTS, "info", ("Breach closed", "超限解除")),
        OutputKind("trade_violation", BREACH_ALERTS, "critical", ("Trade violation", "违规成交")),
        OutputKind("deadline_near", DATA_ALERTS, "warning", ("Deadline near", "调整期限临近")),
        OutputKind("deadline_changed", DATA_ALERTS, "warning", ("Deadline changed", "调整期限变更")),
        OutputKind("limit_near", DATA_ALERTS, "warning", ("Near limit", "接近限额")),
        OutputKind("limit_ahead", DATA_ALERTS, "warning", ("Limit ahead", "限额即将收紧")),
        OutputKind("reconciliation", DATA_ALERTS, "warning", ("Reconciliation", "对账差异")),
        OutputKind("missing_data", DATA_ALERTS, "warning", ("Data missing", "缺数据")),
        OutputKind("stale_valuation", DATA_ALERTS, "warning", ("Stale valuation", "估值表过期")),
        OutputKind("list_ignored", DATA_ALERTS, "warning", ("List not in force", "名单未生效")),
        OutputKind("list_unknown", DATA_ALERTS, "warning", ("Unknown list", "名单名称存疑")),
        OutputKind(
            "stated_limit_exceeded", DATA_ALERTS, "warning", ("Over limit as stated", "按表列总资产超限")
        ),
        OutputKind("fee_error", DATA_ALERTS, "critical", ("Fee error", "费用计提差错")),
        OutputKind("nav_error", DATA_ALERTS, "critical", ("NAV error", "份额净值差错")),
        OutputKind("engine_fault", DATA_ALERTS, "critical", ("Engine fault", "引擎故障")),
    )
}
