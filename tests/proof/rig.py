"""Sends each event to the model and to the engine, and fails at the first difference."""

import json
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

from monitor.engine import snapshot
from monitor.engine.replay import Replay
from monitor.rules.shipped import rulebook_file, shipped_text
from tests.oracle import Model
from tests.oracle.basics import decimal_text, fold
from tests.oracle.events import YUAN
from tests.oracle.gate import would_be_blocked
from tests.oracle.rulebooks import NAMES

RULEBOOK_TEXTS = {shipped_text(rulebook_file(name)): name for name in NAMES.values()}
REQUESTS = ("order", "amend", "approval")
SETTLEMENT_FIELDS = ("settle_date", "workdays", "pending", "pledge_rate", "total_assets")
NO_EVENT = {"type": "nothing"}

FIGURES = ("value", "base", "ratio", "limit")
BREACH = ("fund", "rule", "group", "cause", "opened", "deadline", "provisional")
# What the contract fixes about each output. The engine's other alerts are its own.
COMPARED = {
    "decision": ("request", "verdict", "max_quantity"),
    "reject": (),
    "order_blocked": (),
    "order_held": (),
    "order_warned": (),
    "reconciliation": ("fund",),
    "price_doubted": ("instrument",),
    "overdraft": ("fund", "amount"),
    "cash_ahead": ("fund", "amount"),
    "collateral_short": ("fund", "market", "amount"),
    "trade_violation": ("fund", "rule", "fill"),
    "breach_opened": (*BREACH, *FIGURES, "excess"),
    "breach_escalated": BREACH,
    "breach_overdue": BREACH,
    "breach_closed": ("fund", "rule", "group"),
}


def encode(event):
    def as_text(value):
        return decimal_text(value) if isinstance(value, Fraction) else value.isoformat()

    return json.dumps(event, ensure_ascii=False, default=as_text).encode()


def run(engine, event):
    return [output.body for output in engine.apply(encode(event))]


def copy_of(engine):
    copy = Replay()
    for name, manager in engine.managers.items():
        copy.managers[name] = snapshot.restore(snapshot.capture(manager))
    return copy


def pick(output, keys):
    def plain(key, value):
        is_number = value is not None and key in (*FIGURES, "excess", "max_quantity", "amount")
        return f"{Decimal(value).normalize():f}" if is_number else value

    return " ".join(f"{key}={plain(key, output.get(key))}" for key in keys)


def describe_hit(hit):
    if hit["rule"] in ("reference", "book", "oversell", "standard-bonds"):
        return pick(hit, ("rule", "group", "action"))
    return pick(hit, ("rule", "group", "action", "reason", "on", *FIGURES))


def describe(outputs):
    """One line for each output and each hit, in no order."""
    lines = Counter()
    for output in outputs:
        label = output.get("kind", output["type"])
        if label in COMPARED:
            line = f"{label} {pick(output, ('manager', 'seq', 'date', *COMPARED[label]))}"
            lines[line] = 1 if label == "reconciliation" else lines[line] + 1
        if label == "decision":
            lines.update(f"hit {describe_hit(hit)}" for hit in output["hits"])
    return lines


class Rig:
    """Beside the engine under test run two more, which must give the same bytes.

    `restored` is replaced by its own snapshot again and again. `spared` never sees a repeat, a reject or a
    dry run, so it goes its own way if one of those changes anything. A third, `oracle`, answers questions.
    """

    def __init__(self, restore_every=1):
        self.model = Model(RULEBOOK_TEXTS)
        self.world = self.model.world()
        self.engine, self.restored, self.spared, self.oracle = Replay(), Replay(), Replay(), Replay()
        self.restore_every = restore_every
        self.events = []
        self.ids = Counter()
        self.told_invalid = set()
        self.reached = Counter()

    def on(self, days_from_today):
        return self.world.today + timedelta(days_from_today)

    def new_id(self, prefix, peek=False):
        number = self.ids[prefix] + 1
        if not peek:
            self.ids[prefix] = number
        return f"{prefix}{number}"

    def ask(self, order):
        return json.loads(run(self.oracle, {**order, "id": "question", "dry_run": True})[0])

    def ask_a_copy(self, request):
        return json.loads(run(copy_of(self.oracle), request)[0])

    def send(self, event):
        event = json.loads(encode(event))
        self.events.append(event)
        closed_earlier = set(map(id, self.world.closed_today.values()))
        was_open = set(map(id, self.world.breaches.values()))

        bodies = run(self.engine, event)
        outputs = [json.loads(body) for body in bodies]
        expected = self.model.apply(event)
        ours, theirs = describe(expected), describe(outputs)
        assert ours == theirs, (
            f"only the model: {list(ours - theirs)}\nonly the engine: {list(theirs - ours)}"
        )

        self.check_invalidated(expected, outputs)
        self.check_max_quantity(event, outputs)
        run(self.oracle, event)
        self.check_restored(event, bodies)
        notes = self.model.world(event.get("manager") or "default").notes
        self.check_spared(event, bodies, outputs, notes)
        self.count(event, expected, notes)
        self.reached["events"] += 1
        if (set(map(id, self.world.breaches.values())) - was_open) & closed_earlier:
            self.reached["flicker"] += 1
        return outputs

    def is_old_decision(self, output):
        return output["type"] == "decision" and output["seq"] < self.engine.managers[output["manager"]].seq

    def check_invalidated(self, expected, outputs):
        """The contract does not say how often to tell. Each alert must be true, and none may be missing."""

        def invalidated(alerts):
            named = {(a["order_date"], a["order"]) for a in alerts if a.get("kind") == "order_invalidated"}
            return [order for order in self.world.orders if (str(order.terms.date), order.terms.id) in named]

        for order in invalidated(outputs):
            is_blocked = order.is_open and would_be_blocked(self.world, order)
            was_blocked = order in self.world.blocked_before_early_facts
            assert is_blocked or was_blocked, f"{order.terms.id} is still good"
            self.told_invalid.add(order)
            self.reached["order_invalidated"] += 1
        for order in invalidated(expected):
            assert order in self.told_invalid, f"nobody was told that {order.terms.id} would now be blocked"

    def check_max_quantity(self, event, outputs):
        if event["type"] not in ("order", "amend") or not outputs or self.is_old_decision(outputs[0]):
            return
        if most := int(outputs[0].get("max_quantity") or 0):
            ask = self.ask if event["type"] == "order" else self.ask_a_copy
            assert ask({**event, "quantity": most})["verdict"] != "block", "max_quantity is blocked"
            assert ask({**event, "quantity": most + 1})["verdict"] == "block", "a unit more is not blocked"
            self.reached[f"max_quantity of an {event['type']}"] += 1
            if any(hit["reason"] == "missing_data" for hit in outputs[0]["hits"]):
                self.reached[f"max_quantity of an {event['type']} beside unplaced holdings"] += 1

    def check_restored(self, event, bodies):
        assert run(self.restored, event) == bodies, "a restored engine answers differently"
        if self.world.funds and len(self.events) % self.restore_every == 0:
            self.restored = copy_of(self.restored)

    def check_spared(self, event, bodies, outputs, notes):
        # A `day` is applied whatever becomes of the early facts that it brings due.
        is_reject, is_repeat = "reject" in notes, "repeat" in notes and event["type"] != "day"
        if is_repeat:
            assert len(outputs) == (event["type"] in REQUESTS), "a repeat has outputs of its own"
            self.reached[f"repeated {event['type']}"] += 1
        if is_reject or is_repeat or (event["type"] == "order" and event.get("dry_run")):
            run(self.spared, {**NO_EVENT, "manager": event.get("manager")})
        else:
            assert run(self.spared, event) == bodies, "a repeat, a reject or a dry run changed something"

    def count(self, event, outputs, notes):
        outcome = f"{'rejected' if 'reject' in notes else 'applied'} {event['type']}"
        self.reached.update([outcome, *notes])
        if event.get("dry_run") is True:
            self.reached[f"{outcome} as a dry run"] += 1
        self.reached.update(f"{outcome} with {field}" for field in SETTLEMENT_FIELDS if event.get(field))
        if type(event.get("currency")) is str:
            self.reached[
                f"{outcome} in {'yuan' if fold(event['currency']) in YUAN else 'another currency'}"
            ] += 1
        for output in outputs:
            kind = output.get("kind")
            if output["type"] == "decision":
                self.reached[f"{event['type']} {output['verdict']}"] += 1
                self.reached.update(f"hit {hit['rule']}" for hit in output["hits"])
                self.reached.update(
                    f"{event['type']} {hit['action']} for {hit['why']}"
                    for hit in output["hits"]
                    if "why" in hit
                )
                self.reached.update(f"reason {hit['reason']}" for hit in output["hits"])
                self.reached["hit on a later day"] += any(
                    hit.get("on", "") > (output["date"] or "") for hit in output["hits"]
                )
            elif kind in COMPARED:
                self.reached[kind] += 1
            if kind == "breach_overdue":
                self.reached[f"{kind} by {event['type']}"] += 1
            if kind in ("breach_opened", "trade_violation"):
                self.reached[f"{kind} {output['rule']}"] += 1
            if kind in ("breach_opened", "breach_escalated"):
                self.reached[f"{kind} {output['cause']} by {event['type']}"] += 1
                self.reached["provisional deadline"] += output["provisional"]
