"""Orders, amends, approvals and cancels: their ids, repeats and life cycle."""

from collections import Counter

from tests.oracle.basics import Record, Reject, fold, require
from tests.oracle.events import CONTRACT_SIDES, FIXED_TERMS, require_fields_of_side
from tests.oracle.gate import Trial, hit
from tests.oracle.rulebooks import binding_rules, firm_rules
from tests.oracle.settlement.flows import can_settle
from tests.oracle.world import Order, blocking_rules

ALERTS = {"block": "order_blocked", "hold": "order_held", "warn": "order_warned"}


def content(event):
    """What a repeat must match. The date is part of the id."""
    known = {key: event[key] for key in event if key not in ("received", "date", "reviewed_by", "change")}
    names = ("fund", "instrument", "currency")
    return {key: fold(value) if key in names else value for key, value in known.items()}


def refusal(rule):
    return {"verdict": "block", "hits": [hit(rule)], "max_quantity": "0"}


def answer(world, event, result):
    order_id = event.id if event.type == "order" else event.order
    named = {"request_type": "basket"} if event.type == "basket" else {}
    decision = world.emit("decision", request=event.id, order=order_id, **named, **result)
    is_trial = event.type in ("order", "basket") and event.dry_run is True
    # A basket's orders raise their own.
    if result["verdict"] in ALERTS and not is_trial and "orders" not in result:
        world.emit("alert", kind=ALERTS[result["verdict"]], would=result.get("would"))
    return decision


def answer_and_remember(world, event, result, order):
    day = event.date or world.today
    decision = answer(world, event, result)
    world.requests[day, event.id] = Record(event=event, decision=decision, orders=[order])


def require_no_open_namesake(world, day, request_id):
    earlier = [o for o in world.orders if o.terms.id == request_id and o.terms.date < day]
    require(not any(o.is_open_or_held for o in earlier), "the id is taken by an order that is still open")


def require_unused_id(world, day, request_id):
    require((day, request_id) not in world.requests, "the id is taken")
    require_no_open_namesake(world, day, request_id)
    require((day, request_id) not in world.early_cancels, "it is already cancelled")


def is_repeat(world, event):
    """Gives the first decision again if so. Rejects an id that is taken."""
    day = event.date or world.today
    first = world.requests.get((day, event.id))
    if first is None:
        require_no_open_namesake(world, day, event.id)
        return False
    require(content(first.event) == content(event), "the id is taken")
    was_cancelled = first.orders[0].was_approved_and_cancelled
    was_approved = event.type == "order" or (event.type == "amend" and first.decision["verdict"] != "block")
    if was_cancelled and was_approved:
        world.note(f"{event.type} repeated after a cancel")
        raise Reject("the order has been cancelled")
    world.note("repeat")
    if "basket" in first.decision:
        world.note("order of a basket repeated alone")
    world.outputs.append(first.decision)
    return True


def is_stale(world, event):
    has_expired = event.expires and event.received and event.expires < event.received
    return has_expired or (event.date or world.today) != world.today


def lacks_reference(world, order):
    fund = world.funds.get(fold(order.fund))
    names = [] if order.side in CONTRACT_SIDES else [order.instrument]
    if order.side == "repo":
        names += [line.instrument for line in order.collateral or []]
    return fund is None or fund.statement is None or any(fold(n) not in world.instruments for n in names)


def require_dates_ahead(world, terms):
    require(terms.valid_until >= world.today, "valid_until is past")
    require(terms.side not in CONTRACT_SIDES or terms.maturity > world.today, "maturity is not after today")


def require_well_formed(world, event):
    require_fields_of_side(event)
    require(world.side_fits(event), "the side does not fit the instrument")


def terms_of(world, event):
    """The order with its defaults. Raises Reject if a date is out of range."""
    terms = event.but(date=world.today, valid_until=event.valid_until or world.today)
    require_dates_ahead(world, terms)
    if not can_settle(event, event.date or world.today):
        world.note("order's settle_date out of range")
        raise Reject("settle_date is out of range")
    return terms


def on_order(world, event):
    require_well_formed(world, event)
    if world.today is None:
        answer(world, event, refusal("reference"))
        return
    if not event.dry_run:
        if is_repeat(world, event):
            return
        require_unused_id(world, event.date or world.today, event.id)
    terms = terms_of(world, event)
    if is_stale(world, event):
        answer(world, event, refusal("stale"))
    elif lacks_reference(world, event):
        answer(world, event, refusal("reference"))
    elif event.dry_run:
        answer(world, event, Trial(world, world.fund(event.fund), terms).decide())
    else:
        order = Order(terms, world.fund(event.fund), stopped_at=world.seq)
        result = Trial(world, order.fund, terms).decide()
        order.take(result, world.today)
        world.orders.append(order)
        answer_and_remember(world, event, result, order)


def require_same_terms(world, amend, old):
    """An amend may say again what cannot change."""

    def pledged(lines):
        return sum((Counter({fold(line.instrument): line.quantity}) for line in lines or []), Counter())

    meanings = {"fund": fold, "instrument": fold, "counterparty": world.party_key, "collateral": pledged}
    meanings["primary"] = bool
    is_contract = old.side in CONTRACT_SIDES
    ignored = ("instrument", "primary") if is_contract else ("maturity", "market", "collateral", "extends")
    for term in (term for term in FIXED_TERMS if term in amend and term not in ignored):
        meaning = meanings.get(term, str)
        is_same = meaning(amend[term]) == meaning(old.get(term))
        world.note(f"amend {'restates' if is_same else 'changes'} a fixed term")
        require(is_same, f"{term} cannot change")


def on_amend(world, event):
    require(world.today, "there is no order yet")
    if is_repeat(world, event):
        return
    order = world.find_order(event.order, event.date or world.today)
    require(order and order.is_open, "nothing is open")
    require_same_terms(world, event, order.terms)
    changes = {key: event[key] for key in ("quantity", "price", "valid_until", "rate") if key in event}
    terms = order.terms.but(**changes)
    is_extended = terms.valid_until > order.terms.valid_until
    require(terms.valid_until >= world.today, "valid_until is past")
    require(terms.quantity >= order.filled, "more than that is filled")
    if terms.quantity > order.terms.quantity or is_extended:
        require_dates_ahead(world, terms)
    if is_stale(world, event):
        answer(world, event, refusal("stale"))
        return
    result = Trial(world, order.fund, terms, replaces=order, is_amend=True).decide()
    if terms.valid_until != order.terms.valid_until:
        age = "today's" if order.terms.date == world.today else "an earlier day's"
        change = f"extension of {age} order" if is_extended else "shortening"
        world.note(f"{change} {'blocked' if result['verdict'] == 'block' else 'approved'}")
    if result["verdict"] != "block":
        order.terms, order.observed = terms, order.observed | blocking_rules(result["hits"])
    answer_and_remember(world, event, result, order)


def check_approval(world, event):
    order, override = world.find_order(event.order, event.date or world.today), event.override or []
    require(order, "the order is unknown")
    if order.in_basket:
        world.note(f"approval of an order of a basket that was {order.status}")
        raise Reject("an order of a basket is never held, and cannot be overridden")
    if fold(event.by) == fold(order.terms.trader):
        world.note(f"approval by the trader{'' if event.by == order.terms.trader else ', in other letters'}")
        raise Reject("a trader cannot approve their own order")
    binding = {rule.id for rule in binding_rules(world, order.fund)}
    require(set(override) <= binding, "only the fund's rules can be overridden")
    if firm_rules(world, order.fund).intersection(override):
        world.note("override of a rule that is not waivable")
        raise Reject("the rule cannot be overridden")
    is_overridden = is_blocked_today(world, order) and override
    if is_overridden and order.cancelled_at is not None:
        world.note("approval of a blocked order that was cancelled")
        raise Reject("the order has been cancelled")
    require(order.is_held or is_overridden, "there is nothing to approve")
    if event.approve:
        require_dates_ahead(world, order.terms)


def on_approval(world, event):
    if is_repeat(world, event):  # Of a proposal, it may be: the same was sent again once the policy was off.
        world.notes.remove("repeat")
        return
    order = world.find_order(event.order, event.date or world.today)
    result = approve(world, order, frozenset(event.override or [])) if event.approve else refusal("approval")
    order.take(result, world.today)
    if not event.approve:
        order.stopped_at = world.seq
    signed = {key: event.get(key) for key in ("by", "reviewed_by", "change")}
    answer_and_remember(world, event, {**result, **signed}, order)


def is_blocked_today(world, order):
    return order.status == "blocked" and order.decided_on == world.today


def approve(world, order, override):
    if order.is_held and order.override - override:
        world.note("approval of a hold keeps the overrides")
    order.override = order.override | override if order.is_held else override
    trial = Trial(world, order.fund, order.terms, replaces=order, override=order.override)
    holds = {found["rule"] for found in trial.hits(order.terms.quantity) if found["action"] == "hold"}
    if order.is_held:
        order.lifted |= holds
    elif holds & order.lifted:
        world.note("approval of a block keeps a hold lifted")
    trial.lifted = order.lifted
    return trial.decide()


def on_cancel(world, event):
    require(world.today, "there is no order yet")
    day = event.date or world.today
    if (first := world.requests.get((day, event.order))) and first.event.type == "basket":
        world.note("cancel of a basket")
        return
    order = world.find_order(event.order, day)
    if order and is_blocked_today(world, order):
        order.cancelled_at = order.filled
    if order is None or (order.terms.date < day and not order.is_open_or_held):
        world.early_cancels.add((day, event.order))
    elif order.is_open_or_held:
        traded = order.filled if event.filled is None else event.filled
        order.awaited = min(traded - order.filled, order.remainder)
        order.cancelled_at = traded
