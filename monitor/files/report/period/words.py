"""The period report's words, in English and Chinese."""

PERIOD_WORDS = {
    # Headings.
    "period_report": ("Supervision report", "投资监督报告"),
    "days_covered": ("Days", "涵盖日期"),
    "day_span": ("{} to {}. Days that the monitor opened: {}.", "{} 至 {}，监控系统开日 {} 天。"),
    "starts_late": ("It has no earlier days.", "此前无监控记录。"),
    "ends_early": ("The history ends before the period does.", "记录尚未覆盖至报告期末。"),
    "period_close": ("The close of {}, at event {}", "{} 日终，第 {} 号事件"),
    "period_intraday": (
        "{}, event {}. That day is not closed, so its day-end limits are not yet judged.",
        "{} 第 {} 号事件。当日尚未日终，日终限制尚未判定。",
    ),
    "period_statements": ("Statements", "估值表"),
    "period_statement_count": (
        "{} dated in the period. {} of {} funds have one of {} or later.",
        "报告期内估值表共 {0} 份。基金共 {2} 只，已收到 {3} 或其后估值表的 {1} 只。",
    ),
    "register_counts": (
        "{} in all: {} open, of which {} overdue; {} closed, of which {} after the deadline",
        "共 {} 项：未了结 {} 项，其中逾期 {} 项；已了结 {} 项，其中逾期了结 {} 项",
    ),
    "notices_fact": ("Notices", "提示函"),
    "notice_counts": (
        "{} from custodians: {} answered in time, {} late, {} not yet",
        "托管人提示函 {} 份：按时回函 {} 份，逾期回函 {} 份，未回函 {} 份",
    ),
    "recorded_late_count": (
        "; {} more dated in time, but recorded only once overdue",
        "；另有 {} 份逾期后补登（所填回函日期在期限内）",
    ),
    "trading_fact": ("Trading", "交易"),
    "trading_counts": (
        "Related-party fills: {}; overrides: {}; violations: {}",
        "关联交易成交 {} 笔；特批 {} 笔；违规成交 {} 项",
    ),
    "version_1": ("Engine version 1", "引擎版本 1"),
    "version_1_until": (
        "It decided until event {1}, on {0}. "
        "It recorded no cases, and no authors of terms, rulebooks or lists.",
        "{0} 第 {1} 号事件及之前由版本 1 判定，该版本不记录案件，"
        "也不记录基金条款、规则集和名单变更的操作人。",
    ),
    # Sections.
    "register": ("Breach register", "超限台账"),
    "notices": ("Notices and replies", "提示函及回函"),
    "case_records": ("Case records", "处理记录"),
    "peaks": ("Highest use of limits", "限额最高占用"),
    "related_trades": ("Related-party trades", "关联交易"),
    "overrides": ("Overrides", "特批"),
    "register_note": (
        "Each breach that was open at any time in the period, as it stood at the end. "
        "Ratio and excess are those with which it was first recorded.",
        "列示报告期内曾处于未了结状态的全部超限事项，状态截至报告期末。比例和超限额为首次认定时的数据。",
    ),
    "notices_note": (
        "A notice is to be answered by the next trading day. A reply answers the notices on record that "
        "are dated up to it; a second notice of its own date, recorded after it, needs another. "
        "A reply's date is as the officer gave it. Recorded late: it is dated in time, "
        "but was recorded only after the monitor had told that it was overdue.",
        "提示函应于下一交易日内回函。一份回函视为答复已登记且日期不晚于该回函的提示函；"
        "其后登记的另一份同日提示函须另行回函。回函日期以登记人填报为准。"
        "「逾期后补登」指回函日期在期限内，但在系统提示逾期之后才登记。",
    ),
    "case_records_note": (
        "Every step of each breach in the register, up to the period's end. "
        "Notes are shown as they were written.",
        "台账内各事项截至报告期末的全部处理步骤。备注按原文列示。",
    ),
    "peaks_note": (
        "Each ratio limit where its use was highest, against the limit of that moment. "
        "Use is 100% at the limit. "
        "The monitor's book, without open orders, is read at each close, after each fill "
        "for the groups that it is in, and when a breach opens or turns active. "
        "Each statement is judged alone, by the rules of its date, "
        "unless engine version 1 took it. Day-end limits count only at a close and in a statement.",
        "每项比例限制列示其占用率最高的时点，按当时的限额计算，占用率 100% 即达到限额。"
        "监控账簿不含在途指令，取每日日终、每笔成交后（限其所属分组）以及超限发生或转为主动时的数据。"
        "估值表按估值日的规则单独判定（引擎版本 1 接收的除外）。日终限制仅取日终和估值表的数据。",
    ),
    "related_trades_note": (
        "Fills dated in the period, less busts, whose instrument, issuer, originator, counterparty or "
        "underwriter, while it underwrote, was on the fund's related_parties list "
        "when they were booked. Amounts are in yuan, without accrued interest.",
        "报告期内的成交（已扣除成交撤销），其证券、发行人、原始权益人、交易对手或承销期内的承销商在入账时"
        "列于该基金的关联方名单。金额单位为元，不含应计利息。",
    ),
    "violations_note": (
        "Of fills dated in the period, as found when each was booked. A later bust does not remove one.",
        "报告期内的成交在入账时发现的违规。其后撤销的成交仍予列示。",
    ),
    # Columns.
    "closed_on": ("Closed", "了结日"),
    "cure": ("Cure and remarks", "了结方式及备注"),
    "breach": ("Breach", "超限事项"),
    "reviewer": ("Second signature", "复核人"),
    "note": ("Note", "备注"),
    "reply_due": ("Reply due", "回函期限"),
    "replied": ("Replied", "回函日期"),
    "reply_entry": ("Reply recorded", "回函登记日及登记人"),
    "broken_limit": ("Limit", "限额"),
    "case_step": ("Step", "步骤"),
    "case_text": ("Detail", "内容"),
    "highest_use": ("Highest use", "最高占用率"),
    "moment": ("Book and moment", "数据来源及时点"),
    "stated_use": ("Highest in a statement", "估值表最高占用率"),
    "stated_on": ("That statement", "该估值表日期"),
    "amount": ("Amount", "金额"),
    "related_party": ("Related party", "关联方"),
    "approval": ("Approval", "审批情况"),
    # Values.
    "moment.close": ("Monitor, at the close", "监控账簿，日终"),
    "moment.fill": ("Monitor, after a fill", "监控账簿，成交后"),
    "moment.breach": ("Monitor, at a breach", "监控账簿，超限时"),
    "moment.latest": ("Monitor, at the last event", "监控账簿，最新"),
    "moment.statement": ("Statement", "估值表"),
    "peak_beyond": ("Beyond the limit", "超出限额"),
    "days_lacking": ("Days lacking data: {}", "缺数据 {} 天"),
    "unchecked.list": (
        "Fills not checked, since the fund had no related_parties list: {}",
        "因该基金无关联方名单而未能核对的成交：{} 笔",
    ),
    "unchecked.instrument": (
        "Fills not checked, since their instruments were not defined: {}",
        "因缺少证券资料而未能核对的成交：{} 笔",
    ),
    "approval.no_order": ("It had no order", "无对应指令"),
    "approval.given": ("Approved by {} on {}: {}", "{} 于 {} 批准：{}"),
    "approval.earlier": ("Approved before the period", "于报告期之前获批"),
    "approval.none": ("None. The order's verdict: {}", "无审批。指令结论：{}"),
    "state.closed_in_time": ("Closed in time", "按期了结"),
    "state.answered": ("Answered in time", "按时回函"),
    "state.answered_late": ("Answered late", "逾期回函"),
    "state.recorded_late": ("Recorded late", "逾期后补登"),
    "state.awaits_reply": ("Awaits a reply", "待回函"),
    "state.reply_overdue": ("Reply overdue", "回函已逾期"),
    "state.replaced_on": ("Replaced on {}", "{} 被替代"),
    "case_number": ("Case {}", "案件 {}"),
    "figures_at_start": ("Its figures are those of the period's start", "所列数据为报告期初数据"),
    "recorded_later": (
        "Recorded on {}, when the statement of {} came",
        "于 {} 收到 {} 估值表时认定",
    ),
    "escalated_on": ("It was passive until {}", "{} 由被动转为主动"),
    "closed.rule_gone": ("The rule no longer applied", "规则不再适用"),
    "closed.merged": ("It goes on under the party's new name", "随主体合并或更名转入另一事项"),
    "closed.limit_changed": ("Closed by a change of the limit or its terms", "因限额或相关条款变更而了结"),
    "closed.data_changed": (
        "Closed by a change of instrument or party data, not by a trade",
        "因证券或主体资料变更而了结，非经交易调整",
    ),
    "closed.cured": ("Within the limit again", "恢复合规"),
    "closed.by": ("Within the limit again, {}", "{}恢复合规"),
    "closer.fill": ("after a fill", "成交后"),
    "closer.bust": ("after a bust", "成交撤销后"),
    "closer.price": ("at new prices", "价格变动后"),
    "closer.adjustment": ("after an adjustment", "非交易调整后"),
    "closer.valuation": ("when the statement of {} came", "收到 {} 估值表后"),
    "closer.correction": ("when the corrected statement of {} came", "收到更正的 {} 估值表后"),
    "closer.day": ("as the day turned", "日切时"),
    "closer.close": ("at the close", "日终时"),
    "step.opened": ("Recorded", "认定超限"),
    "step.reopened": ("Reopened", "再次超限"),
    "step.escalated": ("Turned active", "转为主动"),
    "step.overdue": ("Overdue", "逾期"),
    "step.deadline_changed": ("Dates changed", "期限变更"),
    "step.closed": ("Closed", "了结"),
    "step.entry": ("Entry", "登记"),
    "step.reply_overdue": ("Reply overdue", "回函逾期"),
    "step_dates": ("{}; opened {}; deadline: {}", "{}；发生日 {}；调整期限：{}"),
}
