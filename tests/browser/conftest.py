import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.driving import PATIENCE_SECONDS, Tab, serving

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if chromium.is_required() else pytest.skip)(chromium.MISSING)
        yield chromium.launch(playwright)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The address of a server that tests share. One that writes should start its own."""
    with serving(tmp_path_factory.mktemp("home")) as address:
        yield address


@pytest.fixture
def new_tab(browser, request):
    """Opens tabs. The test fails if one logs an error or makes a request to another host."""
    tabs = []

    def open_tab(address=None, width=1440, height=900, **options):
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        tabs.append(Tab(context.new_page(), address or request.getfixturevalue("server")))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.page.context.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
