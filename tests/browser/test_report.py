"""Reports, opened from disk."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from cdodash.dashboard.pages.registry import pages
from cdodash.storage import catalog, store
from tests.browser.driving import PATIENCE_SECONDS, serving

MARKUP = '</script><img src=x onerror="window.ran=1"><b>Ours</b> <!--'
FIGURES = "plots => plots.map((plot) => plot.data.map(({ x, y, z }) => [x, y, z]))"


@pytest.fixture
def open_report(browser, tmp_path):
    """Saves a tab's report and opens it. The test fails if it logs an error or fetches anything."""
    problems = []

    def save_and_open(tab):
        with tab.page.expect_download() as download:
            tab.page.get_by_role("button", name="Save as report").click()
        path = tmp_path / download.value.suggested_filename
        download.value.save_as(path)
        page = browser.new_page()
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda entry: entry.type == "error" and problems.append(entry.text))
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield save_and_open
    assert [each for each in problems if not each.startswith(("blob:", "data:"))] == []


def drag(page, locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 80, y + 30, steps=4)
    page.mouse.up()


@pytest.mark.webgl
def test_a_report_has_the_pages_figures_and_its_charts_still_move(tab, open_report):
    tab.open("/?rho=63")
    drawn = tab.page.locator(".js-plotly-plot:visible").evaluate_all(FIGURES)
    report = open_report(tab)
    plots = report.locator(".js-plotly-plot")
    assert plots.evaluate_all(FIGURES) == drawn
    expect(report.locator(".report-settings")).to_contain_text("Correlation63%")
    expect(report.locator(".report-sources")).to_contain_text(
        catalog.market(catalog.DEFAULT_MARKET).source
    )
    expect(report.locator(".report-assumptions")).to_contain_text("textbook")
    assert report.locator("button, input, select").count() == 0

    surface = plots.filter(has=report.locator(".gl-container canvas")).first
    eye = "plot => plot._fullLayout.scene._scene.getCamera().eye"
    before = surface.evaluate(eye)
    drag(report, surface)
    assert surface.evaluate(eye) != before
    plots.first.evaluate("plot => Plotly.Fx.hover(plot, [{ curveNumber: 0, pointNumber: 1 }])")
    expect(plots.first.locator(".hovertext").first).to_be_visible()


@pytest.mark.parametrize("name", [name for name in pages() if name not in ("explore", "data")])
@pytest.mark.webgl
def test_every_page_can_be_saved(tab, open_report, name):
    tab.open(f"/{name}")
    charts = tab.page.locator(".js-plotly-plot:visible").count()
    report = open_report(tab)
    assert report.locator(".js-plotly-plot").count() == charts > 0
    for section in ("settings", "sources", "assumptions"):
        expect(report.locator(f".report-{section} dd").first).not_to_be_empty()


def test_users_text_stays_text(new_tab, open_report, home):
    market = catalog.market(catalog.DEFAULT_MARKET)
    ours = [
        replace(market, origin="yours", index=MARKUP, source=MARKUP, date=day)
        for day in ("2008-07-30", "2008-07-31")
    ]
    store.save_markets(MARKUP, ours)
    with serving(home) as address:
        tab = new_tab(address).open("/data")
        tab.page.get_by_role("button", name="Ours").click()
        tab.settle().page.click("#data-calibrate")
        tab.shows("#data-table", "47.44")
        report = open_report(tab)
        tab.leave()
    for part in ("h1", ".data-title", ".report-settings", ".report-sources", "#data-table"):
        expect(report.locator(part)).to_contain_text(MARKUP)
    assert MARKUP in report.title()
    assert report.locator(".js-plotly-plot").count() == 2
    assert report.locator("img, b:text-is('Ours')").count() == 0
    assert report.evaluate("window.ran") is None
