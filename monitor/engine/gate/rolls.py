"""A fund beyond a cap on its borrowing must not be forced to default: it may replace what fell due today."""

from monitor.engine.derived.meters import Meter
from monitor.engine.derived.reservations import CONTRACTS, Effect
from monitor.engine.portfolio import Portfolio, funds_under
from monitor.engine.stored.blotter import OrderRecord
from monitor.engine.stored.flows import leaving_day
from monitor.model.dates import Day
from monitor.model.numbers import PER_UNIT
from monitor.rules.facts import WHOLE_FUND
from monitor.rules.rule import GROSS_ASSETS


def room_to_roll(portfolio: Portfolio, effect: Effect, effects: list[Effect], own: int) -> int:
    """The largest remainder of a repo that the cap of this effect would take as a roll.

    `effects` are all of the order's, and `own` is what it has reserved already.
    """
    meter, gauge, unit_value, *_ = effect
    gross = portfolio.gross_meter
    if gross is None or gross.spread is None or not spares_rolls(portfolio, effect):
        return 0
    opening, open_repos = (
        portfolio.before_maturities(),
        portfolio.reservations.working.get((CONTRACTS, "repo"), 0),
    )
    # Each bound's headroom with the open orders filled, and whether this order uses any.
    bounds = [(opening.principal - portfolio.exposure.borrowed - open_repos * PER_UNIT, PER_UNIT)]
    readings = gross.spread.gauges(gross.spread.every, gross.gauges[WHOLE_FUND])
    for reading, bound in zip(readings, opening.gross_bounds, strict=True):
        assert reading.which is not None
        used = sum(e[2] for e in effects if e[0] is gross and gross.spread.covers(e[6], reading.which))
        bounds.append((bound - gross.read(reading)[0] - reading.reserved_value, used))
    if not meter.rule.value.sign_of(GROSS_ASSETS):
        bounds.append((-_rise_today(portfolio, meter, gauge.group) - gauge.reserved_value, unit_value))
    if any(headroom < 0 for headroom, used in bounds if not used):
        return 0
    return max(0, min(headroom // used + own for headroom, used in bounds if used))


def is_within_roll(portfolio: Portfolio, effect: Effect) -> bool:
    """Of a repo's fill that has been booked."""
    meter, gauge, *_ = effect
    if not spares_rolls(portfolio, effect):
        return False
    opening, total = portfolio.before_maturities(), portfolio.figures.total_assets
    readings = zip(portfolio.ladder.pending.grossing, opening.gross_bounds, strict=True)
    rise = max(total + added - bound for added, bound in readings)
    return (
        portfolio.exposure.borrowed <= opening.principal
        and (rise <= 0 or rise <= _gain_today(portfolio))
        and (bool(meter.rule.value.sign_of(GROSS_ASSETS)) or _rise_today(portfolio, meter, gauge.group) <= 0)
    )


def is_late_roll(portfolio: Portfolio, order: OrderRecord, date: Day) -> bool:
    """Of an approved repo's fill of that date. That day's bounds are gone, but the order was held to them."""
    if order.overrides or order.observed or not order.date == date < portfolio.today:
        return False
    repos = (each for each in portfolio.book.matured.values() if each.side == "repo")
    return any(leaving_day(repo, portfolio.calendar) <= date for repo in repos)


def _gain_today(portfolio: Portfolio) -> int:
    """On today's trades, at current marks. A sale above the mark adds to assets, and borrows nothing."""
    return sum(
        sum(movement.balances) + portfolio.exposure.posting_of(change).assets
        for (kind, date, _), movement in portfolio.book.movements.items()
        if kind == "fill" and date == portfolio.today
        for change in movement.positions
    )


def is_on_borrowing(effect: Effect) -> bool:
    """Of a repo: whether this is a cap on gross assets, or one that counts its principal."""
    rule = effect[0].rule
    counts_it = rule.may_count_repos and effect[2] > rule.value.sign_of("total_assets") * PER_UNIT
    return bool(counts_it or rule.value.sign_of(GROSS_ASSETS))


def spares_rolls(portfolio: Portfolio, effect: Effect) -> bool:
    return bool(is_on_borrowing(effect) and portfolio.gross_meter and portfolio.before_maturities().fell_due)


def _rise_today(portfolio: Portfolio, meter: Meter, group: str | None) -> int:
    return sum(fund.before_maturities().rise_in(meter, group) for fund in funds_under(meter, portfolio.funds))
