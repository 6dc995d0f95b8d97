"""Random events from market data, the accountant and the compliance desk.

Each function takes the rig and a `random.Random`, and sends what it makes. It may look at the model's world.
"""

from datetime import timedelta
from fractions import Fraction

from tests.oracle.basics import decimal_text, fold, rounded
from tests.oracle.book import book_of
from tests.oracle.rulebooks import NAMES
from tests.proof import universe
from tests.proof.rig import RULEBOOK_TEXTS


def any_fund(rig, rng):
    return rng.choice(list(rig.world.funds.values()))


def spelled(rng, name):
    return rng.choice([name, name, name, *universe.OTHER_SPELLINGS.get(name, [f" {name.lower()}"])])


def next_day(rig, trading_days=1):
    rig.send(
        {"type": "day", "date": rig.world.calendar.after(rig.world.today, trading_days), "confirm": True}
    )


def day(rig, rng):
    world = rig.world
    if rng.random() < 0.1:
        rig.send({"type": "day", "date": rig.on(rng.choice([-1, 0, 1, 15]))})
        return
    if rng.random() < 0.4:
        rig.send({"type": "day", "date": world.calendar.first(world.calendar.is_working_day, rig.on(1))})
    else:
        next_day(rig, rng.choice([1, 1, 1, 2, 6, 11]))
    for fund in list(world.funds.values()):
        if fund.statement and (world.today - fund.statement.date).days > 5 and rng.random() < 0.8:
            valuation(rig, rng, fund)


def close(rig, rng):
    rig.send({"type": "close"})


def calendar(rig, rng):
    closures = [rig.world.calendar.after(rig.world.today, n) for n in rng.sample(range(1, 14), 3)]
    year = closures[0].year
    event = {"type": "calendar", "year": year, "holidays": [d for d in closures if d.year == year]}
    rig.send({**event, "workdays": rng.choice([None, None, [], [rig.on(rng.randint(1, 6))]])})


def price(rig, rng):
    world, prices = rig.world, {}
    for name in rng.sample([*universe.INSTRUMENTS, "GOV", "X1", "P1", "SME1", "W", "LATE"], 4):
        move = Fraction(rng.choice(["0.9", "0.98", "1.000123", "1.01", "1.04", "1.15"]))
        usual = universe.MARKS.get(name, 100)
        prices[name] = decimal_text(usual * move if name == "GOV" or rng.random() > 0.02 else 0)
    before = {name: decimal_text(world.mark(name, 100)) for name in prices}
    rig.send({"type": "price", "prices": {spelled(rng, name): mark for name, mark in prices.items()}})
    if rng.random() < 0.3:
        rig.send({"type": "price", "prices": before})
        rig.send({"type": "price", "prices": prices})


def stated_positions(world, rng, book):
    for (name, lane), quantity in book.positions.items():
        if quantity > 0:
            mark = world.mark(name, 100) * Fraction(rng.choice(["1", "1", "1", "1.002", "0.997"]))
            quantity += rng.choice([0] * 30 + [7])
            line = {"instrument": world.instrument(name).id, "quantity": quantity, "price": rounded(mark, 8)}
            if lane != "held":
                line["direction"] = lane
            elif rng.random() < 0.06:
                line["pledged"] = rng.choice([quantity // 2, quantity // 2, 0])
            yield line


def stated_contracts(rng, book):
    for name, contract in book.contracts.items():
        if contract.quantity > 0:
            told = ["side", "quantity", "maturity", "market", "counterparty", rng.choice(["collateral", ""])]
            yield {"id": name, **{key: contract[key] for key in told if contract.get(key)}}


def stated_cash(rng, book, cash, dated):
    """What is still to settle: flow by flow, as one sum, or made up."""
    flows = [flow for flow in book.flows if flow.day > dated and flow.amount]
    pending = [{"amount": rounded(x.amount, 2), "settle_date": x.day, "market": x.market} for x in flows]
    if rng.random() < 0.2:
        due = rng.choice([None, dated, dated + timedelta(3)])
        pending.append({"amount": -10_000_000, "settle_date": due, "market": rng.choice([None, "szse"])})
    unsettled = sum(line["amount"] for line in pending)
    lines = {"cash": cash - unsettled, "unsettled": unsettled}
    if rng.random() < 0.4:
        return lines
    wrong = [unsettled + 1] if pending else []
    return {
        **lines,
        "pending": pending,
        "unsettled": rng.choice([unsettled, None if pending else 0] * 6 + wrong),
    }


def valuation(rig, rng, fund=None):
    rig.send(statement(rig, rng, fund or any_fund(rig, rng), rig.on(-rng.choice([0, 1, 1, 1, 1, 1, 2]))))


def statement(rig, rng, fund, dated):
    world = rig.world
    book = book_of(world, fund, through=dated)
    positions, contracts = list(stated_positions(world, rng, book)), list(stated_contracts(rng, book))
    cash = book.cash if book.cash > 0 else Fraction(rng.choice([0, 60_000_000, 150_000_000]))
    lines = {"settlement_reserve": 5_000_000, "margin": 1_000_000, "other_assets": 2_000_000}
    nav = cash + sum(lines.values()) - 3_000_000
    nav += sum(line["quantity"] * line["price"] for line in positions if "direction" not in line)
    nav += sum(-c["quantity"] if c["side"] == "repo" else c["quantity"] for c in contracts)
    nav *= Fraction(rng.choice(["1"] * 10 + ["1.0024", "1.0026"]))
    lines |= {"nav": nav, **stated_cash(rng, book, cash, dated), "other_liabilities": 3_000_000}
    lines |= {"positions": positions, "contracts": contracts}
    return {"type": "valuation", "fund": fund.id, "date": dated, **lines}


def adjustment(rig, rng):
    fund = any_fund(rig, rng)
    book = book_of(rig.world, fund)
    amount = rng.choice([3, 20, 60]) * 1_000_000
    held = [(name, size) for (name, lane), size in book.positions.items() if lane == "held" and size > 0]
    contracts = [(name, c) for name, c in book.contracts.items() if "no order" not in name]
    changes = [{"cash": -amount}, {"cash": amount}, {"subscription_receivable": amount, "other_assets": -5}]
    if held:
        name, size = rng.choice(held)
        out = {"instrument": name, "quantity": -rng.choice([min(size, 300_000), min(size, 10), size + 1])}
        into = {"instrument": rng.choice(["STK", "Y2", "JUNK", "W2", "S1"]), "quantity": 300_000}
        changes += [{"positions": [out, into]}] * (fold(into["instrument"]) != name)
    if contracts:
        name, contract = rng.choice(contracts)
        part = contract.quantity + rng.choice([0, 1, -contract.quantity // 2])
        cash = -part if contract.side == "repo" else part
        changes.append({"contracts": [{"id": name, "quantity": -part}], "cash": cash})
    event = {"type": "adjustment", "id": rig.new_id("j"), "fund": fund.id, "reason": "test"}
    if rng.random() < 0.3:
        event["settle_date"] = rig.on(rng.choice([0, 1, 3]))
    rig.send({**event, "date": rig.on(rng.choice([0, 0, 0, -1])), **rng.choice(changes)})


def instrument(rig, rng):
    some_day = rig.on(rng.choice([-100, -1, 0, 1, 3, 365, 366]))
    name, facts = rng.choice(
        [
            (rng.choice(["P1", "Q1", "JUNK"]), {"rating": rng.choice(["BB+sf", "BBB", "A-1", "CC"])}),
            (rng.choice(["P1", "S1"]), {"rating": "BB", "rating_date": rig.on(rng.choice([-100, -88, 0]))}),
            (rng.choice(["X1", "Y1", "SME1", "BARE"]), {"issuer": rng.choice(["X", "Y", "Z"])}),
            (rng.choice(["Q1", "BAREABS"]), {"originator": rng.choice(["P", "SMALL", "NOBODY"])}),
            (rng.choice(["X1", "P1", "W", "Y2"]), {"issue_size": rng.choice([3_000_000, universe.PLENTY])}),
            ("STK2", {"float_shares": rng.choice([12_000_000, 25_000_000, universe.PLENTY])}),
            (rng.choice(["X1", "SME1"]), {rng.choice(["locked_until", "tradable_from"]): some_day}),
            (rng.choice(["BILL", "NOTE"]), {"maturity": some_day}),
            (rng.choice(["X2", "SME1"]), {"illiquid": rng.random() < 0.7}),
            (rng.choice(["X2", "CB"]), {"kind": rng.choice(["mtn", "convertible", "scp", "other"])}),
            ("SME2", {"security": rng.choice(["SME1", "SME2"])}),
            ("T2606", {"margin_rate": rng.choice(["0.02", "0.12"])}),
            ("LATE", {"patch": False, "kind": "corporate", "market": "sse", "issuer": "X"}),
            ("Q1", {"patch": False, "kind": "abs", "market": "sse"}),
        ]
    )
    rig.send({"type": "instrument", "id": name, "patch": True, **facts})


def party(rig, rng):
    facts = [
        {"id": rng.choice(["P", "SMALL"]), "abs_size": rng.choice([None, 2_000_000, universe.PLENTY])},
        {"id": "X", "name": "X Holdings", "aliases": rng.choice([[], ["Y"], ["M"]])},
        {"id": "乙证券", "private_product": rng.random() < 0.5},
    ]
    rig.send({"type": "party", "patch": rng.random() < 0.3, **rng.choice(facts)})


def list_(rig, rng):
    name = rng.choice(list(universe.LISTS))
    keep = 0.9 if name == "pool" else 0.6
    event = {
        "type": "list",
        "name": name,
        "entries": [e for e in universe.LISTS[name] if rng.random() < keep],
    }
    if rng.random() < 0.4:
        event["fund"] = any_fund(rig, rng).id
    if rng.random() < 0.4:
        event["effective"] = rig.on(rng.choice([-2, 0, 1, 2]))
    rig.send(event)


def fund(rig, rng):
    name, letter = rng.choice(["F1", "F2", "F3", "F3", "F4"]), rng.choice("ABCDEF")
    is_new = fold(name) not in rig.world.funds
    terms = universe.fund_terms(rng, name, letter, rig.world.today)
    second = rng.choice([*NAMES.values(), "house", "house"])
    terms["rulebooks"] = rng.choice([terms["rulebooks"]] * 4 + [[], sorted({*terms["rulebooks"], second})])
    if not is_new and rng.random() < 0.6:
        terms["effective"] = rig.on(1)
    rig.send(terms)
    if is_new and fold(name) in rig.world.funds and rng.random() < 0.7:
        rig.send(universe.first_statement(rng, name, letter, rig.world.today))


def rulebook(rig, rng):
    rig.send({"type": "rulebook", "name": "house", "text": rng.choice([*RULEBOOK_TEXTS, "[[rule"])})


def waiver(rig, rng):
    fund = any_fund(rig, rng)
    breached = [key[1] for key in rig.world.breaches if key[0] == fund.id]
    rule = rng.choice([*rig.world.rules(fund), *breached * 8, "cash"])
    starts = rng.choice([-1, 0, 0, 1])
    dates = {"from": rig.on(starts), "until": rig.on(starts + rng.choice([0, 1, 5]))}
    why = {"by": "c1", "reason": "test"}
    rig.send({"type": "waiver", "id": rng.choice("uvw"), "fund": fund.id, "rule": rule, **dates, **why})
