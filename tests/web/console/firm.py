"""A small manager whose figures are easy to check by eye: each fund has a NAV of one billion yuan."""

from itertools import count

TODAY = "2026-03-03"

_ISSUERS = {"A1": "甲公司", "A2": "甲公司", "B1": "乙公司", "KIN": "股东公司"}
_numbers = count(1)


def bond(id_, issuer, **fields):
    facts = {"kind": "corporate", "market": "sse", "issuer": issuer, "issue_size": 10**10}
    return {"type": "instrument", "id": id_, **facts, **fields}


def reference():
    return [
        {"type": "day", "date": TODAY},
        bond("GOV", "财政部", kind="treasury", maturity="2026-09-01"),
        bond("NOTE", "丙公司", kind="mtn", market="interbank"),
        *(bond(id_, issuer) for id_, issuer in _ISSUERS.items()),
        {"type": "price", "prices": dict.fromkeys(["GOV", "NOTE", *_ISSUERS], 100)},
        {"type": "list", "name": "related_parties", "entries": ["股东公司"]},
        {"type": "list", "name": "counterparties", "entries": [{"id": "中国银行", "settlement": ["dvp"]}]},
    ]


def terms(id_, name=None, rulebooks=("debang-xintianli",)):
    named = {"name": name} if name else {}
    return {"type": "fund", "id": id_, "rulebooks": list(rulebooks), "inception": "2020-01-01", **named}


def valuation(id_, holdings):
    """A tenth is cash, and what the holdings leave is treasuries."""
    quantities = {**holdings, "GOV": 9_000_000 - sum(holdings.values())}
    positions = [{"instrument": name, "quantity": units, "price": 100} for name, units in quantities.items()]
    figures = {"nav": 10**9, "cash": 10**8, "positions": positions}
    return {"type": "valuation", "fund": id_, "date": "2026-03-02", **figures}


def fund(id_, holdings, **options):
    return [terms(id_, **options), valuation(id_, holdings)]


def usual_funds():
    """甲公司 is 6% of CALM, 9.7% of NEAR and 10.5% of OVER, against a cap of 10%. NEW has no valuation."""
    return [
        *reference(),
        *fund("CALM", {"A1": 400_000, "A2": 200_000, "B1": 100_000}, name="安稳债券"),
        *fund("NEAR", {"A1": 970_000}),
        *fund("OVER", {"A1": 750_000, "A2": 300_000}),
        terms("NEW"),
    ]


def order(instrument, quantity, **fields):
    usual = {"id": f"o-{next(_numbers)}", "fund": "CALM", "side": "buy", "price": 100}
    return {"type": "order", **usual, "instrument": instrument, "quantity": quantity, **fields}
