"""A small market in which every shipped rule can bind, and funds that start close to their limits."""

from datetime import date, timedelta

from tests.oracle.basics import add_months
from tests.oracle.rulebooks import GROUP_RULES_TEXT, NAMES

# A quiet week, a month's end, the days before a long closure and before a make-up Saturday, and
# the edge of the known calendar.
FIRST_DAYS = (date(2026, 3, 3), date(2026, 3, 26), date(2026, 9, 22), date(2026, 10, 8), date(2027, 12, 16))
NAV = 1_000_000_000
PLENTY = 10**9
BANKS = ("JIA", "乙证券", "中国银行", "PRIVATE", "丙信托")
OTHER_SPELLINGS = {"JIA": ("甲银行", " 甲银行（中国）", "jia"), "X": ("x", "X Holdings")}
PARTIES = (
    {"id": "JIA", "name": "甲银行(中国)", "aliases": ["甲银行"], "rating": "AAA"},
    {"id": "X", "name": "X Holdings", "parent": "HOLDING"},
    {"id": "PRIVATE", "private_product": True},
    {"id": "P", "abs_size": PLENTY},
    {"id": "Q", "abs_size": PLENTY},
    {"id": "SMALL", "abs_size": 4_000_000},
)
MARKS = {"STK": 10, "STK2": 20, "LOCKED": 10, "W": 1, "W2": 2}

# What a fund may start with, in percent of NAV, by the rulebooks that allow it.
STARTING_HOLDINGS = {
    "X1": ("ABCDEF", 6),
    "X2": ("ABCDEF", 3.8),
    "Y1": ("ABCDEF", 1),
    "BILL": ("ABCDEF", 2),
    "P1": ("ABCD", 9.5),
    "Q1": ("ABCD", 5),
    "S1": ("ABCD", 1),
    "SME1": ("ABDF", 9.7),
    "CB": ("ABC", 2),
    "STK": ("A", 2),
    "STK2": ("A", 9),
    "W": ("A", 2.8),
}


def instruments(today):
    def on(days):
        return (today + timedelta(days)).isoformat()

    def listing(name, kind, market="sse", issue_size=PLENTY, **facts):
        return {"id": name, "kind": kind, "market": market, "issue_size": issue_size, **facts}

    def future(name, multiplier, margin_rate):
        return listing(name, "treasury_future", "cffex", multiplier=multiplier, margin_rate=margin_rate)

    return [
        listing("GOV", "treasury", maturity="2035-01-01", pledge_rate="0.98"),
        listing("GOVSZ", "treasury", "szse", maturity="2035-01-01"),
        listing("BILL", "treasury", maturity=on(200), pledge_rate="1.01"),
        listing("NOTE", "treasury", "interbank", maturity=on(367)),
        listing("LG", "local_government", maturity=on(365)),
        listing("CDB", "policy_bank", "interbank", issuer="国家开发银行"),
        listing("X1", "corporate", issuer="X"),
        listing("X2", "mtn", "interbank", issuer="X Holdings", issuer_rating="AA"),
        listing("Y1", "enterprise", issuer="Y", security="YY", issue_size=9_000_000),
        listing("Y2", "enterprise", "interbank", issuer="Y", security="YY", issue_size=6_000_000),
        listing("REL", "scp", issuer="Z", underwriters=["乙证券"], underwriting_until=on(1)),
        listing("LTD", "corporate", issuer="瑞海股份有限公司"),
        listing("NCD", "ncd", "interbank", issuer="甲银行"),
        listing("SME1", "sme_private", issuer="M"),
        listing("SME2", "sme_private", issuer="N", illiquid=True),
        listing("CB", "convertible", issuer="S"),
        listing("EB", "exchangeable", issuer="V", locked_until=on(2)),
        listing("P1", "abs", originator="P", rating="AAAsf"),
        listing("P2", "abs", originator="P", rating="BBB", issue_size=2_000_000),
        listing("Q1", "abs", originator="Q", rating="AA"),
        listing("S1", "abs", originator="SMALL", rating="A-"),
        listing("JUNK", "abs", originator="Q", rating="BBB-", rating_date=on(-85)),
        listing("STK", "stock", issuer="S", float_shares=20_000_000, tradable_from=on(5)),
        listing("STK2", "stock", issuer="T", float_shares=PLENTY, issue_size=80_000_000),
        listing("LOCKED", "stock", issuer="L", float_shares=PLENTY, locked_until=on(90)),
        listing("W", "warrant", issuer="U"),
        listing("W2", "warrant", issuer="T", issue_size=15_000_000),
        listing("ETF", "fund"),
        {"id": "BARE", "kind": "corporate", "market": "szse"},
        {"id": "BAREABS", "kind": "abs", "market": "szse"},
        future("T2606", 10_000, "0.02"),
        future("TS2606", 20_000, "0.005"),
    ]


INSTRUMENTS = [instrument["id"] for instrument in instruments(FIRST_DAYS[0])]
FUTURES = ["T2606", "TS2606"]
SECURITIES = [name for name in INSTRUMENTS if name not in FUTURES]
LISTS = {
    "related_parties": ["Z", "乙证券", "Q", "CB"],
    "counterparties": [{"id": "甲银行", "settlement": ["dvp"]}, "乙证券", "中国银行", "PRIVATE"],
    "core_counterparties": ["JIA", "中国银行"],
    "deposit_banks": ["JIA", "中国银行"],
    "core_deposit_banks": ["JIA"],
    "pool": INSTRUMENTS,
    "index": ["GOV", "BILL", "NOTE", "YY", "X1", "P1"],
    "restricted": ["N", "YY", "TS2606"],
    "no_buy": ["X Holdings", "LG", "STK2"],
}


def fund_terms(rng, name, letter, today):
    built_up_on = today + timedelta(rng.choice([-900, -900, -900, 0, 1, 3]))
    terms = {"type": "fund", "id": name, "rulebooks": [NAMES[letter]]}
    if rng.random() < 0.3:
        terms["rulebooks"].append("groups")
    terms["inception"] = add_months(built_up_on, -6).isoformat()
    if rng.random() < (0.7 if letter == "B" else 0.2):
        opens = today + timedelta(rng.choice([-35, -3, 1, 2, 4, 33, 200]))
        terms["open_periods"] = [{"from": opens.isoformat(), "until": (opens + timedelta(4)).isoformat()}]
    if rng.random() < 0.8:
        terms["custodian"] = rng.choice(["工行", "工行", "建行"])
    if rng.random() < 0.12:
        terms["public"] = False
    if rng.random() < 0.12:
        terms["index_replica"] = True
    return terms


def first_statement(rng, name, letter, today):
    percents = {
        instrument: percent
        for instrument, (letters, percent) in STARTING_HOLDINGS.items()
        if letter in letters and rng.random() < 0.6
    }
    cash, borrowed, reserve = rng.choice([5.2, 7, 12, 18, 22]), rng.choice([0, 0, 20, 36, 39]), 0.5
    percents["GOV"] = 100 + borrowed - cash - reserve - sum(percents.values())
    positions = []
    for instrument, percent in percents.items():
        price = MARKS.get(instrument, 100)
        quantity = round(NAV * percent / 100 / price)
        positions.append({"instrument": instrument, "quantity": quantity, "price": price})
    repo = {"id": "R0", "side": "repo", "quantity": NAV * borrowed // 100}
    repo["maturity"] = (today + timedelta(rng.choice([2, 300, 300]))).isoformat()
    if rng.random() < 0.7:
        repo["collateral"] = [{"instrument": "GOV", "quantity": 2_000_000}]
    else:
        positions[-1]["pledged"] = 4_000_000
    return {
        "type": "valuation",
        "fund": name,
        "date": (today - timedelta(rng.choice([0, 1, 1, 1, 1, 1]))).isoformat(),
        "nav": NAV,
        "cash": round(NAV * cash / 100),
        "settlement_reserve": round(NAV * reserve / 100),
        "positions": positions,
        "contracts": [{**repo, "market": rng.choice(["interbank", "sse"])}] if borrowed else [],
    }


def opening_events(rng):
    today = rng.choice(FIRST_DAYS)
    yield {"type": "day", "date": today.isoformat()}
    yield {"type": "rulebook", "name": "groups", "text": GROUP_RULES_TEXT}
    yield from ({"type": "party", **party} for party in PARTIES)
    yield from ({"type": "instrument", **instrument} for instrument in instruments(today))
    unmarked = rng.sample(INSTRUMENTS, 2)
    yield {"type": "price", "prices": {n: MARKS.get(n, 100) for n in INSTRUMENTS if n not in unmarked}}
    for name in ("related_parties", "counterparties", "deposit_banks", "pool", "index"):
        if rng.random() < 0.9:
            yield {"type": "list", "name": name, "entries": LISTS[name][: 1 if "related" in name else None]}
    for number, letter in enumerate([rng.choice("AB"), *rng.sample("ABCDEF", 2)], 1):
        yield fund_terms(rng, f"F{number}", letter, today)
        yield first_statement(rng, f"F{number}", letter, today)
