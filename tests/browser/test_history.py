import sys
import time
from contextlib import suppress

import numpy as np
import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from cdodash.calibration.base_correlation import base_correlation
from cdodash.models.gamma import ShiftedGamma
from cdodash.risk.attribution import pnl_attribution
from cdodash.risk.backtesting.backtest import backtest
from cdodash.storage import catalog
from cdodash.storage.home import store_path
from tests.browser.driving import PATIENCE_SECONDS, running, serving

SURFACE = "#history-surface .js-plotly-plot"

FOLLOWS = f"""(before) => Math.abs(
  document.querySelector("{SURFACE}")._fullLayout.scene._scene.getCamera().eye.x - before) > 0.1"""
# Where the corners of the scene's box are on screen, across and up, from -1 to 1.
CORNERS = """(plot) => {
  const { model, view, projection } = plot._fullLayout.scene._scene.glplot.cameraParams;
  const [low, high] = plot._fullLayout.scene._scene.glplot.bounds;
  const times = (m, v) => v.map((_, i) => v.reduce((sum, x, j) => sum + m[4 * j + i] * x, 0));
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => [model, view, projection].reduce(
    (v, m) => times(m, v), [...[0, 1, 2].map((i) => ((n >> i) & 1 ? high : low)[i]), 1]));
  return [0, 1].map((i) => corners.map((corner) => corner[i] / corner[3]));
}"""


def stored(model):
    return 100 * catalog.surface(f"{catalog.DEFAULT_HISTORY}.{model}").correlations


def surfaces(tab):
    traces = tab.traces("history-surface")
    return [
        np.array(each["z"], dtype=float)
        for each in traces
        if each["type"] in ("surface", "heatmap")
    ]


def camera(tab, scene="scene"):
    eye = tab.page.locator(SURFACE).evaluate(
        f"plot => plot._fullLayout.{scene}._scene.getCamera().eye"
    )
    return pytest.approx(eye, abs=1e-3)


def point_at(tab, across, down=0.5):
    box = tab.page.locator(SURFACE).bounding_box()
    x, y = box["x"] + across * box["width"], box["y"] + down * box["height"]
    # A scene that is still starting up misses a move, so keep the pointer moving.
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        tab.page.mouse.move(x - 3, y)
        tab.page.mouse.move(x, y, steps=2)
        with suppress(PlaywrightTimeoutError):
            tab.page.wait_for_selector(f"{SURFACE} .hovertext", timeout=2000)
            return x, y
    raise AssertionError("Nothing is under the pointer")


@pytest.mark.webgl
def test_each_view_shows_the_stored_numbers_and_the_address_restores_it(tab):
    levels = surfaces(tab.open("/history"))[0]
    assert np.isfinite(levels[:, 0]).sum() == 19 and "papers.itraxx-5y" in tab.page.url
    by_tenor = tab.choose("by", "maturity").traces("history-surface")[0]
    assert by_tenor["y"] == ["3", "5", "7", "10"]
    expect(tab.field("date")).to_contain_text("2006-01-27")

    tab.choose("by", "date").choose("history", catalog.DEFAULT_HISTORY).choose("surface", "gamma")
    assert surfaces(tab)[0] == pytest.approx(stored("gamma"), abs=1e-3)
    tab.choose("style", "map").choose("view", "side")
    expected = [stored(model).T for model in ("gaussian", "gamma", "nig")]
    assert np.array(surfaces(tab)) == pytest.approx(np.array(expected), abs=1e-3)
    tab.choose("view", "difference").choose("against", "nig")
    tab.page.wait_for_url("**against=nig**")
    tab.settle().page.reload()
    assert surfaces(tab.settle())[0] == pytest.approx((stored("gamma") - stored("nig")).T, abs=1e-3)

    tab.choose("history", "botha.cdx-7y")
    assert [trace["name"] for trace in tab.traces("history-tenors")] == ["5Y", "7Y", "10Y"]
    expect(tab.field("date")).to_contain_text("as published")
    expect(tab.field("against").locator("select")).to_have_value("gaussian")
    expect(tab.page.locator("#history-calibrate")).to_be_disabled()


def test_the_dates_play_to_the_end_and_step_by_keyboard(tab):
    tab.open("/history?style=map&date=2008-05-30")
    tab.page.get_by_role("button", name="Play").click()
    tab.page.wait_for_url("**date=2009-01-30**")
    tab.page.get_by_role("button", name="Play").wait_for()
    assert tab.settle().traces("history-models")[0]["y"] == pytest.approx(
        stored("gaussian")[-1], abs=1e-3
    )
    tab.page.get_by_role("slider", name="Date").press("Home")
    assert tab.settle().traces("history-models")[1]["y"] == pytest.approx(
        stored("gamma")[0], abs=1e-3
    )


@pytest.mark.webgl
def test_turning_moves_every_surface_and_only_a_click_opens_explore(tab):
    tab.open("/history?view=side")
    before = camera(tab)
    x, y = point_at(tab, 0.5)
    tab.page.mouse.down()
    # In software, Plotly drops a varying share of the moves, so drag until the turn shows.
    for pixels in range(10, 160, 10):
        tab.page.mouse.move(x + pixels, y)
        tab.page.evaluate("new Promise(requestAnimationFrame)")
        if tab.page.evaluate(FOLLOWS, before.expected["x"]):
            break
    tab.page.wait_for_function(FOLLOWS, arg=before.expected["x"])  # While it is still held.
    tab.page.mouse.up()
    tab.page.get_by_role("slider", name="Date").press("ArrowLeft")
    turned = camera(tab.settle(), "scene2").expected
    assert turned != before and turned == camera(tab) and "/history" in tab.page.url

    point_at(tab, 0.16, 0.47)  # The Gaussian surface is broad enough to be here after any turn.
    # The label can still move on a frame, so it is read at the very moment of the press.
    tab.page.evaluate(
        """addEventListener("pointerdown", () => {
          sessionStorage.hovered = document.querySelector(".hovertext").textContent;
        }, true)"""
    )
    tab.page.mouse.down()
    tab.page.mouse.up()
    tab.page.wait_for_url("**/?*market=crisis.itraxx-5y.*")
    opened = tab.settle().field("market").locator("select").input_value()
    assert opened[-10:] in tab.page.evaluate("sessionStorage.hovered")


@pytest.mark.webgl
def test_the_surface_fills_its_panel_and_stays_inside_it_at_any_size(tab):
    tab.open("/history?history=crisis.itraxx-5y")
    for width, height in ((1280, 720), (390, 844)):
        tab.page.set_viewport_size({"width": width, "height": height})
        tab.page.locator(SURFACE).scroll_into_view_if_needed()
        corners = np.array(tab.settle().settle().page.locator(SURFACE).evaluate(CORNERS))
        assert abs(corners).max() < 1 and np.ptp(corners, axis=1).min() > 2 * 0.66


def test_a_click_on_the_heat_map_opens_that_date(tab):
    tab.open("/history?style=map")
    tab.page.mouse.click(*point_at(tab, 0.82))
    tab.page.wait_for_url("**/?*market=crisis.itraxx-5y.2009-01-30*")
    tab.settle()


def test_two_dates_are_compared_with_the_librarys_figures(tab):
    tab.open("/history?style=map&surface=gamma").choose("held_from", "2008-01-31")
    tab.choose("held_to", "2009-01-30").field("hedged").locator("input").check()
    curves = [
        base_correlation(catalog.market(f"crisis.itraxx-5y.{date}"), ShiftedGamma(1))
        for date in ("2008-01-31", "2009-01-30")
    ]
    gains = 100 * pnl_attribution(*curves).hedged
    *causes, total = (trace["y"] for trace in tab.settle().traces("history-causes"))
    assert np.array(causes) == pytest.approx(gains.T, abs=1e-3)
    assert total == pytest.approx(gains.sum(axis=1), abs=1e-3)
    cells = tab.page.locator("#history-gains tbody tr").nth(5).locator("td").all_inner_texts()
    assert cells[1] == f"{gains[0].sum():+.2f}%".replace("-", "−")


def test_calibrating_stores_a_surface_that_explore_offers_until_it_is_deleted(new_tab, home):
    with serving(home) as address:
        tab = new_tab(address).open("/history?style=map&models=gamma")
        tab.page.get_by_text("Settings for a new surface").click()
        tab.set("a", 3)
        tab.page.click("#history-calibrate")
        tab.page.wait_for_url("**surface=gamma-*")
        expected = base_correlation(catalog.markets("crisis")[-1], ShiftedGamma(3)).correlations
        assert surfaces(tab.settle())[0][:, -1] == pytest.approx(100 * expected, abs=1e-3)

        explore = new_tab(address).open("/?models=gamma")
        expect(explore.field("surface")).to_contain_text("a = 3")
        explore.page.close()

        tab.confirm(tab.page.locator("#history-delete").click)
        tab.page.wait_for_selector("#history-delete", state="hidden")
        assert surfaces(tab.settle())[0] == pytest.approx(stored("gamma").T, abs=1e-3)
        assert not any(entry.stored for entry in catalog.surface_entries())
        tab.leave()


def test_a_shared_server_stores_nothing_even_if_the_button_is_pressed(new_tab, home):
    command = [sys.executable, "-m", "waitress", "--listen=127.0.0.1:0", "app:server"]
    with running(command, home) as (address, _):
        tab = new_tab(address).open("/history?style=map&a=3")
        expect(tab.page.locator("#history-calibrate")).to_be_disabled()
        tab.page.evaluate("dash_clientside.set_props('history-calibrate', {n_clicks: 1})")
        assert "read-only" in tab.page.locator("#notices .notice").inner_text()
        tab.leave()
    assert not store_path().exists()


def test_the_backtest_shows_the_librarys_figures_on_an_accessible_page(tab):
    tab.open("/history?style=map").choose("start", "2008-01-31")
    tab.page.click("#history-run")
    result = backtest(catalog.markets("crisis"), "2008-01-31")
    assert tab.page.locator(".verdict").inner_text() == result.verdict
    cells = tab.page.locator(".errors-relative tbody tr").first.locator("td").all_inner_texts()
    assert cells[1:] == [*(f"{score.relative_error:.1%}" for score in result.rows[0]), "4", "2"]
    assert tab.settle().accessibility_faults() == []
    tab.page.get_by_role("button", name="light and dark").click()
    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.too_wide() == [] and tab.accessibility_faults() == []

    tab.choose("start", "2007-11-30")
    expect(tab.page.locator(".verdict")).to_have_count(0)


def test_a_link_to_a_backtest_opens_with_its_results_whichever_answer_comes_last(new_tab, home):
    verdict = backtest(catalog.markets("crisis"), "2008-07-31").verdict
    with serving(home) as address:
        tab, held = new_tab(address), []

        def hold_back_the_panel(route):
            """It is told that nothing is cached, but hears so only after the job's result."""
            if "history-prospect" in route.request.post_data_json["output"]:
                held.append((route, route.fetch()))
            else:
                route.continue_()

        tab.page.route("**/_dash-update-component*", hold_back_the_panel)
        tab.page.goto(f"{address}/history?style=map&start=2008-07-31")
        tab.page.wait_for_selector(".job")
        tab.page.wait_for_selector(".job", state="detached")
        [(route, answer)] = held
        route.fulfill(response=answer)
        tab.settle().page.unroute("**/_dash-update-component*")
        assert tab.page.locator(".verdict").all_inner_texts() == [verdict]

        tab.choose("start", "2008-05-30")
        expect(tab.page.locator(".verdict")).to_have_count(0)
        tab.choose("start", "2008-07-31").page.wait_for_url("**start=2008-07-31*")
        tab.open(tab.page.url.removeprefix(address))
        assert tab.page.locator(".verdict").all_inner_texts() == [verdict]
        assert tab.page.locator(".job").count() == 0
        tab.leave()
