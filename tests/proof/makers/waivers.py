"""Waivers for one group, and rules that can be neither waived nor overridden."""

from tests.oracle.rulebooks import FIRM_IDS, FIRM_RULES_TEXTS
from tests.proof.makers import baskets, desk, feeds, parties
from tests.proof.makers.cash import MILLION, trade, with_a_purchase
from tests.proof.makers.controls import SIGNED, cancel_all_since, change_terms, forbid
from tests.proof.makers.desk import place
from tests.proof.makers.feeds import any_fund
from tests.proof.makers.parties import buy, fund_with, receive
from tests.proof.makers.repos import repo

# For each rule, instruments in different groups, each with the names that a waiver may give for it.
GROUPS = {
    "issuer": {"X1": ["X", " x holdings"], "Y1": ["Y"], "LTD": ["瑞海股份有限公司", "瑞海"]},
    "parent-group": {"X1": ["HOLDING", "X"], "Y1": ["y"]},
    "abs-originator": {"P1": ["P"], "Q1": ["q"]},
    "sme-single": {"SME1": ["sme1"], "SME2": ["SME2"]},
    "scope": {"ETF": ["etf"], "EB": ["EB"], "W": ["W"]},
    "abs-rating": {"JUNK": ["junk"], "BAREABS": ["BAREABS"]},
}
TOO_MANY = 1_300_000


def waive(rig, fund, rule, group=None, days=(0, 0), name="g"):
    dates = {"from": rig.on(days[0]), "until": rig.on(days[1])}
    rig.send({"type": "waiver", "id": name, "fund": fund.id, "rule": rule, "group": group, **dates, **SIGNED})


def group_waiver(rig, rng):
    """Two groups pass a limit, and one is waived until the next day or until the waiver is withdrawn."""
    rule, known = rng.choice([*GROUPS, "issuer"]), set(rig.world.orders)
    fund, pair = fund_with(rig, rng, rule), rng.sample(list(GROUPS[rule]), 2)
    waive(rig, fund, rule, rng.choice(GROUPS[rule][pair[0]]), (rng.choice([-1, 0]), rng.choice([0, 0, 3])))
    for name in pair:
        buy(rig, fund, name, rng.choice([1000, TOO_MANY]), valid_until=rig.on(9))
        receive(rig, fund, name, TOO_MANY)
        buy(rig, fund, name, dry_run=True)
    moves = [
        lambda: feeds.next_day(rig),
        lambda: waive(
            rig, fund, rule, rng.choice([None, *GROUPS[rule][pair[1]]]), rng.choice([(0, 0), (-2, -1)])
        ),
        lambda: rig.send(with_a_purchase(feeds.statement(rig, rng, fund, rig.world.today), rng)),
        lambda: baskets.send(
            rig, [baskets.member(rig, fund, trade(rig, "buy", n, quantity=9)) for n in pair]
        ),
        lambda: merge_and_part(rig, *rng.sample(["X", "Y"], 2)),
    ]
    for move in rng.choices(moves, [4, 2, 1, 1, 1], k=2):
        move()
    cancel_all_since(rig, known)
    for name in pair:
        receive(rig, fund, name, -TOO_MANY)


def waived_in_a_statement(rig, rng):
    """Last night's statement breaks the limit for a group that was waived then, or only from today."""
    fund = fund_with(rig, rng, "abs-originator")
    stated = feeds.statement(rig, rng, fund, rig.world.today)
    days = rng.choice([(0, 0), (0, 0), (1, 5)])
    waive(rig, fund, "issuer", rig.world.instrument("LTD").issuer, days)
    waive(rig, fund, "abs-originator", rig.world.instrument("Q1").originator, days, name="h")
    feeds.next_day(rig)
    for each in (with_a_purchase(stated, rng), stated):
        rig.send(each)


def merge_and_part(rig, heir, gone):
    parties.change(rig, heir, merges=[gone])
    parties.patch(rig, heir, merges=None)


def odd_group(rig, rng):
    rule = rng.choice(["repo-balance", "repo-balance", "leverage", "restricted"])
    fund = fund_with(rig, rng, rule)
    waive(rig, fund, rule, rng.choice(["repo", "reverse_repo"]))
    place(rig, fund, **repo(rig, "interbank"), quantity=450 * MILLION, dry_run=True)


def firm_rules(rig, rng):
    """A rule is waived or overridden, and then allows neither."""
    fund, known = any_fund(rig, rng), set(rig.world.orders)
    usual = [name for name in rig.world.terms(fund).rulebooks if name != "firm"]

    def override(name, quantity, rule):
        if order := buy(rig, fund, name, quantity, valid_until=rig.on(4)):
            answer = {"id": rig.new_id("p"), "order": order.terms.id, "approve": True, "override": [rule]}
            rig.send({"type": "approval", **answer, **SIGNED})
            if order.is_held:
                desk.approval(rig, rng, order)

    attempts = [
        lambda: waive(rig, fund, rng.choice(FIRM_IDS), days=(0, 3), name="f"),
        lambda: waive(rig, fund, "issuer", "X", days=(0, 3), name="f"),
        lambda: override("X1", TOO_MANY, "issuer"),
        lambda: override("Y1", 10, "restricted"),
        lambda: override("S1", 450_000, "manager-originator"),
        lambda: desk.approval(rig, rng, buy(rig, fund, "REL")),
    ]
    rig.send({"type": "rulebook", "name": "firm", "text": FIRM_RULES_TEXTS[True]})
    change_terms(rig, fund, rulebooks=["firm"])
    forbid(rig, fund, "Y1")
    for attempt in rng.sample(attempts, 3):
        attempt()
    rig.send({"type": "rulebook", "name": "firm", "text": FIRM_RULES_TEXTS[False]})
    buy(rig, fund, "X1", TOO_MANY, dry_run=True)
    for attempt in rng.sample(attempts, 3):
        attempt()
    cancel_all_since(rig, known)
    forbid(rig, fund)
    change_terms(rig, fund, rulebooks=usual)
