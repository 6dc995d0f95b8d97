"""All of a manager's funds at a glance."""

import asyncio

from monitor.engine.manager import Manager
from monitor.engine.views.limit_use import STATES, limit_gravity
from monitor.engine.views.status import fund_names
from monitor.engine.views.summaries import FundOverview, fund_overview
from monitor.model.dates import LAST_DAY, Day
from monitor.service.timing import Pacer


class Overview:
    """However many consoles ask, one is worked out at a time, and none while nothing changes."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._latest: dict[str, tuple[int, list[FundOverview]]] = {}

    async def rows(self, manager: Manager) -> tuple[int, list[FundOverview]]:
        """Worst first, and the seq at which they were begun: events go on between one fund and the next."""
        asked_at = manager.seq
        async with self._turn:
            if self._latest.get(manager.name, (-1, []))[0] < asked_at:
                seq, rows, pacer = manager.seq, [], Pacer()
                for fund in fund_names(manager):
                    rows.append(fund_overview(manager, fund))
                    await pacer.breathe()
                self._latest[manager.name] = (seq, sorted(rows, key=_gravity))
            return self._latest[manager.name]


def _gravity(row: FundOverview) -> tuple[int, int, Day, float]:
    rank, use = limit_gravity(row["worst"]) if row["worst"] else (STATES.index(row["state"]), 0.0)
    if any("message" not in lack for lack in row["lacks"]):  # One with a message stops no order.
        rank = min(rank, STATES.index("missing_data"))
    if row["cash_short_on"] or row["pools_short"]:
        rank = min(rank, STATES.index("exceeded"))
    if any(halt["trader"] is None for halt in row["halts"]):
        rank = -1
    return rank, -row["overdue_breaches"], row["next_deadline"] or LAST_DAY, use
