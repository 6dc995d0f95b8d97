"""An edit of a list is only a cheaper way to send the lists that result from it."""

import json
from datetime import date

from tests.oracle.controls.lists import entries_on, key_of
from tests.proof.engines import copy_of, impose, run, sums_of

PROBED = ("GOV", "X1", "X2", "Y1", "Y2", "NCD", "LTD", "REL", "P1")
COUNTERPARTIES = ("中国银行", "JIA", "乙证券")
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


def verdicts(engine, world):
    orders = [{"side": "buy", "instrument": name, "price": world.mark(name) or 100} for name in PROBED]
    orders += [{"side": "deposit", "maturity": date(2099, 1, 1)}] * len(COUNTERPARTIES)
    for fund in world.funds.values():
        for place, terms in enumerate(orders):
            order = {
                "type": "order",
                "id": "probe",
                "fund": fund.id,
                "quantity": 10,
                "dry_run": True,
                **terms,
            }
            order |= {"counterparty": COUNTERPARTIES[place % len(COUNTERPARTIES)], "settlement": "dvp"}
            yield {**json.loads(run(engine, order)[0]), **dict.fromkeys(OF_THE_EVENT)}


def check_alike(world, edited, replaced):
    assert sums_of(edited, in_any_order=True) == sums_of(replaced, in_any_order=True), (
        "an edit left other sums"
    )
    for ours, theirs in zip(verdicts(edited, world), verdicts(replaced, world), strict=True):
        assert ours == theirs, f"after an edit {ours}, and after the whole lists {theirs}"


def stale_orders(rig):
    """Those that any look at all the open orders would find blocked, for reasons older than the edit."""
    ban = {"type": "list", "name": "restricted", "entries": ["unheard of"], "effective": None}
    engine, present = copy_of(rig.oracle), rig.restricted_before
    return invalidated(impose(engine, {**ban, "entries": [*present, *ban["entries"]]}))


def check_edit(rig, event, edit, outputs):
    """`event` is the edit, or the review that applied it. `rig.oracle` has not seen it yet."""
    world, edited, replaced = rig.world, copy_of(rig.oracle), copy_of(rig.oracle)
    run(edited, event)
    lists = list(whole_lists(world, edit))
    theirs = [output for whole in lists for output in impose(replaced, whole)]
    assert breach_alerts(outputs) == breach_alerts(theirs), "an edit led to other breaches"
    missed = invalidated(theirs) - invalidated(outputs)
    assert not (missed and missed - stale_orders(rig)), f"an edit did not tell of {missed}"
    check_alike(world, edited, replaced)
    for day in (whole["effective"] for whole in lists if whole["effective"] > world.today):
        ours, theirs = (
            impose(each, {"type": "day", "date": day, "confirm": True}) for each in (edited, replaced)
        )
        assert breach_alerts(ours) == breach_alerts(theirs), "an edit led to other breaches on a later day"
        check_alike(world, edited, replaced)
    rig.reached["edit set beside whole lists"] += 1
    rig.reached["edit set beside whole lists, with a breach"] += bool(breach_alerts(outputs))
    rig.reached[f"edit of {edit.name} invalidates an order"] += bool(invalidated(outputs))
