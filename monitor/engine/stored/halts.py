"""The halts that compliance has ordered, and not lifted."""

from typing import NamedTuple

from monitor.model.dates import Day
from monitor.model.events import Halt
from monitor.model.names import fold

# A fund and a trader. None stands for all.
HaltScope = tuple[str | None, str | None]


class StandingHalt(NamedTuple):
    event: Halt
    date: Day | None
    seq: int


class Halts:
    def __init__(self) -> None:
        self.standing: dict[HaltScope, StandingHalt] = {}

    def start(self, halt: StandingHalt) -> None:
        self.standing[halt.event.fund, halt.event.trader] = halt

    def lift(self, scope: HaltScope) -> StandingHalt | None:
        return self.standing.pop(scope, None)

    def oldest_first(self, fund: str | None = None) -> list[StandingHalt]:
        """With a fund, those that cover it, or some trader in it."""
        halts = (each for each in self.standing.values() if fund is None or each.event.fund in (None, fund))
        return sorted(halts, key=lambda each: each.seq)

    def covering(self, fund: str, trader: str | None) -> StandingHalt | None:
        """The widest of those that stop an order."""
        traders = (None, fold(trader)) if trader else (None,)
        scopes = ((each, who) for who in traders for each in (None, fund))
        return next((self.standing[scope] for scope in scopes if scope in self.standing), None)
