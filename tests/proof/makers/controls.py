"""Funds that only observe, halts, longer lives for orders, and limits on an order's size and rate."""

from fractions import Fraction

from tests.oracle.events import CONTRACT_SIDES
from tests.oracle.rulebooks import DEALING_RULES_TEXT
from tests.proof.makers import baskets, desk, feeds
from tests.proof.makers.cash import MILLION, redeem, trade
from tests.proof.makers.desk import place
from tests.proof.makers.feeds import any_fund, spelled
from tests.proof.makers.repos import repo

SIGNED = {"by": "c1", "reason": "test"}
TRADERS = ("t1", " T1", "Li Wei", "li wei", None)
RATES = (None, "1.49999999", "1.5", 2, "2.75", "2.75000001", 3, "3.01")


def change_terms(rig, fund, **changes):
    rig.send({**rig.world.terms(fund), "effective": None, **changes})


def forbid(rig, fund, *names):
    rig.send({"type": "list", "name": "restricted", "fund": fund.id, "entries": names})


def held_sale(rig):
    return trade(rig, "sell", "GOV", price=(rig.world.mark("GOV") or 100) * Fraction("0.7"), quantity=10)


def cancel_all_since(rig, known):
    """Or what a fund was let off would drown the rest of the run in blocked orders."""
    for order in [order for order in rig.world.orders if order.is_open and order not in known]:
        rig.send({"type": "cancel", "order": order.terms.id})


def late_repo(rig, rng, fund):
    """Far more than fell due, and filled after the day's end: being observed does not make it a roll."""
    desk.book_fill(rig, fund, **repo(rig, "interbank"), quantity=MILLION)
    feeds.next_day(rig)
    if order := place(rig, fund, **repo(rig, "interbank", 3), quantity=450 * MILLION):
        feeds.next_day(rig)
        key = desk.book_fill(rig, fund, order=order.terms.id, quantity=450 * MILLION, date=order.terms.date)
        desk.bust(rig, rng, key)


def observing(rig, rng):
    """One fund observes for a while, with orders from before it began and into the time when it enforces."""
    fund, known, lasting = any_fund(rig, rng), set(rig.world.orders), {"valid_until": rig.on(20)}
    too_much = trade(rig, "buy", "X1", quantity=1_100_000, **lasting)
    waiting = [place(rig, fund, **held_sale(rig), **lasting), place(rig, fund, **too_much)]

    def switch_to(mode):
        is_later = rng.random() < 0.3
        change_terms(rig, fund, mode=mode, effective=rig.on(1) if is_later else None)
        if is_later:
            place(rig, fund, **too_much, dry_run=True)
            feeds.next_day(rig)
            rig.reached[f"fund {'begins' if mode == 'observe' else 'ceases'} to observe on a later day"] += 1

    def with_another_fund():
        own = baskets.member(rig, fund, rng.choice([too_much, held_sale(rig)]))
        other = baskets.member(rig, any_fund(rig, rng), rng.choice([too_much, {**too_much, "quantity": 5}]))
        baskets.send(rig, [own, other, baskets.small_order(rig, rng)], dry_run=rng.random() < 0.2)

    switch_to("observe")
    order = place(rig, fund, **too_much)
    desk.approval(rig, rng, rng.choice(waiting))
    moves = [
        lambda: place(rig, fund, **held_sale(rig)),
        lambda: desk.order(rig, rng, fund),
        lambda: desk.amend(rig, rng, order),
        lambda: late_repo(rig, rng, fund),
        lambda: [forbid(rig, fund, *names) for names in (["X1", "GOV"], [])],
        lambda: halts(rig, rng, fund),
        *[with_another_fund] * 2,
    ]
    for move in rng.sample(moves, 3):
        move()
    if rng.random() < 0.9:
        switch_to(rng.choice(["enforce", None]))
    cancel_all_since(rig, known)


def halts(rig, rng, fund=None):
    """One or two, over open and held orders, and resumes that may not be theirs."""
    fund = fund or any_fund(rig, rng)

    def scope():
        name = rng.choice([spelled(rng, fund.id), fund.id, None, None, any_fund(rig, rng).id])
        return {"fund": name, "trader": rng.choice([*TRADERS[1:], None, None])}

    def small_order():
        whose = rng.choice([fund, fund, None])
        return {**baskets.small_order(rig, rng, whose), "trader": rng.choice(TRADERS)}

    opened = place(rig, fund, **trade(rig, "sell", "GOV"), quantity=100, trader=rng.choice(TRADERS))
    held = place(rig, fund, **held_sale(rig), trader=rng.choice(TRADERS))
    moves = [
        lambda: rig.send({"type": "order", **small_order(), "dry_run": rng.random() < 0.3}),
        lambda: baskets.send(rig, [small_order(), small_order()]),
        lambda: desk.approval(rig, rng, held),
        lambda: rng.choice([desk.amend, extend, extend, desk.fill])(rig, rng, opened),
        lambda: rig.send({"type": rng.choice(["halt", "resume"]), **SIGNED, "fund": "WHO"}),
    ]
    scopes = [scope() for _ in range(rng.choice([1, 2]))]
    for each in [*scopes, *scopes[: rng.choice([0, 0, 1])]]:
        rig.send({"type": "halt", **SIGNED, "reason": rng.choice(["test", "inquiry"]), **each})
    rig.send({"type": "resume", **SIGNED, **scope()})
    for move in rng.sample(moves, 3):
        move()
    for each in scopes:
        rig.send({"type": "resume", **SIGNED, **each, "trader": each["trader"] and each["trader"].upper()})
        moves[0]()


def extend(rig, rng, order):
    if order:
        event = {"type": "amend", "id": rig.new_id("a"), "order": order.terms.id}
        event["valid_until"] = rig.on(rng.choice([-1, 0, 0, 7, 8, 9, 10, 11]))
        rig.send({**event, "quantity": rng.choice([None, None, max(order.terms.quantity // 2, 1)])})


def extensions(rig, rng):
    """An order takes all the room that there is. Then there may be less, or it may be forbidden."""
    fund, known = any_fund(rig, rng), set(rig.world.orders)
    loan = {**repo(rig, "interbank"), "side": "reverse_repo"}
    terms = rng.choice([*[trade(rig, "buy", "X1")] * 3, trade(rig, "sell", "GOV"), repo(rig, "sse", 3), loan])
    most = desk.headroom(rig, {"type": "order", "fund": fund.id, **terms})
    order = place(rig, fund, **terms, quantity=max(most, 1), valid_until=rig.on(rng.choice([0, 4, 4])))
    if order and rng.random() < 0.4:
        fill = {"type": "fill", "id": rig.new_id("f"), "order": order.terms.id, "price": terms.get("price")}
        rig.send({**fill, "quantity": most // 10 + 1})
    redeem(rig, fund, amount := rng.choice([0, 20, 20]) * MILLION)
    for _ in range(rng.choice([1, 2])):
        extend(rig, rng, order)
        if order and order.terms.valid_until > rig.world.today and rng.random() < 0.8:
            feeds.next_day(rig)
            extend(rig, rng, order)
    redeem(rig, fund, -amount)
    cancel_all_since(rig, known)


def restated_terms(rig, rng):
    """An amend says them all again, and then gives one another spelling or value."""
    fund, pledge = any_fund(rig, rng), {"instrument": "GOV", "quantity": 10}
    terms = rng.choice([trade(rig, "sell", "GOV"), repo(rig, "sse", 3, collateral=[pledge] * 2)])
    others = [{"fund": spelled(rng, any_fund(rig, rng).id)}, {"side": "buy"}, {"settlement": "fop"}]
    others += [{"instrument": rng.choice([" gov", "X1"])}, {"counterparty": rng.choice(["JIA", " 中国银行"])}]
    others += [{"maturity": rig.on(30)}, {"market": "szse"}, {"trader": "t2"}]
    others.append({"collateral": [{**pledge, "quantity": rng.choice([10, 20])}]})
    if order := place(rig, fund, **terms, quantity=100):
        amend = {"type": "amend", "order": order.terms.id, "fund": fund.id, **terms, "quantity": 50}
        for other in [{}, *rng.sample(others, 2)]:
            rig.send({**amend, "id": rig.new_id("a"), **other})


def sizes_and_rates(rig, rng):
    fund = any_fund(rig, rng)
    usual = [name for name in rig.world.terms(fund).rulebooks if name != "dealing"]
    rig.send({"type": "rulebook", "name": "dealing", "text": DEALING_RULES_TEXT})
    change_terms(rig, fund, rulebooks=[*rng.choice([usual, []]), "dealing"])
    large = [trade(rig, "buy", "GOV", accrued=rng.choice([None, 1])), trade(rig, "sell_open", "T2606")]
    terms = rng.choice([*large, {**repo(rig, "sse"), "side": "reverse_repo"}])
    place(rig, fund, **terms, quantity=60 * MILLION, dry_run=True)
    for side in rng.sample(CONTRACT_SIDES, 2):
        terms = {**repo(rig, "interbank", 3), "side": side, "quantity": MILLION, "rate": rng.choice(RATES)}
        if order := place(rig, fund, **terms):
            named = {"order": order.terms.id, "quantity": rng.choice([MILLION, 1000])}
            for kind in rng.sample(["amend", "amend", "fill"], 2):
                rig.send({"type": kind, "id": rig.new_id(kind[0]), **named, "rate": rng.choice(RATES)})
    change_terms(rig, fund, rulebooks=usual)
