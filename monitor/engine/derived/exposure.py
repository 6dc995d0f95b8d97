"""Keeps a fund's totals and gauges in step with its book, one holding at a time."""

from dataclasses import dataclass

from monitor.engine.derived.classifier import Classifier, Shape
from monitor.engine.derived.meters import Figures, Measures
from monitor.engine.derived.pledges import Locks
from monitor.engine.stored.book import CONTRACT, LONG, SHORT, Book, Slot
from monitor.engine.stored.reference import Reference
from monitor.model.events import Pledge
from monitor.model.numbers import ONE, PER_UNIT
from monitor.model.vocabulary import FUTURE
from monitor.rules.facts import Asset

_OPENING_SIDES = {LONG: ("buy", "ipo", "buy_open"), SHORT: ("sell_open",)}


@dataclass(slots=True)
class Posting:
    """What one holding has added to the sums."""

    asset: Asset
    shape: Shape
    measures: Measures
    assets: int = 0  # What it adds to total assets: for a future its gain, and for a repo nothing.
    borrowed: int = 0
    margin: int = 0
    collateral: tuple[Pledge, ...] = ()


class Exposure:
    """Remembers what each holding has added to the sums, so that a change moves them by its difference."""

    def __init__(self, book: Book, reference: Reference, locks: Locks, classifier: Classifier) -> None:
        self.figures = Figures()
        self.classifier = classifier
        self.postings: dict[Slot, Posting] = {}
        self.undefined: dict[Slot, None] = {}
        self.doubted: dict[Slot, None] = {}  # Holdings whose marks are doubted.
        self.to_watch: dict[Slot, None] = {}  # Holdings that came, went, or changed in quantity or shape.
        self._book = book
        self._reference = reference
        self._locks = locks
        self._assets = self._borrowed = 0

    def post(self, slot: Slot) -> None:
        """Brings one holding up to date. Call `total` when all are."""
        old = self.postings.get(slot)
        new = self._contract_posting(slot[0]) if slot[1] == CONTRACT else self._position_posting(slot)
        if old is not None and new is not None and old.asset is new.asset and old.shape is new.shape:
            self._shift(old, new, slot)
        else:
            if old is not None:
                self._add(old, -1)
            if new is not None:
                self._add(new, 1)
            self.to_watch[slot] = None
        if new is None:
            self.postings.pop(slot, None)
        else:
            self.postings[slot] = new
        if new is not None and new.asset.kind is None and new.measures[1]:
            self.undefined[slot] = None
        elif self.undefined:
            self.undefined.pop(slot, None)
        if (
            new is not None
            and slot[0] in self._reference.marks.doubted
            and new.measures[1]
            and slot[1] != CONTRACT
        ):
            self.doubted[slot] = None
        elif self.doubted:
            self.doubted.pop(slot, None)

    def first_of(self, slots: dict[Slot, None]) -> str:
        """The name of one of these holdings, the same one after a restore."""
        return self.postings[min(slots)].asset.name

    def repost(self, instrument: str) -> bool:
        """Returns whether it is held."""
        slots = [slot for slot in ((instrument, LONG), (instrument, SHORT)) if slot in self.postings]
        for slot in slots:
            self.post(slot)
        return bool(slots)

    def reprice(self, instrument: str, price: int) -> bool:
        """A short cut for `repost` after a new price: a price file moves every holding."""
        posting = self.postings.get((instrument, LONG))
        weights = None if posting is None else posting.shape.price_weights
        if posting is None or weights is None or (instrument, SHORT) in self.postings:
            return self.repost(instrument)
        old_value, quantity, turnover = posting.measures
        value = posting.assets = quantity * price // ONE
        posting.measures = (value, quantity, turnover)
        change, groups = value - old_value, posting.asset.groups
        self._assets += change
        for meter, value_weight, base_weight in weights:
            group = groups[meter.per]
            gauge = meter.gauges[group]
            if value_weight:
                gauge.value += change if value_weight == 1 else value_weight * change
            if base_weight:
                gauge.base += base_weight * change
            meter.changed[group] = None
        return True

    def repost_turnover(self) -> None:
        for slot in [slot for slot, posting in self.postings.items() if posting.measures[2]]:
            self.post(slot)

    def withdraw_all(self) -> None:
        """Leaves nothing of this fund in any gauge, shared ones included."""
        for slot, posting in self.postings.items():
            self._add(posting, -1)
            self.to_watch[slot] = None
        self.postings.clear()
        self.undefined.clear()
        self.doubted.clear()

    def total(self) -> None:
        cash, reserve, margin, receivable, other_assets, other_liabilities = self._book.balances
        figures = self.figures
        figures.cash = cash
        figures.non_cash_assets = self._assets + receivable + other_assets
        figures.total_assets = figures.non_cash_assets + cash + reserve + margin
        figures.nav = figures.total_assets - self._borrowed - other_liabilities
        figures.bank_cash, figures.gross_assets = cash, figures.total_assets
        for meter in self.classifier.meters_of_figures:
            meter.take_figures()

    def _contract_posting(self, id_: str) -> Posting | None:
        contract = self._book.contracts.get(id_)
        if contract is None:
            return None
        asset = self._reference.contract_asset(contract)
        shape, principal = self.classifier.shape_of(asset), contract.quantity * PER_UNIT
        measures = (principal, principal, 0)
        if contract.side == "repo":
            return Posting(asset, shape, measures, borrowed=principal, collateral=contract.collateral)
        return Posting(asset, shape, measures, assets=principal)

    def _position_posting(self, slot: Slot) -> Posting | None:
        position = self._book.positions.get(slot)
        if position is None:
            return None
        name, direction, quantity, cost, _, stated_as_future = position
        asset = self._reference.asset(name, direction == SHORT)
        mark = self._reference.marks.get(name)
        size = asset.multiplier * ONE
        value = quantity * mark.price * size if mark else 0
        shape, turnover = self.classifier.shape_of(asset), 0
        if shape.counts_turnover:
            traded = self._book.traded_today
            turnover = sum(traded.get((name, side), 0) for side in _OPENING_SIDES[direction]) * size
        assets, margin = value, 0
        if asset.kind == FUTURE:
            assets, margin = value - cost * size, value // ONE * asset.margin_rate
        elif asset.kind is None and stated_as_future:
            assets = 0  # Its gain cannot be known without a multiplier.
        measures = (value, quantity * PER_UNIT, turnover)
        return Posting(asset, shape, measures, assets=-assets if asset.short else assets, margin=margin)

    def _shift(self, old: Posting, new: Posting, slot: Slot) -> None:
        """The usual case: the same instrument, at another price or quantity."""
        before, after = old.measures, new.measures
        self._assets += new.assets - old.assets
        self.figures.futures_margin += new.margin - old.margin
        _move_gauges(new, (after[0] - before[0], after[1] - before[1], after[2] - before[2]))
        if after[1] != before[1] or not after[0]:  # It may have lost its mark.
            self.to_watch[slot] = None

    def _add(self, posting: Posting, sign: int) -> None:
        value, quantity, turnover = posting.measures
        self._assets += sign * posting.assets
        self._borrowed += sign * posting.borrowed
        self.figures.futures_margin += sign * posting.margin
        _move_gauges(posting, (sign * value, sign * quantity, sign * turnover))
        if posting.collateral:
            self._locks.change(posting.asset.key, posting.collateral, sign)


def _move_gauges(posting: Posting, change: Measures) -> None:
    asset = posting.asset
    groups = asset.groups
    for meter, value, base, unsure in posting.shape.weights:
        group = groups[meter.per]
        gauge = meter.gauges[group]
        gauge.value += value * meter.measure(asset, change)
        if base:
            gauge.base += base * change[0]
        if unsure or (meter.weighted_by and value and meter.weighted_by not in asset.numbers):
            gauge.unsure += change[1]
        meter.changed[group] = None
