"""What lies behind a case and is not in its record: overrides, waivers, and what its events did."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.controls.cases import CaseRow, StepRow
from monitor.engine.views.controls.changes import ChangeRow
from monitor.engine.views.filing.case_facts import (
    Groups,
    HoldingFacts,
    groups_of_order,
    holding_facts,
    is_in_group,
)
from monitor.engine.views.filing.held_facts import FactChange
from monitor.engine.views.filing.names import binds_fund, names_group
from monitor.engine.views.orders import latest_order
from monitor.engine.views.outputs import read_breach_alert
from monitor.files.report.answers import answers_to
from monitor.files.report.context import Context
from monitor.files.report.controls.cases import Closer, signers
from monitor.files.report.controls.held_log import HeldLog
from monitor.files.report.controls.waivers import WaiverVersion
from monitor.model.dates import LAST_DAY, Day
from monitor.model.names import fold
from monitor.model.outputs import Output
from monitor.model.wire import Attachments, Decoded, Fields

_WORSENING = ("opened", "reopened", "escalated")


class _Granted(NamedTuple):
    order: tuple[Day, str]
    groups: Groups


class Background:
    """Watches a second replay, of only the days that have the events which it was asked about."""

    def __init__(self, manager: Manager, events: Iterable[ChangeRow | StepRow]) -> None:
        self.manager = manager.name
        self.days = {each["seq"]: each["date"] for each in events if each["seq"] and each["date"]}
        # Each by `seq`, if the history still has that event.
        self.granted: dict[int, _Granted] = {}
        self.filled: dict[int, tuple[Day, str]] = {}  # The order.
        self.causes: dict[int, Closer] = {}
        self.holdings: dict[tuple[int, str], HoldingFacts] = {}  # By case too.
        self._held = HeldLog()

    def prepare(self, manager: Manager, event: Decoded, _: Attachments) -> None:
        if manager.name == self.manager and manager.seq + 1 in self.days:
            self._held.prepare(manager, event.fields)

    def add(self, manager: Manager, event: Fields, received: str, outputs: list[Output]) -> None:
        if manager.name != self.manager or (seq := manager.seq) not in self.days:
            return
        self._held.add(manager, event, received)
        kind = str(event.get("type"))
        self.causes[seq] = Closer(kind, event["date"] if kind == "valuation" else None)
        order, date = event.get("order"), event.get("date") or self.days[seq]
        if kind == "fill" and isinstance(order, str) and (known := latest_order(manager, order, date)):
            self.filled[seq] = known.date, order
        for answered in answers_to(event, received, outputs) if kind == "approval" else ():
            order = answered.decision["order"] or ""
            known = latest_order(manager, order, answered.date)
            if known and answered.decision["verdict"] != "block":
                self.granted[seq] = _Granted((known.date, order), groups_of_order(manager, order, known.date))
        for alert in (read_breach_alert(each.body) for each in outputs if each.label.startswith("breach_")):
            if "case" in alert and (facts := holding_facts(manager, alert["fund"], alert["group"] or "")):
                self.holdings[seq, alert["case"]] = facts

    def fact_changes(self, seq: int) -> list[FactChange]:
        return [each.change for each in self._held.changes if each.seq == seq]


LookBack = Callable[[Background], None]  # Replays its days.


def look_behind(
    context: Context, cases: Iterable[CaseRow], look_back: LookBack, every_step: bool = False
) -> Background:
    """Unless `every_step`, nothing is replayed for a case whose rule was never overridden."""
    events: list[ChangeRow | StepRow] = []
    for case in cases:
        overrides = _overrides_of_rule(context, case)
        kinds = (*_WORSENING, "closed") if every_step else _WORSENING if overrides else ()
        events += [*overrides, *(step for step in case["record"] if step["kind"] in kinds)]
    background = Background(context.manager, events)
    if background.days:
        look_back(background)
    return background


def _overrides_of_rule(context: Context, case: CaseRow) -> list[ChangeRow]:
    """Oldest first, up to the case's closing."""
    manager, rule = context.manager, case["rule"]
    end = max(s["seq"] for s in case["record"] if s["kind"] == "closed") if case["closed"] else manager.seq
    sums_by = case.get("custodian") or next(iter(case.get("funds", ())), None)
    return [
        row
        for row in context.overrides.get(rule, ())
        if row["seq"] <= end
        and (fund := row["fund"])
        and (fold(fund) == fold(case["fund"]) if case["fund"] else binds_fund(manager, fund, rule, sums_by))
    ]


def exceptions_to(context: Context, background: Background, case: CaseRow) -> Iterator[tuple[str, str]]:
    """Its overrides and then its waivers, each as a label and a text."""
    words, began = context.words, min(filter(None, [case["opened"], case["record"][0]["date"]]))
    worsened = {background.filled.get(step["seq"]) for step in case["record"] if step["kind"] in _WORSENING}
    for row in _overrides_of_rule(context, case):
        if (granted := background.granted.get(row["seq"])) is None:
            continue
        led_to_it = granted.order in worsened
        is_during = began <= (row["date"] or "") and is_in_group(
            context.manager, case["case"], granted.groups
        )
        if led_to_it or is_during:
            key = "override_led" if led_to_it else "override_during"
            text = words[key].format(row["date"], signers(context, row), row["reason"])
            yield words["override_of"].format(row["name"]), text
    for waiver in context.waivers.of_rule(case["fund"], case["rule"]):
        if _covers(context, waiver, case, began):
            names = signers(context, waiver.change) if waiver.change else waiver.by
            text = words["waiver_span"].format(waiver.first, waiver.last, names, waiver.reason)
            if waiver.replaced:
                text = words["waiver_replaced"].format(text, waiver.replaced)
            yield words["waiver_named"].format(waiver.id), text


def _covers(context: Context, waiver: WaiverVersion, case: CaseRow, began: Day) -> bool:
    """Whether it held on a day of the breach. One that came after the closing did not, whatever its dates."""
    since = max(waiver.first, (waiver.change and waiver.change["date"]) or "", began)
    until = min(waiver.last, waiver.replaced or LAST_DAY, case["closed"] or context.date)
    return since <= until and (not waiver.group or names_group(context.manager, case["case"], waiver.group))
