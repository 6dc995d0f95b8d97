"""The highest use of each limit over a period, by the monitor's book and by the statements."""

from collections import Counter
from collections.abc import Hashable

from monitor.engine.manager import Manager
from monitor.engine.views.filing.fills import BookedFill
from monitor.engine.views.filing.peaks import (
    Peaks,
    limits_lacking_data,
    peaks_after_fill,
    peaks_as_stated,
    peaks_in_breach,
    peaks_of_book,
)
from monitor.engine.views.statements import TakenStatement
from monitor.model.dates import Day


class PeakLog:
    """It keeps one figure for each limit and book, however long the period is."""

    def __init__(self, fund: str | None) -> None:
        self.by_book: Peaks = {}
        self.days_lacking: Counter[Hashable] = Counter()  # By limit: the days that ended with data missing.
        self.statement_count = 0
        self._fund = fund
        self._settled: Peaks = {}
        self._latest: dict[str, tuple[Day, Peaks]] = {}  # By fund. A correction may yet replace it.
        self._before_day: tuple[Peaks, list[Hashable]] = {}, []

    def before_day(self, manager: Manager) -> None:
        """The close that a `day` does cannot be seen after it. It counts if that event is accepted."""
        peaks = peaks_of_book(manager, self._fund, self.by_book, "close")
        self._before_day = peaks, list(limits_lacking_data(manager))

    def end_day(self) -> None:
        self.by_book |= self._before_day[0]
        self.days_lacking.update(self._before_day[1])
        self._before_day = {}, []

    def look(self, manager: Manager, moment: str) -> None:
        self.by_book |= peaks_of_book(manager, self._fund, self.by_book, moment)

    def add_fill(self, manager: Manager, fill: BookedFill) -> None:
        self.by_book |= peaks_after_fill(manager, fill, self.by_book)

    def add_breach(self, manager: Manager, fund: str | None, rule: str) -> None:
        self.by_book |= peaks_in_breach(manager, fund or self._fund, rule, self.by_book)

    def add_statement(self, manager: Manager, statement: TakenStatement) -> None:
        fund, date = statement.valuation.fund, statement.valuation.date
        earlier_date, earlier = self._latest.get(fund, (None, {}))
        if earlier_date != date:
            _keep_higher(self._settled, earlier)
            self.statement_count += 1
        self._latest[fund] = date, peaks_as_stated(manager, statement)

    def statement_dates(self) -> list[Day]:
        """Of each fund's last."""
        return [date for date, _ in self._latest.values()]

    def by_statements(self) -> Peaks:
        peaks = dict(self._settled)
        for _, latest in self._latest.values():
            _keep_higher(peaks, latest)
        return peaks


def _keep_higher(peaks: Peaks, later: Peaks) -> None:
    peaks |= {key: peak for key, peak in later.items() if key not in peaks or peak.use > peaks[key].use}
