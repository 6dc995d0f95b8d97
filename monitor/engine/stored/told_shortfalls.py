"""The shortfalls of cash and of pledges that alerts have told of, so that each is told once."""

from monitor.model.dates import Day


class ToldShortfalls:
    def __init__(self) -> None:
        self.cash: dict[tuple[str, str], Day] = {}  # By fund and kind of alert: the latest date.
        self.pools: dict[tuple[str, str], bool] = {}  # The funds and exchanges that are short now.

    def note_cash(self, fund: str, kind: str, today: Day) -> bool:
        """Returns whether that is news, as the next one does."""
        is_new = self.cash.get((fund, kind)) != today
        self.cash[fund, kind] = today
        return is_new

    def note_pool(self, fund: str, exchange: str, is_short: bool) -> bool:
        was_short = self.pools.pop((fund, exchange), False)
        if is_short:
            self.pools[fund, exchange] = True
        return is_short and not was_short
