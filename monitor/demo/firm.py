"""The demo's instruments, lists, five funds and their opening books."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from math import ceil
from random import Random

from monitor.model.dates import Day, add_days, add_months
from monitor.model.outputs import Json
from monitor.model.vocabulary import FACE_VALUE
from monitor.rules.shipped import shipped_calendar

MILLION = 1_000_000

BIG_ISSUER, SECOND_ISSUER, PARENT_COMPANY = "江川城投", "云岭能源", "澜海控股"
LEASING_COMPANY = "青禾租赁"
LISTED_COUNTERPARTIES = ("中国工商银行", "中国银行", "交通银行")
OFFICER, SECOND_OFFICER = "compliance-1", "compliance-2"
_SET_UP = {"by": OFFICER, "reason": "依托管协议设置"}
UNLISTED_COUNTERPARTY = "远帆信托"
NEW_COUNTERPARTY = "青禾证券"
FUTURE = "T-NEXT"

_ISSUERS = [
    place + trade
    for place in ("北辰", "东浦", "南屏", "西岚", "松陵", "临渊", "白沙", "长汀")
    for trade in ("交投", "水务", "电力", "港务")
]

# By id: name, rulebook, NAV in millions, custodian, and the percent of NAV in each sleeve.
FUNDS = {
    "BOND-PLUS": (
        "示例增强债券",
        "debang-xintianli",
        2000,
        "甲银行",
        {"credit": 44, "rates": 50, "stock": 6},
    ),
    "ANNUAL": ("示例一年定开债券", "debang-derui", 3000, "乙银行", {"credit": 70, "rates": 70, "abs": 5}),
    "INCOME": ("示例稳健收益债券", "pingan-tianli", 1500, "丙银行", {"credit": 60, "rates": 35}),
    "PURE-BOND": ("示例纯债", "zhaoshang-zhaoxing", 5000, "丙银行", {"credit": 55, "rates": 45, "abs": 4}),
    "INDEX": ("示例企债指数", "debang-dexin-lof", 800, "乙银行", {"credit": 88, "rates": 6}),
}
# Positions near a limit, which the day's story turns on: (fund, owner of the paper, percent of NAV).
_CONCENTRATIONS = (
    ("PURE-BOND", BIG_ISSUER, 8),
    ("BOND-PLUS", SECOND_ISSUER, 9.4),
    ("INCOME", LEASING_COMPANY, 8.5),
)
_CASH_PERCENT = 8
_PLEDGE_RATE = Decimal("0.9")
_PLEDGED_PER_YUAN = Decimal("1.2")  # What a fund has pledged, at that rate, for each yuan that it owes.

# This much of one fund's interbank borrowing falls due on the day: more than it has in the bank.
ROLLING_FUND, FALLING_DUE = "ANNUAL", 300 * MILLION


@dataclass
class Firm:
    """The made-up manager: the events that set it up, and the facts that its desk trades on."""

    today: Day
    random: Random
    instruments: dict[str, Json] = field(default_factory=dict)
    prices: dict[str, Decimal] = field(default_factory=dict)
    sleeves: dict[str, list[str]] = field(default_factory=dict)  # Instruments by sleeve, or by owner.

    def opening_events(self) -> Iterator[Json]:
        self._invent_instruments()
        yield {"type": "day", "date": self.today}
        originators = {item["originator"] for item in self.instruments.values() if "originator" in item}
        for originator in sorted(originators):
            yield {"type": "party", "id": originator, "abs_size": 400 * MILLION}
        yield from self.instruments.values()
        yield {"type": "price", "prices": {name: str(price) for name, price in self.prices.items()}}
        yield from self._lists()
        for fund in FUNDS:
            yield self._terms(fund)
            yield self._valuation(fund)

    def _invent_instruments(self) -> None:
        for months in (6, 9, 24, 36, 60, 84, 120, 360):
            self._add(
                "rates", "国债", "treasury", "interbank", months, issuer="财政部", issue_size=2000 * MILLION
            )
        for months in (12, 36, 60, 120):
            self._add(
                "rates",
                "国开",
                "policy_bank",
                "interbank",
                months,
                issuer="国家开发银行",
                issue_size=900 * MILLION,
            )
        owners = [("credit", issuer) for issuer in _ISSUERS]
        for sleeve, issuer in (
            *owners,
            *((name, name) for name in (BIG_ISSUER, SECOND_ISSUER, PARENT_COMPANY)),
        ):
            facts = {"issuer": issuer, "rating": self.random.choice(("AAA", "AAA", "AA+"))}
            for kind, market in (("mtn", "interbank"), ("corporate", "sse")):
                size = self.random.randrange(40, 90, 5) * MILLION
                self._add(
                    sleeve, issuer, kind, market, self.random.randrange(14, 60), issue_size=size, **facts
                )
        for sleeve, originator in (
            ("abs", "星桥消金"),
            ("abs", "安澜保理"),
            (LEASING_COMPANY, LEASING_COMPANY),
        ):
            for months in (13, 20):
                facts = {"originator": originator, "rating": "AAAsf"}
                self._add(sleeve, f"{originator}优先", "abs", "sse", months, issue_size=25 * MILLION, **facts)
        for issuer in ("北辰科技", "南屏医药", "松陵食品"):
            self._add(
                "stock", issuer, "stock", "sse", 0, issuer=issuer, issue_size=10**9, float_shares=8 * 10**8
            )
        terms = {"multiplier": 10_000, "margin_rate": "0.02", "name": "十年期国债期货"}
        self.instruments[FUTURE] = {
            "type": "instrument",
            "id": FUTURE,
            "kind": "treasury_future",
            "market": "cffex",
            **terms,
        }
        self.prices[FUTURE] = Decimal("108.25")

    def _add(self, sleeve: str, name: str, kind: str, market: str, months: int, **facts: object) -> None:
        number = len(self.instruments) + 1
        id_ = f"99{number:04}.{'IB' if market == 'interbank' else 'SH'}"
        if months:
            facts["maturity"] = add_days(add_months(self.today, months), -self.random.randrange(1, 25))
            name = f"{name}{number:02}"
        if kind == "corporate":
            facts["pledge_rate"] = str(_PLEDGE_RATE)
        self.instruments[id_] = {
            "type": "instrument",
            "id": id_,
            "kind": kind,
            "market": market,
            "name": name,
            **facts,
        }
        low, high = (985_000, 1_035_000) if months else (120_000, 480_000)
        self.prices[id_] = round(Decimal(self.random.randrange(low, high)) / 10_000, 4 if months else 2)
        self.sleeves.setdefault(sleeve, []).append(id_)

    def _lists(self) -> Iterator[Json]:
        lists: dict[str, list[object]] = {
            "counterparties": [{"id": name, "settlement": ["dvp"]} for name in LISTED_COUNTERPARTIES],
            "deposit_banks": list(LISTED_COUNTERPARTIES),
            "related_parties": [PARENT_COMPANY],
            "pool": list(self.instruments),
            "index": list(self.sleeves["credit"]),
        }
        for name, entries in lists.items():
            yield {"type": "list", "name": name, "entries": entries, **_SET_UP}

    def _terms(self, fund: str) -> Json:
        name, rulebook, _, custodian, _ = FUNDS[fund]
        terms: Json = {
            "type": "fund",
            "id": fund,
            "name": name,
            "rulebooks": [rulebook],
            "custodian": custodian,
        }
        if fund == "ANNUAL":
            opens = add_months(self.today, 5)
            terms["open_periods"] = [{"from": opens, "until": add_days(opens, 6)}]
        return {**terms, "inception": add_months(self.today, -40), **_SET_UP}

    def _valuation(self, fund: str) -> Json:
        _, _, millions, _, percents = FUNDS[fund]
        nav = millions * MILLION
        positions: list[Json] = []
        concentrated = {owner: percent for holder, owner, percent in _CONCENTRATIONS if holder == fund}
        for sleeve, percent in {**percents, **concentrated}.items():
            names = self.sleeves[sleeve]
            weights = [self.random.randrange(50, 150) for _ in names]
            for name, weight in zip(names, weights, strict=True):
                units = (
                    int(nav * percent / 100 * weight / sum(weights) / float(self.prices[name])) // 1000 * 1000
                )
                positions.append({"instrument": name, "quantity": units, "price": str(self.prices[name])})
        held = sum(Decimal(str(line["price"])) * Decimal(str(line["quantity"])) for line in positions)
        borrowed = max(0, int(held + nav * _CASH_PERCENT // 100 - nav) // MILLION * MILLION)
        owed = {"sse": borrowed // MILLION // 3 * MILLION}
        owed["interbank"] = borrowed - owed["sse"]
        for market, principal in owed.items():
            self._pledge(positions, market, principal)
        date = shipped_calendar().add_trading_days(self.today, -1)
        totals = {"nav": nav, "cash": str(nav + borrowed - held)}
        return {
            "type": "valuation",
            "fund": fund,
            "date": date,
            **totals,
            "positions": positions,
            "contracts": self._repos(fund, owed),
        }

    def _pledge(self, positions: list[Json], market: str, principal: int) -> None:
        """The same share of each bond in that market, which leaves some of each to trade."""
        bonds = {*self.sleeves["credit"], *self.sleeves["rates"]}
        lines = [
            line
            for line in positions
            if line["instrument"] in bonds and self.instruments[line["instrument"]]["market"] == market
        ]
        worth = sum(line["quantity"] for line in lines) * FACE_VALUE * _PLEDGE_RATE
        for line in lines if principal else ():
            line["pledged"] = ceil(line["quantity"] * principal * _PLEDGED_PER_YUAN / worth / 1000) * 1000

    def _repos(self, fund: str, owed: dict[str, int]) -> list[Json]:
        due = FALLING_DUE if fund == ROLLING_FUND else 0
        terms = (
            ("R-due", "interbank", due, 0),
            ("R-interbank", "interbank", owed["interbank"] - due, 14),
            ("R-sse", "sse", owed["sse"], 7),
        )
        return [
            {
                "id": id_,
                "side": "repo",
                "market": market,
                "quantity": principal,
                "maturity": add_days(self.today, days),
            }
            for id_, market, principal, days in terms
            if principal
        ]
