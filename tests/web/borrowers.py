"""Two funds that borrow, on the Friday before a make-up Saturday. Each has a NAV of one billion yuan.

LEV's statement is at 145%, over its cap of 140%, and 300 million of its repos fall due today.
THIN has 100 million in the bank, and pays 130 on Monday. It owes 100 in Shanghai against a pool of 90, and
20 in Shenzhen, where no pledge is known.
"""

FRIDAY, SATURDAY, MONDAY, TUESDAY = "2026-02-27", "2026-02-28", "2026-03-02", "2026-03-03"
MILLION = 1_000_000

_RULES = "".join(f'[rules.{rule}]\nuse = "{rule}"\nclause = "1"\n' for rule in ("leverage", "cash-floor"))


def borrowers():
    treasury = {"type": "instrument", "kind": "treasury", "maturity": "2035-01-01"}
    return [
        {"type": "day", "date": FRIDAY},
        {**treasury, "id": "SH", "market": "sse", "pledge_rate": "0.9"},
        {**treasury, "id": "IB", "market": "interbank"},
        {"type": "rulebook", "name": "house", "text": _RULES},
        *_fund(
            "LEV",
            cash=100 * MILLION,
            positions=[_held("SH", 950, pledged=200), _held("IB", 400, pledged=350)],
            contracts=[_owed("interbank", 300, FRIDAY), _owed("sse", 150, TUESDAY)],
        ),
        *_fund(
            "THIN",
            cash=100 * MILLION,
            positions=[_held("SH", 1150, pledged=100)],
            contracts=[_owed("sse", 100, "2026-04-01"), _owed("szse", 20, "2026-04-01")],
            pending=[{"amount": -130 * MILLION, "settle_date": MONDAY, "market": "sse"}],
        ),
    ]


def repo(id_, market, millions):
    terms = {"side": "repo", "market": market, "quantity": millions * MILLION, "maturity": "2026-03-06"}
    return {"type": "order", "id": id_, "fund": "LEV", **terms}


def roll():
    return [
        repo("roll", "interbank", 300),
        {"type": "fill", "id": "rolled", "order": "roll", "quantity": 300 * MILLION},
    ]


def purchase(id_, fund, millions, **fields):
    terms = {"side": "buy", "instrument": "IB", "quantity": millions * 10_000, "price": 100}
    return {"type": "order", "id": id_, "fund": fund, **terms, **fields}


def _fund(id_, **book):
    return [
        {"type": "fund", "id": id_, "rulebooks": ["house"], "inception": "2020-01-06"},
        {"type": "valuation", "fund": id_, "date": "2026-02-26", "nav": 1000 * MILLION, **book},
    ]


def _held(instrument, millions, pledged):
    return {
        "instrument": instrument,
        "quantity": millions * 10_000,
        "price": 100,
        "pledged": pledged * 10_000,
    }


def _owed(market, millions, maturity):
    return {
        "id": market,
        "side": "repo",
        "market": market,
        "quantity": millions * MILLION,
        "maturity": maturity,
    }
