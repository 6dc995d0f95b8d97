"""Prices that may be wrong: orders far from the mark, doubted marks, and marks that come from a fill."""

from fractions import Fraction

from tests.oracle.book import book_of, repos_before_maturities
from tests.proof import universe
from tests.proof.makers import desk, feeds
from tests.proof.makers.desk import book_fill, place
from tests.proof.makers.feeds import any_fund, spelled


def far_order(rig, rng):
    """At the edges of the band, as a new order and as an amend."""
    fund, name = any_fund(rig, rng), rng.choice(["GOV", "GOV", "GOV", "STK2", "T2606"])
    side = rng.choice(["buy_open", "sell_open", "sell_close"] if name == "T2606" else ["buy", "sell"])
    mark = rig.world.mark(name) or 100
    near, far = (mark * Fraction(rng.choice(["1.25", "1.2501", "0.8", "0.7999"])) for _ in range(2))
    place(rig, fund, side=side, instrument=name, price=mark * Fraction("1.2501"), quantity=20, dry_run=True)
    if order := place(rig, fund, side=side, instrument=name, price=near, quantity=20):
        change = {"price": far, "quantity": rng.choice([10, 10, 20, 30])}
        rig.send({"type": "amend", "id": rig.new_id("a"), "order": order.terms.id, **change})


def order_at_a_mark_of_zero(rig, rng):
    rig.send({"type": "price", "prices": {"ETF": 0}, "confirm": True})
    place(rig, any_fund(rig, rng), side=rng.choice(["buy", "sell"]), instrument="ETF", price=1, quantity=10)


def order_near_maturity(rig, rng):
    name, side = rng.choice([("LG", "buy"), ("TS2606", "buy_open"), ("TS2606", "sell_open")])
    terms = {"side": side, "instrument": name, "price": rig.world.mark(name) or 100, "quantity": 2}
    for days in (rng.choice([1, 1, 0]), rng.choice([0, -1]), rng.choice([1, 365, 365])):
        rig.send({"type": "instrument", "id": name, "patch": True, "maturity": rig.on(days)})
        place(rig, any_fund(rig, rng), **terms, valid_until=rig.on(3))


def repo_terms(rig, quantity):
    tomorrow = rig.world.calendar.after(rig.world.today, 1)
    return {"side": "repo", "quantity": quantity, "market": "sse", "maturity": tomorrow}


def borrow_up_to_what_fell_due(rig, rng, fund):
    world = rig.world
    still_open = sum(order.remainder for order in world.open_orders(fund) if order.terms.side == "repo")
    room = repos_before_maturities(world, fund) - book_of(world, fund).principal("repo") - still_open
    half = max(room // 2, 1)
    first = place(rig, fund, **repo_terms(rig, half))
    place(rig, fund, **repo_terms(rig, max(room - half + rng.choice([0, 1]), 1)))
    if first and first.is_open:
        rig.send({"type": "amend", "id": rig.new_id("a"), "order": first.terms.id, "quantity": 2 * room + 2})


def doubted_mark(rig, rng):
    world = rig.world
    in_breach = [world.fund(b.names["fund"]) for b in world.breaches.values() if b.names["fund"]]
    fund = rng.choice([*in_breach, any_fund(rig, rng)])
    held = [name for (name, _), quantity in book_of(world, fund).positions.items() if quantity]
    name = world.instrument(rng.choice([*held, *["gov"] * 5])).id
    believed = world.mark(name) or 100

    def set_price(times, **more):
        rig.send({"type": "price", "prices": {spelled(rng, name): believed * Fraction(times)}, **more})

    if rng.random() < 0.5:
        book_fill(rig, fund, **repo_terms(rig, 5_000_000))
        feeds.next_day(rig, rng.choice([1, 1, 2]))
        if rng.random() < 0.4:
            feeds.valuation(rig, rng, fund)
    wrong = rng.choice(["2", "2", "10", "0.5", "0", "1.9999", "0.5001"])
    set_price(wrong)
    if rng.random() < 0.4:
        set_price(rng.choice([wrong, "2.5", "0.4"]))
    desk.order(rig, rng, fund)
    borrow_up_to_what_fell_due(rig, rng, fund)
    if rng.random() < 0.6:
        rng.choice([feeds.valuation, feeds.valuation, desk.fill_without_order])(rig, rng, fund)
    ending = rng.choice(["band", "band", "confirm", "valuation"])
    if ending == "band":
        set_price(rng.choice(["1", "1", "1.9999", "0.5001"]))
    elif ending == "confirm":
        set_price(wrong, confirm=True)
    else:
        rig.send(feeds.statement(rig, rng, fund, world.today))
    # A wrong mark that stayed would drown the rest of the run in held orders.
    if world.mark(name) != believed and rng.random() < 0.9:
        set_price("1", confirm=True)


def mark_from_a_fill(rig, rng):
    """A new bond trades before it has a price, and some of its fills are busted."""
    name, fund = rig.new_id("NEW"), any_fund(rig, rng)
    facts = {"kind": rng.choice(["corporate", "treasury", "stock"]), "issue_size": universe.PLENTY}
    rig.send({"type": "instrument", "id": name, "market": "sse", "issuer": "NEWCO", **facts})
    buy = {"side": "buy", "instrument": name, "quantity": 1000}
    place(rig, fund, **buy, price=rng.choice(["2.5", "19.99", "20"]), dry_run=True)
    fills = [book_fill(rig, fund, **buy, price=rng.choice([1, 100]))]
    for price in rng.sample([70, 101, 140], rng.choice([0, 0, 1, 2])):
        fills.append(book_fill(rig, any_fund(rig, rng), **buy, price=price, date=rig.on(rng.choice([0, -1]))))
    if rng.random() < 0.5:
        owner, yesterday = any_fund(rig, rng), rig.on(-1)
        stated = feeds.statement(rig, rng, owner, yesterday)
        stated["positions"].append({"instrument": name, "quantity": 10, "price": 50})
        rig.send(stated)
    elif rng.random() < 0.3:
        rig.send({"type": "price", "prices": {name: rng.choice([1, 100])}})
    if rng.random() < 0.25:
        feeds.next_day(rig)
    for key in fills[: rng.choice([1, 3])]:
        desk.bust(rig, rng, key)
        # Too large for any limit, so that its hits tell the mark.
        place(rig, fund, **buy | {"quantity": 10**9}, price=100, dry_run=True)
