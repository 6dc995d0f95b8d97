"""The events in the manual's pages on changes and cases do what those say."""

import json
import re

from tests.support.releases import CHECKOUT
from tests.support.world import MILLION, World


def kinds_from(world, page):
    lines = re.findall(r'(?m)^{"type".*', (CHECKOUT / "docs" / page).read_text("utf-8"))
    return [output["kind"] for line in lines for output in world.do(**json.loads(line))]


def test_changes():
    world = World()
    world.replay.managers.clear()
    kinds = [kind for kind in kinds_from(world, "changes.md") if kind.startswith("change")]
    assert kinds == ["change_applied", "change_applied", "change_proposed", "change_applied"]


def test_cases():
    world = World()
    world.instrument("X1", issuer="瑞海")
    world.fund("F1")
    world.value({"GOV": 790 * MILLION, "X1": 110 * MILLION}, fund="F1", cash=100 * MILLION)
    assert kinds_from(world, "cases.md") == ["change_applied", "change_applied", "deadline_changed"]
