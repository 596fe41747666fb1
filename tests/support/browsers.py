"""Chromium, for tests of whole journeys. Any console error fails the test."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from app.web.gate import SESSION_COOKIE
from tests.support.needs import need
from tests.support.servers import credentials

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# A chart is one labelled image, so its many shapes are left out. Only the faults cross to Python.
_SERIOUS_FAULTS = """async () => {
  const options = { resultTypes: ["violations"], selectors: false, preload: false };
  const { violations } = await axe.run({ exclude: [".chart > *"] }, options);
  return violations
    .filter((fault) => ["serious", "critical"].includes(fault.impact))
    .map((fault) => [fault.id, fault.nodes.map((node) => node.html)]);
}"""


def audit(page):
    """Fail on what axe finds serious or critical on the page. It takes about a second."""
    page.wait_for_load_state()
    page.evaluate(Axe().axe_script)
    assert page.evaluate(_SERIOUS_FAULTS) == [], page.url


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = need(next(filter(None, map(shutil.which, names)), None), "Chromium on the PATH")
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)


@pytest.fixture
def page(browser, request):
    """An admin's page on `service` if the test uses it, or else on the in-process `site`."""
    request.getfixturevalue("home")
    url = request.getfixturevalue("service" if "service" in request.fixturenames else "site")
    errors = []

    def on_console(message):
        # Chromium logs a form that comes back refused as a failed resource.
        if message.type == "error" and not re.search("status of (409|422)", message.text):
            errors.append(message.text)

    with browser.new_context(base_url=url) as context:
        context.add_cookies([{"name": SESSION_COOKIE, "value": credentials()[0], "url": url}])
        context.set_default_timeout(120_000)
        opened = context.new_page()
        opened.on("console", on_console)
        opened.on("pageerror", lambda error: errors.append(str(error)))
        yield opened
    assert errors == []
