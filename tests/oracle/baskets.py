"""Baskets: each order is judged in turn, and all are approved or none."""

from tests.oracle import requests
from tests.oracle.basics import Record, Reject, require
from tests.oracle.events import ORDER, read_event
from tests.oracle.gate import Trial
from tests.oracle.requests import answer, content, refusal
from tests.oracle.world import Order

VERDICTS = ("pass", "warn", "hold", "block")
MOST_NAMED = 20
OWN_FIELDS = ("id", "date", "expires", "dry_run")


def read_order(world, raw):
    require(raw.get("type") in (None, "order"), "it is not an order")
    require(raw.get("manager") in (None, world.manager), "it is another manager's")
    return read_event({**raw, "type": "order", "received": None})


def without_orders_terms(world, basket):
    """A term such as `trader` does not reach its orders, so it may only say again what each of them says."""
    terms = {key: basket[key] for key in ORDER if key in basket and key not in OWN_FIELDS}
    for raw in basket.orders if terms else ():
        try:
            order = read_order(world, raw)
        except Reject:
            continue
        if content(order.but(**terms)) != content(order):
            world.note("basket has a term that an order lacks")
            raise Reject("it has a term that an order lacks")
    return Record({key: value for key, value in basket.items() if key not in terms})


def content_of(world, basket):
    """What a repeat must match."""
    orders = [read_order(world, raw) for raw in basket.orders]
    day = basket.date or world.today
    return content(basket.but(orders=[(order.date or day, content(order)) for order in orders]))


def is_repeat(world, basket):
    day = basket.date or world.today
    first = world.requests.get((day, basket.id))
    if first is None:
        requests.require_unused_id(world, day, basket.id)
        return False
    is_same = first.event.type == "basket" and content_of(world, first.event) == content_of(world, basket)
    require(is_same, "the id is taken")
    if any(order.was_approved_and_cancelled for order in first.orders):
        world.note("basket repeated after a cancel")
        raise Reject("one of its orders has been cancelled")
    world.note("repeat")
    world.outputs += first.decisions
    return True


def admit(world, basket, raw, earlier_ids):
    """The order as it was sent. Raises Reject if it is invalid."""
    event = read_order(world, raw)
    require(event.id != basket.id, "it has the basket's id")
    require(event.id not in earlier_ids, "it has an earlier order's id")
    require(basket.dry_run or not event.dry_run, "it is a trial in a real basket")
    requests.require_well_formed(world, event)
    if world.today:
        day = event.date or basket.date or world.today
        if not basket.dry_run:
            requests.require_unused_id(world, day, event.id)
        requests.terms_of(world, event.but(date=day))
    return event


def judge(world, basket, event):
    """The result, and the order if it reached the rules. One that is not blocked is now open."""
    if world.today is None:
        return refusal("reference"), None
    if requests.is_stale(world, basket) or requests.is_stale(world, event.but(received=basket.received)):
        return refusal("stale"), None
    if requests.lacks_reference(world, event):
        return refusal("reference"), None
    terms = requests.terms_of(world, event)
    if basket.dry_run:
        # It must not be taken for a real order or contract of the same id.
        terms = terms.but(id=f"trial {len(world.orders)} of {terms.id}", dry_run=True)
    order = Order(terms, world.fund(event.fund), in_basket=True)
    result = Trial(world, order.fund, terms, in_basket=True).decide()
    order.take(result, world.today)
    world.orders.append(order)
    return result, order


def judge_in_turn(world, basket):
    members = []
    for raw in basket.orders:
        try:
            event = admit(world, basket, raw, [member.event.id for member in members])
        except Reject as reject:
            world.note(f"order in a basket is invalid: {reject}")
            members.append(
                Record(event=Record(type="order", id=raw["id"]), result=refusal("invalid"), why=reject)
            )
        else:
            result, order = judge(world, basket, event)
            members.append(Record(event=event, result=result, order=order))
    return members


def summary(results, blocked_by):
    """The basket's own decision."""
    fields = {"verdict": max((each["verdict"] for each in results), key=VERDICTS.index), "hits": []}
    if would := [each["would"] for each in results if "would" in each]:
        fields["would"] = max(would, key=VERDICTS.index)
    if blocked_by:
        fields |= {"max_quantity": "0", "blocked_by": blocked_by[:MOST_NAMED]}
    return {**fields, "orders": len(results)}


def on_basket(world, event):
    basket = without_orders_terms(world, event)
    if world.today and not basket.dry_run and is_repeat(world, basket):
        return
    before = list(world.orders)
    members = judge_in_turn(world, basket)
    blocked_by = [member.event.id for member in members if member.result["verdict"] == "block"]
    if len(blocked_by) > MOST_NAMED:
        world.note("basket blocked by more orders than it names")
    for member in members if blocked_by else ():
        if member.result["verdict"] != "block":
            if "would" in member.result:
                world.note("observed order in a blocked basket")
            member["result"] = refusal("basket")
            member.order.take(member.result, world.today)
    decisions = [
        answer(world, member.event.but(dry_run=basket.dry_run), {**member.result, "basket": basket.id})
        for member in members
    ]
    decisions.append(answer(world, basket, summary([member.result for member in members], blocked_by)))

    faults = [member.why for member in members if member.why]
    if faults:
        world.reject(faults[0])
    if faults or basket.dry_run:
        world.orders = before
    else:
        remember(world, basket, members, decisions)


def remember(world, basket, members, decisions):
    for member, decision in zip(members, decisions, strict=False):
        if member.order:
            first = Record(event=member.event, decision=decision, orders=[member.order])
            world.requests[world.today, member.event.id] = first
    if orders := [member.order for member in members if member.order]:
        world.requests[world.today, basket.id] = Record(event=basket, decisions=decisions, orders=orders)
