"""How large a redemption, paid on a stated day with nothing sold, can a fund take before each limit breaks?

Under any one reading a limit's excess is linear in the amount. So the engine books one yuan, and what that
does to each reading gives the last fen at which it holds.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, TypedDict, get_args

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.readings import read_group
from monitor.engine.gate.admission import check_settle_date
from monitor.engine.manager import Manager
from monitor.engine.portfolio import Portfolio
from monitor.engine.questions.changes import LimitName, name_of
from monitor.engine.questions.copies import trial_id, try_event, valued_fund
from monitor.engine.questions.standings import day_of_reading, excesses, readings_of, waiver_of
from monitor.engine.stored.limit_states import Group
from monitor.model.dates import Day
from monitor.model.errors import UserError, quote
from monitor.model.fields import Date, Named
from monitor.model.numbers import AMOUNT, FEN, money, rate
from monitor.rules.built_in import CASH_CHECK

RedemptionOutcome = Literal["already_broken", "breaks", "unknown", "never", "waived", "not_in_force"]
_OUTCOMES: tuple[RedemptionOutcome, ...] = get_args(RedemptionOutcome)


class RedemptionQuestion(NamedTuple):
    fund: Named
    settle_date: Date


class RedemptionLimit(LimitName):
    limit: str | None
    group: str | None
    outcome: RedemptionOutcome
    amount: str | None  # The largest redemption at which it holds. None if even the whole NAV would do.
    with_open_orders: str | None  # The same, if every open order that is adverse to it filled.
    once_valued: str | None  # The same, of a limit on prior NAV, once that has the redemption in it.
    on: Day | None  # Of a floor on bank cash: the day on which it would be, or is, broken.
    worsens: bool | None  # Of one that is already broken: whether a redemption adds to its excess.


class RedemptionAnswer(TypedDict):
    fund: str
    observing: bool
    settle_date: Day
    nav: str
    amount: str  # The largest that breaks nothing new today, or on any coming day's balance.
    with_open_orders: str
    binds: list[str]
    limits: list[RedemptionLimit]


class _Slope(NamedTuple):
    """One reading of one group."""

    group: Group
    on: Day | None
    excess: int
    worst_excess: int  # With the open orders.
    rise: int = 0  # For each yuan redeemed.

    def last_fen(self, excess: int) -> int:
        return max(0, -excess * (AMOUNT // FEN) // self.rise)


class _Verdict(NamedTuple):
    """On one limit. Amounts are in fen."""

    outcome: RedemptionOutcome
    group: Group = None
    on: Day | None = None
    amount: int | None = None
    with_open_orders: int | None = None
    once_valued: int | None = None
    worsens: bool | None = None


def largest_redemption(copy: Manager, question: RedemptionQuestion) -> RedemptionAnswer:
    portfolio, pay_day = valued_fund(copy, question.fund), question.settle_date
    check_settle_date(pay_day, portfolio.today)
    nav, meters = portfolio.figures.nav, [*portfolio.meters, portfolio.cash_meter]
    if nav < FEN:
        raise UserError(f"the fund {quote(portfolio.name)} has a NAV of {money(nav, ',')}: nothing to redeem")
    days = {m: sorted({pay_day, *(m.spread.turning_days() if m.spread else ())}) for m in meters}
    before = {meter: (_read(meter, days[meter]), _read_once_valued(meter, days[meter])) for meter in meters}
    terms = {"fund": portfolio.name, "reason": "redemption", "cash": -1, "settle_date": pay_day}
    try_event(copy, {"type": "adjustment", "id": trial_id(copy, 0), **terms}, "the redemption")

    verdicts: list[tuple[Meter, _Verdict]] = []
    for meter, (today, once_valued) in before.items():
        slopes = _with_rises(today, _read(meter, days[meter]))
        later = _with_rises(once_valued, _read_once_valued(meter, days[meter]))
        verdicts += ((meter, each) for each in _judge(portfolio, meter, slopes, later, pay_day, nav // FEN))
    verdicts.sort(key=lambda each: (_OUTCOMES.index(each[1].outcome), each[1].amount or 0))

    # A limit that is broken already sets no bound, but money that is not there cannot be paid.
    bounds = [
        (meter.rule.id, each._replace(amount=0, with_open_orders=0) if each.worsens else each)
        for meter, each in verdicts
        if each.outcome != "already_broken" or meter.rule is CASH_CHECK
    ]
    most = _least((each.amount for _, each in bounds), nav // FEN)
    return {
        "fund": portfolio.name,
        "observing": portfolio.is_observing,
        "settle_date": pay_day,
        "nav": money(nav),
        "amount": money(most * FEN),
        "with_open_orders": money(_least((each.with_open_orders for _, each in bounds), most) * FEN),
        "binds": [rule for rule, each in bounds if each.amount == most],
        "limits": [_describe(copy, portfolio, *each) for each in verdicts],
    }


def _least(amounts: Iterable[int | None], at_most: int) -> int:
    return min([at_most, *(amount for amount in amounts if amount is not None)])


def _read(meter: Meter, days: list[Day]) -> list[_Slope]:
    groups = (read_group(meter, group) for group in sorted(meter.gauges, key=lambda group: group or ""))
    return [
        _Slope(now.group, day_of_reading(gauge), *excesses(meter, gauge))
        for now in groups
        if now.base is not None and now.group is not None and not now.lacks_data
        for gauge in readings_of(meter, now.group, days)
    ]


def _read_once_valued(meter: Meter, days: list[Day]) -> list[_Slope]:
    """A limit on prior NAV, with today's NAV in its place. Turnover will have started again by then."""
    rule, figures, prior_nav = meter.rule, meter.figures, meter.figures.prior_nav
    if rule.measure == "bought_today" or all(name != "prior_nav" for _, name in rule.base.figures):
        return []
    figures.prior_nav = figures.nav
    meter.take_figures()
    slopes = _read(meter, days)
    figures.prior_nav = prior_nav
    meter.take_figures()
    return slopes


def _with_rises(before: list[_Slope], after: list[_Slope]) -> list[_Slope]:
    return [old._replace(rise=new.excess - old.excess) for old, new in zip(before, after, strict=True)]


def _judge(
    portfolio: Portfolio, meter: Meter, slopes: list[_Slope], later: list[_Slope], pay_day: Day, whole: int
) -> Iterator[_Verdict]:
    """One for each group that is broken or cannot be judged, and one for the first of the rest to break."""
    if meter.level is None or waiver_of(portfolio, meter.rule):
        yield _Verdict("not_in_force" if meter.level is None else "waived")
        return

    def part(slope: _Slope) -> tuple[Group, bool]:
        """A floor that is short only until the money is paid still has to hold from then on."""
        return slope.group, (slope.on or pay_day) >= pay_day

    gravest: dict[Group, _Slope] = {}
    for slope in sorted((each for each in slopes if each.excess > 0), key=lambda s: (s.rise <= 0, -s.excess)):
        gravest.setdefault(slope.group, slope)
    yield from (_Verdict("already_broken", s.group, s.on, worsens=s.rise > 0) for s in gravest.values())
    readings = (read_group(meter, group) for group in sorted(meter.gauges, key=lambda group: group or ""))
    unknown = [now.group for now in readings if now.lacks_data]
    yield from (_Verdict("unknown", group) for group in unknown)

    broken = {part(slope) for slope in slopes if slope.excess > 0}
    rising = [slope for slope in slopes if slope.rise > 0 and part(slope) not in broken]
    first = min(rising, key=lambda slope: slope.last_fen(slope.excess), default=None)
    amounts = [
        _least((slope.last_fen(slope.excess) for slope in rising), whole),
        _least((slope.last_fen(slope.worst_excess) for slope in rising), whole),
        _least((s.last_fen(s.excess) for s in later if s.rise > 0 and part(s) not in broken), whole),
    ]
    amount, with_open_orders, once_valued = (each if each < whole else None for each in amounts)
    if first and amount is not None:
        yield _Verdict("breaks", first.group, first.on, amount, with_open_orders, once_valued)
    elif min(amounts) < whole or not (gravest or unknown):
        yield _Verdict("never", with_open_orders=with_open_orders, once_valued=once_valued)


def _describe(copy: Manager, portfolio: Portfolio, meter: Meter, verdict: _Verdict) -> RedemptionLimit:
    def yuan(fen: int | None) -> str | None:
        return None if fen is None else money(fen * FEN)

    return {
        **name_of(meter.rule, "cap" if meter.sign > 0 else "floor", waiver_of(portfolio, meter.rule)),
        "limit": rate(meter.limit) if meter.level else None,
        "group": copy.state.reference.group_name(meter.per, verdict.group),
        "outcome": verdict.outcome,
        "amount": yuan(verdict.amount),
        "with_open_orders": yuan(verdict.with_open_orders),
        "once_valued": yuan(verdict.once_valued),
        "on": verdict.on,
        "worsens": verdict.worsens,
    }
