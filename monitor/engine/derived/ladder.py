"""A fund's pending cash: what is due on each coming day, and how the exchanges net it."""

from collections.abc import Iterable

from monitor.engine.derived.steps import Steps
from monitor.engine.stored.flows import Due, Flows, day_of, due_of_principal
from monitor.engine.stored.ledger import Ledger
from monitor.model.calendar import Calendar
from monitor.model.dates import FIRST_DAY, Day
from monitor.model.numbers import PER_UNIT

# The readings of gross assets, by the nets that each subtracts.
NETTINGS = ((), ("sse",), ("szse",), ("sse", "szse"))


class Pending:
    """The flows that are due after one day."""

    def __init__(self, today: Day, calendar: Calendar, flows: Flows) -> None:
        self.today = today
        self.calendar = calendar
        self.netting_day = calendar.add_trading_days(today, 1)
        self.total = 0
        self.grossing = [0] * len(NETTINGS)  # What each reading of gross assets adds to total assets.
        for due, amount in flows.items():
            self.add(due, amount)

    def add(self, due: Due, amount: int) -> Day | None:
        """Returns its day, unless it has settled."""
        day = day_of(due, self.calendar)
        if day <= self.today:
            return None
        self.total += amount
        for index in readings_that_gross(due, day, self.netting_day):
            self.grossing[index] -= amount
        return day


def readings_that_gross(due: Due, day: Day, netting_day: Day) -> tuple[int, ...]:
    """Of a pending flow: the readings of gross assets from which it is subtracted."""
    if due.exchange and day == netting_day:
        return tuple(index for index, nets in enumerate(NETTINGS) if due.exchange in nets)
    return tuple(range(len(NETTINGS))) if due.is_out else ()


class Ladder:
    """Follows a book's flows and loans, and passes each change on to the floors that count them."""

    def __init__(self, book: Ledger) -> None:
        self._book = book
        self.is_kept = False  # A version without settlement days has nothing pending.
        self.pending = Pending(FIRST_DAY, Calendar({}), {})
        self.steps = Steps(FIRST_DAY)  # The balance on each day, less today's.
        self.followers: list[Steps] = []
        self.loans: dict[str, tuple[Day, int]] = {}  # By id: when each comes back, and its principal.
        self._flows: Flows = {}

    def is_out_of_date(self, today: Day, calendar: Calendar) -> bool:
        return self.is_kept and (today != self.pending.today or calendar is not self.pending.calendar)

    def restart(self, today: Day, calendar: Calendar, is_kept: bool) -> None:
        """It forgets its followers."""
        self.is_kept = is_kept
        self.pending, self.steps = Pending(today, calendar, {}), Steps(today)
        self.followers, self.loans, self._flows = [], {}, {}
        self.post_every_flow()
        for id_ in self._book.contracts:
            self.post_contract(id_)

    def post_every_flow(self) -> None:
        self.post_flows([*self._flows, *self._book.flows])

    def post_flows(self, dues: Iterable[Due]) -> None:
        for due in dues:
            amount = self._book.flows.get(due, 0)
            change = amount - self._flows.pop(due, 0)
            if amount:
                self._flows[due] = amount
            if change and (day := self.pending.add(due, change)):
                self._step(day, change)

    def post_contract(self, id_: str) -> None:
        """A repo that is still on the book is taken as rolled, so only loans count."""
        if old := self.loans.pop(id_, None):
            self._step(old[0], -old[1])
        contract, pending = self._book.contracts.get(id_), self.pending
        if self.is_kept and contract and contract.side != "repo":
            day = max(day_of(due_of_principal(contract), pending.calendar), pending.today)
            self.loans[id_] = (day, contract.quantity * PER_UNIT)
            self._step(*self.loans[id_])

    def _step(self, day: Day, amount: int) -> None:
        for steps in (self.steps, *self.followers):
            steps.add(day, amount)
