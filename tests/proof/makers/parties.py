"""Who is who: patches, parents, mergers, legal forms, and holdings that name no issuer."""

from tests.oracle.book import book_of
from tests.proof import universe
from tests.proof.makers import desk, feeds
from tests.proof.makers.desk import place
from tests.proof.makers.feeds import any_fund

ISSUERS = {"X": "X1", "Y": "Y1", "M": "SME1", "N": "SME2", "S": "CB"}
ORIGINATORS = {"P": "P1", "Q": "Q1", "SMALL": "S1"}


def patch(rig, name, **facts):
    rig.send({"type": "party", "id": name, "patch": True, **facts})


def change(rig, name, **facts):
    rig.send({"type": "party", "id": name, "patch": name.casefold() in rig.world.parties, **facts})


def buy(rig, fund, name, quantity=1000, **more):
    price = rig.world.mark(name) or 100
    return place(rig, fund, side="buy", instrument=name, price=price, quantity=quantity, **more)


def receive(rig, fund, name, quantity):
    """With no trade, so that a breach is passive."""
    position = {"instrument": name, "quantity": quantity}
    event = {"type": "adjustment", "id": rig.new_id("j"), "fund": fund.id, "reason": "conversion"}
    rig.send({**event, "positions": [position]})


def fund_with(rig, rng, rule):
    funds = [fund for fund in rig.world.funds.values() if rule in rig.world.rules(fund)]
    return rng.choice(funds) if funds else any_fund(rig, rng)


def parent(rig, rng):
    """No chain of parents loops: the contract does not say where the top of one would be."""
    name = rng.choice([*ISSUERS, "HOLDING"])
    change(rig, name, parent=rng.choice(["TOP", None] if name == "HOLDING" else ["HOLDING", "TOP", None]))
    buy(rig, fund_with(rig, rng, "parent-group"), ISSUERS.get(name, "X1"), 700_000, dry_run=True)


def issuer_rating(rig, rng):
    ratings = ["AAA", "AA", "AA-", "A-1", None]
    rig.send({"type": "instrument", "id": "NCD", "patch": True, "issuer_rating": rng.choice(ratings)})
    patch(rig, "JIA", rating=rng.choice(ratings))
    buy(rig, fund_with(rig, rng, "weak-issuer"), "NCD", dry_run=True)


def merger(rig, rng):
    """Of two parties that may each be in breach, since different days."""
    paper = rng.choice([ISSUERS, ISSUERS, ORIGINATORS])
    fund, pair = fund_with(rig, rng, "issuer"), rng.sample(list(paper), 2)
    swollen = rng.sample(pair, rng.choice([1, 2, 2]))
    for name in swollen:
        if rng.random() < 0.25:
            desk.book_fill(rig, fund, side="buy", instrument=paper[name], price=100, quantity=1_300_000)
        else:
            receive(rig, fund, paper[name], 1_300_000)
        if name == swollen[0] and rng.random() < 0.6:
            feeds.next_day(rig)
    heir, gone = pair
    mark, is_doubted = rig.world.mark("GOV"), rng.random() < 0.2
    if is_doubted:
        rig.send({"type": "price", "prices": {"GOV": mark / 2}})
    change(rig, heir, merges=[feeds.spelled(rng, gone)])
    if is_doubted:
        rig.send({"type": "price", "prices": {"GOV": mark}})
    if rng.random() < 0.6:
        again = {"patch": rng.random() < 0.5, "merges": rng.choice([[gone], [], []])}
        rig.send({"type": "party", "id": heir, **again})
    buy(rig, fund, paper[gone], dry_run=True)
    if rng.random() < 0.3:
        feeds.next_day(rig, rng.choice([1, 10]))
    if rng.random() < 0.6:
        patch(rig, heir, merges=None)
    for name in swollen:
        receive(rig, fund, paper[name], -1_300_000)


def odd_merger(rig, rng):
    heir, gone = rng.choice(
        [
            ("X", "X"),
            ("X", "NEVER SEEN"),
            ("X", "HOLDING"),
            ("JIA", "乙证券"),
            ("PRIVATE", "甲银行"),
            ("工行", "建行"),
            ("Z", "M"),
        ]
    )
    rng.choice([change, change, patch])(rig, heir, merges=[gone])
    desk.order(rig, rng)
    if rng.random() < 0.5:
        patch(rig, heir, merges=None)


def legal_form(rig, rng):
    forms = ["", "股份有限公司", "有限责任公司", "有限公司", "集团有限公司"]
    fund, name = any_fund(rig, rng), rng.choice(["restricted", "no_buy", "related_parties", "deposit_banks"])
    listed, company = (f"瑞海{form}" for form in rng.sample(forms, 2))
    if rng.random() < 0.3:
        rig.send({"type": "party", "id": "RUIHAI", "aliases": [rng.choice([listed, company])]})
    entries = [listed, "中国银行"] if name == "deposit_banks" else [listed]
    rig.send({"type": "list", "name": name, "fund": fund.id, "entries": entries})
    rig.send({"type": "instrument", "id": "LTD", "patch": True, "issuer": company})
    if name == "deposit_banks":
        place(rig, fund, side="deposit", counterparty=company, quantity=1000, maturity=rig.on(3))
    else:
        buy(rig, fund, "LTD", counterparty=rng.choice([company, "中国银行"]))


def unplaced_holding(rig, rng):
    rule, bare, name = rng.choice([("issuer", "BARE", "LTD"), ("abs-originator", "BAREABS", "Q1")])
    fund = fund_with(rig, rng, rule)
    kind = "corporate" if bare == "BARE" else "abs"
    rig.send({"type": "instrument", "id": bare, "kind": kind, "market": "szse"})
    if not book_of(rig.world, fund).positions[bare.casefold(), "held"]:
        receive(rig, fund, bare, rng.choice([300_000, 300_000, 700_000, 950_000]))
    order = buy(rig, fund, name)
    if order and order.is_open:
        desk.amend(rig, rng, order)
        rig.send({"type": "amend", "id": rig.new_id("a"), "order": order.terms.id, "quantity": 800_000})
    if (order := buy(rig, fund, name, rng.choice([300_000, 750_000]))) and order.is_held:
        desk.approval(rig, rng, order)
    if rng.random() < 0.5:
        facts = {"issuer" if bare == "BARE" else "originator": "NOBODY", "issue_size": universe.PLENTY}
        rig.send({"type": "instrument", "id": bare, "patch": True, **facts})
