"""The policy of four eyes: proposals, their reviews, and what may happen between the two."""

from tests.oracle.controls.changes import CONFIRMABLE
from tests.oracle.events import COMPLIANCE
from tests.oracle.rulebooks import FIRM_RULES_TEXTS
from tests.proof.makers import aims, baskets, cases, controls, desk, feeds, lists, parties, waivers
from tests.proof.makers.cash import trade
from tests.proof.makers.controls import SIGNED, cancel_all_since
from tests.proof.makers.feeds import any_fund
from tests.proof.makers.waivers import TOO_MANY

OTHER_STEPS = (controls.observing, controls.halts, aims.approvals_in_turn, waivers.firm_rules)
OTHER_STEPS += (waivers.group_waiver, lists.edits_under_open_orders, lists.edits_on_several_dates)
OTHER_STEPS += (cases.case_history, cases.rule_leaves_and_returns)


def review(rig, change, by="c2", approve=True, **more):
    rig.send({"type": "review", "change": change, "approve": approve, "by": by, "reason": "seen", **more})


class Signing:
    """Stands in for the rig, so that any maker's changes have an author, and perhaps a second person."""

    def __init__(self, rig, is_countersigned):
        self.rig, self.is_countersigned = rig, is_countersigned

    def __getattr__(self, name):
        return getattr(self.rig, name)

    def send(self, event):
        outputs = self.rig.send(
            {**event, "by": event.get("by") or "c1"} if event["type"] in COMPLIANCE else event
        )
        if self.is_countersigned and str(self.world.seq) in self.world.proposals:
            review(self.rig, str(self.world.seq))
        return outputs


def set_policy(rig, is_on):
    Signing(rig, is_countersigned=True).send({"type": "policy", "four_eyes": is_on, **SIGNED})


def countersigned_step(rig, rng):
    set_policy(rig, True)
    rng.choice(OTHER_STEPS)(Signing(rig, is_countersigned=True), rng)
    set_policy(rig, False)


def letter(rig, rng):
    return rng.choice(
        [{}, {}, {"confirmation": {"reference": f"托管函 {rng.randrange(9)}", "date": rig.on(-1)}}]
    )


def terms_changes(rig, rng, fund):
    changes = rng.choice([{}, {"name": rng.choice("ab")}, {"mode": "enforce"}, {"custodian": "建行"}])
    effective = rng.choice([None, None, rig.on(0), rig.on(1), rig.on(2)])
    controls.change_terms(rig, fund, **changes, effective=effective, **letter(rig, rng))


def list_changes(rig, rng, fund, name):
    event = lists.change_of(rig, rng, name, fund, days=(1, 1))
    whole = {"type": "list", "name": name, "entries": rng.sample(lists.NAMES[name][:4], 1)}
    whole["effective"] = rng.choice([None, None, rig.on(1)])
    rig.send({**rng.choice([event, whole]), **letter(rig, rng)})


def contested_maker(rig, rng, fund):
    """Makes changes that are all to one thing."""
    name, scope = rng.choice(["no_buy", "core_counterparties"]), rng.choice([{}, {"fund": fund.id}])
    text = {"type": "rulebook", "name": "firm"}

    def halt_or_resume(sender):
        kind = rng.choice(["halt", "resume"])
        sender.send(
            {"type": kind, **SIGNED, "reason": rng.choice(["test", "inquiry"]), **scope, "trader": "t9"}
        )

    makers = [
        lambda sender: terms_changes(sender, rng, fund),
        lambda sender: list_changes(sender, rng, fund, name),
        lambda sender: sender.send({**text, "text": rng.choice([*FIRM_RULES_TEXTS.values(), "[[rule"])}),
        lambda sender: waivers.waive(sender, fund, "restricted", days=(0, rng.choice([0, 1]))),
        lambda sender: sender.send({"type": "policy", "four_eyes": rng.random() < 0.5, **SIGNED}),
        halt_or_resume,
    ]
    return rng.choices(makers, [1, 2, 1, 1, 1, 2])[0]


def review_all(rig, rng, between):
    """In any order. Some reviews are the proposer's, and an obstacle may leave only refusal."""
    for change in rng.sample(list(rig.world.proposals), len(rig.world.proposals)):
        if rng.random() < 0.4:
            between()
        if rng.random() < 0.25:
            review(rig, change, by=rng.choice(["c1", " C1", "ｃ１", "T1"]), approve=rng.random() < 0.8)
        takes_one = rig.world.proposals.get(change, {"event": {}})["event"].get("type") in CONFIRMABLE
        confirmed = letter(rig, rng) if takes_one or rng.random() < 0.2 else {}
        review(rig, change, approve=rng.random() < 0.9, **confirmed)
        if change in rig.world.proposals:
            review(rig, change, by=rng.choice(["c1", "c2"]), approve=False)


def rival_proposals(rig, rng):
    fund = any_fund(rig, rng)
    make = contested_maker(rig, rng, fund)
    make(rig)
    set_policy(rig, True)
    for sender in (rig, *[Signing(rig, is_countersigned=False)] * 3):
        make(sender)
    happenings = [
        lambda: make(Signing(rig, is_countersigned=True)),
        lambda: rig.send({"type": "day", "date": rig.on(1)}),
        lambda: set_policy(rig, False),
    ]
    review_all(rig, rng, lambda: rng.choices(happenings, [2, 3, 1])[0]())
    set_policy(rig, False)


def overtaken_by_a_day(rig, rng):
    """A version waits for tomorrow, and the review of another comes after that."""
    fund = any_fund(rig, rng)
    whole = {"type": "list", "name": "core_counterparties", **SIGNED}
    send = rng.choice(
        [
            lambda name, day: controls.change_terms(rig, fund, name=name, effective=day, **SIGNED),
            lambda name, day: rig.send({**whole, "entries": ["中国银行", name], "effective": day}),
        ]
    )
    send(rig.new_id("n"), rig.on(1))
    set_policy(rig, True)
    send(rig.new_id("n"), rng.choice([None, None, None, rig.on(0), rig.on(1), rig.on(2)]))
    rig.send({"type": "day", "date": rig.on(1)})
    review_all(rig, rng, lambda: None)
    set_policy(rig, False)


def proposed_override(rig, rng):
    """Before its review the order may be cancelled, answered by another, or yesterday's."""
    fund, known = parties.fund_with(rig, rng, "restricted"), set(rig.world.orders)
    controls.forbid(rig, fund, *rng.choice([["GOV"], ["GOV"], []]))
    set_policy(rig, True)
    terms = rng.choice([trade(rig, "sell", "GOV", quantity=10), controls.held_sale(rig)])
    if order := desk.place(rig, fund, **terms, trader="t1", valid_until=rig.on(5)):
        answer = {"type": "approval", "order": order.terms.id, "override": ["restricted"], **SIGNED}
        first = {**answer, "id": rig.new_id("p"), "approve": rng.random() < 0.9, "date": rig.on(0)}
        rig.send({**first, "date": rng.choice([None, rig.on(0)])})
        moves = [
            lambda: rig.send(first),
            lambda: rig.send({**first, "reason": "another"}),
            lambda: rig.send({**answer, "id": rig.new_id("p"), "approve": True}),
            lambda: rig.send({**first, "id": rig.new_id("p"), "override": []}),
            lambda: rig.send({"type": "order", "id": first["id"], "fund": fund.id, **terms}),
            lambda: rig.send({"type": "cancel", "order": order.terms.id}),
            lambda: review(rig, next(iter(rig.world.proposals), "0"), by=" T1"),
            lambda: Signing(rig, True).send({**rig.world.terms(fund), "mode": "observe", "effective": None}),
            lambda: baskets.send(rig, [baskets.small_order(rig, rng, fund)]),
            lambda: feeds.next_day(rig),
        ]
        for move in rng.sample(moves, 2):
            move()
        review_all(rig, rng, lambda: None)
        rig.send(first)
        review_all(rig, rng, lambda: None)
    set_policy(rig, False)
    cancel_all_since(rig, known)
    controls.forbid(rig, fund)
    if rig.world.observes(fund):
        controls.change_terms(rig, fund, mode=None)


def proposed_corrections(rig, rng):
    """Before their review the breach may be cured, come back, or be made active."""
    fund = parties.fund_with(rig, rng, "issuer")
    named = {"rule": "issuer", "fund": fund.id, "group": "X"}
    parties.receive(rig, fund, "X1", TOO_MANY)
    set_policy(rig, True)
    for _ in range(3):
        cases.entry(
            rig, rng, named, **cases.correction(rig, rng), **rng.choice([{}, cases.letters(rig, rng)])
        )

    def relapse():
        parties.receive(rig, fund, "X1", -TOO_MANY)
        feeds.next_day(rig, rng.choice([0, 1, 1]))
        parties.receive(rig, fund, "X1", TOO_MANY)

    happenings = [
        relapse,
        lambda: cases.entry(rig, rng, named, **cases.letters(rig, rng)),
        lambda: desk.bust(rig, rng, desk.book_fill(rig, fund, **trade(rig, "buy", "X1"), quantity=10)),
    ]
    rng.choice(happenings)()
    review_all(rig, rng, lambda: rng.choice(happenings)())
    set_policy(rig, False)
    parties.receive(rig, fund, "X1", -TOO_MANY)
