"""What a period's register needs beyond the engine's own: version 1's breaches, and what closed each."""

from monitor.engine.manager import Manager
from monitor.engine.views.breaches import open_breaches
from monitor.engine.views.filing.unlogged import CLOSERS_THAT_CURE_NOTHING
from monitor.engine.views.outputs import BreachAlertBody, read_breach_alert
from monitor.engine.views.statements import latest_statement, stated_fund, taken_statement
from monitor.engine.views.status import fund_names
from monitor.files.report.controls.cases import Closer
from monitor.files.report.period.filed import FiledBreach, filed_from
from monitor.model.dates import Day
from monitor.model.names import fold
from monitor.model.outputs import Output
from monitor.model.wire import Fields
from monitor.rules.rule import ReadingFields

STEP_KINDS = {
    "breach_opened": "opened",
    "breach_escalated": "escalated",
    "breach_overdue": "overdue",
    "deadline_changed": "deadline_changed",
    "breach_closed": "closed",
}


class BreachLog:
    """Version 1 keeps no cases, so its breaches are put together from their alerts."""

    def __init__(self) -> None:
        self.unnumbered: list[FiledBreach] = []
        # By case, as the period began. One that opened under version 1 has no earlier figures.
        self.first_figures: dict[str | None, ReadingFields | None] = {}
        self.closers: dict[int, Closer] = {}  # By `seq`.
        self.opened_later: list[BreachAlertBody] = []  # By statements of the period, after its end.
        self._latest: dict[object, FiledBreach] = {}
        self._statement_dates: dict[str, Day | None] = {}

    def begin(self, manager: Manager) -> None:
        """Just before the period's first `day`."""
        standing = [filed_from(each) for each in open_breaches(manager)]
        self.first_figures = {each.number: each.figures for each in standing if each.number}
        self.unnumbered = [each for each in standing if not each.number]
        self._latest = {each.key: each for each in self.unnumbered}
        latest = {fold(name): latest_statement(manager, name) for name in fund_names(manager)}
        self._statement_dates = {fund: each and each.date for fund, each in latest.items()}

    def add(self, event: Fields, received: str, outputs: list[Output]) -> list[BreachAlertBody]:
        """Of an event that was accepted. Returns its alerts about breaches."""
        closer = Closer(str(event.get("type")))
        if closer.type == "valuation":
            fund, date = fold(event["fund"]), event["date"]
            closer = Closer(closer.type, date, self._statement_dates.get(fund) == date)
            self._statement_dates[fund] = date
        alerts = [read_breach_alert(each.body) for each in outputs if each.label in STEP_KINDS]
        for alert in alerts:
            if alert["kind"] == "breach_closed":
                self.closers[alert["seq"]] = closer
            if "case" not in alert:
                self._add_unnumbered(alert, closer, received or event.get("received"))
        if closer.type == "party":
            self._follow_party(alerts)
        return alerts

    def add_later(self, manager: Manager, statement: Fields, opened: list[BreachAlertBody]) -> None:
        """What a corrected statement no longer shows was never a breach of the period."""
        whose = fold(statement["fund"]), statement["date"]
        earlier = [
            each for each in self.opened_later if (fold(each["fund"] or ""), each["valuation_date"]) == whose
        ]
        limits = stated_fund(manager, taken_statement(manager, statement), manager).limits if earlier else {}
        for alert in earlier:
            if alert["rule"] not in limits or alert["group"] not in limits[alert["rule"]].broken:
                self.opened_later.remove(alert)
        self.opened_later += opened

    def _add_unnumbered(self, alert: BreachAlertBody, closer: Closer, received: object) -> None:
        new, kind = filed_from(alert), STEP_KINDS[alert["kind"]]
        known = self._latest.get(new.key)
        if known and kind == "opened" and known.dates == new.dates:
            kind = "reopened"
        elif known is None or kind == "opened":
            known = self._latest[new.key] = new
            self.unnumbered.append(new)
        known.take(kind, alert, received)
        if known.closed_because == "cured":  # Version 1 records no reason, so it is given a later one's.
            known.closed_because = CLOSERS_THAT_CURE_NOTHING.get(closer.type, "cured")

    def _follow_party(self, alerts: list[BreachAlertBody]) -> None:
        """A breach that goes on under a party's other name was not cured."""
        unnumbered = [each for each in alerts if "case" not in each]
        opened = {(each["fund"], each["rule"]) for each in unnumbered if each["kind"] == "breach_opened"}
        for alert in (each for each in unnumbered if each["kind"] == "breach_closed"):
            if (alert["fund"], alert["rule"]) in opened:
                self._latest[filed_from(alert).key].closed_because = "merged"
