"""What happened over a run of days to one manager, gathered while its events are applied."""

from monitor.engine.manager import Manager
from monitor.engine.views.filing.fills import takes_fills_of
from monitor.engine.views.mandates import rule_named
from monitor.engine.views.orders import latest_order
from monitor.engine.views.outputs import AlertBody, read_alert
from monitor.engine.views.statements import judges_statements, taken_statement
from monitor.files.report.answers import Answered, answers_to
from monitor.files.report.controls.control_log import ControlLog
from monitor.files.report.controls.held_log import HeldLog
from monitor.files.report.day import is_closed_after
from monitor.files.report.period.breach_log import BreachLog
from monitor.files.report.period.dates import check_length
from monitor.files.report.period.fill_log import FillLog
from monitor.files.report.period.peak_log import PeakLog
from monitor.files.report.period.waiver_log import WaiverLog
from monitor.files.report.statement_log import StatementWait, is_rejected, opened_as_stated
from monitor.model.dates import LAST_DAY, Day
from monitor.model.errors import UserError
from monitor.model.names import fold
from monitor.model.outputs import Output
from monitor.model.wire import Attachments, Decoded, Fields
from monitor.rules.rule import Rule

MAX_PERIOD_ROWS = 100_000  # Of one section.


class PeriodLog:
    """Keeps only what the report lists, and nothing for an order or a fill that it does not."""

    def __init__(self, first: Day, last: Day | None, fund: str | None) -> None:
        self.first, self.last, self.fund = first, last or LAST_DAY, fund and fold(fund)
        self.days: list[Day] = []  # That the monitor opened.
        self.has_earlier_days = self.has_later_days = False
        self.is_closed = False
        self.last_of_version_1: tuple[Day, int] | None = None  # Its day and its `seq`.
        self.breaches, self.peaks, self.waivers = BreachLog(), PeakLog(fund), WaiverLog()
        self.fills = FillLog(first, self.last, fund)
        self.changes, self.held = ControlLog(), HeldLog()
        self.approvals: dict[tuple[Day, str], list[Answered]] = {}  # By the order's date and id.
        self.violations: list[AlertBody] = []
        self.rules: dict[tuple[str | None, str], Rule] = {}  # By fund and id, in case they go.
        self._is_before_day = False

    def prepare(self, manager: Manager, coming: Decoded, attachments: Attachments) -> None:
        """It may be shown an event twice, and one that is then rejected."""
        event = coming.fields
        self._is_before_day = event.get("type") == "day" and str(event.get("date")) > (manager.today or "")
        if self.days:
            self.held.prepare(manager, event)
            if self._is_before_day:
                self.peaks.before_day(manager)
        elif self._is_before_day and str(event.get("date")) >= self.first:
            self.has_earlier_days = manager.today is not None
            self.breaches.begin(manager)
        if self.days or manager.today is None:
            self.changes.prepare(manager, coming, attachments)

    def add(self, manager: Manager, event: Fields, received: str, outputs: list[Output]) -> None:
        today, kind = manager.today, event.get("type")
        if today is None:
            self.changes.add(manager, event, received, outputs)
        if today is None or today < self.first:
            return
        if self.has_earlier_days and not self.days:
            self.changes = ControlLog()  # What came before the first day of all is not this period's.
        if is_new_day := self.days[-1:] != [today]:
            check_length(self.first, today)
            self.days.append(today)
        if not judges_statements(manager):
            self.last_of_version_1 = today, manager.seq
        self.changes.add(manager, event, received, outputs)
        self.held.add(manager, event, received)
        if is_new_day or not is_rejected(outputs):
            self._add_accepted(manager, event, received, outputs, is_new_day)
        self.is_closed = is_closed_after(self.is_closed, event, outputs)
        if kind == "approval":
            self._add_approval(manager, answers_to(event, received, outputs))

    def _add_accepted(
        self, manager: Manager, event: Fields, received: str, outputs: list[Output], is_new_day: bool
    ) -> None:
        kind = event.get("type")
        if kind == "close" and self._is_before_day:  # A replay ends so, in place of a later `day`.
            self.has_later_days = True
        if is_new_day or self.has_later_days:
            self.peaks.end_day()
        elif kind == "close":
            self.peaks.look(manager, "close")
        if is_new_day or kind in ("waiver", "review"):
            self.waivers.look(manager)
        if is_new_day or kind in ("fill", "bust"):
            self.add_trade(manager, event, outputs)
        if kind == "valuation":
            self.add_statement(manager, event)
        for alert in self.breaches.add(event, received, outputs):
            self._note_rule(manager, alert["fund"], alert["rule"])
            is_worse = alert["kind"] in ("breach_opened", "breach_escalated")
            if is_worse and alert["date"] == manager.today and self._covers(alert["fund"]):
                self.peaks.add_breach(manager, alert["fund"], alert["rule"])

    def add_trade(self, manager: Manager, event: Fields, outputs: list[Output]) -> None:
        for fill in self.fills.add(manager, event):
            if (manager.today or "") <= self.last:
                self.peaks.add_fill(manager, fill)
        for alert in (read_alert(each.body) for each in outputs if each.label == "trade_violation"):
            if self.first <= alert["fill_date"] <= self.last and self._covers(alert["fund"]):
                self.violations.append(alert)
                self._note_rule(manager, alert["fund"], alert["rule"])
        if max(len(self.violations), len(self.fills.related), len(self.held.changes)) > MAX_PERIOD_ROWS:
            advice = "report on a shorter period, or fund by fund"
            raise UserError(f"a section would have more than {MAX_PERIOD_ROWS:,} rows; {advice}")

    def add_statement(self, manager: Manager, event: Fields) -> None:
        if judges_statements(manager) and self.first <= event["date"] and self._covers(event["fund"]):
            self.peaks.add_statement(manager, taken_statement(manager, event))

    def _add_approval(self, manager: Manager, answers: list[Answered]) -> None:
        for answered in answers:
            fund, order = answered.decision["fund"], answered.decision["order"] or ""
            if self._covers(fund) and (known := latest_order(manager, order, answered.date)):
                self.approvals.setdefault((known.date, order), []).append(answered.with_order(manager))
                for rule in answered.request.get("override") or ():
                    self._note_rule(manager, fund, rule)

    def _covers(self, fund: str | None) -> bool:
        return fund is None or self.fund in (None, fold(fund))

    def _note_rule(self, manager: Manager, fund: str | None, rule_id: str) -> None:
        if rule := rule_named(manager, fund, rule_id):
            self.rules[fund, rule_id] = rule


class AfterPeriod:
    """Follows a manager past a period's end, for the period's last statements, fills and busts."""

    def __init__(self, period_end: Manager, log: PeriodLog) -> None:
        self._period_end, self._log = period_end, log
        self._statements = StatementWait(period_end, log.last, log.fund)
        self._takes_fills = True

    @property
    def is_done(self) -> bool:
        return self._statements.is_done and not self._takes_fills

    def may_matter(self, event: Fields) -> bool:
        """The fields may hold anything."""
        if event.get("type") in ("fill", "bust"):
            return self._takes_fills and str(event.get("date") or LAST_DAY) <= self._log.last
        if event.get("type") == "day" and self._statements.is_done:
            return True
        return self._statements.may_matter(event)

    def add(self, manager: Manager, event: Fields, received: str, outputs: list[Output]) -> None:
        log = self._log
        self._takes_fills = self._takes_fills and takes_fills_of(manager, log.last)
        is_awaited = self._statements.takes(manager, event, outputs)
        if manager.seq <= self._period_end.seq or is_rejected(outputs):
            return
        if is_awaited:
            log.add_statement(manager, event)
            log.breaches.add_later(manager, event, opened_as_stated(outputs))
        elif event.get("type") in ("fill", "bust"):
            log.add_trade(manager, event, outputs)
