"""Repos that fall due and are rolled, and the bonds that are pledged for them."""

from datetime import timedelta
from fractions import Fraction

from tests.oracle.book import book_of, repos_before_maturities, sheet_of
from tests.proof.fill_mixes import fill_mixes
from tests.proof.makers import desk, feeds
from tests.proof.makers.cash import MILLION, redeem, trade
from tests.proof.makers.desk import book_fill, place
from tests.proof.makers.feeds import any_fund
from tests.proof.makers.parties import fund_with

MARKETS = ("interbank", "interbank", "sse", "szse")


def repo(rig, market, trading_days=1, **more):
    terms = {"side": "repo", "market": market, "counterparty": "中国银行", "settlement": "dvp"}
    return {**terms, "maturity": rig.world.calendar.after(rig.world.today, trading_days), **more}


def lever_up(rig, rng, fund, market):
    """To just inside the caps, until tomorrow. A redemption may then take it past them."""
    sheet = sheet_of(rig.world, fund)
    borrowed = max(int(sheet.nav * Fraction("0.39") - sheet.borrowed), 20 * MILLION)
    book_fill(rig, fund, **repo(rig, market), quantity=borrowed)
    bonds = trade(rig, "buy", "NOTE" if market == "interbank" else "GOV")
    bought = borrowed // bonds["price"]
    book_fill(rig, fund, **bonds, quantity=bought)
    if rng.random() < 0.8:
        redeem(rig, fund, 45 * MILLION, settle_date=rng.choice([None, rig.on(6)]))
    return {**bonds, "side": "sell", "quantity": bought}


def roll(rig, rng, fund, market):
    fell_due = repos_before_maturities(rig.world, fund) - sheet_of(rig.world, fund).borrowed
    place(rig, fund, **repo(rig, market), quantity=max(fell_due, 0) + 1, dry_run=True)
    part = rng.choice([fell_due, fell_due, fell_due // 2])
    if order := place(rig, fund, **repo(rig, market), quantity=max(part, 1)):
        if part < fell_due and order.is_open:
            desk.amend(rig, rng, order)
        quantity = order.terms.quantity + rng.choice([0, 0, 0, 1])
        rig.send({"type": "fill", "id": rig.new_id("f"), "order": order.terms.id, "quantity": quantity})


def rolls(rig, rng):
    world, market = rig.world, rng.choice(MARKETS)
    fund = fund_with(rig, rng, rng.choice(["leverage", "repo-balance"]))
    sale = lever_up(rig, rng, fund, market)
    for _ in range(rng.choice([1, 1, 2])):
        feeds.next_day(rig)
        chance = rng.random()
        if chance < 0.25:
            feeds.valuation(rig, rng, fund)
        elif chance < 0.5:
            redeem(rig, fund, rng.choice([5, -5, -20]) * MILLION)
        elif chance < 0.6:
            rig.send({"type": "price", "prices": {"GOV": world.mark("GOV") * Fraction("0.99")}})
        if rng.random() < 0.3:
            fill_mixes(rig, rng, fund, [repo(rig, market), repo(rig, rng.choice(MARKETS))])
        else:
            roll(rig, rng, fund, rng.choice([market, market, *MARKETS[1:3]]))
    # A fund left overdrawn would drown the rest of the run in blocked orders.
    book_fill(rig, fund, **sale)
    redeem(rig, fund, -45 * MILLION)


def pledge(rig, fund, name, change, **more):
    event = {"type": "adjustment", "id": rig.new_id("j"), "fund": fund.id, "reason": "pledge"}
    rig.send({**event, "positions": [{"instrument": name, "pledged": change, **more}]})


def probe_pledges(rig, fund, name, market):
    """Their `max_quantity` and hits tell what is free, and what is left of the pool."""
    place(rig, fund, **trade(rig, "sell", name), quantity=10**8, dry_run=True)
    place(rig, fund, **repo(rig, market), quantity=10**10, dry_run=True)


def pools(rig, rng):
    world, fund = rig.world, any_fund(rig, rng)
    name, market = rng.choice([("GOV", "sse"), ("GOVSZ", "szse")])

    def set_rate(*rates):
        rig.send({"type": "instrument", "id": name, "patch": True, "pledge_rate": rng.choice(rates)})

    set_rate("0.98", "0.98", "3", "3.01")
    pledge(rig, fund, name, rng.choice([100_000, 100_000, 100_001]), quantity=100_000)
    pledge(rig, fund, name, rng.choice([10**8, -(10**8), -1000]))
    terms = {"type": "order", "fund": fund.id, **repo(rig, market, 3)}
    if order := place(rig, fund, **repo(rig, market, 3), quantity=max(desk.headroom(rig, terms), 1)):
        rng.choice([desk.fill, desk.fill, desk.amend])(rig, rng, order)
    set_rate("0.3", "0.3", "0", None)
    if rng.random() < 0.5:
        feeds.valuation(rig, rng, fund)
    elif rng.random() < 0.4:
        held = book_of(world, fund).positions[name.casefold(), "held"]
        key = book_fill(rig, fund, **trade(rig, "sell", name), quantity=max(held - 1000, 1))
        probe_pledges(rig, fund, name, market)
        desk.bust(rig, rng, key)
    set_rate("0.98")
    probe_pledges(rig, fund, name, market)


def renamed_repo(rig, rng):
    """The accountant has another name or maturity for a repo, and may say nothing of its collateral."""
    world, fund, market = rig.world, any_fund(rig, rng), rng.choice(["interbank", "sse"])
    collateral = [{"instrument": "GOV", "quantity": 200_000}]
    keeps_ids = rng.random() < 0.3

    def disguise(contract):
        return {"maturity": contract["maturity"] + timedelta(1)} if keeps_ids else {"id": rig.new_id("R")}

    if rng.random() < 0.5:
        pledge(rig, fund, "GOV", 300_000)
    terms = repo(rig, market, rng.choice([2, 3, 4]), collateral=collateral)
    order = place(rig, fund, **terms, quantity=15 * MILLION)
    book_fill(rig, fund, **terms, quantity=15 * MILLION, order=order and order.terms.id)
    for _ in range(rng.choice([1, 2])):
        stated = feeds.statement(rig, rng, fund, world.today)
        contracts = [{**each, **disguise(each), "collateral": None} for each in stated["contracts"]]
        positions = [{**each, "pledged": None} for each in stated["positions"]]
        chance = rng.random()
        if chance < 0.15 and contracts:
            contracts[-1]["collateral"] = [{"instrument": "GOV", "quantity": 7}]
        elif chance < 0.35 and positions:
            rng.choice(positions)["pledged"] = rng.choice([0, 1])
        elif chance < 0.45:
            contracts = [{**each, "market": "szse"} for each in contracts]
        feeds.next_day(rig)
        rig.send({**stated, "contracts": contracts, "positions": positions})
        probe_pledges(rig, fund, "GOV", "sse")
