"""Applies bare events, as a file has them, to the managers that they name."""

import gc

from monitor.engine.manager import Manager
from monitor.model.outputs import Output
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for

_YOUNG_OBJECTS = 50_000
_NEVER = 2**30


def tune_collector() -> None:
    """For a process that only replays. Orders and fills make no cycles, so a full collection finds little."""
    gc.set_threshold(_YOUNG_OBJECTS, _NEVER)


class Replay:
    def __init__(self) -> None:
        self.managers: dict[str, Manager] = {}

    def apply(self, raw: bytes) -> list[Output]:
        event = decode(raw)
        manager = self.managers.get(event.manager)
        if manager is None:
            manager = self.managers[event.manager] = Manager(event.manager)
        return manager.apply(event, None, None, attachments_for(event.fields))
