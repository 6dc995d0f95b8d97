"""When funds only observed, and what they let through, gathered while a day or many days are applied."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from monitor.engine.manager import Manager
from monitor.engine.views.mandates import observing_funds
from monitor.engine.views.orders import OrderStanding, latest_order, order_standing
from monitor.files.report.answers import Answered
from monitor.model.dates import Day
from monitor.model.wire import Fields


class Turn(NamedTuple):
    """Where a spell starts or ends."""

    date: Day
    seq: int | None = None  # None at the edge of a day.
    received: object = None


@dataclass
class Spell:
    start: Turn
    end: Turn | None = None


@dataclass
class LetThrough:
    """A request that would have been stopped, and where its order last stood."""

    answered: Answered
    order_date: Day
    standing: OrderStanding
    filled_before: Decimal  # An amend does not answer for the fills before it.
    earlier: "LetThrough | None" = None  # The first that is listed of the same order, unless this is.

    @property
    def filled(self) -> Decimal:
        return Decimal(self.standing["filled"]) - self.filled_before


class ObservingLog:
    def __init__(self) -> None:
        self.first_day: Day | None = None
        self.spells: dict[str, list[Spell]] = {}  # By fund.
        self.judged: Counter[tuple[str, Day]] = Counter()  # Requests about orders, while their fund observed.
        self.let_through: list[LetThrough] = []
        self._today: Day | None = None
        self._observing: set[str] = set()
        self._followed: dict[str, list[LetThrough]] = {}  # By order, while the engine remembers it.

    def add(self, manager: Manager, event: Fields, received: str, answers: list[Answered]) -> None:
        if (today := manager.today) is None:
            return
        kind = event.get("type")
        if today != self._today:
            self._note_modes(manager, Turn(today), Turn(self._today or today))
            self.first_day, self._today = self.first_day or today, today
        elif kind in ("fund", "review"):
            turn = Turn(today, manager.seq, received or event.get("received"))
            self._note_modes(manager, turn, turn)
        for answered in answers:
            self._add_answer(manager, answered, today)
        # A bust names no order, and a `day` ends orders and brings in the fills that waited for it.
        if kind in ("bust", "day"):
            for order in list(self._followed):
                self._follow(manager, order)
        elif isinstance(named := event.get("order"), str) and named in self._followed:
            self._follow(manager, named)

    def _note_modes(self, manager: Manager, start: Turn, end: Turn) -> None:
        observing = set(observing_funds(manager))
        for fund in sorted(observing - self._observing):
            self.spells.setdefault(fund, []).append(Spell(start))
        for fund in self._observing - observing:
            self.spells[fund][-1].end = end
        self._observing = observing

    def _add_answer(self, manager: Manager, answered: Answered, today: Day) -> None:
        decision = answered.decision
        fund, order = decision["fund"], decision["order"]
        if fund not in self._observing or fund is None or order is None or "request_type" in decision:
            return
        self.judged[fund, today] += 1
        known = latest_order(manager, order, answered.date) if "would" in decision else None
        if known and (standing := order_standing(manager, known.date, order)):
            followed = self._followed.setdefault(order, [])
            earlier = next((each for each in followed if each.order_date == known.date), None)
            filled = Decimal(standing["filled"])
            followed.append(LetThrough(answered.with_order(manager), known.date, standing, filled, earlier))
            self.let_through.append(followed[-1])

    def _follow(self, manager: Manager, order: str) -> None:
        for each in self._followed.pop(order):
            if standing := order_standing(manager, each.order_date, order):
                each.standing = standing
                # Otherwise the bust of an earlier fill would hide later ones.
                each.filled_before = min(each.filled_before, Decimal(standing["filled"]))
                self._followed.setdefault(order, []).append(each)
