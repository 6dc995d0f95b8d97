"""Cash that moves on a later day: workdays, settlement dates, new issues and statements that come late."""

from datetime import timedelta

from tests.oracle.book import book_of, sheet_of
from tests.proof import universe
from tests.proof.makers import desk, feeds
from tests.proof.makers.desk import book_fill, place
from tests.proof.makers.feeds import any_fund
from tests.proof.makers.parties import fund_with

MILLION = 1_000_000


def trade(rig, side, name, **more):
    terms = {"side": side, "instrument": name, "price": rig.world.mark(name) or 100}
    return {**terms, "counterparty": "中国银行", "settlement": "dvp", **more}


def probe_balances(rig, fund):
    """The hits of a purchase that is too large tell the lowest balance, its day, and the gross assets."""
    for name in ("CDB", "GOV"):
        place(rig, fund, **trade(rig, "buy", name), quantity=10**8, dry_run=True)


def redeem(rig, fund, amount, **more):
    event = {"type": "adjustment", "id": rig.new_id("j"), "fund": fund.id, "reason": "redemption"}
    rig.send({**event, "cash": -amount, **more})


def workday(rig, rng):
    """The next day is one, with an exchange order still open and flows and a loan that fall around it."""
    world, fund = rig.world, fund_with(rig, rng, "cash-floor")
    day = rig.on(1)
    place(rig, fund, **trade(rig, "sell", "GOV"), quantity=10, valid_until=rig.on(5))
    if not world.calendar.is_workday(day):
        holidays = sorted(world.calendar.closures.get(day.year, ()))
        rig.send({"type": "calendar", "year": day.year, "holidays": holidays, "workdays": [day]})
    book_fill(rig, fund, **trade(rig, rng.choice(["buy", "sell"]), "GOV"), quantity=200_000)
    contract = {"side": rng.choice(["repo", "reverse_repo"]), "market": rng.choice(["sse", "interbank"])}
    book_fill(rig, fund, **contract, quantity=10 * MILLION, maturity=day)
    rig.send({"type": "day", "date": day})
    desk.order(rig, rng, fund)
    probe_balances(rig, fund)
    shortfall = sheet_of(world, fund).bank_cash - rng.choice([MILLION, -MILLION])
    redeem(rig, fund, shortfall)
    rig.send({"type": "close"})
    if rng.random() < 0.3:
        rig.send(feeds.statement(rig, rng, fund, day))
    feeds.next_day(rig)
    redeem(rig, fund, -shortfall)


def settlement_dates(rig, rng):
    """At the edges of their range, on an order, on its fill and on an adjustment."""
    fund, edges = any_fund(rig, rng), [-1, 0, 2, 90, 91]
    loan = {"side": "reverse_repo", "market": "szse", "maturity": rig.on(2)}
    terms = rng.choice([loan, trade(rig, "buy", "GOV"), trade(rig, "sell", "GOV")])
    place(rig, fund, **terms, quantity=5, settle_date=rig.on(rng.choice(edges)), dry_run=True)
    days = {"settle_date": rig.on(rng.choice([0, 1, 1])), "valid_until": rig.on(6)}
    if order := place(rig, fund, **terms, **days, quantity=30_000):
        fill = {"type": "fill", "order": order.terms.id, "quantity": 10_000, "price": terms.get("price")}
        rig.send({**fill, "id": rig.new_id("f"), "settle_date": rig.on(rng.choice([-1, 91, *edges]))})
        if rng.random() < 0.4:
            feeds.next_day(rig, rng.choice([1, 2]))
            rig.send({**fill, "id": rig.new_id("f")})
    redeem(rig, fund, MILLION, settle_date=rig.on(rng.choice(edges)))
    probe_balances(rig, fund)


def late_fill(rig, rng):
    """Yesterday's trade comes today, and may be busted while its cash is still to move."""
    world, fund = rig.world, any_fund(rig, rng)
    if not fund.statement or fund.statement.date >= world.calendar.after(world.today, -1):
        feeds.next_day(rig)
    dated = world.calendar.after(world.today, -1)
    terms = trade(rig, rng.choice(["buy", "buy", "sell"]), rng.choice(["GOV", "GOVSZ", "CDB", "SME2"]))
    terms |= {"settle_date": rng.choice([None, world.calendar.after(world.today, 1), rig.on(9)])}
    key = book_fill(rig, fund, **terms, quantity=rng.choice([100_000, 2_500_000]), date=dated)
    probe_balances(rig, fund)
    if rng.random() < 0.4:
        rig.send({"type": "close"})
    desk.bust(rig, rng, key)
    probe_balances(rig, fund)


def new_issue(rig, rng):
    """The accountant may book an allotment only when it is paid for."""
    world, fund, name = rig.world, any_fund(rig, rng), rig.new_id("NEW")
    facts = {"kind": "corporate", "market": rng.choice(["sse", "interbank"]), "issue_size": universe.PLENTY}
    rig.send({"type": "instrument", "id": name, "issuer": "NEWCO", **facts})
    bid = trade(rig, "buy", name, primary=True, quantity=100_000, date=world.today)
    bid["settle_date"] = world.calendar.after(world.today, rng.choice([1, 2, 3]))
    stated, is_late = feeds.statement(rig, rng, fund, world.today), rng.random() < 0.4
    key = None if is_late else book_fill(rig, fund, **bid)
    if rng.random() < 0.25:
        stated = feeds.statement(rig, rng, fund, world.today)
    feeds.next_day(rig)
    rig.send(stated)
    key = key or book_fill(rig, fund, **bid)
    place(rig, fund, **trade(rig, "buy", name), quantity=10**8, dry_run=True)
    if rng.random() < 0.4:
        desk.bust(rig, rng, key)
    elif rng.random() < 0.5:
        rig.send({**stated, "date": world.today})
    probe_balances(rig, fund)


def with_cash_owed(stated, rng):
    """The same NAV, with little of the cash in the bank."""
    owed, usual = stated["cash"] - MILLION, stated.get("pending") or [{"amount": stated["unsettled"]}]
    due = rng.choice([None, stated["date"] + timedelta(9)])
    pending = [*usual, {"amount": owed, "settle_date": due}]
    return {**stated, "cash": MILLION, "unsettled": None, "pending": pending}


def with_a_purchase(stated, rng):
    line = {"instrument": rng.choice(["LTD", "Q1"]), "quantity": 1_300_000, "price": 100}
    others = [each for each in stated["positions"] if each["instrument"] != line["instrument"]]
    dropped = sum(each["quantity"] * each["price"] for each in stated["positions"] if each not in others)
    return {**stated, "positions": [*others, line], "nav": stated["nav"] + 130 * MILLION - dropped}


def with_large_total(stated, rng):
    return {**stated, "total_assets": stated["nav"] * rng.choice([140, 141, 201]) / 100}


def late_statements(rig, rng):
    """On one morning or several, last night's statement breaks a limit."""
    world, fund = rig.world, fund_with(rig, rng, "cash-floor")
    spoil = rng.choice([with_cash_owed, with_cash_owed, with_a_purchase, with_large_total])
    for _ in range(rng.choice([1, 2, 3])):
        stated = spoil(feeds.statement(rig, rng, fund, world.today), rng)
        is_cured_first = rng.random() < 0.3
        shortfall = book_of(world, fund).cash - MILLION
        if is_cured_first:
            redeem(rig, fund, shortfall)
        feeds.next_day(rig, rng.choice([1, 1, 1, 2]))
        if is_cured_first:
            redeem(rig, fund, -shortfall)
        if rng.random() < 0.3:
            rng.choice([feeds.waiver, feeds.list_, feeds.fund, feeds.rulebook])(rig, rng)
        rig.send(stated)
