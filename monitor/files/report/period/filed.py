"""A breach as a period's register files it, whether it comes of a case or only of alerts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from monitor.engine.views.breaches import OpenBreach
from monitor.engine.views.controls.cases import CaseRow, EntryFields, StepRow
from monitor.engine.views.outputs import BreachAlertBody
from monitor.files.report.controls.cases import figures_of
from monitor.model.dates import Day
from monitor.model.messages import Message
from monitor.model.names import fold
from monitor.rules.rule import ReadingFields

_RULE_GONE = Message("breach.rule_gone")  # Version 1's alerts have no codes.
_NO_ENTRY = cast(EntryFields, dict.fromkeys(EntryFields.__annotations__))


@dataclass
class FiledBreach:
    fund: str | None
    sums_by: str | None  # The custodian of a manager-wide rule.
    rule: str
    rulebook: str | None
    clause: str | None
    group: str | None
    cause: str
    opened: Day
    deadline: Day | None
    provisional: bool
    figures: ReadingFields | None  # The first that are known.
    case: CaseRow | None = None
    number: str | None = None
    closed: Day | None = None
    closed_because: str | None = None
    record: list[StepRow] = field(default_factory=list)
    has_first_figures: bool = True
    opened_later: BreachAlertBody | None = None  # By a statement of the period, after its end.

    @property
    def key(self) -> tuple[str, ...]:
        """Of its limit and group, however they are spelt."""
        return self.rule, *(fold(name or "") for name in (self.fund, self.sums_by, self.group))

    @property
    def dates(self) -> tuple[str, Day, Day | None]:
        return self.cause, self.opened, self.deadline

    def take(self, kind: str, alert: BreachAlertBody, received: object) -> None:
        """A step that no case records."""
        self.cause, self.opened, self.deadline = alert["cause"], alert["opened"], alert["deadline"]
        self.provisional = alert["provisional"]
        if kind == "closed":
            is_gone = alert["message"].endswith(_RULE_GONE)
            self.closed, self.closed_because = alert["date"], "rule_gone" if is_gone else "cured"
        else:
            self.closed = self.closed_because = None
        self.record.append(
            {
                "seq": alert["seq"],
                "date": alert["date"],
                "received": received if isinstance(received, str) else None,
                "kind": kind,
                "cause": self.cause,
                "opened": self.opened,
                "deadline": self.deadline,
                "reading": _reading(alert),
                **_NO_ENTRY,
            }
        )


def _reading(breach: OpenBreach | BreachAlertBody) -> dict[str, str | None] | None:
    given: Mapping[str, Any] = breach
    return {name: given[name] for name in ReadingFields.__annotations__} if "limit" in breach else None


def _sums_by(breach: OpenBreach | BreachAlertBody | CaseRow) -> str | None:
    return None if breach["fund"] else breach.get("custodian") or next(iter(breach.get("funds", ())), None)


def filed_from(breach: OpenBreach | BreachAlertBody) -> FiledBreach:
    return FiledBreach(
        breach["fund"],
        _sums_by(breach),
        breach["rule"],
        breach["rulebook"],
        breach["clause"],
        breach["group"],
        breach["cause"],
        breach["opened"],
        breach["deadline"],
        breach["provisional"],
        cast(ReadingFields | None, _reading(breach)),
        number=breach.get("case"),
        has_first_figures=breach.get("kind") == "breach_opened",
    )


def filed_case(case: CaseRow) -> FiledBreach:
    return FiledBreach(
        case["fund"],
        _sums_by(case),
        case["rule"],
        case["rulebook"],
        case["clause"],
        case["group"],
        case["cause"],
        case["opened"],
        case["deadline"],
        case["provisional"],
        figures_of(case["record"][0]),
        case,
        case["case"],
        case["closed"],
        case["closed_because"],
        list(case["record"]),
    )
