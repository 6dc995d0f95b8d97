"""The links of the README and the manual, and the outputs that the pages on events print."""

import json
import re

import pytest

from monitor.engine.replay import Replay
from tests.files.test_docs import blocks
from tests.support.rig import CHECKOUT

PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def links(page):
    """The relative ones, each as a path and an anchor."""
    for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_relative_link_leads_to_a_file_and_a_heading(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) - {path for path, _ in links(PAGES[0])} == set()


def test_the_outputs_in_the_manual_are_what_the_engine_gives():
    first_order = [line for line in blocks("http.md", "sh")[0].splitlines() if line.startswith("{")]
    *_, decision, reject = map(json.loads, blocks("events.md", "json"))
    (hit,) = map(json.loads, blocks("oms.md", "json"))
    unknown = {**json.loads(first_order[-1]), "id": "o-2", "instrument": "BOND2"}

    replay, events = Replay(), [*first_order, json.dumps(reject["event"]), json.dumps(unknown)]
    outputs = [json.loads(output.body) for event in events for output in replay.apply(event.encode())]

    assert decision in outputs
    assert reject in outputs
    assert outputs[-1]["hits"] == [hit]
