"""What the fields of a rulebook do, where no shipped rule shows it."""

from pathlib import Path

import pytest

from tests.rules.funds import FUTURE, action_of, breaches_of, hit_of, open_in
from tests.rules.texts import cap, check
from tests.support.world import MILLION, TODAY, World, hits

FIXTURES = Path(__file__).parents[1] / "fixtures"
BEYOND = 100_001  # Units at 100 that pass 10% of NAV.


def under(text, **terms):
    """NAV is 100 million, all of it cash."""
    world = World()
    world.rulebook(text)
    world.fund(rulebooks=["house"], **terms)
    world.value({}, cash=100 * MILLION)
    return world


# fmt: off
@pytest.mark.parametrize(
    ("definition", "member", "other", "unknown"),
    [
        ('{ kind = ["cp", "scp"] }', {"kind": "scp"}, {"kind": "mtn"}, None),
        ('{ in = "bonds", not_in = ["mtn", "cp"] }', {}, {"kind": "cp"}, None),
        ('[{ kind = "cp" }, { tag = "green" }]', {"tags": ["green"]}, {}, None),
        ('{ kind = "cp", tag = "green" }', {"kind": "cp", "tags": ["green"]}, {"tags": ["green"]}, None),
        ('{ market = ["sse", "szse"] }', {"market": "szse"}, {"market": "interbank"}, None),
        ('{ tag = ["Green", "blue"] }', {"tags": ["ＧＲＥＥＮ"]}, {"tags": ["red"]}, None),
        ("{ illiquid = false }", {}, {"illiquid": True}, None),
        ("{ locked = false }", {"locked_until": "2026-03-03"}, {"locked_until": "2026-03-04"}, None),
        ('{ matures_within = "1 month" }', {"maturity": "2026-04-03"}, {"maturity": "2026-04-04"}, None),
        ('{ matures_within = "1 day" }', {"maturity": "2026-03-04"}, {}, None),
        ('{ matures_from = "2 years" }', {"maturity": "2028-03-03"}, {"maturity": "2028-03-02"}, None),
        ('{ matures_from = "2 years" }', {}, {"maturity": "2026-03-04"}, None),
        ('{ rating = ["AA+", "AA"] }', {"rating": "AA"}, {"rating": "AAA"}, {"issuer_rating": "AA"}),
        ('{ rating_at_least = "AA" }', {"rating": "AAsf"}, {"rating": "AA-"}, {"rating": "A-1"}),
        ('{ rating_below = "AA" }', {"rating": "AA-"}, {"rating": "AA"}, {}),
        ('{ rating = "AA", rating_of = "issuer" }', {"issuer": "LISTED"},
         {"issuer": "LISTED", "issuer_rating": "A"}, {"rating": "AA"}),
        ('{ on_list = "l" }', {"security": "LISTED"}, {"issuer": "LISTED"}, None),
        ('{ not_on_list = "l" }', {}, {"security": "LISTED"}, None),
        ('{ issuer_on_list = "l" }', {"issuer": "LISTED"}, {}, {"issuer": None}),
        ('{ issuer_not_on_list = "l" }', {}, {"issuer": "LISTED"}, {"issuer": None}),
    ],
)
def test_a_set_holds_its_members_and_blocks_what_it_cannot_place(definition, member, other, unknown):
    world = under(f"[sets]\ns = {definition}\n" + check("forbidden", select='"s"'))
    world.do("list", name="l", entries=["LISTED"])
    world.do("party", id="LISTED", rating="AA")
    for facts, reason in ((member, "limit"), (other, None), (unknown, "missing_data")):
        if facts is not None:
            world.instrument("X", **facts)
            hit = hit_of(world.ask("buy", "X", 1), "r")
            assert (hit and hit["reason"]) == reason
# fmt: on


def test_a_direction_tells_short_futures_from_long():
    world = under('[sets]\ns = { direction = "short" }\n' + check("forbidden", select='"s"'))
    world.instrument("T", "treasury_future", **FUTURE)
    assert [action_of(world.ask(side, "T", 1), "r") for side in ("buy_open", "sell_open")] == [None, "block"]


@pytest.mark.parametrize(
    ("fields", "quantity", "action"),
    [
        ({"action": '"hold"'}, BEYOND, "hold"),
        ({"action": '"warn"'}, BEYOND, "warn"),
        ({"enabled": "false"}, BEYOND, None),
        ({"warn": '"never"'}, BEYOND - 1, None),
        ({"warn": '"5%"'}, 50_000, None),
        ({"warn": '"5%"'}, 50_001, "warn"),
        ({"max": '"10 ％"'}, BEYOND, "block"),
        ({"max": '"10.0001%"'}, BEYOND, "warn"),
        ({"max": '"0%"'}, 1, "block"),
        ({"value": '"bonds − treasury"'}, BEYOND, None),
        ({"from_": "2026-03-03", "until": '"2026-03-03"'}, BEYOND, "block"),
        ({"from_": "2026-03-04"}, BEYOND, None),
        ({"until": "2026-03-02"}, BEYOND, None),
        ({"only_while": '"closed"'}, BEYOND, None),
        ({"only_while": '"always"'}, BEYOND, "block"),
        ({"except_in": '"build-up"', "build_up": '"2 months"'}, BEYOND, "block"),
        ({"except_in": '"build-up"', "build_up": '"3 months"'}, BEYOND, None),
        ({"except_in": '"window"'}, BEYOND, "block"),
    ],
)
def test_a_field_of_a_ratio_rule_changes_the_answer(fields, quantity, action):
    world = under(cap(**fields), inception="2026-01-03")
    assert action_of(world.ask("buy", "GOV", quantity), "r") == action


def test_an_order_rule_can_be_in_force_only_while_closed():
    text = check("forbidden", select='"bonds"', only_while='"closed"')
    assert hits(under(text).ask("buy", "GOV", 1)) == {}
    assert hits(under(text, **open_in("2026-09-01", "2026-09-02")).ask("buy", "GOV", 1)) == {"r": "block"}


@pytest.mark.parametrize(
    ("cure", "deadline"),
    [
        ("1 trading day", "2026-03-04"),
        ("5 working days", "2026-03-10"),
        ("5 days", "2026-03-08"),
        ("2 months", "2026-05-03"),
        ("1 year", "2027-03-03"),
    ],
)
def test_a_cure_period_sets_the_deadline(cure, deadline):
    (breach,) = breaches_of(under(cap(cure=f'"{cure}"')).value({"GOV": MILLION}, date=TODAY), "r")
    assert breach["deadline"] == deadline


@pytest.mark.parametrize(("per", "action"), [("security", "block"), ("instrument", None)])
def test_two_listings_are_one_security_but_two_instruments(per, action):
    world = under(cap(per=f'"{per}"'))
    world.instrument("GOV.IB", "treasury", security="GOV")
    world.order("buy", "GOV", 60_000)
    assert action_of(world.ask("buy", "GOV.IB", 60_000), "r") == action


def test_a_limit_in_yuan_can_be_summed_over_portfolios():
    world = under(cap(max='"1,000 yuan"', of=None, per='"issuer"', summed_over='"all portfolios"'))
    world.fund("G", ["fair-treatment"], public=False)
    world.value({"GOV": 900}, "G")
    assert [action_of(world.ask("buy", "GOV", quantity), "r") for quantity in (1, 2)] == ["warn", "block"]


def test_a_mean_can_be_of_any_number_on_the_instrument():
    world = under(cap(weighted_by='"spread"', max='"1.5"', of='"bonds"', warn='"never"'))
    for spread, action in (("1.5", None), ("1.51", "block")):
        world.instrument("X", numbers={"spread": spread})
        assert action_of(world.ask("buy", "X", 1), "r") == action


@pytest.mark.parametrize("subject", ["issuer", "originator"])
def test_a_rulebooks_own_list_stands_until_an_event_replaces_it(subject):
    world = under('[lists]\nl = ["Acme"]\n' + check("on_list", subject=f'"{subject}"', list='"l"'))
    world.instrument("X", "abs", **{subject: "ACME"})
    assert hits(world.ask("buy", "X", 1)) == {}
    world.do("list", name="l", entries=[])
    assert hits(world.ask("buy", "X", 1)) == {"r": "block"}


def test_a_rule_takes_from_its_template_what_it_does_not_say_and_a_hit_cites_it():
    template = cap(title='"Bond cap"').replace("rules.r", "templates.t")
    world = under(template + '[rules.r]\nuse = "t"\nmax = "5%"\nclause = "7(b)"')
    hit = hit_of(world.ask("buy", "GOV", 50_001), "r")
    assert (hit["action"], hit["rulebook"], hit["clause"]) == ("block", "house", "7(b)")
    assert "Bond cap" in hit["message"]


def test_a_redefined_common_set_reaches_the_templates_of_that_rulebook():
    world = under('[sets]\ncompany_securities = { in = "bonds" }\n[rules.r]\nuse = "issuer"\nclause = "1"')
    assert hits(world.ask("buy", "GOV", BEYOND)) == {"r": "block"}


@pytest.mark.parametrize(("rulebooks", "action"), [(["house", "off"], None), (["off", "house"], "block")])
def test_a_later_rulebook_replaces_an_earlier_ones_rule(rulebooks, action):
    world = under(cap())
    world.rulebook("[rules.r]\nenabled = false", "off")
    world.fund(rulebooks=rulebooks)
    assert action_of(world.ask("buy", "GOV", BEYOND), "r") == action


def test_a_file_saved_on_windows_is_the_same_rulebook():
    saved = "\ufeff" + cap().replace("\n", "\r\n")
    assert under(saved).ask("buy", "GOV", BEYOND) == under(cap()).ask("buy", "GOV", BEYOND)


def test_a_rulebook_of_format_1_still_compiles_and_decides():
    world = under((FIXTURES / "rulebook-format-1.toml").read_text("utf-8"))
    world.instrument("X", "mtn", rating="AAA", issuer_rating="AAA", maturity="2027-03-03", duration=1)
    found = hits(world.ask("buy", "X", BEYOND))
    assert [found[rule] for rule in ("paper", "issuer", "size")] == ["hold", "block", "block"]
