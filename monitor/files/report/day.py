"""What happened on one day to one manager, gathered while its events are applied."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.breaches import BreachIdentity, identity_of
from monitor.engine.views.outputs import (
    AlertBody,
    DecisionBody,
    read_alert,
    read_breach_alert,
    read_decision,
)
from monitor.files.report.closings import Closings
from monitor.files.report.statement_log import StatementLog
from monitor.model.dates import Day
from monitor.model.event_types import type_of
from monitor.model.output_kinds import DECISIONS, ORDER_ALERTS, REJECTS
from monitor.model.outputs import Output
from monitor.model.wire import Fields


class Answered(NamedTuple):
    request: Fields  # As it came. If it was invalid, its fields can hold anything.
    received: str
    decision: DecisionBody


@dataclass
class DayLog:
    """Keeps what a report lists of the day. The book itself is read from the manager."""

    date: str | None = None
    last_seq: int = 0
    is_closed: bool = False
    rejects: int = 0
    verdicts: Counter[tuple[str | None, str]] = field(default_factory=Counter)  # By fund and verdict.
    hits: Counter[tuple[str | None, str]] = field(default_factory=Counter)  # By fund and rule.
    stopped: list[Answered] = field(default_factory=list)
    approvals: list[Answered] = field(default_factory=list)
    violations: list[AlertBody] = field(default_factory=list)
    statement_findings: list[AlertBody] = field(default_factory=list)
    doubts: list[AlertBody] = field(default_factory=list)
    shortfalls: list[AlertBody] = field(default_factory=list)
    # The date of the earlier day's statement that opened a breach today, by the breach and its `opened`.
    opened_by_statements: dict[tuple[BreachIdentity, Day], Day] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.statements = StatementLog(self.date)
        self.closings = Closings(self.date)

    def add(self, manager: Manager, event: Fields, received: str, outputs: list[Output]) -> None:
        self.last_seq = manager.seq
        for output in outputs:
            if output.topic == DECISIONS:
                if not output.repeat:
                    self._add_decision(Answered(event, received, read_decision(output.body)))
            elif output.topic not in (ORDER_ALERTS, REJECTS):
                self._add_alert(output)
        if any(output.topic == REJECTS for output in outputs):
            self.rejects += 1
        elif (row := type_of(event)) and (row.name == "close" or row.moves_book):  # A `restore` has no row.
            self.is_closed = row.name == "close"
        self.statements.add(manager, event, received, outputs)
        self.closings.add(manager, event, outputs)

    def _add_alert(self, output: Output) -> None:
        alert = read_alert(output.body)
        if alert["date"] != self.date:
            return  # A `day` event first closes the day before.
        if alert["kind"] in ("price_doubted", "data_suspect", "data_gap", "restored"):
            self.doubts.append(alert)
        elif alert["kind"] in ("overdraft", "cash_ahead", "collateral_short"):
            self.shortfalls.append(alert)
        elif "fill" in alert:
            self.violations.append(alert)
        elif "valuation_date" in alert:
            self.statement_findings.append(alert)
            if alert["kind"] == "breach_opened" and alert["valuation_date"] != self.date:
                breach = read_breach_alert(output.body)
                self.opened_by_statements[identity_of(breach), breach["opened"]] = alert["valuation_date"]

    def _add_decision(self, answered: Answered) -> None:
        decision = answered.decision
        if decision.get("dry_run"):
            return
        self.verdicts[decision["fund"], decision["verdict"]] += 1
        self.hits.update({(decision["fund"], hit["rule"]) for hit in decision["hits"]})
        if answered.request.get("type") == "approval":
            self.approvals.append(answered)
        elif decision["verdict"] in ("block", "hold"):
            self.stopped.append(answered)
