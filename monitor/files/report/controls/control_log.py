"""What the engine's log of changes lacks: when each was proposed, and all that version 1 did."""

import orjson

from monitor.engine.manager import Manager
from monitor.engine.views.controls.changes import ChangeRow
from monitor.engine.views.filing.unlogged import ChangeFields, unlogged_change
from monitor.files.report.statement_log import is_rejected
from monitor.model.outputs import Output
from monitor.model.wire import Attachments, Decoded, Fields


class ControlLog:
    def __init__(self) -> None:
        self.proposed: dict[str, ChangeRow] = {}  # By number.
        self.unlogged: list[ChangeRow] = []
        self._coming: ChangeFields | None = None

    def prepare(self, manager: Manager, event: Decoded, attachments: Attachments) -> None:
        self._coming = unlogged_change(manager, event, attachments)

    def add(self, manager: Manager, event: Fields, received: str, outputs: list[Output]) -> None:
        coming, self._coming = self._coming, None
        if coming and not is_rejected(outputs):
            self.unlogged.append(_stamped(coming, manager, received or event.get("received")))
        for output in (each for each in outputs if each.label == "change_proposed"):
            row = _stamped(read_change(output), manager, received or event.get("received"))
            self.proposed.setdefault(row["change"], row)


def read_change(alert: Output) -> ChangeFields:
    change: ChangeFields = orjson.loads(alert.body)
    return change


def _stamped(change: ChangeFields, manager: Manager, received: object) -> ChangeRow:
    time = received if isinstance(received, str) else None
    return {**change, "seq": manager.seq, "date": manager.today, "received": time}
