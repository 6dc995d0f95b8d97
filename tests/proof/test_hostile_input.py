"""No input makes the engine raise, a reject changes nothing, and input past a limit is refused cheaply."""

import json
import os
import subprocess
import sys
import time
from collections import Counter
from itertools import count
from random import Random

import pytest

from tests.proof import fuzz
from tests.proof.engines import encode
from tests.proof.machine import sample_events

FUZZ_SECONDS = float(os.environ.get("FUZZ_SECONDS", "0"))
FIRST_SEED = int(os.environ.get("PROOF_SEED", "0"))
MIB = 1024 * 1024


def rounds(at_least):
    stop_at = time.monotonic() + FUZZ_SECONDS
    for number in count():
        if number >= at_least and time.monotonic() > stop_at:
            return
        if number % 50 == 0:
            samples = sample_events(FIRST_SEED + number)
        yield Random(FIRST_SEED + number), samples


@pytest.mark.slow
@pytest.mark.timeout(300 + FUZZ_SECONDS)
def test_damaged_events_are_applied_or_rejected_without_a_trace():
    damaged = Counter()
    for rng, samples in rounds(at_least=20):
        raws, sound = list(fuzz.with_damaged_events(rng, samples)), set(map(encode, samples))
        damaged.update(no for raw, no in zip(raws, fuzz.survive(raws), strict=True) if raw not in sound)
    print(f"damaged events: {damaged[False]} applied, {damaged[True]} rejected")
    assert min(damaged[False], damaged[True]) > damaged.total() / 20


@pytest.mark.slow
@pytest.mark.timeout(300 + FUZZ_SECONDS)
def test_damaged_rulebooks_judge_orders_or_are_rejected_without_a_trace():
    damaged, damage = Counter(), fuzz.RulebookDamager()
    for rng, samples in rounds(at_least=8):
        raws = list(fuzz.with_damaged_rulebooks(rng, samples, damage))
        is_rulebook = [json.loads(raw)["type"] == "rulebook" for raw in raws]
        damaged.update(no for no, counts in zip(fuzz.survive(raws), is_rulebook, strict=True) if counts)
    print(f"damaged rulebooks: {damaged[False]} applied, {damaged[True]} rejected")
    assert min(damaged[False], damaged[True]) > damaged.total() / 20


CAPPED_REPLAY = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (768 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
from monitor.engine.replay import Replay
replay = Replay()
replay.apply(b'{"type": "day", "date": "2026-03-03"}')
for event in sys.argv[1:]:
    replay.apply(event.encode())
for output in replay.apply(sys.stdin.buffer.read()):
    sys.stdout.buffer.write(output.body + b"\\n")
"""


def replay_under_caps(raw, before=()):
    """The outputs of `raw` alone."""
    command = [sys.executable, "-c", CAPPED_REPLAY, *map(json.dumps, before)]
    done = subprocess.run(command, input=raw, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]
    assert len(done.stdout) < MIB
    return [json.loads(line) for line in done.stdout.splitlines()]


def nested(levels):
    return b'{"type": "close", "x": ' + b"[" * (levels - 1) + b"]" * (levels - 1) + b"}"


def padded(size):
    return b'{"type": "close", "x": "'.ljust(size - 2, b"x") + b'"}'


def priced(number):
    return b'{"type": "price", "prices": {"X": ' + number + b"}}"


def party(name):
    return encode({"type": "party", "id": name})


def rulebook(more):
    rule = '[rules.issuer]\nuse = "issuer"\nclause = "1"\n'
    return encode({"type": "rulebook", "name": "big", "text": rule + more})


def rules(how_many):
    return rulebook("".join(f'[rules.r{n}]\nuse = "issuer"\nclause = "1"\n' for n in range(how_many - 1)))


def chained_sets(depth, width):
    links = "".join(f"s{n + 1} = {{ in = {json.dumps([f's{n}'] * width)} }}\n" for n in range(depth))
    return rulebook(f'value = "s{depth}"\n[sets]\ns0 = {{ illiquid = true }}\n{links}')


AT_THE_LIMIT = {
    "8 MiB": lambda: padded(8 * MIB),
    "8 MiB of empty objects": lambda: b'{"type": "close", "x": [' + b"{}," * (8 * MIB // 3 - 20) + b"{}]}",
    "32 levels": lambda: nested(32),
    "18 digits": lambda: priced(b'"' + b"9" * 18 + b'.99999999"'),
    "an id of 256 characters": lambda: party("x" * 256),
    "a rulebook of 255 KiB": lambda: rulebook("# note\n" * (255 * 1024 // 7)),
    "200 rules": lambda: rules(200),
}
PAST_THE_LIMIT = {
    "8 MiB and a byte": (lambda: padded(8 * MIB + 1), "8 MiB"),
    "100 MiB": (lambda: padded(100 * MIB), "8 MiB"),
    "33 levels": (lambda: nested(33), "32 levels"),
    "four million levels": (lambda: nested(4_000_000), "32 levels"),
    "19 digits": (lambda: priced(b"1" + b"0" * 18), "18 digits"),
    "a million digits": (lambda: priced(b"9" * 1_000_000), "not valid JSON"),
    "a million digits as text": (lambda: priced(b'"' + b"9" * 1_000_000 + b'"'), "64 characters"),
    "a huge exponent as text": (lambda: priced(b'"1e999999999"'), "decimal number"),
    "an id of 257 characters": (lambda: party("x" * 257), "256"),
    "an id that grows when normalised": (lambda: party("ﷺ" * 2_000_000), "256"),
    "a rulebook of 257 KiB": (lambda: rulebook("# note\n" * (257 * 1024 // 7)), "256 KiB"),
    "201 rules": (lambda: rules(201), "200 rules"),
    "a rulebook nested 100,000 deep": (lambda: rulebook("note = " + "[" * 100_000), "32 levels"),
    "nesting hidden by a comment": (
        lambda: rulebook(f"# {']' * 50_000}\nnote = {'[' * 50_000}"),
        "32 levels",
    ),
    "a key with 100,000 dots": (lambda: rulebook("a." * 100_000 + "a = 1"), "200 dots"),
    "a number too long to print": (lambda: rulebook("max = [0x" + "f" * 5000 + "]"), "max"),
    "a limit too long to print": (lambda: rulebook("max = 0x" + "f" * 5000), "max"),
    "a period too long to print": (lambda: rulebook("cure = 0x" + "f" * 5000), "cure"),
    "sets that multiply": (lambda: chained_sets(depth=11, width=40), "limit"),
    "a chain of 5,000 sets": (lambda: chained_sets(depth=5000, width=1), "limit"),
}


@pytest.mark.parametrize("case", AT_THE_LIMIT)
def test_input_at_a_limit_is_applied_within_the_caps(case):
    assert {output.get("kind") for output in replay_under_caps(AT_THE_LIMIT[case]())} <= {"change_applied"}


@pytest.mark.parametrize("case", PAST_THE_LIMIT)
def test_input_past_a_limit_is_rejected_within_the_caps_and_told_why(case):
    make, words = PAST_THE_LIMIT[case]
    [reject] = replay_under_caps(make())
    assert reject["type"] == "reject"
    assert words in reject["reason"]


@pytest.mark.parametrize(("size", "answers"), [(1000, 1001), (1001, 1), (70_000, 1)])
def test_a_basket_past_its_limit_gets_one_answer_within_the_caps(size, answers):
    terms = {"fund": "F", "side": "buy", "instrument": "X", "quantity": 1, "price": 1}
    orders = [{"id": str(number), **terms} for number in range(size)]
    outputs = replay_under_caps(encode({"type": "basket", "id": "k", "orders": orders, "dry_run": True}))
    assert [each["verdict"] for each in outputs if each["type"] == "decision"] == ["block"] * answers
    reasons = [each["reason"] for each in outputs if each["type"] == "reject"]
    assert reasons == [f"orders: must have from 1 to 1000 orders, not {size}"] * (size > 1000)


SIGNED = {"by": "Li Wei", "reason": "agreed"}
ONE_BOND = {"fund": "F", "date": "2026-03-02", "nav": 100, "cash": 0}
IN_BREACH = [
    {"type": "instrument", "id": "X1", "kind": "corporate", "market": "sse", "issuer": "X"},
    {"type": "fund", "id": "F", "rulebooks": ["zhaoshang-zhaoxing"], "inception": "2020-01-06"},
    {"type": "valuation", **ONE_BOND, "positions": [{"instrument": "X1", "quantity": 1, "price": 100}]},
]
FOUR_EYES = [*IN_BREACH, {"type": "policy", "four_eyes": True, **SIGNED}]
POOL = {"type": "list", "name": "pool", **SIGNED}
CASE = {"type": "case", "rule": "issuer", "fund": "F", "group": "X", **SIGNED}
REVIEW = {"type": "review", "change": "6", "approve": True, "by": "Chen Jing", "reason": "seen"}


def names(how_many):
    return [f"N{number}" for number in range(how_many)]


def proposals(how_many):
    return [*FOUR_EYES, *({**POOL, "add": [name]} for name in names(how_many))]


def notes(how_many):
    return [*IN_BREACH, *({**CASE, "note": name} for name in names(how_many))]


# What came before, the event, and the first output's kind or the words of its reject.
CHANGES = {
    "20,000 names added": lambda: (IN_BREACH, {**POOL, "add": names(20_000)}, "change_applied"),
    "20,000 names removed": lambda: (IN_BREACH, {**POOL, "remove": names(20_000)}, "change_applied"),
    "20,000 names proposed": lambda: (FOUR_EYES, {**POOL, "entries": names(20_000)}, "change_proposed"),
    "a reason of 7 MiB": lambda: (
        FOUR_EYES,
        {**POOL, "add": ["X"], "reason": "r" * 7 * MIB},
        "change_proposed",
    ),
    "a review's reason of 7 MiB": lambda: (
        proposals(1),
        {**REVIEW, "reason": "r" * 7 * MIB},
        "change_applied",
    ),
    "a change of a million digits": lambda: (proposals(1), {**REVIEW, "change": "6" * 10**6}, "256"),
    "1,000 proposals": lambda: (proposals(999), {**POOL, "add": ["X"]}, "change_proposed"),
    "1,001 proposals": lambda: (proposals(1000), {**POOL, "add": ["X"]}, "at most 1000 proposals"),
    "a ban beside 1,000 proposals": lambda: (
        proposals(1000),
        {**POOL, "name": "no_buy", "add": ["X"]},
        "change_applied",
    ),
    "a note of 10,000 characters": lambda: (IN_BREACH, {**CASE, "note": "注" * 10_000}, "change_applied"),
    "a note of 10,001 characters": lambda: (IN_BREACH, {**CASE, "note": "注" * 10_001}, "10000"),
    "500 entries in a case": lambda: (notes(499), {**CASE, "note": "more"}, "change_applied"),
    "501 entries in a case": lambda: (notes(500), {**CASE, "note": "more"}, "500 entries"),
}


@pytest.mark.parametrize("case", CHANGES)
def test_a_change_at_a_limit_is_taken_and_one_past_it_is_rejected_within_the_caps(case):
    before, event, words = CHANGES[case]()
    first = replay_under_caps(encode(event), before)[0]
    assert words == first["kind"] if words.startswith("change_") else words in first["reason"]
