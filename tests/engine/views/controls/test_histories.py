"""What became of things: a copied list's entries, refused proposals, and closed cases."""

import pytest

from monitor.cli.render.controls.pages import show_reading
from monitor.model.errors import UserError
from tests.engine.views.controls.reading import every_page
from tests.engine.views.controls.test_readings import APRIL, MAY, WANG, ask
from tests.support.commands import HOUSE, world
from tests.support.world import TODAY

__all__ = ["ask", "world"]


@pytest.fixture
def printed(ask, capsys):
    def words(reading, **fields):
        show_reading(reading, ask(reading, **fields), "a test")
        return " ".join(capsys.readouterr().out.split())

    return words


def origins(answer):
    return {
        each["id"]: (*(each[s] and each[s]["by"] for s in ("added", "copied")), each["copied_from"])
        for each in answer["entries"]
    }


def authors(answer):
    return [each["by"] for each in answer["changes"]]


def test_a_funds_list_has_only_the_managers_changes_that_reached_it(world, ask, printed):
    world.do("list", name="pool", entries=["A", "B"], by="first")
    world.do("list", name="pool", remove=["B"], effective=APRIL, by="planner")
    world.do("list", name="pool", add=["O"], fund="F", by="copier")
    world.do("list", name="pool", remove=["A"], add=["O"], by="later")
    world.do("list", name="pool", inherit=True, fund="F", effective=MAY, by="heir")

    own, inherited = (ask("list", name="pool", fund="F", on=day) for day in (APRIL, MAY))

    copied = ("first", "copier", "manager")
    assert origins(own) == {"A": copied, "B": copied, "O": ("copier", None, None)}
    assert authors(own) == ["heir", "copier", "first"]
    assert origins(inherited) == {"O": ("later", None, None)}
    assert authors(inherited) == ["heir", "later", "copier", "planner", "first"]
    assert "taken over from the manager's list" in printed("list", name="pool", fund="F")


@pytest.mark.parametrize(("form", "kept"), [({"add": ["O"]}, "N"), ({"entries": ["A", "O"]}, "A")])
def test_a_list_for_a_later_day_follows_the_managers_until_then(world, ask, form, kept):
    world.do("list", name="pool", entries=["A"], by="first")
    world.do("list", name="pool", fund="F", effective=APRIL, by="copier", **form)
    world.do("list", name="pool", add=["N"], remove=["A"], by="meanwhile")
    world.do("list", name="pool", add=["L"], effective=MAY, by="too late")

    now, then = (ask("list", name="pool", fund="F", on=day) for day in (TODAY, MAY))

    assert authors(now) == authors(then) == ["meanwhile", "copier", "first"]
    added = {"N": "meanwhile", "A": "first"}[kept]
    assert origins(then) == {kept: (added, "copier", "manager"), "O": ("copier", None, None)}


def test_an_entry_of_a_default_says_so_and_a_ban_list_has_all_the_managers_changes(world, ask):
    world.rulebook(HOUSE + '[lists]\npool = ["D"]\n')
    world.do("list", name="pool", add=["O"], fund="F", by="copier")
    world.do("list", name="pool", add=["M"], by="later")
    world.do("list", name="restricted", add=["O"], fund="F", by="own")
    world.do("list", name="restricted", add=["M"], by="later")

    assert origins(ask("list", name="pool", fund="F"))["D"] == (None, "copier", "rulebook")
    assert origins(ask("list", name="pool"))["D"] == (None, "later", "rulebook")
    assert authors(ask("list", name="restricted", fund="F")) == ["later", "own"]


def test_refusals_are_read_beside_applied_changes(world, ask, printed):
    world.do("policy", four_eyes=True, **WANG)
    numbers = []
    for name, approve in (("pool", True), ("index", False), ("pool", False)):
        world.do("list", name=name, entries=[f"on {len(numbers)}"], **WANG)
        numbers.insert(0, str(world.manager.seq))
        world.do("review", change=numbers[0], approve=approve, by="li", reason="my view")

    def found(**fields):
        rows = every_page(lambda **page: ask("changes", limit=1, **fields, **page), "changes")
        return [(each["change"], each["outcome"]) for each in rows]

    every = list(zip(numbers, ("refused", "refused", "applied"), strict=True))
    assert [found(by="li", outcome=each) for each in ("all", "refused", "")] == [every, every[:2], every[2:]]
    assert found(outcome="all", name="index") == found(outcome="all", entry="ON 1") == [every[1]]
    assert "Left out: 2 refused proposals" in printed("changes", by="li")
    assert "✗ li REFUSED: my view" in printed("changes", outcome="refused")
    assert "Refused by li" in printed("change", change=numbers[0])
    with pytest.raises(UserError, match=f"it was refused by 'li' on {TODAY}"):
        ask("proposal", change=numbers[0])


def test_the_register_tells_a_cure_from_a_raised_cap_and_what_came_late(world, ask, printed):
    world.do("price", prices={"A": 200}, confirm=True)
    [case] = ask("cases", rule="issuer")["cases"]
    about = {"fund": "F", "rule": "issuer", "group": case["group"], "by": "chen"}
    world.do("party", id=case["group"], name="洱源水务有限公司")
    world.do("case", notice=TODAY, **about)
    world.do("day", date=APRIL, confirm=True)
    world.do("case", replied=TODAY, **about)
    world.do("price", prices={"A": 100}, confirm=True)
    world.do("day", date=MAY, confirm=True)
    world.do("price", prices={"A": 200}, confirm=True)
    world.do("case", notice=MAY, replied=MAY, **about)
    world.rulebook(HOUSE.replace('"house 1"', '"house 1"\nmax = "90%"'))

    fields = ("closed_because", "closed_late", "reply_recorded_late", "group_name")
    rows = ask("cases", rule="issuer")["cases"]
    assert [[row[field] for field in fields] for row in rows] == [
        ["limit_changed", False, False, "洱源水务有限公司"],
        ["cured", True, True, "洱源水务有限公司"],
    ]
    assert ask("cases", rule="issuer", closed_because="limit_changed")["cases"] == rows[:1]
    assert ask("cases", rule="issuer", closed_late="true")["cases"] == rows[1:]
    assert "limit changed" in printed("case", case=rows[0]["case"])
    words = printed("case", case=case["case"])
    assert "cured, late" in words and words.count("recorded only after the reply was told overdue") == 1
