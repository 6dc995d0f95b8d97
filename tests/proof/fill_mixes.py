"""The gate's promise: approved orders may fill at the mark in any mix, and break no limit on any day."""

import json

from tests.oracle.book import book_of, sheet_of
from tests.oracle.rulebooks import own_ratio_rules
from tests.oracle.settlement.flows import placed
from tests.oracle.settlement.rolls import Bounds
from tests.proof.makers.desk import headroom, order_terms
from tests.proof.makers.feeds import any_fund
from tests.proof.rig import copy_of, encode, run

ORDERS = 8
MIXES = 4


def approve_orders_up_to_the_limits(rig, rng, fund, wanted):
    candidates = [{"type": "order", "fund": fund.id, **terms} for terms in wanted]
    while len(candidates) < ORDERS:
        whose = fund if rng.random() < 0.8 else any_fund(rig, rng)
        candidates.append(order_terms(rig, rng, whose, at_the_mark=True))
    for terms in rng.sample(candidates, ORDERS):
        mark = rig.world.mark(terms.get("instrument"), default=None)
        most = headroom(rig, terms)
        if most > 1 and terms["side"] != "ipo" and terms.get("price") == mark:
            order = {**terms, "id": rig.new_id("m"), "quantity": rng.choice([most, most, most // 2])}
            if rig.send(order)[0]["verdict"] in ("pass", "warn"):
                yield rig.world.find_order(order["id"], rig.world.today)


def rolled_past(world, orders):
    """Each (fund, cap) that only warned of one of these orders because it is a roll."""
    hits = [(o.fund, hit) for o in orders for hit in world.requests[world.today, o.terms.id].decision["hits"]]
    return {(fund, hit["rule"]) for fund, hit in hits if hit.get("why", "").startswith("a roll")}


def has_oversold_a_future(world, fund):
    """The gate guards cash less margin, and this makes the margin negative."""
    return any(line.quantity < 0 for line in sheet_of(world, fund).lines if line.lane != "held")


def is_harm(world, output, rolled):
    if output.get("kind") not in ("breach_opened", "breach_escalated", "trade_violation", "overdraft"):
        return output["type"] == "reject"
    if output["fund"] is None:
        return True
    fund, rule = world.fund(output["fund"]), output.get("rule", "cash")
    if rule == "cash":
        return not has_oversold_a_future(world, fund)
    return not world.is_waived(fund, rule) and (fund, rule) not in rolled


def check_balances(rig, fund, before, after):
    for day in before.ladder.days | after.ladder.days:
        was, now = before.ladder.balance(day), after.ladder.balance(day)
        assert now >= min(was, 0) or has_oversold_a_future(rig.world, fund), f"{day} is overdrawn"
        rig.reached["mix lowers a later balance"] += now - was < min(after.bank_cash - before.bank_cash, 0)


def check_gross_assets(rig, fund, before, after, rolled):
    world = rig.world
    cap = next((rule for rule in own_ratio_rules(world, fund) if rule.id == "leverage"), None)
    if cap is None or world.is_waived(fund, cap.id) or after.gross_assets <= before.gross_assets:
        return
    rig.reached["mix raises gross assets"] += 1
    if after.gross_assets > cap.limit * after.nav:
        assert (fund, cap.id) in rolled, "gross assets are past the cap with no roll"
        bounds = Bounds(world, fund)
        assert after.gross_assets <= bounds.before.gross_assets + bounds.allowance, "a roll raised them"
        rig.reached["mix rolls past the cap"] += 1


def check_by_the_model(rig, mix, rolled):
    """The engine's alerts tell only of today and tomorrow, so the model works out every day."""
    world, books = rig.world, {order.fund: book_of(rig.world, order.fund) for order, _ in mix}
    for order, quantity in mix:
        fill = order.terms.but(quantity=quantity, contract_id=order.contract_id)
        books[order.fund].trade(placed(world, fill))
        before, after = sheet_of(world, order.fund), sheet_of(world, order.fund, books[order.fund])
        check_balances(rig, order.fund, before, after)
        check_gross_assets(rig, order.fund, before, after, rolled)


def check_by_the_engine(rig, mix, rolled):
    engine, events = copy_of(rig.engine), []
    for order, quantity in mix:
        fill = {"type": "fill", "id": f"mix-{order.terms.id}", "order": order.terms.id, "quantity": quantity}
        events.append({**fill, "price": order.terms.price})
    for event in [*events, {"type": "close"}]:
        for output in map(json.loads, run(engine, event)):
            assert not is_harm(rig.world, output, rolled), f"{encode(events)} led to {output}"


def fill_mixes(rig, rng, fund=None, wanted=()):
    """`wanted` has the terms of orders of that fund to try among the random ones."""
    # Day-end rules that are already exceeded open their breaches now, not after the fills.
    rig.send({"type": "close"})
    approved = list(approve_orders_up_to_the_limits(rig, rng, fund or any_fund(rig, rng), wanted))
    rolled = rolled_past(rig.world, approved)
    for _ in range(MIXES if approved else 0):
        orders = rng.sample(approved, rng.randint(1, len(approved)))
        mix = [(o, rng.choice([o.remainder] * 3 + [rng.randint(1, int(o.remainder))])) for o in orders]
        check_by_the_engine(rig, mix, rolled)
        check_by_the_model(rig, mix, rolled)
        rig.reached["mix of several fills"] += len(mix) > 1
    for order in approved:
        if rng.random() < 0.7:
            rig.send({"type": "cancel", "order": order.terms.id})
