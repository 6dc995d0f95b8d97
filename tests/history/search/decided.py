"""Five days with every kind of request."""

from tests.support.days import DATES, days
from tests.support.duties import PAYMENT, PLAN
from tests.support.events import opening, order


def approval(name, of, by, **fields):
    return {"type": "approval", "id": name, "order": of, "approve": True, "by": by, "reason": "ok", **fields}


def every_kind(manager="default"):
    bond = {"type": "instrument", "kind": "corporate", "market": "sse", "issue_size": 10**9}
    repo = {
        "side": "reverse_repo",
        "instrument": None,
        "price": None,
        "market": "interbank",
        "maturity": "2026-03-12",
    }
    observing = {"rulebooks": ["debang-xintianli"], "inception": "2020-01-06", "mode": "observe"}
    extras = [
        [
            {"type": "party", "id": "RAIL", "name": "中国铁路"},
            {**bond, "id": "R.SH", "name": "26铁道01", "security": "R", "issuer": "中国铁路"},
            {**bond, "id": "R.IB", "security": "R", "issuer": "RAIL", "market": "interbank"},
            order("rail", instrument="r.sh", trader="Li Lei"),
            order("rail", instrument="r.sh", trader="Li Lei"),
            order("what if", instrument="R.SH", dry_run=True),
            {"type": "amend", "id": "more", "order": "rail", "quantity": 20},
        ],
        [
            {
                "type": "basket",
                "id": "pair",
                "orders": [order("one", trader="Han"), order("two", instrument="R.IB")],
            },
            order(
                "lend",
                10**6,
                **repo,
                counterparty="Bank",
                collateral=[{"instrument": "R.IB", "quantity": 10**5}],
            ),
            approval("let", f"too large {DATES[1]}", "王合规", override=["issuer"]),
        ],
        [
            {"type": "payment", "id": "pay", **PAYMENT, "fund": "F1", "value_date": DATES[2]},
            {"type": "distribution", "id": "plan", **PLAN, "fund": "F1"},
            order("unknown", instrument="NEVER", trader="Han"),
            order("broken", "many", instrument="R.SH", trader=["Han"], collateral=[7, {"instrument": {}}]),
        ],
        [
            {"type": "party", "id": "RAIL", "name": "中国铁路", "aliases": ["国铁集团"]},
            {"type": "instrument", "id": "R.IB", "patch": True, "name": "26铁道债"},
            {"type": "fund", "id": "F1", **observing},
            order("observed", 900_000),
        ],
        [order("latest", instrument="R.SH")],
    ]
    events = [event for date, extra in zip(DATES, extras, strict=True) for event in days([date]) + extra]
    return [{**event, "manager": manager} for event in events]


RAIL = ["latest", "broken", "lend", "two", "more", "rail"]

# Each search, and the requests that it finds.
FOUND = [
    ({"instrument": "ｒ.sh "}, ["latest", "broken", "more", "rail"]),
    ({"instrument": "26铁道01"}, ["latest", "broken", "more", "rail"]),
    ({"instrument": "26铁道债"}, ["lend", "two"]),
    ({"instrument": "R"}, RAIL),
    ({"instrument": "never"}, ["unknown"]),
    *(({"issuer": name}, RAIL) for name in ("rail", "中国铁路", "国铁集团", "国铁集团有限公司")),
    ({"issuer": "bank"}, ["lend"]),
    ({"issuer": "RAIL", "date": DATES[1]}, ["lend", "two"]),
    ({"issuer": "RAIL", "from": DATES[1], "to": "2026-03-08"}, ["broken", "lend", "two"]),
    ({"issuer": "RAIL", "to": "2026-03-02"}, []),
    ({"trader": "li lei"}, ["more", "rail"]),
    ({"trader": "Han"}, ["unknown", "one"]),
    ({"trader": "Han", "issuer": "RAIL"}, []),
    ({"officer": "王合规", "instrument": "BOND", "rule": "issuer"}, ["let"]),
    ({"rule": "issuer", "date": DATES[1]}, ["let", f"too large {DATES[1]}"]),
    ({"verdict": "block", "date": DATES[3]}, ["observed", f"too large {DATES[3]}"]),
    ({"verdict": "warn", "rule": "issuer", "date": DATES[3]}, ["observed"]),
    ({"fund": "f1", "date": DATES[2], "limit": 4}, ["broken", "unknown", "plan", "pay"]),
    ({"fund": "F2"}, []),
]


def requests(page):
    return [row["request"] for row in page["decisions"]]


def overridden_under_four_eyes():
    """The order `big` is event 8. Its first override is refused, and its second is approved at event 12."""
    review = {"type": "review", "by": "Zhao"}
    return [
        *opening(),
        {"type": "policy", "four_eyes": True, "by": "Wang", "reason": "the board"},
        order("big", 500_000),
        approval("first", "big", "Wang", override=["issuer"]),
        {**review, "change": "9", "approve": False, "reason": "not yet"},
        approval("second", "big", "Wang", override=["issuer"], reason="money is coming"),
        {**review, "change": "11", "approve": True, "reason": "it has come"},
    ]
