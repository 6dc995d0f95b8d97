"""Edits of lists: under open orders, among versions that wait, and of a fund's own list."""

from tests.oracle.basics import fold
from tests.oracle.controls.lists import entries_on
from tests.proof import universe
from tests.proof.makers import desk, feeds, parties
from tests.proof.makers.cash import trade
from tests.proof.makers.controls import cancel_all_since
from tests.proof.makers.desk import place
from tests.proof.makers.feeds import any_fund, spelled

BANS = [
    "X1",
    "X",
    "X Holdings",
    "YY",
    "Y",
    "Y1",
    "瑞海",
    "瑞海有限公司",
    "甲银行",
    "JIA",
    "乙证券",
    "Z",
    "P",
    "GOV",
]
BANKS = ["JIA", "甲银行", "中国银行", "乙证券", {"id": "中国银行", "settlement": ["fop"]}]
BANKS.append({"id": "JIA", "settlement": ["dvp", "dap"]})
HOLDINGS = ["GOV", "X1", "YY", "Y1", "NCD", "BILL", "LTD"]
NAMES = dict.fromkeys(("restricted", "no_buy", "related_parties"), BANS)
NAMES |= dict.fromkeys(
    ("counterparties", "core_counterparties", "deposit_banks", "core_deposit_banks"), BANKS
)
NAMES |= dict.fromkeys(("pool", "index"), HOLDINGS)
READ_BY = {"pool": "pool", "index": "index-floor", "core_counterparties": "core-counterparty"}


def id_of(entry):
    return entry if type(entry) is str else entry["id"]


def edit_of(rng, name):
    added, *others = rng.sample(NAMES[name], 3)
    removed = [spelled(rng, id_of(entry)) for entry in others if fold(id_of(entry)) != fold(id_of(added))]
    forms = [{"add": [added]}, {"remove": removed}, {"add": [added], "remove": removed[:1]}]
    return rng.choice(forms)


def change_of(rig, rng, name, fund, days=(0,)):
    """An edit, mostly. `days` has the dates that it may take effect on, from today."""
    owner = rng.choice([None, spelled(rng, fund.id)])
    whole = {"entries": [entry for entry in universe.LISTS[name] if rng.random() < 0.7]}
    form = rng.choice([edit_of(rng, name)] * 5 + [whole] + [{"inherit": True}] * 2 * bool(owner))
    effective = rng.choice([None, *map(rig.on, days)])
    return {"type": "list", "name": name, "fund": owner, "effective": effective, **form}


def orders_that_lists_judge(rig, rng):
    loan = {"side": "reverse_repo", "market": "interbank", "maturity": rig.on(25), "settlement": "dvp"}
    for name in ("X1", "X2", "Y1", "Y2", "NCD", "LTD", "REL", "P1", "CDB"):
        yield trade(rig, "buy", name, counterparty=rng.choice(["中国银行", "甲银行", "乙证券"]))
    yield trade(rig, "sell", "GOV")
    yield {**loan, "counterparty": rng.choice(["JIA", "中国银行"])}
    yield {"side": "deposit", "maturity": rig.on(25), "counterparty": rng.choice(["甲银行", "中国银行"])}


def restore(rig, name, fund):
    """Or the rest of the run would drown in blocked orders."""
    usual = [] if NAMES[name] is BANS else universe.LISTS[name]
    rig.send({"type": "list", "name": name, "entries": usual})
    if (name, fold(fund.id)) in rig.world.lists:
        rig.send({"type": "list", "name": name, "fund": fund.id, "inherit": True})


def edits_under_open_orders(rig, rng):
    name = rng.choice([*NAMES, "restricted", "no_buy", "counterparties", "pool", "pool", "index"])
    known = set(rig.world.orders)
    fund = parties.fund_with(rig, rng, READ_BY.get(name, "counterparty"))
    for terms in rng.sample(list(orders_that_lists_judge(rig, rng)), 6):
        place(rig, rng.choice([fund, fund, any_fund(rig, rng)]), **terms, quantity=10, valid_until=rig.on(9))
    for _ in range(3):
        rig.send(change_of(rig, rng, name, fund, days=(0, -1)))
    cancel_all_since(rig, known)
    restore(rig, name, fund)


def edits_on_several_dates(rig, rng):
    """Then the days come, and last night's statement is judged by last night's list."""
    name = rng.choice(["index", "pool", "restricted", "counterparties", "core_counterparties"])
    fund = parties.fund_with(rig, rng, READ_BY.get(name, "counterparty"))
    for _ in range(5):
        rig.send(change_of(rig, rng, name, fund, days=(-1, 1, 1, 2, 2)))
    for _ in range(rng.choice([1, 2])):
        stated = feeds.statement(rig, rng, fund, rig.world.today)
        rig.send({"type": "day", "date": rig.on(rng.choice([1, 1, 2]))})
        rig.send(change_of(rig, rng, name, fund, days=(-2, -1, 1)))
        if name == "index":
            rig.send(stated)
    if rng.random() < 0.7:
        restore(rig, name, fund)


def ban_by_another_name(rig, rng):
    """Than the one that the open order's instrument has for itself or for its issuer."""
    bought, banned = rng.choice([("X1", "X Holdings"), ("NCD", "JIA"), ("LTD", "瑞海"), ("Y2", "YY")])
    known, edit = set(rig.world.orders), {"type": "list", "name": "restricted"}
    rig.send({**edit, "remove": [banned]})
    for fund in rig.world.funds.values():
        place(rig, fund, **trade(rig, "buy", bought), quantity=10)
    rig.send({**edit, "add": [banned]})
    rig.send({**edit, "remove": [banned]})
    cancel_all_since(rig, known)


def odd_edit(rig, rng):
    fund, name = any_fund(rig, rng), rng.choice(list(NAMES))
    present = [entry.id for entry in entries_on(rig.world, (name, None), rig.world.today) or []]
    forms = [{}, {"add": ["X"], "remove": [" x"]}, {"add": ["X"], "entries": []}, {"inherit": True}]
    forms += [{"inherit": True, "fund": fund.id, "add": ["X"]}, {"inherit": False, "fund": fund.id}]
    forms += [{"add": []}, {"remove": ["NOBODY"]}, {"add": present[:1]}, {"add": ["X"], "fund": "WHO"}]
    rig.send({"type": "list", "name": name, **rng.choice(forms)})
    desk.order(rig, rng, fund)
