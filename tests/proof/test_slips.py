"""After one slip in the data, no order passes a limit of the true book unless something names the doubt."""

import json
import os
from fractions import Fraction
from random import Random

import pytest

from monitor.engine.replay import Replay
from tests.proof.engines import encode, run
from tests.proof.rig import Rig
from tests.proof.slips import clean_day, probes, slips_of

SEED = int(os.environ.get("PROOF_SEED", "0"))
TELLING = {
    *("reject", "price_doubted", "data_suspect", "data_gap", "missing_data", "reconciliation"),
    *("trade_violation", "list_unknown", "list_ignored", "order_held", "order_blocked"),
}
# NAV may be wrong by just under 5% with no alert, and so may a limit that is a share of it.
UNSEEN_SHARE = Fraction(1, 19)

# What nothing can tell from the truth until a fill or a statement comes. docs/bad-data.md lists the same.
OUTSIDE_THE_PROMISE = {
    # An order that is not the one sent to the market. Its fill tells.
    *("order lost", "order side wrong", "order instrument wrong", "order quantity too small"),
    *("order price too small", "amend quantity too small"),
    # What never comes, and a small flow of the wrong size.
    *("fill lost", "bust lost", "adjustment lost", "adjustment cash too small"),
}


def send(engine, event):
    return [json.loads(body) for body in run(engine, event)]


def told_by(outputs):
    """Without the ids and numbers that a lost or an extra event shifts."""
    telling = (output for output in outputs if output.get("kind", output["type"]) in TELLING)
    return {json.dumps({**output, "id": None, "seq": None}, ensure_ascii=False) for output in telling}


def largest_approved(engine):
    for probe in probes():
        most = int(send(engine, {**probe, "quantity": 10**12})[0].get("max_quantity", 10**12))
        if most and send(engine, order := {**probe, "quantity": most})[0]["verdict"] in ("pass", "warn"):
            yield order


def is_past_a_limit(decision):
    def is_material(hit):
        return "excess" not in hit or Fraction(hit["excess"]) > UNSEEN_SHARE * Fraction(
            hit["limit"]
        ) * Fraction(hit["base"])

    return any(hit["action"] != "warn" and is_material(hit) for hit in decision["hits"])


def names_in(event):
    names = [event.get(field) for field in ("id", "fund", "name", "order", "fill", "instrument", "date")]
    return [*filter(None, names), *event.get("prices", ())]


class TrueDay:
    """The true book after each event of the day, which the model has checked."""

    def __init__(self, known, the_day):
        rig, self.books, self.told = Rig(), [], set()
        for event in known:
            rig.send(event)
        for place, event in enumerate(the_day):
            self.told |= told_by(rig.send(event))
            self.books.append(replayed([*known, *the_day[: place + 1]]))


def replayed(events):
    engine = Replay()
    for event in events:
        run(engine, event)
    return engine


def outcome_of(slip, known, the_day, truth):
    """It is silent if an order passed a true limit before anything was said."""
    engine, told = replayed([*known, *the_day[: slip.place]]), set()
    for place in range(slip.place, len(the_day)):
        for event in slip.sent if place == slip.place else [the_day[place]]:
            told |= told_by(send(engine, event)) - truth.told
        if place not in (slip.place, len(the_day) - 3, len(the_day) - 1):
            continue
        if any(is_past_a_limit(send(truth.books[place], order)[0]) for order in largest_approved(engine)):
            names = [name for event in (slip.about, *slip.sent) for name in names_in(event)]
            return "told" if any(name in said for said in told for name in names) else "silent"
    return "harmless"


@pytest.mark.slow
def test_no_slip_lets_an_order_past_a_true_limit_in_silence():
    known, the_day = clean_day(Random(SEED))
    truth = TrueDay(known, the_day)
    assert truth.told == set(), "the clean day must raise no doubt"

    outcomes = {"harmless": [], "told": [], "silent": []}
    for slip in slips_of(known, the_day):
        outcomes[outcome_of(slip, known, the_day, truth)].append(slip)

    print({outcome: len(slips) for outcome, slips in outcomes.items()})
    silent = {slip.name: encode(slip.sent).decode() for slip in outcomes["silent"]}
    assert {name: sent for name, sent in silent.items() if name not in OUTSIDE_THE_PROMISE} == {}
    assert "bust lost" in silent, "a slip that nothing can see must be found silent"
    assert len(outcomes["told"]) > 100
