"""Running sums for ratio rules: one meter per rule, one gauge per group."""

from monitor.engine.derived.gauges import Gauge, Gauges
from monitor.engine.derived.ladder import Pending
from monitor.engine.derived.spreads import Spread
from monitor.engine.stored.ledger import Balances
from monitor.engine.stored.limit_states import LimitKey
from monitor.model.dates import Day
from monitor.model.numbers import AMOUNT, ONE, RATE
from monitor.rules.facts import WHOLE_FUND, Asset
from monitor.rules.rule import BANK_CASH, FUND_FIGURES, GROSS_ASSETS, Level, RatioRule

# Market value, quantity and turnover, of one unit or of a holding.
Measures = tuple[int, int, int]
_MEASURE_INDEX = {"market_value": 0, "quantity": 1, "bought_today": 2}


class Figures:
    """A fund's totals, as amounts."""

    __slots__ = (*FUND_FIGURES, BANK_CASH, GROSS_ASSETS)

    def __init__(self) -> None:
        self.cash = self.futures_margin = self.nav = self.non_cash_assets = self.total_assets = 0
        self.bank_cash = self.gross_assets = 0
        self.prior_nav: int | None = None

    def add_up(self, balances: Balances, assets: int, borrowed: int, pending: Pending) -> None:
        """`assets` is what holdings and loans come to."""
        cash, reserve, margin, receivable, other_assets, other_liabilities = balances
        self.cash = cash
        self.non_cash_assets = assets + receivable + other_assets
        self.total_assets = total = self.non_cash_assets + cash + reserve + margin
        self.nav = total - borrowed - other_liabilities
        self.bank_cash = cash - pending.total
        self.gross_assets = total + max(pending.grossing)


class Meter:
    """One ratio rule at today's level, with a gauge for each of its groups."""

    def __init__(
        self,
        key: LimitKey,
        rule: RatioRule,
        level: Level | None,
        figures: Figures,
        sizes: dict[str, dict[str | None, int]],
    ) -> None:
        self.key = key
        self.rule = rule
        self.level = level  # None while the rule is not in force: it is measured all the same.
        self.limit, self.warning = level or (0, 0)
        self.sign = rule.sign
        self.rise_per_value = rule.sign * RATE
        self.per = rule.per
        self.measure_index = _MEASURE_INDEX[rule.measure]
        self.weighted_by = rule.weighted_by
        self.sizes = sizes[rule.size] if rule.size else None
        self.gauges = Gauges({WHOLE_FUND: Gauge(WHOLE_FUND)} if rule.per == "fund" else {})
        self.spread: Spread | None = None  # Of a rule with several readings.
        # A fund's own cap on market value, where a holding of no known group could be in any.
        self.fears_unplaced = (
            key.scope == "fund" and rule.per != "fund" and self.measure_index == 0 and not rule.weighted_by
        )
        self.changed: dict[str | None, None] = {WHOLE_FUND: None} if rule.per == "fund" else {}
        self.attention: int | None = None
        self.look_ahead(None)
        self.quiet_peak = 0  # An upper bound on the value of each group that the watch is not following.
        self.figures = figures
        self.take_figures()

    def look_ahead(self, ahead: tuple[Day, int] | None) -> None:
        """Notes a stricter limit that comes soon, and so the level from which a group needs watching."""
        self.ahead = ahead
        levels = ([self.warning] if self.level else []) + ([ahead[1]] if ahead else [])
        attention = (min if self.sign > 0 else max)(levels, default=None)
        if attention != self.attention:
            self.attention = attention
            self.changed.update(dict.fromkeys(self.gauges))

    def order(self) -> tuple[str, str, Level]:
        """Sorts definitions the same way whatever the order in which funds brought them."""
        return self.rule.id, self.rule.rulebook or "", Level(self.limit, self.warning)

    def measure(self, asset: Asset, measures: Measures) -> int:
        if self.weighted_by is None:
            return measures[self.measure_index]
        return measures[0] // ONE * asset.numbers.get(self.weighted_by, 0)  # Exact: ONE divides a value.

    def take_figures(self) -> None:
        """Notes what the fund's own figures add to every group's value and base. Call it when they move."""
        rule, figures = self.rule, self.figures
        value, base = 0, AMOUNT if rule.unit == "yuan" else 0
        for sign, name in rule.value.figures:
            value += sign * getattr(figures, name)
        self.fund_value = value
        self.fund_base: int | None = None
        for sign, name in rule.base.figures:
            figure = getattr(figures, name)
            if figure is None:
                return
            base += sign * figure
        self.fund_base = base

    def read(self, gauge: Gauge) -> tuple[int, int | None]:
        """The value and the base of the filled book. The base is None if it is not known."""
        base = self.fund_base if self.sizes is None else self.sizes.get(gauge.group)
        return gauge.value + self.fund_value, None if base is None else base + gauge.base

    def excess(self, value: int, base: int, limit: int | None = None) -> int:
        """Scaled by AMOUNT * RATE. Positive is beyond the limit."""
        return self.sign * (value * RATE - (self.limit if limit is None else limit) * base)

    def gravest_gauge(self, group: str | None) -> Gauge:
        """Under the reading whose worst case has the greatest excess, and of those the first."""
        gauge = self.gauges.get(group) or Gauge(group)
        if self.spread is None:
            return gauge
        return max(
            self.spread.gauges(self.spread.every, gauge),
            key=lambda each: self.excess(each.value + each.reserved_value, each.reserved_base),
        )

    def drop_empty_gauges(self) -> None:
        if self.per != "fund":
            for group in [
                group for group, gauge in self.gauges.items() if not gauge.value and gauge.is_empty()
            ]:
                del self.gauges[group]
