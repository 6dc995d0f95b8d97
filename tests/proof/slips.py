"""A clean day at a small firm, and every way in which one value or one event of it can go wrong."""

from copy import deepcopy
from datetime import date, timedelta
from typing import NamedTuple

YESTERDAY, TODAY, TOMORROW = "2026-03-02", "2026-03-03", "2026-03-04"
BANK = "中国银行"
PLEDGED = 400_000


def instrument(id_, kind="corporate", **facts):
    usual = {"market": "sse", "issue_size": 10**9, "maturity": "2030-06-30"}
    return {"type": "instrument", "id": id_, "kind": kind, **usual, **facts}


def statement(fund, day, held, contracts, pending, **balances):
    """It adds up, with every holding at 100."""
    positions = [{"instrument": name, "quantity": units, "price": 100} for name, units in held.items()]
    positions[0]["pledged"] = PLEDGED
    nav = 100 * sum(held.values()) + sum(balances.values()) - 2 * balances.get("other_liabilities", 0)
    nav += sum(each["amount"] for each in pending)
    nav += sum(-each["quantity"] if each["side"] == "repo" else each["quantity"] for each in contracts)
    lines = {"positions": positions, "contracts": contracts, "pending": pending, **balances}
    return {"type": "valuation", "fund": fund, "date": day, "nav": nav, **lines}


def clean_day(rng):
    """What is known from the first, and then the day's events, which are those that slip."""

    def about(units):
        return int(units * rng.uniform(0.9, 1.1))

    bonds = {
        "GOV": instrument("GOV", "treasury", pledge_rate=0.9),
        "X1": instrument("X1", issuer="X Group"),
        "X2": instrument("X2", issuer="X"),
        "SMALL": instrument("SMALL", issuer="S", issue_size=about(3_000_000)),
        "STUCK": instrument("STUCK", issuer="T", illiquid=True),
        "NEW": instrument("NEW", issuer="N", underwriters=["REL"], underwriting_until="2026-03-20"),
        "ABS": instrument("ABS", "abs", originator="O", rating="AAA", issue_size=about(6_000_000)),
        "JUNK": instrument("JUNK", "abs", originator="O", rating="BB"),
        "BAD": instrument("BAD", issuer="B"),
        "Y1": instrument("Y1", issuer="Y"),
        "Y2": instrument("Y2", issuer="Y"),
    }
    party = {"type": "party", "id": "X", "aliases": ["X Group"], "rating": "AAA"}
    originator = {"type": "party", "id": "O", "abs_size": about(5_000_000)}
    product = {"type": "party", "id": "PRODUCT", "private_product": True}
    terms = {"type": "fund", "id": "F", "rulebooks": ["zhaoshang-zhaoxing"], "inception": "2020-01-06"}
    terms |= {"public": True}
    banned = {"type": "list", "name": "restricted", "entries": ["B"]}
    held = {"GOV": about(14_000_000), "X1": about(600_000), "STUCK": about(800_000), "SMALL": about(100_000)}
    repo = {"id": "R", "side": "repo", "quantity": about(300_000_000), "maturity": "2026-03-20"}
    repo |= {"market": "interbank", "collateral": [{"instrument": "GOV", "quantity": 3_400_000}]}
    redemption = {"amount": -about(9_000_000), "settle_date": "2026-03-05"}
    balances = {"cash": about(200_000_000), "other_liabilities": about(8_000_000)}
    known = [
        {"type": "day", "date": YESTERDAY},
        *(*bonds.values(), party, originator, product, banned),
        {"type": "list", "name": "related_parties", "entries": ["REL"]},
        {"type": "list", "name": "counterparties", "entries": [BANK, "PRODUCT"]},
        {"type": "price", "prices": dict.fromkeys(bonds.keys() - {"Y1"}, 100)},
        terms,
        statement("F", "2026-02-27", held, [repo], [redemption], **balances),
        {"type": "day", "date": TODAY},
    ]

    bought, sold, borrowed, redeemed = about(500_000), about(200_000), about(100_000_000), about(30_000_000)
    order = {"type": "order", "fund": "F", "price": 100, "date": TODAY}
    fill = {"type": "fill", "price": 100, "date": TODAY}
    borrowing = {"side": "repo", "quantity": borrowed, "maturity": "2026-03-10", "market": "interbank"}
    borrowing |= {"collateral": [{"instrument": "GOV", "quantity": 1_300_000}]}
    adjustment = {"type": "adjustment", "fund": "F", "date": TODAY}
    after = held | {"Y1": bought, "X1": held["X1"] - sold, "SMALL": held["SMALL"] // 2}
    repaid = 100 * (held["SMALL"] - after["SMALL"])
    cash = balances["cash"] + borrowed + repaid
    paid_later = {"settle_date": "2026-03-06"}
    pending = [
        redemption,
        {"amount": 100 * (sold - bought), "market": "sse"},
        {"amount": -redeemed, **paid_later},
    ]
    the_day = [
        statement("F", YESTERDAY, held, [repo], [redemption], **balances),
        *(bonds[name] for name in ("GOV", "X1", "SMALL", "STUCK", "NEW", "ABS", "JUNK", "BAD")),
        *(party, originator, product, terms, banned),
        {"type": "price", "prices": {"GOV": 100, "X1": 100, "X2": 100}},
        {**order, "id": "buy", "side": "buy", "instrument": "Y1", "quantity": bought + 100_000},
        {**fill, "id": "f1", "order": "buy", "quantity": bought, "accrued": "0.00000001"},
        {"type": "cancel", "order": "buy", "filled": bought, "date": TODAY},
        {**order, "id": "sell", "side": "sell", "instrument": "X1", "quantity": 2 * sold},
        {"type": "amend", "id": "less", "order": "sell", "quantity": sold, "date": TODAY},
        {**fill, "id": "wrong", "order": "sell", "quantity": sold},
        {"type": "bust", "id": "b1", "fill": "wrong", "date": TODAY},
        {**fill, "id": "f2", "order": "sell", "quantity": sold},
        {"type": "order", "id": "borrow", "fund": "F", "counterparty": BANK, **borrowing},
        {"type": "fill", "id": "f3", "order": "borrow", **borrowing},
        {**adjustment, "id": "j1", "reason": "redemption", "cash": -redeemed, **paid_later},
        {
            **adjustment,
            "id": "j2",
            "reason": "repayment",
            "cash": repaid,
            "positions": [{"instrument": "SMALL", "quantity": after["SMALL"] - held["SMALL"]}],
        },
        statement("F", TODAY, after, [repo, {"id": "R2", **borrowing}], pending, **balances | {"cash": cash}),
        {"type": "day", "date": TOMORROW},
    ]
    return known, the_day


def probes():
    """Orders that between them press on every limit that the day moves."""
    order = {"type": "order", "id": "probe", "fund": "F", "dry_run": True}
    names = ("GOV", "X1", "X2", "Y2", "SMALL", "STUCK", "NEW", "ABS", "JUNK", "BAD")
    contract = {**order, "maturity": "2026-03-31", "market": "interbank"}
    return [
        *({**order, "side": "buy", "instrument": name, "price": 100} for name in names),
        *({**order, "side": "sell", "instrument": name, "price": 100} for name in ("GOV", "X1")),
        {**contract, "side": "repo", "counterparty": BANK},
        {**contract, "side": "repo", "market": "sse"},
        *({**contract, "side": "reverse_repo", "counterparty": name} for name in (BANK, "PRODUCT")),
    ]


class Slip(NamedTuple):
    name: str  # The event's type, the field, and what happened to it.
    place: int  # In the day. The events before it are clean.
    sent: list  # In place of that event.
    about: dict  # The event that the slip is a version of.


OTHER_WORDS = {
    "corporate": "treasury",
    "abs": "corporate",
    "sse": "interbank",
    "interbank": "sse",
    "buy": "sell",
    "sell": "buy",
    "repo": "reverse_repo",
    "BB": "AAA",
    "AAA": "D",
    "X1": "X2",
    "Y1": "X2",
    "SMALL": "X1",
    "restricted": "no_buy",
    "zhaoshang-zhaoxing": "pingan-tianli",
}


def wrong_values(value):
    if isinstance(value, bool):
        return {"wrong": not value}
    if isinstance(value, int | float):
        smaller = [value / 100, type(value)(value * 2 / 3), 0]
        return {
            "too large": [value * 100, type(value)(value * 1.5)],
            "too small": smaller,
            "of the wrong sign": -value,
        }
    if isinstance(value, str) and value.startswith("20"):
        day = date.fromisoformat(value)
        return {
            "too early": [str(day - timedelta(days)) for days in (1, 365)],
            "too late": str(day + timedelta(365)),
        }
    if isinstance(value, str):
        return {"mistyped": value + "x", **({"wrong": OTHER_WORDS[value]} if value in OTHER_WORDS else {})}
    return {}


def paths_in(value, path=()):
    inner = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, each in inner:
        yield (*path, key), each
        yield from paths_in(each, (*path, key))


def changed(event, path, *value):
    """With that value at the path, or with nothing there."""
    event = holder = deepcopy(event)
    for key in path[:-1]:
        holder = holder[key]
    if value:
        holder[path[-1]] = value[0]
    else:
        del holder[path[-1]]
    return event


def slips_of(known, the_day):
    for place, event in enumerate(the_day):
        kind = event["type"]
        yield Slip(f"{kind} lost", place, [], event)
        if kind in ("fill", "adjustment", "order"):
            yield Slip(f"{kind} repeated under a new id", place, [event, {**event, "id": "again"}], event)
        for earlier in [*known[-2:-1], *the_day[: place + 1]]:
            if place in (len(the_day) - 3, len(the_day) - 1) or earlier is event:
                yield Slip(f"{earlier['type']} repeated", place, [event, earlier], earlier)
        for path, value in paths_in(event):
            field = ".".join(key for key in path[: 1 if kind == "price" else None] if isinstance(key, str))
            yield Slip(f"{kind} {field} missing", place, [changed(event, path)], event)
            for how, values in wrong_values(value).items():
                for wrong in values if isinstance(values, list) else [values]:
                    yield Slip(f"{kind} {field} {how}", place, [changed(event, path, wrong)], event)
