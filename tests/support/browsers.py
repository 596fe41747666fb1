"""Chromium, for tests of whole journeys. Any console error fails the test.

So does a serious accessibility fault on a journey's last page, or wherever it calls `audit`.
"""

import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from app.accounts.gate import SESSION_COOKIE
from tests.support.needs import need
from tests.support.servers import credentials

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def audit(page):
    """Fail on what axe finds serious or critical on the page as it stands."""
    page.wait_for_load_state()
    serious = [
        (fault["id"], [node["html"] for node in fault["nodes"]])
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]
    assert not serious, f"{page.url}: {serious}"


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
        if message.type == "error" and "status of 422" not in message.text:
            errors.append(message.text)

    with browser.new_context(base_url=url) as context:
        context.add_cookies([{"name": SESSION_COOKIE, "value": credentials()[0], "url": url}])
        context.set_default_timeout(120_000)
        opened = context.new_page()
        opened.on("console", on_console)
        opened.on("pageerror", lambda error: errors.append(str(error)))
        yield opened
        audit(opened)
    assert errors == []
