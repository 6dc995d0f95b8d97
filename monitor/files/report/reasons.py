"""Why a request was stopped or an alert was raised, in the report's language."""

from decimal import Decimal

from monitor.engine.derived.meters import CASH_CHECK
from monitor.engine.gate.findings import INVALID, OVERSELL
from monitor.files.report.context import Context
from monitor.files.report.phrases import in_chinese
from monitor.model.outputs import Json
from monitor.rules.rule import RatioRule, Rule


def reasons(context: Context, decision: Json) -> str:
    return "\n".join(_reason(context, decision, hit) for hit in decision["hits"])


def _reason(context: Context, decision: Json, hit: Json) -> str:
    words, rule = context.words, context.rule(decision["fund"], hit["rule"])
    source = [hit["rule"]]
    if clause := context.clause(hit["clause"]):
        source.append(clause if clause == words["clause.house_rule"] else words["in_clause"].format(clause))
    if hit["action"] != decision["verdict"]:
        source.append(words["only"].format(words.named("verdict", hit["action"]).lower()))
    if words.language == "en":
        return f"{hit['message']} [{', '.join(source)}]"
    subject = rule.title_zh if rule else hit["rule"]
    if figures := _figures(context, rule, hit):
        group = context.group(rule, hit["group"])
        subject += f"（{group}）" if group else ""
    return f"{subject}：{figures or _sentence(rule, hit)}[{'，'.join(source)}]"


def _figures(context: Context, rule: Rule | None, hit: Json) -> str | None:
    if hit.get("excess") is None:
        return None
    value, base, excess = (_amount(hit[name]) for name in ("value", "base", "excess"))
    if rule is OVERSELL:
        return f"本指令、在途指令及质押共需 {value}，持仓 {base}，缺 {excess}。"
    if rule is CASH_CHECK:
        return f"连同在途指令成交后，头寸缺口 {excess} 元。"
    return f"连同在途指令成交后为 {_standing(context, rule, hit)}。" if isinstance(rule, RatioRule) else None


def _standing(context: Context, rule: RatioRule, fields: Json) -> str:
    unit = "张或股" if rule.measure == "quantity" else "元"
    has_ratio = rule.unit != "yuan" and fields["ratio"] is not None
    level = context.level(rule, fields["ratio"]) if has_ratio else f"{_amount(fields['value'])} {unit}"
    parts = [level, f"限额 {context.bound(rule, fields['limit'])}"]
    if Decimal(fields["excess"]) > 0 and not rule.weighted_by:
        parts.append(f"{'超出' if rule.sign > 0 else '不足'} {_amount(fields['excess'])} {unit}")
    return "，".join(parts)


def _amount(text: str) -> str:
    return f"{Decimal(text):,f}".removesuffix(".00")


def detail(context: Context, alert: Json) -> str:
    if context.words.language == "en":
        return str(alert["message"])
    rule = context.rule(alert["fund"], alert.get("rule") or "")
    if alert["kind"] == "stated_limit_exceeded" and isinstance(rule, RatioRule):
        return f"{rule.title_zh}：按表列总资产为 {_standing(context, rule, alert)}。轧差未交收交易后未超限。"
    return _sentence(rule, alert)


def _sentence(rule: Rule | None, about: Json) -> str:
    prefix = "The request is invalid: " if rule is INVALID else f"{rule.title}: " if rule else ""
    return in_chinese(about["message"].removeprefix(prefix))
