"""A fund with bonds in each market, on Tuesday 3 March 2026. Sums here are in millions."""

from monitor.engine.views.status import fund_status
from tests.support.world import MILLION, TODAY, YESTERDAY, World, alerts_of

WED, THU, FRI, MON = "2026-03-04", "2026-03-05", "2026-03-06", "2026-03-09"
BONDS = {"sse": "GOV", "szse": "GOV.SZ", "interbank": "GOV.IB"}


def firm(rules="", today=TODAY):
    """With no `rules`, the fund has only the checks that every fund has."""
    world = World(today)
    for market, name in BONDS.items():
        world.instrument(name, "treasury", market=market, maturity="2035-01-01")
    if rules:
        world.rulebook(rules)
    world.fund(rulebooks=["house"] if rules else [])
    return world


def rule(id, **fields):
    lines = (f"{name} = {str(v).lower() if type(v) is bool else repr(v)}" for name, v in fields.items())
    return "\n".join([f"[rules.{id}]", 'clause = "1"', *lines, ""])


LEVERAGE, CASH_FLOOR, REPO_BALANCE = (
    rule(name, use=name) for name in ("leverage", "cash-floor", "repo-balance")
)


def contract(side, millions, maturity, market="interbank", id="C", **fields):
    terms = {"side": side, "quantity": millions * MILLION, "maturity": maturity, "market": market}
    return {"id": id, **terms, **fields}


def state(world, cash, *contracts, nav=1000, date=YESTERDAY, pending=(), held=None, pledged=None, **fields):
    """`held` gives some holdings, and GOV makes up the NAV. `pending` has (millions, day, market)."""
    held = dict(held or {})
    lent = sum(each["quantity"] * (-1 if each["side"] == "repo" else 1) for each in contracts) // MILLION
    held["GOV"] = nav - cash - lent - sum(held.values()) - sum(flow[0] for flow in pending)
    positions = [
        {
            "instrument": name,
            "quantity": millions * 10_000,
            "price": 100,
            "pledged": (pledged or {}).get(name),
        }
        for name, millions in held.items()
    ]
    flows = [
        {"amount": sum_ * MILLION, "settle_date": day, "market": market} for sum_, day, market in pending
    ]
    lines = {"positions": positions, "contracts": list(contracts), "pending": flows}
    return world.do(
        "valuation",
        **{"fund": "F", "date": date, "nav": nav * MILLION, "cash": cash * MILLION, **lines, **fields},
    )


def terms(side, millions, market="sse", **fields):
    if side in ("buy", "sell"):
        return {
            "side": side,
            "instrument": BONDS[market],
            "quantity": millions * 10_000,
            "price": 100,
            **fields,
        }
    return {"side": side, "quantity": millions * MILLION, "market": market, "counterparty": "BANK", **fields}


def order(world, *args, **fields):
    fields = {"instrument": None, **terms(*args, **fields)}
    return world.order(fields.pop("side"), fields.pop("instrument"), fields.pop("quantity"), **fields)


def ask(world, *args, **fields):
    return order(world, *args, dry_run=True, **fields)


def most(world, side, market="sse", **fields):
    """The largest order that is not blocked."""
    quantity = int(ask(world, side, 10**5, market, **fields)["max_quantity"])
    return quantity / (10_000 if side in ("buy", "sell") else MILLION)


def trade(world, *args, id=None, **fields):
    """A fill with no order. Returns its outputs."""
    return world.do("fill", id=id or f"t{len(world.events)}", fund="F", **terms(*args, **fields))


def figures(world):
    """Bank cash and gross assets."""
    status = fund_status(world.manager, "F")
    return float(status["bank_cash"]) / MILLION, float(status["gross_assets"]) / MILLION


def balances(world):
    """The closing balance of today, and of each later day on which it differs from the day before's."""
    days = fund_status(world.manager, "F")["cash_ladder"]
    moving = (day for day in days if day is days[0] or day["opening"] != day["closing"])
    return {day["date"]: float(day["closing"]) / MILLION for day in moving}


def story(outputs):
    """The alerts about breaches, each as (kind, cause, opened, deadline)."""
    alerts = alerts_of(outputs, "breach_")
    return [(a["kind"].removeprefix("breach_"), a["cause"], a["opened"], a["deadline"]) for a in alerts]
