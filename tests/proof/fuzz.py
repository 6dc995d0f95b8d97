"""Damages valid events and the shipped rulebooks at random, and feeds them to the engine."""

import copy
import json
import re

from monitor.engine import snapshot
from monitor.engine.replay import Replay
from monitor.model.wire import decode
from monitor.rules.shipped import COMMON, rulebook_file, shipped_names, shipped_text
from tests.oracle.rulebooks import DEALING_RULES_TEXT, FIRM_RULES_TEXTS
from tests.proof.engines import NO_EVENT, copy_of, encode

# fmt: off
ODD_VALUES = [
    None, True, False, 0, -1, 1, 0.5, 1e-9, 1e17, 1e308, -0.0, 2**63, 10**30, 10**18 - 1, 9999,
    "", " ", "0", "-0", "1e5", "1e999", "0.00000001", "0.000000004", "999999999999999999.99999999", "NaN",
    "Infinity", "１２", "1_000", "1,000", "²", "x" * 300, "\x00", "\u2028", "\ufeff", "ß", "{0} %s",
    "ﷺ" * 200, "0001-01-01", "0000-00-00", "1900-01-01", "9999-12-31", "2199-12-31", "2026-02-30", "2026-3-3",
    "20260303", "2026-W10-2", "2026-03-03T24:00:00Z", "0001-01-01T00:00:00+23:59", "2026-03-03T10:00:00",
    [], [[]], [None], [{}], [""], [0], {}, {"id": None}, {"": 0},
    "treasury_future", "stock", "long", "short", "buy_open", "repo", "ipo", "T2606", "GOV", "resume",
    "basket", "halt", "observe", "review", "case", "policy", "active", "restricted", "issuer", "1",
]
ODD_TOML = [
    '""', '" "', "0", "-1", "1", "1e400", "nan", "inf", "true", "false", "[]", "[[]]", "[{}]", "{}", "[1]",
    "2026-03-03", "10:00:00", "1979-05-27T07:32:00Z", "9" * 5000, "0x" + "f" * 5000, '"0%"', '"-5%"',
    '"1e999%"', '"0.000000001%"', '"99999999999999999%"', '"0 trading days"', '"3660 trading days"',
    '"3660 years"', '"3660 months"', '"-1 day"', '"nav - nav"', '"cash +"', '"cash - bonds"', '"\\u0000"',
    '"{0} %s"', '{ in = "bonds" }', '{ in = "permitted" }', '{ not_in = [] }', '["bonds", 1]',
]
# fmt: on
ASSIGNMENT = re.compile(r"^([\w-]+) = (.*[^\[,])$", re.MULTILINE)
INLINE = re.compile(r'(\w+) = ("[^"]*"|\[[^\]]*\]|true|false)(?=,| })')


def places(value):
    """Every (container, key) in a JSON value."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def damage_bytes(rng, raw):
    at = rng.randrange(len(raw))
    splice = rng.choice([b"", b'"', b"\\", b"\\ud800", b"\xff", b"\n", b"[", b"}", b"-", b"0", b"e9", b"."])
    return raw[:at] + splice + raw[at + rng.choice([0, 1, 1, 7, len(raw)]) :]


def damage_event(rng, event, samples):
    if rng.random() < 0.1:
        return damage_bytes(rng, encode(event))
    event = copy.deepcopy(event)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        container, key = rng.choice(list(places(event)) or [(event, "type")])
        donor, donor_key = rng.choice(list(places(rng.choice(samples))))
        alike = [c[k] for c, k in places(rng.choice(samples)) if k == key]
        roll = rng.random()
        if roll < 0.5:
            container[key] = copy.deepcopy(rng.choice(ODD_VALUES))
        elif roll < 0.75:
            container[key] = copy.deepcopy(rng.choice(alike or [donor[donor_key]]))
        elif roll < 0.85 and event:
            del container[key]
        elif isinstance(container, dict):
            container[str(donor_key)] = copy.deepcopy(donor[donor_key])
        else:
            container.append(copy.deepcopy(container[key]))
    return encode(event)


class RulebookDamager:
    def __init__(self):
        self.texts = [shipped_text(rulebook_file(name)) for name in shipped_names()]
        self.texts += [DEALING_RULES_TEXT, FIRM_RULES_TEXTS[False]]
        everything = "\n".join([shipped_text(COMMON), *self.texts])
        prose = ("title", "title_zh", "clause", "note", "source")
        self.pairs = sorted({pair for pair in ASSIGNMENT.findall(everything) if pair[0] not in prose})
        self.conditions = sorted(set(INLINE.findall(everything)))

    def value(self, rng, key, pairs):
        alike = [value for name, value in pairs if name == key]
        return rng.choice(
            rng.choice([ODD_TOML, alike or ODD_TOML, alike or ODD_TOML, [rng.choice(pairs)[1]]])
        )

    def __call__(self, rng):
        lines = rng.choice(self.texts).split("\n")
        for _ in range(rng.choice([1, 1, 2, 3])):
            at, roll = rng.randrange(len(lines)), rng.random()
            key, _, old = lines[at].partition(" = ")
            if roll < 0.5:
                key = rng.choice(self.pairs)[0]
                lines.insert(at, f"{key} = {self.value(rng, key, self.pairs)}")
            elif roll < 0.7 and old:
                lines[at] = f"{key} = {self.value(rng, key, self.pairs)}"
            elif roll < 0.85:
                name = rng.choice(["bonds", "illiquid", "short_government", "company_securities"])
                key = rng.choice(self.conditions)[0]
                lines += [f"[sets.{name}]", f"{key} = {self.value(rng, key, self.conditions)}"]
            else:
                lines[at] = damage_bytes(rng, f"{lines[at]} ".encode()).decode(errors="replace")
        return "\n".join(lines)


def state_of(engine):
    return {name: list(snapshot.capture(manager)) for name, manager in engine.managers.items()}


def is_reject_of(raw, output):
    """A `day` that is applied may also reject a fact that waited for it."""
    if output.label != "reject":
        return False
    echoed = json.loads(output.body)["event"]
    is_day = decode(raw).fields.get("type") == "day"
    return not (is_day and isinstance(echoed, dict) and echoed.get("type") != "day")


def survive(raws):
    """Applies the records. Nothing may raise, and it must be as if the rejected ones had said nothing.

    Returns whether each was rejected.
    """
    engine, spared, rejected = Replay(), Replay(), []
    for raw in raws:
        try:
            outputs = engine.apply(raw)
        except Exception as error:
            error.add_note(f"The event was {raw[:2000]!r}")
            raise
        bodies = [output.body for output in outputs]
        assert all(b"\n" not in body and json.loads(body)["type"] for body in bodies)
        rejected.append(any(is_reject_of(raw, output) for output in outputs))
        if rejected[-1]:
            spared.apply(encode({**NO_EVENT, "manager": outputs[0].manager}))
        else:
            assert [output.body for output in spared.apply(raw)] == bodies, "a reject changed something"
    assert state_of(engine) == state_of(spared), "a reject changed the state"
    assert state_of(copy_of(engine)) == state_of(engine), "the state does not survive a snapshot"
    return rejected


def beyond_the_contract(today):
    """Events and fields of the engine's own, which the model does not make."""
    payee = {"payee": "JIA", "payee_account": "1", "purpose": "fee", "sender": "s1"}
    amount = {
        "amount": "1200.50",
        "amount_in_words": "壹仟贰佰元伍角",
        "value_date": today,
        "due_time": "15:00",
    }
    yield {"type": "payment", "id": "y1", "fund": "F1", **payee, **amount}
    dates = {"base_date": today, "pay_date": today}
    figures = {"per_unit": "0.01", "nav_per_unit": "1.05", "amount": 100, "distributable_profit": 200}
    yield {"type": "distribution", "id": "d1", "fund": "F2", "class": "A", **dates, **figures}
    classes = [{"id": "A", "nav": 1000, "units": 800, "nav_per_unit": "1.25"}]
    more = {"total_assets": 1000, "fees": {"management": 1, "custody": 1}, "classes": classes}
    yield {"type": "valuation", "fund": "F3", "date": today, "nav": 1000, "cash": 1000, **more}
    yield {"type": "resume", "fund": "F1", "by": "c1", "reason": "test"}


def with_damaged_events(rng, samples):
    today = max(event["date"] for event in samples if event["type"] == "day" and type(event["date"]) is str)
    samples = [*samples, *list(beyond_the_contract(today)) * 3]
    for event in samples:
        if rng.random() < 0.5:
            yield damage_event(rng, event, samples)
        yield encode(event)
        if rng.random() < 0.3:
            yield damage_event(rng, event, samples)


def with_damaged_rulebooks(rng, samples, damage):
    """Every fund follows one rulebook, which is replaced every few events."""
    yield encode({"type": "rulebook", "name": "damaged", "text": rng.choice(damage.texts)})
    has_funds = False
    # With four eyes on, no text would be put to use.
    for event in (event for event in samples if event["type"] != "policy"):
        has_funds |= event["type"] == "fund"
        if has_funds and rng.random() < 0.4:
            yield encode({"type": "rulebook", "name": "damaged", "text": damage(rng)})
        yield encode({**event, "rulebooks": ["damaged"]} if event["type"] == "fund" else event)
