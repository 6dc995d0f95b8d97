"""Why a well-formed event cannot be applied."""

TEMPLATES = {
    "engine.failed": (
        "the engine failed on this event (twice, the second time on a rebuilt state)",
        "引擎两次处理该事件均告失败（第二次已重建状态）",
    ),
    "manager.no_room": ("there is no room for more than {limit} managers", "管理人数量已达 {limit} 个的上限"),
    "day.not_started": (
        "no trading day has started: send a `day` first",
        "交易日尚未开始：请先发送 day 事件",
    ),
    "day.jump": (
        "{date} is more than {limit} days after {today}: if that is right, add confirm: true",
        "{date} 比 {today} 晚 {limit} 天以上：如确属无误，请加上 confirm: true",
    ),
    "date.before_today": ("{date} is before today, {today}", "{date} 早于当前交易日 {today}"),
    "date.after_today": ("{date} is after today, {today}", "{date} 晚于当前交易日 {today}"),
    "date.not_after_today": ("{date} is not after today, {today}", "{date} 未晚于当前交易日 {today}"),
    "date.before_from": ("{date} is before `from`, {first}", "{date} 早于起始日 {first}"),
    "date.too_late": (
        "an event of {date} could be taken until {last}: correct it in a valuation",
        "{date} 的事件最迟于 {last} 受理：请通过估值表更正",
    ),
    "calendar.other_year": ("{date} is not in {year}", "{date} 不在 {year} 年"),
    # Ids.
    "id.reused": (
        "{id} was already used on {date}, with other content",
        "编号 {id} 已于 {date} 用于其他内容",
    ),
    "id.cancelled_early": ("{id} was cancelled before it arrived", "指令 {id} 在送达前已被撤销"),
    "id.taken": ("{id} is taken by a live order of {date}", "编号 {id} 已被 {date} 的在途指令占用"),
    "id.withdrawn": (
        "{id} was approved and has been cancelled: use a new id",
        "指令 {id} 获准后已撤销：请使用新编号",
    ),
    "id.repeated": ("the id {id} is used {count} times", "编号 {id} 出现 {count} 次"),
    # Requests.
    "order.needs_field": ("is missing, and a {side} needs it", "缺失，{side:side}须填写该字段"),
    "order.wrong_side": (
        "{side} does not fit {instrument}, whose kind is {kind}",
        "{instrument} 是{kind:kind}，不适用{side:side}",
    ),
    "order.unknown": ("{order} is not a known order", "指令 {order} 不存在"),
    "amend.nothing_open": (
        "{order} has nothing open: it is {status}",
        "指令 {order} 状态为{status:status}，没有可修改的未成交部分",
    ),
    "amend.below_filled": ("is less than the {filled} already filled", "小于已成交数量 {filled}"),
    "approval.own_order": (
        "{by} entered this order, and cannot answer for it",
        "{by} 是该指令的下单人，不得审批",
    ),
    "approval.fixed_check": ("{rule} is a check that cannot be overridden", "{rule} 是固定检查，不得特批"),
    "approval.unknown_rule": (
        "no rule {rule} binds this fund: {advice}",
        "本基金不受规则 {rule} 约束：{advice}",
    ),
    "approval.blocked_earlier": (
        "{order} was blocked on {date}: only one held, or blocked today, is answered",
        "指令 {order} 于 {date} 被拦截：只能审批待审批或当日被拦截的指令",
    ),
    "approval.not_awaited": (
        "{order} is {status}: only one held, or blocked today, is answered",
        "指令 {order} 状态为{status:status}：只能审批待审批或当日被拦截的指令",
    ),
    "approval.needs_override": (
        "{order} was blocked: name the rules to override",
        "指令 {order} 已被拦截：请列明特批的规则",
    ),
    "payment.part_of_fen": ("must be a whole number of fen", "须精确到分，不得有更小的单位"),
    "payment.due_other_day": ("is on {due}, not on the value date, {date}", "在 {due}，不在划款日 {date}"),
    "plan.pays_early": ("{date} is before the base date, {base_date}", "{date} 早于基准日 {base_date}"),
    "plan.base_ahead": (
        "{date} is after today, {today}, so it has no NAV yet",
        "{date} 晚于当前交易日 {today}，尚无净值",
    ),
    "plan.unknown_class": (
        "{name} is not a class in the valuation of {date}",
        "{date} 的估值表没有份额类别 {name}",
    ),
    # Trades.
    "fill.no_order": (
        "is missing, and the fill must carry it because it has no order",
        "缺失：该成交没有对应的指令，须自带该字段",
    ),
    "fill.unknown_order": (
        "is missing, and the fill must carry it because the order {order} is unknown, or is another trade",
        "缺失：指令 {order} 不存在或属于另一笔交易，成交须自带该字段",
    ),
    "fill.ambiguous_order": (
        "is missing, and the fill must carry it because orders sent after the restore share the id {order} "
        "and differ in it",
        "缺失：恢复后重发的多笔指令共用编号 {order} 且该字段不同，成交须自带该字段",
    ),
    "resume.facts_waiting": (
        "the books lack events of {date} that wait for their `day`: send it, and check the books again",
        "{date} 的事件仍在等待该日的 day 事件，尚未入账：请先发送 day 事件，核对账簿后再恢复交易",
    ),
    "fill.no_price": (
        "is missing or zero: a fill carries the price at which it traded",
        "缺失或为零：成交须带有成交价格",
    ),
    "bust.again": ("{fill} of {date} is already busted", "{date} 的成交 {fill} 已被撤销"),
    "bust.in_valuation": ("{fill} is inside the valuation of {date}", "成交 {fill} 已计入 {date} 的估值表"),
    # Market data and accounting.
    "instrument.cannot_patch": (
        "{instrument} is not defined, so it cannot be patched",
        "{instrument} 尚未定义，无法局部修改",
    ),
    "instrument.future_needs": ("is missing, and a future needs it", "缺失，期货须填写该字段"),
    "party.name_taken": ("{name} already stands for {party}", "{name} 已用于指代 {party}"),
    "position.needs_direction": (
        "is missing, and a future needs long or short",
        "缺失，期货须注明 long 或 short",
    ),
    "position.cannot_be_short": (
        "only a future can be short, not a {kind}",
        "只有期货可持有空头，{kind:kind}不得为空头",
    ),
    "position.negative": (
        "{instrument} would be negative: {held} is held",
        "{instrument} 的持仓将为负数：现持有 {held}",
    ),
    "contract.unknown": ("{id} is not an outstanding contract of this fund", "{id} 不是本基金的存续合约"),
    "contract.negative": (
        "{id} would be negative: {held} is outstanding",
        "合约 {id} 的余额将为负数：现存续 {held}",
    ),
    "valuation.out_of_order": (
        "{date} is before the fund's latest valuation, of {latest}",
        "{date} 早于该基金最新估值表的日期 {latest}",
    ),
    "valuation.misses_nav": (
        "the lines come to {total}, which misses {nav} by 0.25% or more",
        "各项合计 {total}，与 {nav} 相差 0.25% 或以上",
    ),
    # Compliance.
    "fund.unknown": ("{fund} is not a known fund", "基金 {fund} 不存在"),
    "fund.too_many_periods": ("has more than the limit of {limit} periods", "超过 {limit} 个开放期的上限"),
    "fund.unknown_rulebook": (
        "there is no rulebook {name}: `monitor rules list` shows the shipped ones; "
        "send any other in a `rulebook` event first",
        "规则集 {name} 不存在：内置规则集见 `monitor rules list`，其他规则集须先以 rulebook 事件发送",
    ),
    "waiver.fixed_check": ("{rule} is a check that cannot be waived", "{rule} 是固定检查，不得豁免"),
    "waiver.manager_wide": (
        "{rule} is a manager-wide rule, which cannot be waived",
        "{rule} 是管理人层面的规则，不得豁免",
    ),
    "waiver.unknown_rule": ("the fund has no rule {rule}: {advice}", "该基金没有规则 {rule}：{advice}"),
}
