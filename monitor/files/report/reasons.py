"""Why a request was stopped or an alert was raised, in the report's language."""

from monitor.engine.views.outputs import AlertBody, DecisionBody, HitBody
from monitor.files.report.context import Context
from monitor.model.messages.chinese import in_chinese
from monitor.model.messages.patterns import Titles
from monitor.rules.rule import Rule


def reasons(context: Context, decision: DecisionBody) -> str:
    return "\n".join(_reason(context, decision, hit) for hit in decision["hits"])


def _reason(context: Context, decision: DecisionBody, hit: HitBody) -> str:
    words, rule = context.words, context.rule(decision["fund"], hit["rule"])
    source = [hit["rule"]]
    if clause := context.clause(hit["clause"]):
        source.append(
            clause if clause == words.named("clause", "house rule") else words["in_clause"].format(clause)
        )
    if hit["action"] != decision.get("would", decision["verdict"]):
        source.append(words["only"].format(words.named("verdict", hit["action"]).lower()))
    if words.language == "en":
        return f"{_with_name(context, rule, hit['group'], hit['message'])} [{', '.join(source)}]"
    subject = rule.title_zh if rule else hit["rule"]
    # The sentence about an invalid request begins with that check's title.
    sentence = _in_chinese(context, decision["fund"], hit, headed=False).removeprefix(f"{subject}：")
    if group := context.group(rule, hit["group"]):
        subject += f"（{group}）"
    return f"{subject}：{sentence}[{'，'.join(source)}]"


def detail(context: Context, alert: AlertBody) -> str:
    fund, text = alert.get("fund"), alert["message"]
    if context.words.language == "zh":
        # Only the table of violations has a column for the rule.
        text = _in_chinese(context, fund, alert, headed=alert["kind"] != "trade_violation")
    return _with_name(context, context.rule(fund, alert.get("rule") or ""), alert.get("group"), text)


def _with_name(context: Context, rule: Rule | None, group: object, sentence: str) -> str:
    """A sentence gives its group in brackets, by its id."""
    if not isinstance(group, str) or (named := context.party(group)) != context.group(rule, group):
        return sentence
    return sentence.replace(f"({group})", f"({named})", 1).replace(f"（{group}）", f"（{named}）", 1)


def _in_chinese(context: Context, fund: str | None, said: HitBody | AlertBody, headed: bool) -> str:
    rule = context.rule(fund, said.get("rule") or "")
    return in_chinese(said, Titles(rule.title, rule.title_zh) if rule else None, headed)
