"""Events aimed at rules and turns that chance alone meets too seldom."""

from fractions import Fraction

from tests.oracle.rulebooks import NAMES
from tests.proof import universe
from tests.proof.makers import desk
from tests.proof.makers.feeds import any_fund, next_day

MILLION = 1_000_000

# For each rule, an order that breaks it in a fund of the usual size.
TRADES = {
    "equity": ("buy", "LOCKED", 30 * MILLION),
    "warrant-buys": ("buy", "W", 6 * MILLION),
    "abs-total": ("buy", "Q1", 2_200_000),
    "abs-tranche": ("buy", "P2", 200_001),
    "abs-rating": ("buy", "JUNK", 1000),
    "sme-total": ("buy", "SME2", 1_500_000),
    "futures-long": ("buy_open", "T2606", 170),
    "futures-short": ("sell_open", "TS2606", 220),
    "futures-turnover": ("buy_open", "TS2606", 170),
    "manager-warrant": ("buy", "W2", 1_500_001),
    "custodian-warrant": ("buy", "W2", 1_500_001),
    "custodian-issue": ("buy", "Y2", 600_001),
    "custodian-originator": ("buy", "S1", 400_001),
    "manager-float-all": ("buy", "STK", 6_000_001),
    "ipo-amount": ("ipo", "LOCKED", 200 * MILLION),
    "ipo-quantity": ("ipo", "STK2", 80_000_001),
    "pool": ("buy", "EB", 1000),
    "restricted": ("buy", "Y1", 1000),
    "no-buy": ("buy", "X1", 1000),
}
CONTRACTS = {
    "repo-balance": {"side": "repo", "quantity": 410 * MILLION, "counterparty": "中国银行"},
    "repo-rollover": {"side": "repo", "quantity": MILLION, "counterparty": "丙信托", "extends": "R0"},
    "repo-term": {"side": "repo", "quantity": MILLION, "counterparty": "中国银行"},
    "collateral": {"side": "reverse_repo", "quantity": MILLION, "counterparty": "PRIVATE"},
}
LISTS = {"pool": ["GOV", "YY", "X1", "BILL", "P1"], "restricted": ["YY"], "no-buy": ["X Holdings"]}


def aimed_terms(rig, rng, rule):
    if rule in CONTRACTS:
        maturity = rig.on(370 if rule == "repo-term" else 7)
        pledge = [{"instrument": rng.choice(["GOV", "CB", "ETF"]), "quantity": 10}]
        return {**CONTRACTS[rule], "market": "interbank", "maturity": maturity, "collateral": pledge}
    side, name, quantity = TRADES[rule]
    price = rig.world.mark(name) or universe.MARKS.get(name, 100)
    return {"side": side, "instrument": name, "quantity": quantity, "price": price}


def order_at_a_rule(rig, rng):
    """Asks, and sometimes trades in spite of the answer."""
    fund = any_fund(rig, rng)
    if not (rules := [rule for rule in (*TRADES, *CONTRACTS) if rule in rig.world.rules(fund)]):
        return
    rule = rng.choice(rules)
    if rule in LISTS and rng.random() < 0.5:
        rig.send({"type": "list", "name": rule.replace("-", "_"), "entries": LISTS[rule], "fund": fund.id})
    order = {"type": "order", "id": rig.new_id("o"), "fund": fund.id, **aimed_terms(rig, rng, rule)}
    rig.send(order)
    if order["side"] != "ipo" and rng.random() < 0.6:
        fill = {"type": "fill", "id": rig.new_id("f"), "order": order["id"], "quantity": order["quantity"]}
        rig.send({**fill, "price": order.get("price")})
        if rng.random() < 0.8:
            desk.bust(rig, rng, (rig.world.today, fill["id"]))


def approvals_in_turn(rig, rng):
    """An order with a hold, which restrictions block and stop blocking between the answers to it."""
    fund, price = any_fund(rig, rng), (rig.world.mark("GOV") or 100) * Fraction("0.7")

    def forbid(name):
        entries = rng.choice([["GOV"], ["GOV"], []])
        rig.send({"type": "list", "name": name, "fund": fund.id, "entries": entries})

    if rng.random() < 0.5:
        forbid("restricted")
    terms = {"side": "buy", "instrument": "GOV", "price": price, "quantity": 10, "trader": "Li Wei"}
    order = desk.place(rig, fund, **terms, valid_until=rig.on(4))
    for _ in range(4 if order else 0):
        roll = rng.random()
        if roll < 0.4 or (order.is_held and roll > 0.8):
            forbid(rng.choice(["restricted", "no_buy"]))
        elif roll < 0.5 and order.is_held:
            next_day(rig)
        elif roll < 0.65 and order.status == "blocked":
            rig.send({"type": "cancel", "order": order.terms.id})
        answer = {"approve": rng.random() < 0.9, "by": rng.choice(["c1"] * 9 + ["li wei"]), "reason": "test"}
        both = ["restricted", "no-buy"]
        overrides = [both, both, both[:1], both[1:]] if order.status == "blocked" else [[], [], both[1:]]
        answer["override"] = rng.choice(overrides * 4 + [["price"]])
        rig.send({"type": "approval", "id": rig.new_id("p"), "order": order.terms.id, **answer})
        if order.status == "approved":
            break
    for name in ("restricted", "no_buy"):
        rig.send({"type": "list", "name": name, "fund": fund.id, "entries": []})


def repeats_after_a_cancel(rig, rng):
    terms = {"side": "sell", "instrument": "GOV", "price": rig.world.mark("GOV") or 100, "quantity": 10}
    if order := desk.place(rig, any_fund(rig, rng), **terms):
        amend = {"type": "amend", "id": rig.new_id("a"), "order": order.terms.id}
        amend["quantity"] = rng.choice([5, 5, desk.TOO_MUCH])
        for event in (amend, {"type": "cancel", "order": order.terms.id}, amend, rig.events[-1]):
            rig.send(event)


def tighter_terms_tomorrow(rig, rng):
    """A fund in passive breach of its bond floor moves to a rulebook whose floor has another base."""
    breaches = rig.world.breaches.items()
    short = [whose for (whose, rule, _), b in breaches if rule == "bond-floor" and b.cause == "passive"]
    if not short:
        fund = any_fund(rig, rng)
        subscription = {"fund": fund.id, "reason": "subscription", "cash": 200 * MILLION}
        rig.send({"type": "adjustment", "id": rig.new_id("j"), **subscription})
        return
    fund = rig.world.fund(rng.choice(short))
    letter = rng.choice("AD" if rig.world.rules(fund)["bond-floor"].limit > 0.85 else "EF")
    tomorrow = rig.world.calendar.after(rig.world.today, 1)
    terms = {"id": fund.id, "rulebooks": [NAMES[letter]], "inception": "2020-01-06", "effective": tomorrow}
    rig.send({"type": "fund", **terms})
    rig.send({"type": "day", "date": tomorrow})
