"""Breaches as cases: notes, corrections, notices and replies, and rules that leave and come back."""

from tests.oracle.book import sheet_of
from tests.proof.makers import desk, feeds, parties
from tests.proof.makers.cash import MILLION, redeem, trade
from tests.proof.makers.controls import change_terms
from tests.proof.makers.feeds import any_fund, spelled
from tests.proof.makers.parties import fund_with, receive
from tests.proof.makers.waivers import TOO_MANY, merge_and_part, waive

# For each rule, a holding that breaks it.
BREAKERS = {
    "issuer": "X1",
    "scope": "STK",
    "abs-rating": "JUNK",
    "manager-issue": "Y1",
    "custodian-issue": "Y1",
}
BREAKERS |= {"illiquid": "Q1", "sme-single": "SME1"}


def any_breach(rig, rng, rule=None):
    """The fields that name one, mostly an open one."""
    world = rig.world
    known = [*world.breaches.values()] * 4 + [last.breach for last in world.last_closed.values()]
    known = [breach for breach in known if breach.names["rule"] == rule] or known
    names = rng.choice(known).names if known else {"fund": "F1", "rule": "issuer", "group": "X"}
    fund = names["fund"] or rng.choice([None, any_fund(rig, rng).id])
    return {"rule": names["rule"], "fund": fund, "group": names["group"] and spelled(rng, names["group"])}


def correction(rig, rng):
    opened, cause = rig.on(rng.choice([-100, -21, -14, -3, -1, 0])), rng.choice(["active", "passive"])
    return rng.choice([{"opened": opened}, {"cause": cause}, {"opened": opened, "cause": cause}])


def letters(rig, rng):
    notice, replied = ({key: rig.on(rng.choice([-3, -1, 0, 0, 0, 1]))} for key in ("notice", "replied"))
    return rng.choice([notice, notice, notice, replied, replied, notice | replied])


def entry(rig, rng, named=None, **fields):
    words = rng.choice([{"note": "=1+1 <b>"}, {"owner": rng.choice(["Chen Jing", "王芳"])}])
    wrong = rng.choice(
        [{}, {"opened": rig.on(1)}, {"note": "n", "group": "NOBODY"}, {"note": "n", "fund": "WHO"}]
    )
    fields = fields or rng.choice([correction(rig, rng), letters(rig, rng)] * 4 + [words, words, wrong])
    rig.send({"type": "case", "by": "c1", **(named or any_breach(rig, rng)), **fields})


def case_history(rig, rng):
    """One breach, with entries between whatever else can happen to it."""
    rule = rng.choice([*BREAKERS, "issuer", "issuer"])
    fund, name = fund_with(rig, rng, rule), BREAKERS[rule]
    receive(rig, fund, name, TOO_MANY)
    named = any_breach(rig, rng, rule)

    def cure_and_relapse():
        receive(rig, fund, name, -TOO_MANY)
        entry(rig, rng, named)
        if rng.random() < 0.6:
            feeds.next_day(rig, rng.choice([1, 2]))
        receive(rig, fund, name, TOO_MANY)

    moves = {
        lambda: feeds.next_day(rig, rng.choice([1, 2, 2])): 4,
        cure_and_relapse: 3,
        lambda: desk.bust(rig, rng, desk.book_fill(rig, fund, **trade(rig, "buy", name), quantity=10)): 1,
        lambda: merge_and_part(rig, *rng.sample(["X", "Y"], 2)): 1,
        lambda: feeds.valuation(rig, rng, fund): 1,
        lambda: feeds.calendar(rig, rng): 0.5,
    }
    for move in rng.choices(list(moves), list(moves.values()), k=3):
        entry(rig, rng, named)
        entry(rig, rng, named)
        move()
    receive(rig, fund, name, -TOO_MANY)


def manager_wide_case(rig, rng):
    rule = rng.choice(["manager-issue", "custodian-issue"])
    fund = fund_with(rig, rng, rule)
    receive(rig, fund, "Y1", TOO_MANY)
    for named in (fund.id, any_fund(rig, rng).id, None):
        entry(rig, rng, {"rule": rule, "fund": named, "group": rng.choice(["YY", "Y2"])})
    receive(rig, fund, "Y1", -TOO_MANY)


def merged_cases(rig, rng):
    """Two issuers in breach, with letters and corrections, become one."""
    fund, (heir, gone) = fund_with(rig, rng, "issuer"), rng.sample(["X", "Y"], 2)
    names = [{"rule": "issuer", "fund": fund.id, "group": name} for name in (gone, heir)][
        : rng.choice([1, 2])
    ]
    for named in names:
        receive(rig, fund, f"{named['group']}1", TOO_MANY)
        entry(rig, rng, named, **rng.choice([{}, correction(rig, rng)]), notice=rig.on(0))
    parties.change(rig, heir, merges=[gone])
    entry(rig, rng, rng.choice(names))
    feeds.next_day(rig, 2)
    parties.patch(rig, heir, merges=None)
    for named in names:
        receive(rig, fund, f"{named['group']}1", -TOO_MANY)


def rule_leaves_and_returns(rig, rng):
    """By the fund's terms or by its rulebook's text, at once or on a day, just in time or too late."""
    rule = rng.choice([*BREAKERS, *["cash-floor"] * 3])
    fund = fund_with(rig, rng, rule)
    usual, shortfall = rig.world.terms(fund).rulebooks, sheet_of(rig.world, fund).bank_cash - MILLION

    def break_it(sign):
        if rule in BREAKERS:
            receive(rig, fund, BREAKERS[rule], sign * TOO_MANY)
        else:
            redeem(rig, fund, sign * shortfall)

    break_it(1)
    rig.send({"type": "close"})
    if rng.random() < 0.4:
        entry(rig, rng, any_breach(rig, rng, rule))
    if rng.random() < 0.3:
        waive(rig, fund, rule, days=(0, 3))
    change_terms(rig, fund, rulebooks=[])
    back = rig.world.calendar.after(rig.world.today, rng.choice([0, 1, 2, 10, 11, 11]))
    is_scheduled, is_cured = rng.random() < 0.4, rng.random() < 0.3
    if is_cured:
        break_it(-1)
    if is_scheduled:
        change_terms(rig, fund, rulebooks=usual, effective=back)
    rig.send({"type": "day", "date": back, "confirm": True})
    if not is_scheduled:
        change_terms(rig, fund, rulebooks=usual)
    if is_cured:
        break_it(1)
    if rng.random() < 0.3:
        rng.choice([feeds.valuation, desk.fill_without_order])(rig, rng, fund)
    feeds.next_day(rig)
    break_it(-1)
