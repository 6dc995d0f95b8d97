"""All of a manager's funds at a glance."""

import asyncio
from collections import Counter

from monitor.engine.manager import Manager
from monitor.engine.views import status
from monitor.engine.views.limit_use import STATES
from monitor.model.names import fold
from monitor.model.outputs import Json
from monitor.service.timing import Pacer

_LACKS_SHOWN = 5
_LEFT_OUT = ("limits", "rulebooks", "date", "seq")


class Overview:
    """However many consoles ask, one is worked out at a time, and none while nothing changes."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._latest: dict[str, tuple[int, list[Json]]] = {}

    async def rows(self, manager: Manager) -> tuple[int, list[Json]]:
        """Worst first, and the seq at which they were begun: events go on between one fund and the next."""
        asked_at = manager.seq
        async with self._turn:
            if self._latest.get(manager.name, (-1, []))[0] < asked_at:
                seq, rows, pacer = manager.seq, [], Pacer()
                for fund in status.fund_names(manager):
                    rows.append(_row(manager, fund))
                    await pacer.breathe()
                self._latest[manager.name] = (seq, sorted(rows, key=_gravity_of_fund))
            return self._latest[manager.name]


def _row(manager: Manager, fund: str) -> Json:
    whole = status.fund_status(manager, fund)
    rules = manager.state.limit_states.by_owner.get(("fund", fold(fund)), {})
    breaches = [case.breach for cases in rules.values() for case in cases.values() if case.breach]
    return {
        **{name: value for name, value in whole.items() if name not in _LEFT_OUT},
        "lacks": whole["lacks"][:_LACKS_SHOWN],
        "lacks_count": len(whole["lacks"]),
        "worst": min(whole["limits"], key=_gravity_of_limit, default=None),
        "states": Counter(limit["state"] for limit in whole["limits"]),
        "open_breaches": len(breaches),
        "overdue_breaches": sum(breach.overdue for breach in breaches),
        "next_deadline": min((breach.deadline for breach in breaches if breach.deadline), default=None),
    }


def _gravity_of_limit(limit: Json) -> tuple[int, float]:
    return STATES.index(limit["state"]), -float(limit.get("use") or 0)


def _gravity_of_fund(row: Json) -> tuple[object, ...]:
    rank, use = _gravity_of_limit(row["worst"] or row)
    if row["lacks"]:
        rank = min(rank, STATES.index("missing_data"))
    return rank, -row["overdue_breaches"], row["next_deadline"] or "9999", use
