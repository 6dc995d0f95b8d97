"""A manager to test against: events in as keyword arguments, outputs back as dicts."""

from fractions import Fraction
from itertools import count

import orjson

from monitor.engine.replay import Replay

MILLION = 1_000_000
TODAY = "2026-03-03"
YESTERDAY = "2026-03-02"


class World:
    """It starts on a trading day, with no related parties and one long treasury, GOV."""

    def __init__(self, today=TODAY):
        self.replay = Replay()
        self.events = []
        self._ids = count(1)
        self.do("day", date=today)
        self.do("list", name="related_parties", entries=[])
        self.instrument("GOV", "treasury", maturity="2035-01-01")

    @property
    def manager(self):
        return self.replay.managers["default"]

    def send(self, type, **fields):
        """A trailing underscore is dropped, for `from_`."""
        event = {"type": type, **{name.rstrip("_"): value for name, value in fields.items()}}
        self.events.append(event)
        return [orjson.loads(output.body) for output in self.replay.apply(orjson.dumps(event))]

    def do(self, type, **fields):
        """Sends an event that must be accepted."""
        outputs = self.send(type, **fields)
        assert not of_type(outputs, "reject"), outputs
        return outputs

    def refuse(self, type, **fields):
        """Sends an event that must be rejected, and returns the reason."""
        (reject,) = of_type(self.send(type, **fields), "reject")
        return reject["reason"]

    def instrument(self, id, kind="corporate", **fields):
        defaults = {"market": "sse", "issuer": f"{id}-issuer", "issue_size": 10**10}
        return self.do("instrument", id=id, kind=kind, **{**defaults, **fields})

    def fund(self, id="F", rulebooks=("zhaoshang-zhaoxing",), **fields):
        return self.do("fund", id=id, rulebooks=list(rulebooks), **{"inception": "2020-01-06", **fields})

    def rulebook(self, text, name="house"):
        return self.do("rulebook", name=name, text=text)

    def value(self, holdings, fund="F", cash=0, date=YESTERDAY, contracts=(), futures=(), **balances):
        """A valuation that adds up. `holdings` gives the yuan held of each instrument, at a price of 100."""
        positions = [
            {"instrument": name, "quantity": _text(Fraction(yuan) / 100), "price": 100}
            for name, yuan in holdings.items()
        ]
        nav = sum(map(Fraction, (*holdings.values(), cash)))
        nav += sum(-c["quantity"] if c["side"] == "repo" else c["quantity"] for c in contracts)
        nav += sum(-amount if name == "other_liabilities" else amount for name, amount in balances.items())
        lines = {"positions": [*positions, *futures], "contracts": list(contracts), **balances}
        return self.do("valuation", fund=fund, date=date, nav=_text(nav), cash=cash, **lines)

    def order(self, side, instrument, quantity, price=100, **fields):
        """Returns the decision. A repo or a deposit has None for its instrument."""
        terms = {"instrument": instrument, "price": price} if instrument else {}
        fields = {"id": f"o{next(self._ids)}", "fund": "F", **terms, **fields}
        return decision_of(self.send("order", side=side, quantity=quantity, **fields))

    def ask(self, *order, **fields):
        return self.order(*order, dry_run=True, **fields)

    def amend(self, order, **fields):
        return decision_of(self.send("amend", **{"id": f"a{next(self._ids)}", "order": order, **fields}))

    def approve(self, order, **fields):
        defaults = {"id": f"p{next(self._ids)}", "approve": True, "by": "compliance", "reason": "agreed"}
        return self.send("approval", order=order, **{**defaults, **fields})

    def fill(self, order, quantity, price=100, **fields):
        return self.do(
            "fill", **{"id": f"f{next(self._ids)}", **fields}, order=order, quantity=quantity, price=price
        )

    def adjust(self, fund="F", **fields):
        return self.do("adjustment", **{"id": f"j{next(self._ids)}", "reason": "test", **fields}, fund=fund)


def _text(number):
    whole, rest = divmod(number * 10**8, 10**8)
    return f"{whole}.{int(rest):08}"


def of_type(outputs, type):
    return [output for output in outputs if output["type"] == type]


def decision_of(outputs):
    (decision,) = of_type(outputs, "decision")
    return decision


def alerts_of(outputs, prefix=""):
    """Those whose kind starts so."""
    return [alert for alert in of_type(outputs, "alert") if alert["kind"].startswith(prefix)]


def effects_in(outputs):
    """Of a change: all but the alert that records it."""
    return [output for output in outputs if output.get("kind") != "change_applied"]


def hits(decision):
    """The action of each rule that hit."""
    return {hit["rule"]: hit["action"] for hit in decision["hits"]}
