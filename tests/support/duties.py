"""A fund of 1,000 million that pays and distributes. The letters are those of the manual."""

from tests.rules.funds import RULEBOOKS
from tests.support.world import MILLION, TODAY, YESTERDAY, World, decision_of

NAV = 1000 * MILLION
CASH = 100 * MILLION
TOMORROW = "2026-03-04"

PAYMENT = {
    "fund": "F",
    "amount": 100,
    "sender": "Li",
    "purpose": "管理费",
    "payee": "某基金管理有限公司",
    "payee_account": "0000 1111",
}
PLAN = {
    "fund": "F",
    "base_date": YESTERDAY,
    "pay_date": "2026-03-10",
    "per_unit": "0.01",
    "nav_per_unit": "1.2",
    "amount": 500,
    "distributable_profit": 1000,
}


def fund(letter="D", today=TODAY, valued=YESTERDAY, **stated):
    world = World(today)
    world.fund(rulebooks=[RULEBOOKS[letter]])
    world.do("list", name="senders", entries=["Li", {"id": "Wu", "max_amount": 5000}])
    state(world, valued, **stated)
    return world


def state(world, date, nav=NAV, cash=CASH, **stated):
    """A valuation in which GOV makes up the NAV. Returns its outputs."""
    rest = nav - cash - stated.get("unsettled", 0)
    rest += sum(c["quantity"] * (1 if c["side"] == "repo" else -1) for c in stated.get("contracts", ()))
    positions = [{"instrument": "GOV", "quantity": rest, "price": 1}]
    return world.do("valuation", fund="F", date=date, nav=nav, cash=cash, positions=positions, **stated)


def share_class(id, nav, units, nav_per_unit):
    return {"id": id, "nav": nav, "units": units, "nav_per_unit": nav_per_unit}


def pay(world, amount=100, **fields):
    defaults = {**PAYMENT, "id": f"pay{len(world.events)}", "value_date": world.manager.today}
    return decision_of(world.send("payment", **{**defaults, "amount": amount, **fields}))


def distribute(world, **fields):
    return decision_of(world.send("distribution", **{**PLAN, "id": f"plan{len(world.events)}", **fields}))


def reasons(decision):
    return {hit["rule"]: hit["reason"] for hit in decision["hits"]}
