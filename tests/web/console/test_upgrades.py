"""The fund page of a manager that the first release started."""

import tarfile

import pytest
from playwright.sync_api import expect

from monitor.rules.shipped import shipped_rulebook
from tests.rules.upgrades.pinned import SHIPPED, rulebook
from tests.support.releases import LEFT_BEHIND
from tests.support.server import Server


@pytest.fixture
def server(tmp_path):
    with tarfile.open(LEFT_BEHIND / "folder.tar.gz") as files:
        files.extractall(tmp_path, filter="data")
    with Server(tmp_path) as running:
        yield running


def test_the_notice_is_in_both_languages_and_goes_with_the_upgrade(blank):
    blank.manager = "north"
    page = blank.open("fund", fund="F1")
    card = page.locator(".card", has=page.locator("table.upgrades"))
    expect(card.locator("h2")).to_have_text("Newer rules are available")
    expect(card.locator("td")).to_have_text([SHIPPED, "cash-floor, leverage, collateral-cover"])
    blank.open("fund", fund="F1", lang="zh")
    expect(card.locator("h2")).to_have_text("规则集有新版本")
    expect(card).to_contain_text("cash-floor、leverage、collateral-cover")

    blank.post(rulebook(shipped_rulebook(SHIPPED).text, SHIPPED))

    expect(card).to_have_count(0)
    expect(page.get_by_text("投资限额").first).to_be_visible()
