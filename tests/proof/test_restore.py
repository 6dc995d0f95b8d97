"""Restore anywhere, same bytes: over every type of event, on names so few that they keep colliding."""

import json
import os
from collections import Counter
from datetime import date, timedelta
from random import Random

import pytest

from monitor.engine import snapshot
from monitor.engine.manager import Manager
from monitor.engine.versions import ENGINE_VERSION, FIRST_VERSION
from monitor.engine.views.status import fund_in_full, fund_names
from monitor.model.event_types import EVENT_TYPES
from monitor.model.wire import decode
from monitor.rules.shipped import attachments_for

RUNS = int(os.environ.get("RESTORE_RUNS", "6"))
EVENTS = 400

PARTIES = ("P", "Q", "R", "甲", "甲有限公司", "甲股份有限公司")
BONDS = ("A", "B", "C", "D")
FUNDS = ("F", "G", "H")
TRADERS = ("t", "T", "u")
RULES = """
[sets]
banned = { issuer_on_list = "restricted" }
weak = { rating_below = "AA", rating_of = "issuer" }
[rules.issuer]
use = "issuer"
clause = "1"
[rules.group]
value = "corporate + deposit"
per = "parent"
max = "%d%%"
of = "nav"
clause = "2"
[rules.weak]
value = "weak + banned"
max = "20%%"
of = "nav"
clause = "3"
[rules.firm]
use = "manager-issue"
clause = "4"
[rules.related]
use = "related-party"
clause = "5"
[rules.collateral]
use = "collateral"
clause = "6"
[rules.restricted]
use = "restricted"
"""
# Version 1 rejects these, so they come into force only after the upgrade.
SETTLEMENT_RULES = """
[rules.leverage]
value = "gross_assets"
max = "112%"
of = "nav"
clause = "7"
[rules.bank]
value = "bank_cash"
min = "75%"
of = "nav"
day_end = true
clause = "8"
[rules.repos]
value = "repo"
max = "11%"
of = "nav"
clause = "9"
[rules.cover]
use = "collateral-cover"
[rules.size]
check = "order_size"
sides = "buy"
max = "45,000 yuan"
clause = "10"
[rules.rate]
check = "rate_band"
max = "3%"
action = "hold"
clause = "11"
"""
MARKETS = ("sse", "sse", "szse", "interbank")


class Churn:
    """Makes an event of any type, in the method of that name."""

    def __init__(self, rng):
        self.rng, self.pick, self.today = rng, rng.choice, date(2026, 3, 3)
        self.count, self.sent, self.halts = 0, [], []

    def on(self, *days):
        return str(self.today + timedelta(self.pick(days)))

    def some(self, **fields):
        return {name: self.pick(values) for name, values in fields.items() if self.rng.random() < 0.5}

    def earlier(self, kind):
        events = [each for event in self.sent for each in (event, *event.get("orders", ()))]
        return self.pick([event.get("id") for event in events if event["type"] == kind][-4:] or ["none"])

    def dated(self):
        early = {"date": self.on(1), "received": f"{self.on(1)}T09:00:00+08:00"}
        return self.pick([{}] * 6 + [early, {"date": self.on(-1)}])

    def settling(self):
        return self.pick([{}, {}, {"settle_date": self.on(-1, 0, 1, 1, 2, 2, 5, 91)}])

    def collateral(self):
        return self.pick([{}, {}, {"collateral": [{"instrument": self.pick(BONDS[:3]), "quantity": 300}]}])

    def signed(self):
        return {"by": "officer", "reason": "agreed"}

    def day(self):
        self.today += timedelta(self.pick([1, 1, 1, 4]))
        return {"date": str(self.today)}

    def close(self):
        return {}

    def calendar(self):
        return {
            "year": 2026,
            "holidays": [self.on(1, 2, 5)],
            **self.some(workdays=[[], [self.on(0, 1, 1, 4)]]),
        }

    def instrument(self, name=None):
        facts = self.some(
            maturity=[self.on(1, 300)],
            issuer_rating=["AAA", "A", "D"],
            underwriters=[[], ["R"]],
            illiquid=[True, False],
            security=BONDS,
        )
        facts["pledge_rate"] = self.pick(["0.9", "0.9", "0.9", "0.2", None])
        whole = {
            "kind": "corporate",
            "market": self.pick(MARKETS),
            "issue_size": self.pick([2 * 10**4, 10**6]),
        }
        how = whole if name or self.rng.random() < 0.5 else {"patch": True}
        return {"id": name or self.pick(BONDS), "issuer": self.pick([*PARTIES, None]), **how, **facts}

    def party(self):
        facts = self.some(parent=PARTIES, rating=["AAA", "A"], private_product=[True, False], patch=[True])
        names = self.some(aliases=[[self.pick(PARTIES)]], merges=[[self.pick(PARTIES)], None])
        return {"id": self.pick(PARTIES), **facts, **self.pick([{}, {}, names])}

    def price(self):
        prices = {self.pick(BONDS[:3]): self.pick([100, 100, 100, 105, 120, 70, 0, 300])}
        return {"prices": prices, **self.some(confirm=[True])}

    def valuation(self, fund=None):
        held = {name: self.pick([0, 500, 900, 1100]) for name in BONDS[:3]}
        repo = {"id": self.pick("rs"), "side": "repo", "quantity": 10**5, "maturity": self.on(0, 1, 1, 3)}
        repo |= {"market": self.pick(MARKETS), **self.collateral()}
        owed = self.pick([0, 0, 10**5, -(10**5), 10**6])
        flow = {"amount": owed, **self.some(settle_date=[self.on(-1, 1, 3)], market=MARKETS)}
        pledges = self.pick([{}, {}, {"pledged": self.pick([0, 400])}])
        return {
            "fund": fund or self.pick(FUNDS),
            "date": self.on(-1, -1, 0),
            "contracts": [repo],
            "nav": 10**6,
            "cash": 11 * 10**5 - 100 * sum(held.values()) - owed,
            "unsettled": owed,
            "positions": [
                {"instrument": name, "quantity": held[name], "price": 100, **pledges}
                for name in held
                if held[name]
            ],
            **self.some(pending=[[flow]], total_assets=[12 * 10**5]),
        }

    def adjustment(self):
        moved = self.pick([{"quantity": 9}, {"pledged": 200}, {"quantity": 9, "pledged": self.pick([9, -9])}])
        changes = self.some(cash=[-(10**5), 10**4], positions=[[{"instrument": self.pick(BONDS), **moved}]])
        changes |= self.settling()
        return {"id": f"j{self.count}", "fund": self.pick(FUNDS), "reason": "flow", **changes, **self.dated()}

    def fund(self, name=None):
        books = self.pick([["house"], ["house"], ["debang-xintianli", "house"]])
        terms = self.some(custodian=PARTIES, effective=[self.on(0, 2)])
        terms |= {} if name else self.some(mode=["observe", "observe", "enforce"])
        return {"id": name or self.pick(FUNDS), "rulebooks": books, "inception": "2020-01-06", **terms}

    def rulebook(self, more=("", SETTLEMENT_RULES, SETTLEMENT_RULES)):
        return {"name": "house", "text": RULES % self.pick([12, 15, 25]) + self.pick(more)}

    def list(self):
        entries = self.rng.sample([*PARTIES, *BONDS, "nobody"], self.pick([0, 1, 1, 2]))
        scope = self.some(fund=FUNDS, effective=[self.on(0, 2)])
        return {"name": self.pick(["restricted", "related_parties"]), "entries": entries, **scope}

    def waiver(self):
        dates = {"from": self.on(0, 1), "until": self.on(1, 2)}
        return {"id": "w", "fund": self.pick(FUNDS), "rule": "issuer", **dates, **self.signed()}

    def halt(self):
        self.halts.append(self.some(fund=FUNDS, trader=TRADERS))
        return {**self.halts[-1], **self.signed()}

    def resume(self):
        """Mostly of a halt that stands."""
        scope = self.halts.pop() if self.halts and self.rng.random() < 0.9 else self.some(fund=FUNDS)
        return {**scope, **self.signed()}

    def approval(self):
        answer = {"approve": self.rng.random() < 0.9, **self.some(override=[["issuer", "group"], ["firm"]])}
        return {"id": f"p{self.count}", "order": self.earlier("order"), **answer, **self.signed()}

    def terms(self):
        bond = {
            "instrument": self.pick(BONDS),
            "price": self.pick([100, 100, 100, 60]),
            **self.some(primary=[True]),
        }
        bond |= {"side": self.pick(["buy", "buy", "sell"]), "quantity": self.pick([10, 100, 400])}
        contract = {"side": self.pick(["repo", "repo", "reverse_repo", "deposit"]), "quantity": 4 * 10**4}
        contract |= {
            "maturity": self.on(1, 3),
            "market": self.pick(MARKETS),
            "counterparty": self.pick(PARTIES),
        }
        contract |= self.collateral() | self.some(rate=[2, 4])
        return {"fund": self.pick(FUNDS), **self.pick([bond, bond, contract]), **self.settling()}

    def order(self):
        terms = self.terms() | self.some(trader=TRADERS)
        return {"id": f"o{self.count}", "valid_until": self.on(0, 5, 5), **terms}

    def basket(self):
        ids = [self.pick([f"o{self.count}-{n}"] * 15 + [self.earlier("order")]) for n in range(3)]
        orders = [{"type": "order", **self.order(), "id": name} for name in ids[: self.pick([1, 2, 2, 3])]]
        return {"id": f"k{self.count}", "orders": orders, "dry_run": self.rng.random() < 0.2}

    def amend(self):
        changes = self.some(valid_until=[self.on(0, 6)], rate=[2, 4]) or {"quantity": self.pick([50, 500])}
        return {"id": f"a{self.count}", "order": self.earlier("order"), **changes}

    def cancel(self):
        named = self.earlier(self.pick(["order"] * 5 + ["basket"]))
        return {"order": named, **self.some(filled=[5]), **self.dated()}

    def fill(self):
        what = self.pick([self.terms(), {"order": self.earlier("order"), "quantity": 5, "price": 100}])
        return {"id": self.pick([f"f{self.count}", "cross"]), **self.settling(), **what, **self.dated()}

    def bust(self):
        return {"id": f"b{self.count}", "fill": self.earlier("fill"), **self.some(fund=FUNDS), **self.dated()}

    def payment(self):
        texts = dict.fromkeys(("sender", "purpose", "payee", "payee_account"), "fee")
        return {
            "id": f"m{self.count}",
            "fund": "F",
            "amount": 4 * 10**5,
            "value_date": self.on(0, 1),
            **texts,
        }

    def distribution(self):
        dates = {"base_date": self.on(-1), "pay_date": self.on(3)}
        return {"id": f"d{self.count}", "fund": "F", "per_unit": "0.01", **dates}

    def events(self):
        """A type that has no method above fails here, so a new one cannot be left out."""
        opening = [
            ("day", {"date": str(self.today)}),
            ("rulebook", self.rulebook(more=[""])),
            ("rulebook", self.rulebook(more=[SETTLEMENT_RULES])),
            ("list", {"name": "related_parties", "entries": []}),
            ("list", {"name": "senders", "entries": ["fee"]}),
            *(("instrument", self.instrument(name)) for name in BONDS),
            *(("fund", self.fund(name)) for name in FUNDS),
            *(("valuation", self.valuation(name)) for name in FUNDS[:2]),
        ]
        self.sent = [{"type": kind, **fields} for kind, fields in opening]
        kinds = [*EVENT_TYPES, *("order", "party", "fill", "price") * 3, *("valuation", "adjustment", "day")]
        kinds += ["basket", "resume"]
        for self.count in range(EVENTS):
            kind = self.pick(kinds)
            is_repeat = self.rng.random() < 0.05
            self.sent.append(
                self.pick(self.sent[-20:]) if is_repeat else {"type": kind, **getattr(self, kind)()}
            )
        return self.sent


def restored(manager):
    return snapshot.restore(snapshot.capture(manager))


def apply(manager, event):
    return manager.apply(decode(json.dumps(event).encode()), None, None, attachments_for(event))


def shown(manager):
    return [fund_in_full(manager, fund) for fund in fund_names(manager)]


def compare(seed, upgrade_at):
    """The events before `upgrade_at` are version 1's, and the first restore is at the mark."""
    steady, restarted = Manager("default", FIRST_VERSION), Manager("default", FIRST_VERSION)
    reached = Counter()
    for place, event in enumerate(Churn(Random(seed)).events()):
        if place == upgrade_at:
            restarted = restored(restarted)
            steady.set_version(ENGINE_VERSION)
            restarted.set_version(ENGINE_VERSION)
        if place >= upgrade_at:
            restarted = restored(restarted)
        outputs = apply(steady, event)
        assert apply(restarted, event) == outputs, f"seed {seed}, event {place}: {event}"
        if place % 10 == 0:
            assert shown(restarted) == shown(steady), f"seed {seed}, event {place}: the funds look different"
        labels = [output.label for output in outputs]
        reached["observed"] += any(b'"would":' in output.body for output in outputs)
        reached.update(labels if "reject" in labels else [*labels, event["type"]])
    return reached


@pytest.mark.slow
@pytest.mark.timeout(60 * RUNS)
def test_an_engine_restored_before_every_event_gives_the_same_bytes_also_across_an_upgrade():
    reached = sum((compare(seed, upgrade_at=seed % 2 * 100) for seed in range(RUNS)), Counter())

    alerts = ("order_invalidated", "price_doubted", "data_gap", "data_suspect", "breach_closed")
    alerts += ("halt_started", "halt_lifted", "observed")
    assert [name for name in (*EVENT_TYPES, *alerts, "pass", "hold", "block") if not reached[name]] == []
