"""What a rule has against an order, and how that is put to a trader."""

from typing import NamedTuple

from monitor.engine.derived.gauges import WhichReading
from monitor.model.messages import Message
from monitor.model.numbers import ONE
from monitor.model.outputs import Json, Outbox
from monitor.rules.built_in import REFERENCE, STALE, STANDARD_BONDS
from monitor.rules.checks import Objection
from monitor.rules.limit_words import subject
from monitor.rules.rule import Reading, Rule

SEVERITY = {"pass": 0, "warn": 1, "hold": 2, "block": 3}

# A rule that judged an instruction, and what it had against it.
Ruling = tuple[Rule, Objection | None]


class Finding(NamedTuple):
    rule: Rule
    action: str
    message: Message
    allowed: int = 0  # The largest total quantity that would not draw it.
    missing_data: bool = False
    group: str | None = None
    reading: Reading | None = None
    which: WhichReading | None = None

    def hit(self, out: Outbox) -> Json:
        rule = self.rule
        return {
            "rule": rule.id,
            "group": self.group,
            "action": self.action,
            "reason": "missing_data" if self.missing_data else "limit",
            **(self.reading.fields() if self.reading else {}),
            **({"ratio": None} if rule is STANDARD_BONDS else self.which or {}),
            "rulebook": rule.rulebook,
            "clause": rule.clause,
            "message": self.message,
            **out.code_of(self.message),
        }


def action_of(rule: Rule, missing_data: bool) -> str:
    """What cannot be checked is blocked, unless the rule could only ever have warned."""
    return "block" if missing_data and rule.action != "warn" else rule.action


def obstacle(stale: Message | None, unknown: Message | None) -> list[Finding]:
    """The one finding that stops a request before it reaches the rules, if there is any."""
    if stale:
        return [Finding(STALE, "block", stale)]
    return [Finding(REFERENCE, "block", unknown, missing_data=True)] if unknown else []


def finding_of(rule: Rule, objection: Objection) -> Finding:
    message, missing_data, allowed = objection
    return Finding(rule, action_of(rule, missing_data), message.about(subject(rule)), allowed, missing_data)


def verdict_of(findings: list[Finding]) -> str:
    return max([finding.action for finding in findings], key=SEVERITY.__getitem__, default="pass")


def max_quantity(findings: list[Finding], filled: int) -> str:
    whole = min(finding.allowed for finding in findings if finding.action == "block") // ONE
    return str(whole) if whole > 0 and whole * ONE >= filled else "0"


def gravity(finding: Finding) -> tuple[int, bool, int]:
    return SEVERITY[finding.action], finding.missing_data, finding.reading.excess if finding.reading else 0


def one_per_rule_and_group(findings: list[Finding]) -> list[Finding]:
    """Of a rule's readings, or of a manager-wide rule's definitions, the first of the gravest speaks."""
    if len(findings) == 1:
        return findings
    worst: dict[tuple[str, str | None], Finding] = {}
    for finding in findings:
        key = (finding.rule.id, finding.group)
        if key not in worst or gravity(finding) > gravity(worst[key]):
            worst[key] = finding
    return sorted(worst.values(), key=lambda finding: -SEVERITY[finding.action])
