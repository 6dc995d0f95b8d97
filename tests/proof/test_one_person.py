"""With four eyes on, one person changes nothing but what is excepted here. The model has no part in this."""

import json
import os
from collections import Counter, defaultdict
from random import Random

import pytest

from monitor.engine import snapshot
from monitor.engine.replay import Replay
from monitor.engine.views.controls.cases import register
from monitor.engine.views.controls.changes import has_four_eyes, pending_proposals
from tests.proof.churn import PROPOSED, Churn
from tests.proof.engines import NO_EVENT, impose, run

RUNS = int(os.environ.get("ONE_PERSON_RUNS", "6"))
EVENTS_BEFORE, EVENTS_ALONE = 150, 250
SPELLINGS = ("Li Wei", "li wei", " LI WEI ", "Ｌｉ　Ｗｅｉ", "Li\u00a0Wei")
BAN_LISTS = ("restricted", "no_buy", "related_parties")


def is_excepted(event):
    match event["type"]:
        case "list":
            forms = {form for form in ("entries", "add", "remove", "inherit") if event.get(form)}
            return event["name"] in BAN_LISTS and forms == {"add"}
        case "approval":
            return not event.get("override")
        case "case":
            return not {"opened", "cause"} & event.keys()
    return event["type"] == "halt"


def breach_dates(manager):
    return {row["case"]: (row["cause"], row["opened"], row["deadline"]) for row in register(manager)}


def all_but_proposals(manager):
    head, *pieces, _ = map(json.loads, snapshot.capture(manager))
    sections = defaultdict(list, head=[head])
    for name, rows in pieces:
        sections[name] += rows
    return {name: rows for name, rows in sections.items() if name not in ("proposals", "refusals")}


class Alone:
    """`engine` gets all that the person sends. `spared` gets only the exceptions, and must keep level."""

    def __init__(self, rng):
        self.rng, self.engine, self.spared, self.reached = rng, Replay(), Replay(), Counter()

    @property
    def manager(self):
        return self.engine.managers["default"]

    def turn_four_eyes_on(self):
        """With nobody else's proposal left, which the person could approve."""
        waiting = [row["change"] for row in pending_proposals(self.manager)]
        for engine in (self.engine, self.spared):
            impose(engine, {"type": "policy", "four_eyes": True, "reason": "test"})
            for change in waiting:
                impose(engine, {"type": "review", "change": change, "approve": False, "reason": "test"})

    def send_to_both(self, event):
        assert run(self.engine, event) == run(self.spared, event), (
            f"the person has changed the answer to {event}"
        )

    def send_signed(self, event):
        event = {**event, "by": self.rng.choice([*SPELLINGS, *SPELLINGS, None])}
        dates = breach_dates(self.manager)
        bodies = run(self.engine, event)
        outputs = list(map(json.loads, bodies))
        kinds = [output.get("kind", output["type"]) for output in outputs]
        # A correction that moves nothing is a plain entry.
        is_entry = event["type"] == "case" and "change_applied" in kinds
        if event["type"] == "case":
            assert breach_dates(self.manager) == dates, f"one person moved a breach with {event}"
        if is_excepted(event) or is_entry:
            assert run(self.spared, event) == bodies
            self.reached[f"excepted {event['type']}"] += "reject" not in kinds
            return
        run(self.spared, NO_EVENT)
        is_old_decision = kinds == ["decision"] and outputs[0]["seq"] < self.manager.seq
        assert is_old_decision or kinds in (["change_proposed"], ["change_refused"], ["reject"]), (
            event,
            kinds,
        )
        self.reached[f"{kinds[0]} {event['type']}"] += 1
        if kinds == ["change_proposed"]:
            self.send_signed(
                {"type": "review", "change": outputs[0]["change"], "approve": True, "reason": "mine"}
            )


def answers_to_a_held_order(number):
    """Chance seldom answers one that is held."""
    order = {"type": "order", "id": f"held{number}", "fund": "F", "side": "sell", "instrument": "A"}
    yield {**order, "quantity": 1, "price": 10}
    answer = {"type": "approval", "order": order["id"], "approve": True, "reason": "agreed"}
    yield {**answer, "id": f"override{number}", "override": ["issuer"]}
    yield {**answer, "id": f"plain{number}"}


def act_alone(seed):
    rng = Random(seed)
    events = Churn(rng).events(EVENTS_BEFORE + EVENTS_ALONE, more_often=(*PROPOSED, "approval", "case"))
    alone = Alone(rng)
    for event in events[:-EVENTS_ALONE]:
        alone.send_to_both(event)
    alone.turn_four_eyes_on()
    for place, event in enumerate(events[-EVENTS_ALONE:]):
        for each in [event, *(answers_to_a_held_order(place) if place % 25 == 0 else ())]:
            is_compliance = each["type"] in (*PROPOSED, "halt", "review")
            (alone.send_signed if is_compliance else alone.send_to_both)(each)
    assert has_four_eyes(alone.manager)
    assert all_but_proposals(alone.manager) == all_but_proposals(alone.spared.managers["default"])
    return alone.reached


@pytest.mark.timeout(30 * RUNS)
def test_with_four_eyes_on_nothing_that_is_a_proposal_takes_effect_on_one_name():
    reached = sum(map(act_alone, range(RUNS)), Counter())

    wanted = [f"change_proposed {kind}" for kind in PROPOSED] + ["reject review", "change_refused review"]
    wanted += [f"excepted {kind}" for kind in ("halt", "list", "approval", "case")]
    assert [name for name in wanted if not reached[name]] == []
