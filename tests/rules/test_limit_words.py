"""One set of functions words a limit for the engine, the terminal and the reports."""

import pytest

from monitor.model.numbers import RATE, rate
from monitor.rules.limit_words import (
    IN_SENTENCES,
    IN_TABLES,
    Phrasing,
    bound_words,
    demand_words,
    level_words,
    terms_of,
    use_words,
)
from monitor.rules.rulebook import compile_rulebook
from monitor.rules.shipped import COMMON, shipped_text

IN_CHINESE = Phrasing({"nav": "资产净值"}.__getitem__, "{} 元".format, "{1}的 {0}")


def compiled(fields):
    text = f'[rules.it]\ntitle = "It"\nclause = "1"\nvalue = "bonds"\n{fields}'
    return compile_rulebook("house", text, shipped_text(COMMON)).rules["it"]


@pytest.mark.parametrize(
    ("unit", "level", "words"),
    [
        ("ratio", 0, "0%"),
        ("ratio", 1, "0.00000001%"),
        ("ratio", RATE * 95 // 1000, "9.5%"),
        ("ratio", 20 * RATE, "2000%"),
        ("mean", 1200 * RATE, "1,200"),
        ("mean", -RATE // 2, "-0.5"),
        ("yuan", 10**8 * RATE, "100,000,000 yuan"),
        ("yuan", 10**19 * RATE + 1, "10,000,000,000,000,000,000.0000000001 yuan"),
    ],
)
def test_a_level_reads_the_same_from_the_rule_as_from_an_output(unit, level, words):
    assert level_words(unit, level) == level_words(unit, rate(level)) == words


@pytest.mark.parametrize(
    ("fields", "in_sentences", "in_tables", "in_chinese"),
    [
        ('max = "10%"\nof = "nav"', "≤ 10% of NAV", "≤ 10%", "≤ 资产净值的 10%"),
        ('min = "80%"\nof = "nav"', "≥ 80% of NAV", "≥ 80%", "≥ 资产净值的 80%"),
        ('max = "5,000 yuan"', "≤ 5,000 yuan", "≤ 5,000 yuan", "≤ 5,000 元"),
        ('max = 2.5\nweighted_by = "duration"\nof = "bonds"', "≤ 2.5", "≤ 2.5", "≤ 2.5"),
    ],
)
def test_a_bound_differs_only_by_its_phrasing(fields, in_sentences, in_tables, in_chinese):
    rule = compiled(fields)
    terms = terms_of(rule, rule.while_open)
    worded = [bound_words(terms, phrasing) for phrasing in (IN_SENTENCES, IN_TABLES, IN_CHINESE)]
    assert worded == [in_sentences, in_tables, in_chinese]


def test_a_demand_names_both_phases_only_where_they_differ():
    assert demand_words(compiled('max = "10%"\nof = "nav"')) == "at most 10% of NAV; warns above 9.5%"
    phased = compiled('max = { open = "140%", closed = "200%" }\nof = "nav"\nwarn = "never"')
    assert demand_words(phased) == "at most 140% while open, 200% while closed, of NAV"


def test_use_is_rounded_half_up():
    assert [use_words(use) for use in ("0.000000", "0.872500", "100.000000")] == ["0.0%", "87.3%", "10000.0%"]
