"""One fund's short contracts, late facts and statements, on calendar days so close that they collide."""

from tests.oracle.events import CONTRACT_SIDES
from tests.proof.makers import desk, feeds
from tests.proof.makers.cash import MILLION, probe_balances, redeem, trade
from tests.proof.makers.desk import book_fill, place
from tests.proof.makers.parties import fund_with
from tests.proof.makers.repos import MARKETS, pledge, probe_pledges, roll

EVENTS = 12


def short_terms(rig, rng):
    when = {"settle_date": rng.choice([None, None, rig.on(rng.randint(0, 3))])}
    if rng.random() < 0.4:
        terms = trade(rig, rng.choice(["buy", "sell"]), rng.choice(["GOV", "GOVSZ", "BILL", "NOTE"]))
        return {**terms, **when, "quantity": 150_000, "primary": rng.random() < 0.2}
    terms = {"side": rng.choice(["repo", "repo", *CONTRACT_SIDES]), "market": rng.choice(MARKETS), **when}
    terms |= {"quantity": 25 * MILLION, "maturity": rig.on(rng.randint(1, 3)), "counterparty": "中国银行"}
    return {**terms, "collateral": rng.choice([None, None, [{"instrument": "GOV", "quantity": 250_000}]])}


def move_a_day(rig, rng):
    """A holiday or a workday comes or goes, today or soon."""
    day = rig.on(rng.randint(0, 3))
    holidays, workdays = rig.world.calendar.closures.get(day.year, set()), None
    if rng.random() < 0.5:
        workdays = sorted(rig.world.calendar.workdays.get(day.year, set()) ^ {day})
    else:
        holidays = holidays ^ {day}
    rig.send({"type": "calendar", "year": day.year, "holidays": sorted(holidays), "workdays": workdays})


def busy_week(rig, rng):
    fund = fund_with(rig, rng, "leverage")
    moves = {
        lambda: rig.send({"type": "day", "date": rig.on(1)}): 4,
        lambda: place(rig, fund, **short_terms(rig, rng), valid_until=rig.on(3)): 3,
        lambda: desk.fill(rig, rng): 2,
        lambda: book_fill(rig, fund, **short_terms(rig, rng), date=rig.on(rng.choice([0, 0, -1]))): 4,
        lambda: desk.bust(rig, rng): 2,
        lambda: feeds.valuation(rig, rng, fund): 3,
        lambda: redeem(rig, fund, rng.choice([30, -30]) * MILLION, settle_date=rig.on(rng.randint(0, 2))): 1,
        lambda: pledge(rig, fund, "GOV", rng.choice([400_000, -400_000])): 1,
        lambda: roll(rig, rng, fund, rng.choice(MARKETS)): 1,
        lambda: move_a_day(rig, rng): 1,
    }
    for move in rng.choices(list(moves), list(moves.values()), k=EVENTS):
        move()
        if rng.random() < 0.3:
            probe_balances(rig, fund)
        elif rng.random() < 0.3:
            probe_pledges(rig, fund, "GOV", "sse")
