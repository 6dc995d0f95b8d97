"""Facts that come twice, early, incomplete or in the wrong form."""

from datetime import timedelta

from tests.oracle.book import book_of
from tests.proof.makers import desk, feeds
from tests.proof.makers.desk import book_fill, place
from tests.proof.makers.feeds import any_fund, spelled


def trade(rig, side="buy", quantity=1000):
    return {"side": side, "instrument": "GOV", "price": rig.world.mark("GOV") or 100, "quantity": quantity}


def cross(rig, rng):
    """Both sides carry one id. They, their busts and their repeats come in any order."""
    fill_id, funds = rig.new_id("f"), rng.sample(list(rig.world.funds.values()), 2)
    events = []
    for fund, side in zip(funds, ("buy", "sell"), strict=True):
        order = place(rig, fund, **trade(rig, side))
        whose = {"order": order.terms.id} if order and rng.random() < 0.6 else {"fund": fund.id}
        events += [{"type": "fill", "id": fill_id, **trade(rig, side), **whose}] * rng.choice([1, 1, 2])
    events.append({**events[0], "quantity": 7})
    for name in rng.sample([None, None, funds[0].id, spelled(rng, funds[1].id), "WHO"], 3):
        bust = {"type": "bust", "id": rig.new_id("b"), "fill": fill_id, "fund": name}
        events.insert(rng.choice([0, 1, len(events), len(events)]), bust)
    for event in events:
        rig.send(event)
    probe_holdings(rig, funds)


def probe_holdings(rig, funds):
    """The hits of a sale of everything tell what is held and reserved."""
    for fund in funds:
        place(rig, fund, **trade(rig, "sell", 10**8), dry_run=True)


def early_facts(rig, rng):
    world, fund = rig.world, any_fund(rig, rng)
    days = [world.calendar.after(world.today, n) for n in (1, 1, 2)]
    order = place(rig, fund, **trade(rig, rng.choice(["buy", "sell"]), 50_000), valid_until=days[-1])
    order_id, fill_id = order.terms.id if order else "o0", rig.new_id("f")
    fill = {"type": "fill", "id": fill_id, "order": order_id, "price": 100}
    redemption = {"type": "adjustment", "id": rig.new_id("j"), "reason": "redemption", "cash": -30_000_000}
    facts = [
        {**fill, "quantity": rng.choice([20_000, 50_000, 60_000])},
        {**fill, "id": rig.new_id("f"), "quantity": rng.choice([10_000, 0])},
        {"type": "bust", "id": rig.new_id("b"), "fill": fill_id},
        {"type": "cancel", "order": order_id, "filled": rng.choice([None, 20_000])},
        {**redemption, "fund": fund.id},
        {**redemption, "fund": "WHO"},
    ]
    for fact in rng.sample(facts, 5):
        day = rng.choice(days)
        midnight, too_soon = (f"{day - timedelta(1)}T{time}Z" for time in ("16:00:00", "15:59:59"))
        received = rng.choice([midnight, midnight, *[f"{days[-1]}T09:30:00+08:00"] * 4, too_soon, None])
        for _ in range(rng.choice([1, 1, 1, 2])):
            rig.send({**fact, "date": day, "received": received})
    feeds.next_day(rig, rng.choice([1, 1, 2, 4]))
    probe_holdings(rig, [fund])


def valuation_before_the_fills(rig, rng):
    """It is drawn up at some point among today's movements, and arrives after them all."""
    world, fund, drawn_up = rig.world, any_fund(rig, rng), []
    for _ in range(rng.choice([1, 2, 3])):
        drawn_up.append(feeds.statement(rig, rng, fund, world.today))
        roll = rng.random()
        if roll < 0.2:
            conversion = {"reason": "conversion", "positions": [{"instrument": "GOV", "quantity": 300}]}
            rig.send({"type": "adjustment", "id": rig.new_id("j"), "fund": fund.id, **conversion})
        else:
            key = book_fill(rig, fund, **trade(rig, rng.choice(["buy", "buy", "sell"])), primary=roll < 0.35)
            if roll > 0.9:
                desk.bust(rig, rng, key)
        if rng.random() < 0.2:
            rig.send(feeds.statement(rig, rng, fund, world.today))
    stated = rng.choice(drawn_up)
    rig.send(stated)
    if rng.random() < 0.5:
        rig.send({**stated, "confirm": True})


def repeated_valuation(rig, rng):
    fund = any_fund(rig, rng)
    if sent := [e for e in rig.events if e["type"] == "valuation" and e.get("fund") == fund.id]:
        if rng.random() < 0.5 and book_of(rig.world, fund).positions["gov", "held"] > 1000:
            book_fill(rig, fund, **trade(rig, "sell"))
        stated = sent[-1]
        lines = {key: rng.sample(stated[key], len(stated[key])) for key in ("positions", "contracts")}
        rig.send({**stated, **lines, **rng.choice([{}, {}, {"comment": "again"}, {"confirm": True}])})
        probe_holdings(rig, [fund])


def trial_of_another_event(rig, rng):
    latest = {event["type"]: event for event in rig.events if event["type"] != "order"}
    for event in [*rng.sample(list(latest.values()), 2), latest.get(rng.choice(["amend", "fill", "price"]))]:
        if event:
            is_request = event["type"] in ("amend", "approval", "fill", "bust", "adjustment")
            rig.send({**event, "dry_run": True, **({"id": rig.new_id("t")} if is_request else {})})


def currency(rig, rng):
    fund, names = any_fund(rig, rng), ["CNY", " rmb", "人民币", "ＣＮＹ", "USD", "HKD", "CNH"]
    place(rig, fund, **trade(rig), currency=rng.choice(names))
    rig.send({"type": "instrument", "id": "CDB", "patch": True, "currency": rng.choice(names)})
    book_fill(rig, fund, **trade(rig), currency=rng.choice(names))
