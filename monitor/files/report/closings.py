"""The breaches that closed on a report's day, and what a statement had to do with each."""

from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.breaches import BreachIdentity, closed_late, identity_of
from monitor.engine.views.outputs import BreachAlertBody, read_breach_alert
from monitor.engine.views.statements import LatestStatement, latest_statement, stated_fund, taken_statement
from monitor.engine.views.status import fund_names
from monitor.model.dates import Day
from monitor.model.names import fold
from monitor.model.outputs import Output
from monitor.model.wire import Fields


class ClosedBreach(NamedTuple):
    alert: BreachAlertBody
    statement: Day | None  # The date of the one whose arrival closed it.
    was_only_stated: bool  # That statement opened it too: it was cured earlier, at a time that is not known.
    is_corrected: bool = False  # It was of a statement whose correction does not show it.

    @property
    def is_late(self) -> bool:
        stated = self.statement if self.was_only_stated else None
        return closed_late(self.alert["deadline"], self.alert["date"], stated)


class Closings:
    """Has each breach's last closing of the day. Funds are keyed as names are matched."""

    def __init__(self, date: Day | None) -> None:
        self.by_breach: dict[BreachIdentity, ClosedBreach] = {}
        self._date = date
        self._latest: dict[str, LatestStatement | None] | None = None
        # The date of the statement that opened it, unless the day had already seen it open.
        self._first_stated: dict[BreachIdentity, Day | None] = {}

    def add(self, manager: Manager, event: Fields, outputs: list[Output]) -> None:
        if self._latest is None:  # The day's first event is no statement.
            self._latest = {fold(name): latest_statement(manager, name) for name in fund_names(manager)}
        fund, before, after = "", None, None
        if event.get("type") == "valuation":
            fund = fold(str(event.get("fund")))
            before = self._latest.get(fund)
            after = self._latest[fund] = latest_statement(manager, fund)
        self._note(outputs, after.date if after else None)
        if before and after and after.date and before.date == after.date and before != after:
            self._correct(manager, event, after.date)

    def _note(self, outputs: list[Output], statement: Day | None) -> None:
        opened = set()
        for output in (each for each in outputs if each.label in ("breach_opened", "breach_closed")):
            alert = read_breach_alert(output.body)
            if alert["date"] != self._date:
                continue  # A `day` event first closes the day before.
            identity, is_opening = identity_of(alert), alert["kind"] == "breach_opened"
            self._first_stated.setdefault(identity, statement if is_opening else None)
            if is_opening:
                opened.add(identity)
            else:
                self.by_breach[identity] = ClosedBreach(
                    alert, statement, bool(statement) and identity in opened
                )

    def _correct(self, manager: Manager, event: Fields, date: Day) -> None:
        stated = stated_fund(manager, taken_statement(manager, event), manager)
        for identity, closed in self.by_breach.items():
            # One that is older than the statement was real, whatever has closed it.
            went_with_it = closed.alert["seq"] == manager.seq and closed.alert["opened"] >= date
            came_with_it = identity.fund == stated.fund and self._first_stated[identity] == date
            if went_with_it or came_with_it:
                limit = stated.limits.get(identity.rule)
                is_shown = limit is not None and identity.group in limit.broken
                self.by_breach[identity] = closed._replace(is_corrected=not is_shown)
