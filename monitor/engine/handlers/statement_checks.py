"""Checks the accountant's own figures: fees, NAV per unit, and the limits on stated total assets."""

from collections.abc import Iterator

from monitor.engine.derived.meters import Meter
from monitor.engine.portfolio import Portfolio
from monitor.engine.stored.book import SHORT, Balances, Position
from monitor.engine.stored.reference import Reference
from monitor.model.events import Valuation
from monitor.model.messages import Message
from monitor.model.numbers import AMOUNT, ONE, PER_UNIT, money, ratio
from monitor.rules.accounts import AccountsCheck, Discrepancy, Previous
from monitor.rules.facts import Asset
from monitor.rules.limit_words import comparison, standing, subject
from monitor.rules.rule import Reading, Rule

_GROSS_FIGURES = ("total_assets", "non_cash_assets")


def discrepancies(
    portfolio: Portfolio,
    reference: Reference,
    valuation: Valuation,
    positions: list[Position],
    balances: Balances,
) -> Iterator[Discrepancy]:
    """Once the statement is the book's latest."""
    earlier = portfolio.book.statements[:-1]
    previous = next((Previous(s.date, s.nav // PER_UNIT, s.classes) for s in earlier), None)
    for rule in portfolio.duties(valuation.date):
        if isinstance(rule.check, AccountsCheck):
            yield from (
                (kind, {**_cite(rule), **fields}) for kind, fields in rule.check.compare(valuation, previous)
            )
    gap = (sum(each.nav for each in valuation.classes) - valuation.nav) * PER_UNIT
    if valuation.classes and abs(gap) >= AMOUNT:
        message = Message("valuation.classes_differ", amount=money(gap, ","))
        yield "reconciliation", {"nav_difference": money(gap), "message": message}
    if valuation.total_assets is not None:
        yield from _limits_on_stated_assets(
            portfolio, _Lines(portfolio, reference, valuation, positions, balances)
        )


def _cite(rule: Rule) -> dict[str, str | None]:
    return {"rule": rule.id, "rulebook": rule.rulebook, "clause": rule.clause}


class _Lines:
    """The statement by itself, at its own prices, whatever has happened since."""

    def __init__(
        self,
        portfolio: Portfolio,
        reference: Reference,
        valuation: Valuation,
        positions: list[Position],
        balances: Balances,
    ) -> None:
        self.date = valuation.date
        self._classifier = portfolio.exposure.classifier
        self._values: list[tuple[Asset, int]] = [
            (reference.contract_asset(contract), contract.quantity * PER_UNIT)
            for contract in valuation.contracts
        ]
        assets = sum(value for asset, value in self._values if asset.kind != "repo")
        margin = 0
        for position in positions:
            asset = reference.asset(position.instrument, position.direction == SHORT)
            value = position.cost * asset.multiplier * ONE
            self._values.append((asset, value))
            assets += 0 if position.stated_as_future else value
            margin += value // ONE * asset.margin_rate
        reserves = balances.settlement_reserve + balances.margin
        non_cash = assets + balances.subscription_receivable + balances.other_assets
        common = {"nav": valuation.nav * PER_UNIT, "cash": balances.cash, "futures_margin": margin}
        gross = (valuation.total_assets or 0) * PER_UNIT
        self.netted = {
            **common,
            "total_assets": non_cash + balances.cash + reserves,
            "non_cash_assets": non_cash,
        }
        self.stated = {
            **common,
            "total_assets": gross,
            "non_cash_assets": gross - valuation.cash * PER_UNIT - reserves,
        }

    def read(self, meter: Meter, figures: dict[str, int], limit: int) -> Reading:
        value = sum(sign * figures[name] for sign, name in meter.rule.value.figures)
        base = sum(sign * figures[name] for sign, name in meter.rule.base.figures)
        for asset, amount in self._values:
            for weight in self._classifier.shape_of(asset).weights:
                if weight.meter is meter:
                    value += weight.value * meter.measure(asset, (amount, 0, 0))
                    base += weight.base * amount
        base += AMOUNT if meter.rule.unit == "yuan" else 0
        return Reading(value, base, limit, meter.excess(value, base, limit))


def _limits_on_stated_assets(portfolio: Portfolio, lines: _Lines) -> Iterator[Discrepancy]:
    """Our book nets unsettled trades. The accountant's does not, and can break a limit that ours keeps."""
    for meter in portfolio.meters:
        rule = meter.rule
        figures = {name for _, name in (*rule.value.figures, *rule.base.figures)}
        level = rule.level(lines.date, portfolio.terms, portfolio.calendar)
        if not level or rule.per != "fund" or rule.id in portfolio.waivers:
            continue
        if figures.isdisjoint(_GROSS_FIGURES) or not figures <= lines.stated.keys():
            continue
        theirs, ours = (lines.read(meter, basis, level.limit) for basis in (lines.stated, lines.netted))
        if theirs.excess > 0 >= ours.excess:
            message = Message(
                "limit.on_stated_assets",
                standing=standing(rule, theirs),
                comparison=comparison(rule, meter.warning, theirs),
                about=subject(rule),
            )
            fields = {**_cite(rule), **theirs.fields(), "netted_ratio": ratio(ours.value, ours.base)}
            yield "stated_limit_exceeded", {**fields, "message": message}
