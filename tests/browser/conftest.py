import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import chromium
from tests.browser.driving import PATIENCE_SECONDS, Tab, serving

expect.set_options(timeout=1000 * PATIENCE_SECONDS)


# Setting a scene up in software takes seconds, so only the tests that look at one have WebGL.
WITHOUT_WEBGL = """{
  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
    return kind.includes("webgl") ? null : getContext.call(this, kind, ...rest);
  };
}"""


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """One profile for all tests, since its cache of compiled scripts halves a page's load."""
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if chromium.is_required() else pytest.skip)(chromium.MISSING)
        yield playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=chromium.find(playwright),
            args=chromium.FLAGS,
            viewport={"width": 1440, "height": 900},
            permissions=["clipboard-read", "clipboard-write"],
        )


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The address of a server that tests share. One that writes should start its own."""
    with serving(tmp_path_factory.mktemp("home")) as address:
        yield address


@pytest.fixture
def new_tab(browser, request):
    """Opens tabs. The test fails if one logs an error or makes a request to another host."""
    tabs = []

    def open_tab(address=None, width=1440, height=900, **media):
        page = browser.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.emulate_media(**media)
        if not request.node.get_closest_marker("webgl"):
            page.add_init_script(WITHOUT_WEBGL)
        tabs.append(Tab(page, address or request.getfixturevalue("server")))
        return tabs[-1]

    yield open_tab
    blank, *opened = browser.pages
    for page in opened:
        page.close()
    devtools = browser.new_cdp_session(blank)
    for origin in {tab.origin for tab in tabs}:
        stored = {"origin": origin, "storageTypes": "local_storage,indexeddb"}
        devtools.send("Storage.clearDataForOrigin", stored)
    devtools.detach()
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
