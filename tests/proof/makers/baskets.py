"""Baskets whose orders compete for one limit, and all that can be wrong with one or happen to it after."""

from fractions import Fraction

from tests.oracle.book import book_of
from tests.oracle.settlement.pledges import free_quantity
from tests.proof.makers import desk, feeds
from tests.proof.makers.cash import MILLION, probe_balances, trade
from tests.proof.makers.feeds import any_fund
from tests.proof.makers.parties import fund_with
from tests.proof.makers.repos import MARKETS, lever_up, pledge, probe_pledges, repo

LATE = {"expires": "2026-03-03T10:00:00+08:00"}
RECEIVED = {"received": "2026-03-03T02:00:01Z"}


def member(rig, fund, terms, **more):
    return {**terms, "id": rig.new_id("o"), "fund": fund.id, "trader": "t1", **more}


def small_order(rig, rng, fund=None):
    """One that nearly any fund may place."""
    return member(rig, fund or any_fund(rig, rng), trade(rig, "sell", "GOV"), quantity=10)


def send(rig, orders, **more):
    basket = {"type": "basket", "id": rig.new_id("k"), "orders": orders, **more}
    rig.send(basket)
    return basket


def near_the_limits(rig, rng, wanted):
    """Each takes a share of the room that the earlier ones leave. The last may take all, or a unit more."""
    orders = []
    for place, order in enumerate(wanted, 1):
        most = desk.headroom(rig, order, after=orders)
        sizes = [most, most, most + 1] if place == len(wanted) else [most // 3, most // 2] * 4 + [2 * most]
        if most or rng.random() < 0.25:
            orders.append({**order, "quantity": max(rng.choice(sizes), 1)})
    return orders or [small_order(rig, rng)]


def send_near_the_limits(rig, rng, wanted):
    """A trial may come first, under the ids of open orders."""
    orders = near_the_limits(rig, rng, wanted)
    if rng.random() < 0.4:
        ids = [order.terms.id for order in reversed(rig.world.orders) if order.is_open]
        send(rig, [{**o, "id": i} for o, i in zip(orders, ids, strict=False)] or orders, dry_run=True)
        rig.reached["trial basket under open orders' ids"] += bool(ids)
    return send(rig, orders, date=rng.choice([None, rig.on(0)]))


def afterwards(rig, rng, basket):
    """Its orders are ordinary ones, and it or any of them may come again. Most end up cancelled."""
    for move in rng.sample(range(8), 3):
        sent = rng.choice(basket["orders"])
        order = rig.world.find_order(sent["id"], rig.world.today)
        if move == 0:
            rig.send({**sent, "type": "order"})
        elif move == 1:
            rig.send({"type": "cancel", "order": basket["id"]})
        elif move == 2:
            rig.send({**basket, "orders": rng.choice([basket["orders"][1:], [{**sent, "quantity": 17}]])})
        elif move < 6 and order:
            (desk.fill, desk.amend, desk.approval)[move - 3](rig, rng, order)
        else:
            rig.send(basket)
    for sent in basket["orders"]:
        if rng.random() < 0.8:
            rig.send({"type": "cancel", "order": sent["id"]})
    if rng.random() < 0.3:
        rig.send(basket)


def rebalance(rig, rng):
    funds = [any_fund(rig, rng)] * 2 + [any_fund(rig, rng) for _ in range(rng.choice([0, 1, 2]))]
    wanted = [member(rig, fund, desk.order_terms(rig, rng, fund)) for fund in funds]
    afterwards(rig, rng, send_near_the_limits(rig, rng, wanted))


def block_order(rig, rng):
    """Every fund buys of one small issue, which a rule may sum over them all."""
    names = rng.choice([("Y1", "Y2"), ("Y1", "Y2"), ("S1",), ("X1", "X2")])
    funds = [*rig.world.funds.values(), fund_with(rig, rng, "custodian-issue")]
    wanted = [member(rig, fund, trade(rig, "buy", rng.choice(names))) for fund in funds]
    afterwards(rig, rng, send_near_the_limits(rig, rng, wanted))


def funding(rig, rng):
    """Sales and repos want the same bonds, repos the same pool, or rolls the same room."""
    fund, market, kind = any_fund(rig, rng), rng.choice(MARKETS), rng.choice(["bonds", "pool", "roll"])
    wanted, sale = [repo(rig, market), repo(rig, market, 2)], None
    if kind == "bonds":
        free = free_quantity(book_of(rig.world, fund), rig.world.open_orders(fund), ("gov", "held"))
        collateral = [{"instrument": "GOV", "quantity": max(free // rng.choice([2, 3, 3, 3, 5]), 0) + 1}]
        secured = repo(rig, market, 3, collateral=collateral)
        if order := desk.place(rig, fund, **secured, quantity=MILLION):
            twins = [
                {**member(rig, fund, secured, quantity=MILLION), "id": i} for i in (order.terms.id, "new")
            ]
            send(rig, twins, dry_run=True)
        wanted = [secured, trade(rig, "sell", "GOV"), rng.choice([secured, trade(rig, "sell", "GOV")])]
    elif kind == "pool":
        pledge(rig, fund, "GOV", 100_000, quantity=100_000)
        wanted = [repo(rig, "sse"), trade(rig, "buy", "GOV"), repo(rig, "sse", 2)]
    else:
        sale = lever_up(rig, rng, fund, market)
        feeds.next_day(rig)
    basket = send_near_the_limits(rig, rng, [member(rig, fund, terms) for terms in wanted])
    probe_pledges(rig, fund, "GOV", "sse")
    afterwards(rig, rng, basket)
    if sale:
        desk.book_fill(rig, fund, **sale)


def faults_of_an_order(rig, rng, basket_id, earlier_id):
    cancelled = rig.new_id("o")
    rig.send({"type": "cancel", "order": cancelled})
    taken = rng.choice([request_id for _, request_id in rig.world.requests] or [cancelled])
    far = {"price": (rig.world.mark("GOV") or 100) * Fraction("0.7")}
    return [
        *({"id": name} for name in (basket_id, earlier_id, cancelled, taken)),
        *({"quantity": 0}, {"price": None}, {"side": "buy_open"}, {"valid_until": rig.on(-1)}),
        *({"type": "amend"}, {"manager": "another"}, {"dry_run": True}, {"settle_date": rig.on(91)}),
        *({"date": rig.on(-1)}, LATE, {"fund": "WHO"}, {"instrument": "WHAT"}, far, {"quantity": 10**9}),
        {"type": "order", "manager": "default", "date": rig.on(0)},
    ]


def faulty_orders(rig, rng):
    """Then it comes again, and with the faults mended: the answers show what was remembered."""
    sound, basket_id = [small_order(rig, rng) for _ in range(3)], rig.new_id("k")
    orders, faults = list(sound), faults_of_an_order(rig, rng, basket_id, sound[0]["id"])
    for place in rng.sample(range(3), rng.choice([1, 1, 2])):
        orders[place] = {**sound[place], **rng.choice(faults)}
    basket = send(rig, orders, id=basket_id, dry_run=rng.random() < 0.2, **RECEIVED)
    rig.send(basket)
    rig.send({**basket, "orders": sound, "id": rng.choice([basket_id, rig.new_id("k")])})


def faulty_basket(rig, rng):
    orders = [small_order(rig, rng) for _ in range(2)]
    taken = rng.choice([request_id for _, request_id in rig.world.requests] or ["k0"])
    if rng.random() < 0.15:
        rig.send({"type": "cancel", "order": rig.new_id("k", peek=True)})
    faults = [{"orders": each} for each in (None, [], {}, [*orders, 7], [*orders, {"fund": "F1"}])]
    faults += [{"id": taken}, {"id": None}, {"date": rig.on(-1)}, LATE | RECEIVED]
    faults += [{"trader": "t1"}, {"trader": "t2"}, {"valid_until": rig.on(3)}]
    faults.append({**LATE, **RECEIVED, "orders": [small_order(rig, rng) for _ in range(21)]})
    basket = {"type": "basket", "id": rig.new_id("k"), "orders": orders}
    rig.send(basket | rng.choice(faults))
    rig.send(basket)
    rig.send({"type": "order", **small_order(rig, rng), "id": basket["id"]})


def overnight(rig, rng):
    """A basket is remembered while any of its orders is, and one that is still open keeps its id."""
    orders = [{**small_order(rig, rng), "valid_until": rig.on(days)} for days in (0, rng.choice([0, 9]))]
    basket = send(rig, orders, date=rig.on(0))
    for _ in range(rng.choice([1, 2, 2, 3])):
        feeds.next_day(rig)
    rig.send(basket)
    rig.send({**basket, "date": None, "orders": [{**order, "valid_until": None} for order in orders]})
    probe_balances(rig, rig.world.fund(orders[1]["fund"]))
