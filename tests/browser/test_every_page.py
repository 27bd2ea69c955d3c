import pytest

from cdodash.dashboard.pages.registry import pages
from tests.browser.driving import serving

MARKET = "quoted.itraxx-5y.2007-01-31"


@pytest.mark.parametrize("name", list(pages()))
@pytest.mark.webgl
def test_a_page_is_accessible_in_both_themes_and_fits_a_phone(tab, name):
    page = tab.open(f"{pages()[name].path}?models=gaussian,gamma,nig,double_t").page
    assert tab.too_wide() == []
    page.evaluate("document.querySelectorAll('details').forEach(more => more.open = true)")
    assert tab.settle().accessibility_faults() == []
    page.get_by_role("button", name="light and dark").click()
    assert tab.settle().accessibility_faults() == []
    page.set_viewport_size({"width": 390, "height": 844})
    assert tab.too_wide() == []
    assert page.locator("#notices .error, [data-stale]").count() == 0


def test_under_a_prefix_the_market_and_models_carry_through_every_page(new_tab, home):
    with serving(home, "--prefix", "/class/cdo") as address:
        tab = new_tab(address).open("/?rho=20")
        tab.choose("market", MARKET).choose("models", "nig").set("a", 2)
        for page in [*list(pages().values())[1:], pages()["explore"]]:
            link = tab.page.get_by_role("navigation", name="Pages").get_by_text(page.title)
            with tab.page.expect_navigation(url=f"{address}{page.path}?*"):
                link.click()
            assert f"market={MARKET}&models=gaussian,gamma&a=2" in tab.settle().page.url
            own = tab.page.locator("a[href^='/']").evaluate_all("all => all.map(a => a.href)")
            assert [href for href in own if not href.startswith(address)] == []
        assert tab.box("rho").input_value() == "20"
        tab.leave()


def test_help_appears_on_keyboard_focus_and_links_to_the_glossary(tab):
    tab.open().box("rho").focus()
    tab.page.keyboard.press("Tab")
    glossary = tab.field("rho").get_by_role("link", name="Glossary")
    assert glossary.get_attribute("href") == "/learn#correlation"
    tab.page.keyboard.press("Escape")
    glossary.wait_for(state="hidden")


@pytest.mark.parametrize("width", [1280, 390])
def test_a_panels_help_leaves_its_controls_in_reach(new_tab, width):
    page = new_tab(width=width).open("/history?style=map").page
    panel = page.locator(".history-top > .panel").first
    for explained in panel.locator(".help, [data-field=view]").all():
        explained.hover()
        explained.locator(".tip").wait_for()
        covered = panel.locator(".panel-tools input").evaluate_all(
            """inputs => inputs.filter((input) => {
              const { x, y, width, height } = input.getBoundingClientRect();
              return document.elementFromPoint(x + width / 2, y + height / 2) !== input;
            }).map((input) => input.value)"""
        )
        assert covered == []
        page.keyboard.press("Escape")


def test_the_pages_work_where_the_browser_forbids_storage(tab):
    tab.page.add_init_script(
        """for (const name of ["getItem", "setItem"])
          sessionStorage.__proto__[name] = function () {
            if (this === sessionStorage || name === "setItem") throw new Error("Forbidden");
            return null;
          };"""
    )
    tab.open("/price").set("detach", 9).shows("#price-tranche", "4-9%")
    tab.page.get_by_role("button", name="light and dark").click()
    assert tab.page.locator("html").get_attribute("data-theme") == "dark"


def test_an_unknown_address_offers_a_way_back(tab):
    tab.page.goto(f"{tab.address}/nowhere")
    assert tab.page.get_by_role("link", name="Go to Explore").get_attribute("href") == "/"


def test_a_refresh_or_a_change_from_the_server_works_every_time(tab):
    tab.open()
    send = "props => dash_clientside.set_props('explore-state', props)"
    for _ in range(2):
        with tab.page.expect_response(
            lambda response: "lane-surface" in (response.request.post_data or "")
        ):
            tab.page.evaluate(send, {"refresh": {}})
        tab.set("rho", 10).page.wait_for_function("() => location.search.includes('rho=10')")
        tab.page.evaluate(send, {"change": {"rho": 70}})
        tab.page.wait_for_function("() => location.search.includes('rho=70')")
        assert tab.settle().box("rho").input_value() == "70"
