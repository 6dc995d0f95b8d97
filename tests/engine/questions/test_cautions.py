"""Every answer says which of its funds cannot trade, or has a book that is in doubt."""

import pytest

from tests.engine.questions.asking import ask
from tests.support.world import MILLION, hits

BUY = {"fund": "F", "side": "buy", "instrument": "X1", "quantity": 100, "price": 100}
QUESTIONS = {
    "fills": {"orders": [BUY]},
    "room": {"instrument": "X1"},
    "redemption": {"fund": "F", "settle_date": "2026-03-17"},
    "scenario": {"prices": [{"percent": -1}]},
}


def restore(world):
    world.manager.state.restores.blocking = True


TROUBLES = {
    "halt.in_force": ("halted", lambda world: world.do("halt", fund="F", by="me", reason="bad prices")),
    "reference.halted": ("blocked", lambda world: world.manager.state.mandates.note_fault("f", 3)),
    "reference.restored": ("blocked", restore),
    "book.doubted_mark": ("doubted_mark", lambda world: world.do("price", prices={"GOV": 1000})),
    "book.undefined_holding": (
        "undefined_holding",
        lambda world: world.value({"GOV": 800 * MILLION, "WHAT": 50 * MILLION}, cash=150 * MILLION),
    ),
    "valuation.stale": ("stale_valuation", lambda world: world.do("day", date="2026-03-16")),
}


def cautions(world, name):
    answer = ask(world.manager, name, **QUESTIONS[name])
    return [(each["fund"], each["kind"], each["code"]) for each in answer["cautions"]]


@pytest.mark.parametrize("code", TROUBLES)
def test_what_stops_a_funds_orders_is_told_in_all_four_answers(world, code):
    kind, cause = TROUBLES[code]
    assert [cautions(world, name) for name in QUESTIONS] == [[]] * 4
    cause(world)

    assert [cautions(world, name) for name in QUESTIONS] == [[("F", kind, code)]] * 4
    assert {"halted", "reference", "book"} & set(hits(world.ask("buy", "X1", 100)))


def test_a_fund_is_told_of_only_in_answers_that_have_it(world):
    world.fund("G")
    world.value({"GOV": 850 * MILLION}, fund="G", cash=150 * MILLION)
    world.do("halt", fund="G", by="me", reason="bad prices")
    told = {name: [fund for fund, *_ in cautions(world, name)] for name in QUESTIONS}
    assert told == {"fills": [], "room": ["G"], "redemption": [], "scenario": ["G"]}


@pytest.mark.parametrize("question", ["fills", "room"])
def test_a_doubted_mark_of_what_is_to_be_bought_is_told_though_nobody_holds_it(world, question):
    world.instrument("NEW")
    world.do("price", prices={"NEW": 100})
    fields = {
        "fills": {"orders": [{**BUY, "instrument": "new"}]},
        "room": {"instrument": "NEW", "funds": ["F"]},
    }
    assert ask(world.manager, question, **fields[question])["cautions"] == []

    world.do("price", prices={"NEW": 10})

    assert [each["code"] for each in ask(world.manager, question, **fields[question])["cautions"]] == [
        "question.doubted_mark"
    ]


def test_a_redemption_on_the_eve_of_an_open_period_tells_of_the_limits_that_then_start(world):
    world.fund(rulebooks=["debang-derui"], open_periods=[{"from": "2026-03-05", "until": "2026-03-10"}])

    def ahead(pay_day):
        cautions = ask(world.manager, "redemption", fund="F", settle_date=pay_day)["cautions"]
        return [each["message"] for each in cautions if each["kind"] == "limit_ahead"]

    assert any("Cash and short" in message and "2026-03-05" in message for message in ahead("2026-03-04"))
    assert not any("2026-03-05" in message for message in ahead("2026-03-05"))
