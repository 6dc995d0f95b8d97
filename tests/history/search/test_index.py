"""The index finds what a look at every decision finds."""

import zlib
from random import Random

import orjson

from monitor.history.search.index import SearchIndex
from monitor.history.search.query import LAST_SEQ, DecisionQuery, clauses_of
from tests.support.days import DATES

NAMES = {"fund": ["a", "b", "c", "d"], "trader": ["t", "u", "v", "w"], "instrument": ["x", "y", "z", "q"]}


def test_any_combination_in_spans_that_came_in_any_order():
    random, index, spans, every = Random(1), SearchIndex(), [], []
    for number, date in enumerate(DATES):
        decisions = []
        for seq in sorted(random.sample(range(number * 30_000 + 1, (number + 1) * 30_000), 500)):
            for place in range(random.choice((1, 1, 1, 3))):
                fund, trader, bond = (random.choices(each, (60, 30, 9, 1))[0] for each in NAMES.values())
                more = {"type": "order", "dry_run": True} if random.random() < 0.1 else None
                terms = ["buy", 1, 100, trader, None, bond, None, None, None]
                decisions.append([seq, place, date, None, "o", fund, "pass", *terms, more])
        parts = ([each for each in decisions if each[0] // 3000 == part] for part in range(50))
        spans.append(((number, number + 1), [zlib.compress(orjson.dumps(part)) for part in parts if part]))
        every += decisions
    for number in (3, 0, 4, 1, 2, 3):
        index.add("m", [spans[number]])
        assert next(index.find(DecisionQuery("m", clauses_of({}, True)), 1, LAST_SEQ))[2] >= DATES[number]
    counts = set()
    for _ in range(60):
        names = {
            kind: random.sample(NAMES[kind], random.randint(1, 2)) for kind in NAMES if random.random() < 0.7
        }
        dry_runs, before = random.random() < 0.5, tuple(random.choice(every)[:2])
        first, last = sorted(random.choices(DATES, k=2))
        expected = [
            each
            for each in reversed(every)
            if tuple(each[:2]) < before and first <= each[2] <= last and (dry_runs or not each[-1])
            if all({each[5], each[10], each[12]} & set(wanted) for wanted in names.values())
        ]
        query = DecisionQuery("m", clauses_of(names, dry_runs), first, last, before)
        assert list(index.find(query, 1, LAST_SEQ)) == expected
        counts.add(len(expected))
    assert 0 in counts and len(counts) > 20
