"""A report's words on observing, halts and baskets, in English and Chinese."""

GO_LIVE_WORDS = {
    # Headings.
    "observing_report": ("Observing report", "观察模式报告"),
    "period": ("{} to {}", "{} 至 {}"),
    "at_event": ("{}, event {}", "{} 第 {} 号事件"),
    "observing": ("Observing", "观察模式"),
    "only_observed": ("Only observed, for all or part of the time: {}.", "全程或部分时段仅观察的基金：{}。"),
    "would_counts": (
        "{} would have been blocked and {} held; {} of their orders went on to fill.",
        "本应拦截 {} 笔，本应待审批 {} 笔；所涉指令中 {} 笔其后有成交。",
    ),
    "none_would": ("Nothing would have been stopped.", "没有本应拦截或待审批的指令。"),
    "none_observed": (
        "No fund of this report observed on these days.",
        "期间内，本报告的基金均未处于观察模式。",
    ),
    "fallen_count": (" ({} only for their basket)", "（其中 {} 笔仅因所在篮子被拦截）"),
    "observed_count": ("; {} more let through while observing", "；另有 {} 笔因观察模式放行"),
    "halt_fact": ("Halts", "暂停交易"),
    "halt_count": ("{} still in force", "{} 项仍在生效"),
    # Sections.
    "halts": ("Halts and resumes", "暂停与恢复交易"),
    "baskets": ("Baskets", "篮子指令"),
    "observed_funds": ("Observing, by fund", "观察模式：按基金"),
    "observed_rules": ("Observing, by rule", "观察模式：按规则"),
    "observed_days": ("Observing, by day", "观察模式：按日"),
    "observed_orders": ("Would have been stopped", "本应拦截及待审批指令"),
    "baskets_note": (
        "A basket's orders are all approved, or none is. Each counts as an order, and the basket does not.",
        "篮子内的指令全部通过或全部拦截。其中每笔各计为一笔指令，篮子本身不计。",
    ),
    "observed_baskets_note": (
        "A basket's orders are all approved, or none is. Each counts as an order, and the basket does not. "
        "An order that was only observed would have blocked its whole basket, had its fund enforced.",
        "篮子内的指令全部通过或全部拦截。其中每笔各计为一笔指令，篮子本身不计。"
        "因观察模式放行的指令，若其基金强制执行，将导致整个篮子被拦截。",
    ),
    "observed_funds_note": (
        "Orders, amends and approvals, without dry runs and repeats. What was let through took up room in "
        "the limits, so a later order may be counted that would have passed under enforcement.",
        "统计指令、改单和审批，不含试算和重复请求。放行的指令会占用额度，因此其后计入的个别指令在强制模式下可能通过。",
    ),
    "observed_rules_note": (
        "A request counts under each rule that would have stopped it.",
        "一笔请求触发多条规则的，在每条规则下各计一次。",
    ),
    "observed_orders_note": (
        "These were approved. Filled is what has traded since, less busts, as of this report. "
        "An order's fills are in the first of its rows. "
        "One that is in a basket would have stopped the basket's other orders too, which are not counted.",
        "所列指令均已放行。已成交为其后至本报告截止时的成交，已扣除成交撤销。"
        "同一指令有多行的，成交计入首行。"
        "属于篮子的，同一篮子的其他指令本应一并拦截，未计入。",
    ),
    # Columns.
    "observed": ("Observed", "观察时段"),
    "judged": ("Requests", "请求笔数"),
    "would_block": ("Would block", "本应拦截"),
    "would_hold": ("Would hold", "本应待审批"),
    "would_share": ("Share of requests", "占请求比例"),
    "then_filled": ("Orders that filled", "有成交的指令"),
    "for_lack": ("For missing data", "因缺数据"),
    "only_rule": ("By this rule alone", "仅因本规则"),
    "by_rules": ("By rule", "按规则"),
    "in_funds": ("By fund", "按基金"),
    "would": ("Real verdict", "本应结论"),
    "filled": ("Filled", "已成交"),
    "observed_hits": ("Hits only observed", "观察模式下触发"),
    "basket_funds": ("Funds", "基金"),
    "order_count": ("Orders", "指令笔数"),
    "blocked_by": ("Blocked by", "导致拦截的指令或原因"),
    "only_observed_orders": ("Only observed", "因观察模式放行的指令"),
    "step": ("Event", "事件"),
    "halted_fund": ("Fund", "基金"),
    "halted_trader": ("Trader", "交易员"),
    "sent_by": ("By", "操作人"),
    # Values.
    "tally": ("{}: {}", "{}：{}"),
    "spell": ("From {} to {}", "{} 至 {}"),
    "spell_goes_on": ("From {}, and still observing", "{} 起，仍在观察"),
    "spell_to_end": ("From {}; enforces from {}", "{} 起，{} 起强制执行"),
    "start_of": ("the start of {}", "{} 日初"),
    "end_of": ("the end of {}", "{} 日终"),
    "state.observed_earlier": ("Observed earlier", "当日曾仅观察"),
    "order.open": ("Open", "在途"),
    "order.filled": ("Filled", "已全部成交"),
    "order.cancelled": ("Cancelled", "已撤销"),
    "order.expired": ("Expired", "已过期"),
    "in_basket": ("Basket: {}", "篮子：{}"),
    "basket_approved": ("Approved", "已放行"),
    "observed_order": ("{}, of the observing fund {}: {}", "{}（基金 {} 仅观察）：{}"),
    "and_more": ("And {} more", "另有 {} 笔"),
    "filled_under": ("Under {}", "已计入 {}"),
    "term.rate": ("Rate: {}%", "年利率：{}%"),
    "term.settle_date": ("Settles: {}", "结算日：{}"),
    "term.valid_until": ("Valid until: {}", "有效期至：{}"),
    "with_basket": ("With its basket", "随篮子拦截"),
    "approval_of": ("Approval of {}", "审批 {}"),
    "step.halt": ("Halt", "暂停"),
    "step.resume": ("Resume", "恢复"),
    "every_trader": ("All traders", "全部交易员"),
    "lifted": ("Lifted", "已解除"),
    "replaced": ("Replaced", "已被替代"),
    "lifted_none": ("Matched no halt", "无对应的暂停"),
}
