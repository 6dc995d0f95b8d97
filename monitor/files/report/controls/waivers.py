"""Each version of each waiver, as the log of changes has it."""

from functools import cached_property
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.controls.changes import ChangeRow, applied_changes
from monitor.engine.views.mandates import every_waiver
from monitor.model.dates import Day


class WaiverVersion(NamedTuple):
    id: str
    fund: str
    rule: str
    group: str | None
    first: Day
    last: Day
    by: str | None
    reason: str | None
    change: ChangeRow | None = None  # None if engine version 1 took it.
    replaced: Day | None = None


class WaiverVersions:
    def __init__(self, manager: Manager) -> None:
        self._manager = manager
        self._changes: dict[str, list[ChangeRow]] = {}  # By id, oldest first.
        for row in reversed(list(applied_changes(manager, "waiver"))):
            self._changes.setdefault(row["name"] or "", []).append(row)

    def change_of(self, waiver: str, seq: int) -> ChangeRow | None:
        """The one that made the waiver what it was at that event."""
        return next((row for row in reversed(self._changes.get(waiver, [])) if row["seq"] <= seq), None)

    def of_rule(self, fund: str | None, rule: str) -> list[WaiverVersion]:
        return [each for each in self._every if (each.fund, each.rule) == (fund, rule)]

    @cached_property
    def _every(self) -> list[WaiverVersion]:
        """A version whose first terms are older than the log is known only while the engine has it."""
        found, standing = [], {}
        for fund, each in every_waiver(self._manager):
            group, change = each.group and each.group.spelling, self.change_of(each.id, self._manager.seq)
            standing[each.id] = WaiverVersion(
                each.id, fund, each.rule, group, each.from_, each.until, each.by, each.reason, change
            )
        for id_, rows in self._changes.items():
            terms: dict[str, str | None] = {}
            for row, later in zip(rows, [*rows[1:], None], strict=True):
                fields = row["difference"]["fields"]
                if any(each["field"] == "rule" and each["from"] is None for each in fields):
                    terms = {}  # The engine had forgotten the id, so this is the whole waiver.
                terms |= {each["field"]: each["to"] for each in fields}
                rule, first, last = (terms.get(name) for name in ("rule", "from", "until"))
                if rule and first and last and (later or id_ not in standing):
                    signed = row["by"], row["reason"], row, later["date"] if later else None
                    found.append(
                        WaiverVersion(id_, row["fund"] or "", rule, terms.get("group"), first, last, *signed)
                    )
        return sorted([*found, *standing.values()], key=lambda each: (each.first, each.id))


def was_cut_short(change: ChangeRow | None) -> bool:
    fields = change["difference"]["fields"] if change else ()
    return any(each["field"] == "until" and (each["from"] or "") > (each["to"] or "") for each in fields)
