"""An edit of a list is only a cheaper way to send the lists that result from it."""

import json
from datetime import date
from itertools import cycle

from tests.oracle.controls.lists import entries_on, key_of
from tests.oracle.world import LISTS_THAT_ADD_UP
from tests.proof.engines import copy_of, decide, impose, run, sums_of

COUNTERPARTIES = ("中国银行", "JIA", "乙证券")
# For each list, the purchases that show what is on it. Each counterparty has its turn.
PROBED = dict.fromkeys(LISTS_THAT_ADD_UP, ("GOV", "X1", "Y2", "NCD", "LTD", "REL", "P1"))
PROBED |= {"pool": ("GOV", "X1", "Y1", "Y2", "NCD", "BILL", "LTD"), "index": ("LTD",)}
PROBED |= dict.fromkeys(("counterparties", "core_counterparties"), ("CDB",) * len(COUNTERPARTIES))
OF_THE_EVENT = ("id", "seq")


def whole_lists(world, edit):
    key, start = key_of(edit), edit.effective or world.today
    for day in sorted(day for day in world.lists[key] if day >= start > date.min):
        if (entries := entries_on(world, key, day)) is not None:
            yield {"type": "list", "name": edit.name, "fund": edit.fund, "entries": entries, "effective": day}


def breach_alerts(outputs):
    alerts = [each for each in outputs if each.get("kind", "").startswith("breach_")]
    return sorted(json.dumps({**each, **dict.fromkeys((*OF_THE_EVENT, "case"))}) for each in alerts)


def invalidated(outputs):
    alerts = [each for each in outputs if each.get("kind") == "order_invalidated"]
    return {(each["order_date"], each["order"], hit["rule"]) for each in alerts for hit in each["hits"]}


def probes(world, edit):
    orders = [
        {"side": "buy", "instrument": n, "price": world.mark(n) or 100} for n in PROBED.get(edit.name, ())
    ]
    orders = orders or [{"side": "deposit", "maturity": date(2099, 1, 1)}] * len(COUNTERPARTIES)
    for fund in [world.fund(edit.fund)] if edit.fund else world.funds.values():
        for terms, counterparty in zip(orders, cycle(COUNTERPARTIES)):
            order = {"type": "order", "id": "probe", "fund": fund.id, "quantity": 10, "dry_run": True}
            yield {**order, **terms, "counterparty": counterparty, "settlement": "dvp"}


def check_alike(orders, *engines):
    ours, theirs = (sums_of(engine, in_any_order=True) for engine in engines)
    assert ours == theirs, "an edit left other sums"
    for order in orders:
        ours, theirs = ({**decide(engine, order)[0], **dict.fromkeys(OF_THE_EVENT)} for engine in engines)
        assert ours == theirs, f"after an edit {ours}, and after the whole lists {theirs}"


def stale_orders(rig):
    """Those that any look at all the open orders would find blocked, for reasons older than the edit."""
    return invalidated(impose(copy_of(rig.oracle), {"type": "list", "name": "unread", "entries": ["nobody"]}))


def check_edit(rig, event, edit, outputs):
    """`event` is the edit, or the review that applied it. `rig.oracle` has not seen it yet."""
    world, edited, replaced = rig.world, copy_of(rig.oracle), copy_of(rig.oracle)
    run(edited, event)
    lists, orders = list(whole_lists(world, edit)), list(probes(world, edit))
    theirs = [output for whole in lists for output in impose(replaced, whole)]
    assert breach_alerts(outputs) == breach_alerts(theirs), "an edit led to other breaches"
    missed = invalidated(theirs) - invalidated(outputs)
    assert not (missed and missed - stale_orders(rig)), f"an edit did not tell of {missed}"
    check_alike(orders, edited, replaced)
    for day in (whole["effective"] for whole in lists if whole["effective"] > world.today):
        ours, theirs = (
            impose(each, {"type": "day", "date": day, "confirm": True}) for each in (edited, replaced)
        )
        assert breach_alerts(ours) == breach_alerts(theirs), "an edit led to other breaches on a later day"
        check_alike(orders, edited, replaced)
    rig.reached["edit set beside whole lists"] += 1
    rig.reached["edit set beside whole lists, with a breach"] += bool(breach_alerts(outputs))
    rig.reached[f"edit of {edit.name} invalidates an order"] += bool(invalidated(outputs))
