"""A firm whose fund F has a NAV of 1,000 million: 95 in ACME's bond A, and 20 in its parent's, REL."""

from tests.support.world import MILLION, World, alerts_of

HOUSE = """
[rules.issuer]
use = "issuer"
clause = "3.1(2)"

[rules.related]
use = "related-party"
clause = "3.2"

[rules.leverage]
title = "Repo"
title_zh = "正回购"
clause = "3.3"
value = "repo"
max = "40%"
of = "nav"
day_end = true
"""
HELD = {"GOV": 700 * MILLION, "A": 95 * MILLION, "REL": 20 * MILLION}
AWKWARD = "=1+1 <b>&amp;</b> {0}\r\nsecond line\x1b[2J\u202e"
SHOWN = "=1+1 <b>&amp;</b> {0}\nsecond line\\x1b[2J\\u202e"


class Firm(World):
    def __init__(self, today="2026-03-03", stated="2026-03-02"):
        super().__init__(today)
        self.instrument("A", issuer="ACME", name="25 Acme 01", rating="AAA")
        self.instrument("REL", issuer="PARENT")
        self.do("list", name="related_parties", entries=["PARENT"])
        self.rulebook(HOUSE)
        self.fund(rulebooks=["house"], name="Bond Fund", custodian="BANK")
        self.state(stated)

    def state(self, date, fund="F", **held):
        """In millions. What it has more or less of comes out of its cash."""
        holdings = HELD | {name: millions * MILLION for name, millions in held.items()}
        return self.value(holdings, fund, 1000 * MILLION - sum(holdings.values()), date)

    def day(self, date):
        return self.do("day", date=date, confirm=True)

    def price(self, price):
        """Above 105.85, ACME is beyond its cap."""
        return self.do("price", prices={"A": price}, confirm=True)

    def case(self, **fields):
        return self.do("case", **{"fund": "F", "rule": "issuer", "group": "ACME", "by": "Wang", **fields})

    def four_eyes(self):
        self.do("policy", four_eyes=True, by="Wang", reason="Go-live")

    def review(self, proposed, approve=True, **fields):
        (proposal,) = alerts_of(proposed, "change_proposed")
        signed = {"by": "Li Wei", "reason": "Checked", **fields}
        return self.do("review", change=proposal["change"], approve=approve, **signed)

    def trade(self, id, side, instrument, quantity, **fields):
        """A fill with no order."""
        terms = {"fund": "F", "side": side, "instrument": instrument, "quantity": quantity, "price": 100}
        return self.do("fill", id=id, **terms | fields)
