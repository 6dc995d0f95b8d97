"""Real Chromium on the real embedded service. Each test has a manager and a browser context of its own."""

import shutil
from itertools import count
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.processes import require
from tests.web.console.firm import usual_funds
from tests.web.signatures import OfficersServer

PATIENCE_MS = 60_000
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
_managers = count(1)


class Console:
    def __init__(self, page, server):
        self.page, self.server, self.manager = page, server, f"m{next(_managers)}"
        self.faults = []
        self.failed_requests_are_expected = False
        page.on("pageerror", lambda error: self.faults.append(f"uncaught: {error}"))
        page.on("dialog", lambda dialog: (self.faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("console", self._check_message)
        page.on("request", self._check_request)

    def post(self, *events, manager=None, role="admin"):
        outputs = self.server.post([{**event, "manager": manager or self.manager} for event in events], role)
        assert not [output for output in outputs if output["type"] == "reject"]
        return outputs

    def get(self, path, **query):
        return self.server.get(path, manager=self.manager, **query)

    def open(self, view, role="compliance", **params):
        query = {"manager": self.manager, **params, **({"token": self.server.tokens[role]} if role else {})}
        self.page.goto(f"{self.server.url}/#/{view}?{urlencode(query)}")
        return self.page

    def row(self, text):
        return self.page.locator("main tbody tr").filter(has_text=text).last

    def _check_message(self, message):
        excused = self.failed_requests_are_expected and message.text.startswith("Failed to load resource")
        if message.type in ("error", "warning") and not excused:
            self.faults.append(f"{message.text} ({message.location['url']})")

    def _check_request(self, request):
        is_foreign = not request.url.startswith(f"{self.server.url}/")
        if is_foreign or any(token in request.url for token in self.server.tokens.values()):
            self.faults.append(f"requested {request.url}")


# Playwright holds this thread's event loop while it runs, so it must not outlive these tests.
@pytest.fixture(scope="package")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = require(next(filter(shutil.which, names), "chromium"), "chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with OfficersServer(tmp_path_factory.mktemp("console")) as running:
        yield running


@pytest.fixture
def locale():
    return "en-GB"


@pytest.fixture
def blank(browser, server, locale):
    """Its manager has had no event. An error in the page, or a foreign request, fails the test."""
    with browser.new_context(locale=locale, viewport={"width": 1440, "height": 800}) as context:
        context.set_default_timeout(PATIENCE_MS)
        console = Console(context.new_page(), server)
        yield console
        assert console.faults == []


@pytest.fixture
def console(blank):
    blank.post(*usual_funds())
    return blank
