"""The words `bank_cash`, `gross_assets` and `collateral_cover`: where they may stand, and since when."""

import pytest

from monitor.rules.lint import doubts
from monitor.rules.rulebook import compile_rulebook
from tests.rules.funds import hit_of
from tests.rules.test_language import BEYOND, under
from tests.rules.test_mistakes import refusal
from tests.rules.texts import cap, check
from tests.support.world import MILLION, World

BANK_CASH = "bank_cash may only be added, once, in the value of a floor"
GROSS_ASSETS = "gross_assets may only be the whole value of a cap"


def floor(**changes):
    return cap(max=None, **{"min": '"5%"', **changes})


def under_version_1():
    world = World()
    world.manager.set_version(1)
    return world


@pytest.mark.parametrize(
    "text",
    [
        floor(value='"bank_cash"'),
        floor(value='"short_government - futures_margin + bank_cash"', of='"total_assets"'),
        floor(value='"bank_cash"', min='"1,000,000 yuan"', of=None),
        cap(value='"gross_assets"', of='"prior_nav"'),
        cap(value='"gross_assets"', max='"1,000,000 yuan"', of=None),
        check("collateral_cover"),
    ],
)
def test_a_word_is_taken_in_its_place_but_not_by_version_1(text):
    assert "r" in under(text).manager.state.portfolios["f"].rules
    reason = under_version_1().refuse("rulebook", name="house", text=text)
    assert "rule 'r', field 'check'" in reason or "rule 'r', field 'value'" in reason
    assert "may only" not in reason


@pytest.mark.parametrize(
    ("text", "field", "cause"),
    [
        (cap(value='"bank_cash"'), "value", BANK_CASH),
        (floor(value='"bonds - bank_cash"'), "value", BANK_CASH),
        (floor(value='"bank_cash + bank_cash"'), "value", BANK_CASH),
        (floor(of='"bank_cash"'), "of", BANK_CASH),
        (floor(value='"gross_assets"'), "value", GROSS_ASSETS),
        (cap(value='"gross_assets - cash"'), "value", GROSS_ASSETS),
        (cap(value='"gross_assets + bonds"'), "value", GROSS_ASSETS),
        (cap(value='"nav - gross_assets"'), "value", GROSS_ASSETS),
        (cap(of='"gross_assets"'), "of", GROSS_ASSETS),
        (cap(value='"gross_assets"', per='"issuer"'), "value", "gross_assets"),
        (floor(value='"bank_cash"', measure='"bought_today"'), "value", "bank_cash"),
        (check("collateral_cover", max='"90%"'), "max", "is not a field here"),
    ],
)
def test_a_word_out_of_place_is_a_reject(text, field, cause):
    place, _, reason = refusal(text).partition(f"rule 'r', field '{field}': ")
    assert cause in reason, place


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (floor(value='"bank_csh"'), "bank_cash"),
        (cap(value='"gross_asets"'), "gross_assets"),
        (check("collateral_covr"), "collateral_cover"),
    ],
)
def test_version_1_does_not_suggest_a_word_that_it_lacks(text, word):
    assert f"did you mean '{word}'" in refusal(text)
    assert word not in under_version_1().refuse("rulebook", name="house", text=text)


@pytest.mark.parametrize("name", ["bank_cash", "gross_assets"])
def test_a_rulebooks_own_set_wins_over_the_figure_and_check_warns_of_it(name):
    text = f'[sets]\n{name} = {{ kind = "mtn" }}\n' + cap(value=f'"{name} + abs"')
    under_version_1().rulebook(text)
    world = under(text)
    world.instrument("X", "mtn")

    assert hit_of(world.ask("buy", "X", BEYOND), "r")["value"] == "10000100.00"
    assert list(doubts(compile_rulebook("house", text, ""))) == [
        f"rule 'r' reads this file's set '{name}', and not the figure of that name"
    ]


@pytest.mark.parametrize(
    ("facts", "mark", "worth"),
    [
        ({"pledge_rate": "0.8"}, 110, 800_000),
        ({"pledge_rate": 0}, 110, 0),
        ({}, 110, 1_100_000),
        ({}, None, MILLION),
    ],
    ids=["its pledge rate", "a rate of zero", "its mark", "par"],
)
def test_collateral_is_worth_its_pledge_rate_or_else_its_mark_or_else_par(facts, mark, worth):
    world = under(check("collateral_cover"))
    world.instrument("X", **facts)
    if mark:
        world.do("price", prices={"X": mark})

    def lend(principal):
        collateral = [{"instrument": "X", "quantity": 4_000}, {"instrument": "X", "quantity": 6_000}]
        terms = {"maturity": "2026-03-04", "market": "interbank", "counterparty": "P"}
        return world.ask("reverse_repo", None, principal, collateral=collateral, **terms)

    assert hit_of(lend(worth + 1), "r")["action"] == "block"
    assert lend(worth + 1)["max_quantity"] == str(worth)
    assert not worth or lend(worth)["verdict"] == "pass"
