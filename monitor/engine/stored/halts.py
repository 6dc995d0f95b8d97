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

    def covering(self, fund: str, trader: str | None) -> StandingHalt | None:
        """The widest of those that stop an order."""
        traders = (None, fold(trader)) if trader else (None,)
        scopes = ((each, who) for who in traders for each in (None, fund))
        return next((self.standing[scope] for scope in scopes if scope in self.standing), None)
