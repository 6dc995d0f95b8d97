"""The checks that order rules make. Each looks at one order, and may object."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol, Self

from monitor.model.calendar import Period
from monitor.model.events import Order
from monitor.model.names import fold
from monitor.model.numbers import AMOUNT, ONE, PER_UNIT, RATE, fixed, money, plain
from monitor.model.vocabulary import BUYING_SIDES, REDUCING_SIDES, SELLING_SIDES
from monitor.rules.facts import Asset, Facts, Party, Roster
from monitor.rules.selectors import Selector, facts_needed
from monitor.rules.sets import Sets
from monitor.rules.table import TomlTable


class Objection(NamedTuple):
    message: str
    missing_data: bool = False
    allowed: int = 0  # The largest quantity that would draw none.


class Check(Protocol):
    FIELDS: ClassVar[tuple[str, ...]]

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self: ...

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None: ...


def _cannot_tell(selector: Selector, asset: Asset) -> Objection:
    return Objection(f"No {facts_needed([selector])} is known for {asset.name}.", missing_data=True)


@dataclass(frozen=True, slots=True)
class Eligible:
    FIELDS: ClassVar[tuple[str, ...]] = ("require", "cure", "cure_from")
    require: Selector

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(sets.field(table, "require"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        answer = self.require.holds(asset, facts)
        if answer:
            return None
        if answer is None:
            return _cannot_tell(self.require, asset)
        rating = f", rated {asset.rating}" if asset.rating else ""
        return Objection(f"The fund may not hold {asset.name} ({asset.kind}{rating}).")


@dataclass(frozen=True, slots=True)
class Forbidden:
    """Objects to every order that the rule selects."""

    FIELDS: ClassVar[tuple[str, ...]] = ()
    selection: Selector

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(sets.field(table, "select"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection:
        if self.selection.holds(asset, facts) is None:
            return _cannot_tell(self.selection, asset)
        return Objection(f"{asset.name} is among the {self.selection.name.replace('_', ' ')}.")


def _party(subject: str, order: Order, asset: Asset, facts: Facts) -> Party | None:
    if subject == "counterparty":
        return None if order.counterparty is None else facts.party(order.counterparty)
    if asset.is_contract:
        return None  # Nobody issued it.
    return asset.issuer if subject == "issuer" else asset.originator


@dataclass(frozen=True, slots=True)
class OnList:
    FIELDS: ClassVar[tuple[str, ...]] = ("subject", "list", "list_required", "subject_required")
    subject: str
    list: str
    list_required: bool
    subject_required: bool

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        subject = table.choice("subject", ("counterparty", "instrument", "issuer", "originator"))
        return cls(
            subject,
            table.text("list"),
            table.flag("list_required", True),
            table.flag("subject_required", True),
        )

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        roster = facts.lists.get(self.list)
        if roster is None:
            return _no_list(self.list) if self.list_required else None
        named = asset if self.subject == "instrument" else _party(self.subject, order, asset, facts)
        if named is None:
            return Objection(f"No {self.subject} is given.", True) if self.subject_required else None
        if named.is_on(roster):
            return None
        return Objection(f"The {self.subject} {named.name} is not on the list {self.list}.")


def _no_list(name: str) -> Objection:
    return Objection(f"Compliance has not yet sent the list {name}.", missing_data=True)


@dataclass(frozen=True, slots=True)
class NotOnList:
    FIELDS: ClassVar[tuple[str, ...]] = ("subjects", "list", "list_required", "issuer_required_for")
    subjects: tuple[str, ...]
    list: str
    list_required: bool
    issuer_required_for: Selector | None

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        subjects = ("counterparty", "instrument", "issuer", "originator", "underwriter")
        return cls(
            table.some_words("subjects", subjects),
            table.text("list"),
            table.flag("list_required"),
            sets.field(table, "issuer_required_for") if "issuer_required_for" in table else None,
        )

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        roster = facts.lists.get(self.list)
        # Missing data never stops a sale.
        if (roster is None or asset.issuer is None) and order.side not in REDUCING_SIDES:
            if roster is None and self.list_required:
                return _no_list(self.list)
            needed = self.issuer_required_for
            if asset.issuer is None and needed and needed.holds(asset, facts):
                return Objection(f"{asset.name} has no issuer to look up on {self.list}.", missing_data=True)
        if not roster:
            return None
        if roster.keys().isdisjoint(asset.names):  # The usual case: only the counterparty can be on it.
            if order.counterparty is None or "counterparty" not in self.subjects:
                return None
            if not facts.party(order.counterparty).is_on(roster):
                return None
        for subject in self.subjects:
            name = self._listed(subject, roster, order, asset, facts)
            if name is not None:
                return Objection(f"The {subject} {name} is on the list {self.list}.")
        return None

    @staticmethod
    def _listed(subject: str, roster: Roster, order: Order, asset: Asset, facts: Facts) -> str | None:
        if subject == "underwriter":
            if not asset.underwriters or facts.today > (asset.underwriting_until or facts.today):
                return None
            return next((party.name for party in asset.underwriters if party.is_on(roster)), None)
        named = asset if subject == "instrument" else _party(subject, order, asset, facts)
        return named.name if named is not None and named.is_on(roster) else None


@dataclass(frozen=True, slots=True)
class SettlementMethod:
    FIELDS: ClassVar[tuple[str, ...]] = ("list",)
    list: str

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.text("list"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        roster = facts.lists.get(self.list)
        if not roster or order.counterparty is None:
            return None
        party = facts.party(order.counterparty)
        methods = [method for name in party.names if name in roster for method in roster[name].settlement]
        if not methods or order.settlement in methods:
            return None
        agreed = " or ".join(dict.fromkeys(methods))
        return Objection(
            f"{party.name} settles by {agreed}, and the order names {order.settlement or 'none'}."
        )


@dataclass(frozen=True, slots=True)
class PriceDeviation:
    FIELDS: ClassVar[tuple[str, ...]] = ("max",)
    limit: int

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.level("max"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        mark = facts.mark(asset.key)
        if mark is None or abs(order.price - mark) * RATE <= self.limit * mark:
            return None
        gap = f"{fixed(abs(order.price - mark) * 100, mark, 2)}%" if mark else "far"
        return Objection(
            f"The price {plain(order.price)} is {gap} from the mark {plain(mark)}; "
            f"the tolerance is {plain(self.limit * 100, RATE)}%."
        )


@dataclass(frozen=True, slots=True)
class Term:
    FIELDS: ClassVar[tuple[str, ...]] = ("max",)
    longest: Period

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.period("max"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        last = self.longest.after(facts.today, facts.calendar)
        if asset.maturity is None:
            return Objection(f"{asset.name} has no maturity.", missing_data=True)
        if asset.maturity <= last:
            return None
        return Objection(f"It matures on {asset.maturity}, but a term of {self.longest} ends on {last}.")


@dataclass(frozen=True, slots=True)
class Rollover:
    FIELDS: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls()

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        return Objection(f"The order prolongs the contract {order.extends}.") if order.extends else None


@dataclass(frozen=True, slots=True)
class Collateral:
    """What a private product pledges must be something that the fund could hold."""

    FIELDS: ClassVar[tuple[str, ...]] = ("within",)
    within: str

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.text("within"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        party = _party("counterparty", order, asset, facts)
        if party is None or not party.private_product:
            return None
        if not order.collateral:
            return Objection(f"{party.name} is a private product, and no collateral is named.", True)
        pledged = [facts.asset(pledge.instrument) for pledge in order.collateral]
        for offered in pledged:
            if offered.kind is None:
                return Objection(f"The collateral {offered.name} is not a defined instrument.", True)
        for offered in pledged:
            if not facts.allows(self.within, offered):
                return Objection(
                    f"The collateral {offered.name} ({offered.kind}) is outside the fund's scope."
                )
        return None


def _unit_amount(order: Order, asset: Asset) -> int:
    return PER_UNIT if asset.is_contract else order.price * asset.multiplier * ONE


def check_authority(
    person: str, name: str, lists: dict[str, Roster], quantity: int, each: int
) -> Objection | None:
    """Whether the person is on the list, and may commit `quantity` units at an amount of `each`."""
    if name not in lists:
        return _no_list(name)
    entry = lists[name].get(fold(person))
    if entry is None:
        return Objection(f"{person} is not on the list {name}.")
    if entry.max_amount is None or quantity * each <= entry.max_amount * PER_UNIT:
        return None
    most, asked = plain(entry.max_amount, ONE, ","), money(quantity * each, ",")
    message = f"{person} may commit up to {most} yuan at a time, and this is {asked}."
    return Objection(message, allowed=entry.max_amount * PER_UNIT // each)


@dataclass(frozen=True, slots=True)
class Trader:
    """Off until the list is sent."""

    FIELDS: ClassVar[tuple[str, ...]] = ("list",)
    list: str

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.text("list", "traders"))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        if self.list not in facts.lists:
            return None
        if order.trader is None:
            return Objection("The order names no trader.", missing_data=True)
        return check_authority(
            order.trader, self.list, facts.lists, order.quantity, _unit_amount(order, asset)
        )


@dataclass(frozen=True, slots=True)
class OrderSize:
    """One order's amount against a figure of the fund, or its quantity against the issue."""

    FIELDS: ClassVar[tuple[str, ...]] = ("max", "of")
    limit: int
    base: str

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        bases = ("total_assets", "nav", "prior_nav", "issue_size", "float_shares")
        return cls(table.level("max"), table.choice("of", bases))

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        base, words = facts.figure(self.base, asset), self.base.replace("_", " ")
        if base is None:
            return Objection(f"The {words} is not known.", missing_data=True)
        in_units = self.base in ("issue_size", "float_shares")
        each = PER_UNIT if in_units else _unit_amount(order, asset)
        allowed = max(0, self.limit * base // (each * RATE))
        if order.quantity <= allowed:
            return None
        size = plain(order.quantity, ONE, ",") if in_units else money(order.quantity * each, ",") + " yuan"
        most = plain(self.limit * base // RATE, AMOUNT, ",")
        share = plain(self.limit * 100, RATE)
        return Objection(f"The order is for {size}, and {share}% of {words} is {most}.", allowed=allowed)


@dataclass(frozen=True, slots=True)
class OppositeTrade:
    FIELDS: ClassVar[tuple[str, ...]] = ("across",)
    other_funds: bool

    @classmethod
    def read(cls, table: TomlTable, sets: Sets) -> Self:
        return cls(table.choice("across", ("fund", "manager")) == "manager")

    def judge(self, order: Order, asset: Asset, facts: Facts) -> Objection | None:
        if asset.is_contract:
            return None
        buying = order.side in BUYING_SIDES
        fund = facts.traded_today(asset, SELLING_SIDES if buying else BUYING_SIDES, self.other_funds)
        if fund is None:
            return None
        return Objection(f"{fund} is {'selling' if buying else 'buying'} the same security today.")


CHECKS: dict[str, type[Check]] = {
    "eligible": Eligible,
    "forbidden": Forbidden,
    "on_list": OnList,
    "not_on_list": NotOnList,
    "settlement": SettlementMethod,
    "price_deviation": PriceDeviation,
    "term": Term,
    "rollover": Rollover,
    "collateral": Collateral,
    "order_size": OrderSize,
    "trader": Trader,
    "opposite_trade": OppositeTrade,
}
