import csv
from dataclasses import replace

import pytest

import cdodash as cdo
from cdodash.storage import catalog

MARKET = catalog.market(catalog.DEFAULT_MARKET)
QUOTED_DATES = set(map(str, catalog.history(catalog.QUOTED_HISTORY).dates))
PLOT = "document.querySelector('#explore-surface .js-plotly-plot')"
SCENE = f"{PLOT}._fullLayout.scene._scene"


def drawn(tab, chart, series):
    [trace] = [t for t in tab.traces(chart) if t.get("meta", {}).get("series") == series]
    return trace["y"]


def mezzanine(rho=0.45, hazard=MARKET.hazard, recovery=0.4, a=1.0, lgd=None):
    pool = cdo.Pool(hazard, recovery, lgd=lgd)
    value = cdo.price(cdo.Tranche(0.03, 0.06, 5), pool, cdo.ShiftedGamma(a), rho, 0.04)
    return pytest.approx([100, *(100 * value.survival)], abs=1e-3)


def shown(tab, name):
    return float(tab.box(name).input_value())


def test_each_slider_changes_the_plotted_numbers_to_what_the_core_gives(tab):
    tab.open("/?models=gamma")
    before = drawn(tab, "explore-survival", "Gamma 3-6%")
    assert before == mezzanine()
    settings = {}
    for name in ("rho", "hazard", "recovery", "a", "lgd_mean", "lgd_vol"):
        tab.slider(name).press("PageUp")
        settings[name] = shown(tab.settle(), name) / (1 if name == "a" else 100)
        given = {key: value for key, value in settings.items() if "lgd" not in key}
        if "lgd_mean" in settings:
            given["lgd"] = cdo.FactorBetaLGD(settings["lgd_mean"], settings.get("lgd_vol", 0))
        now = drawn(tab, "explore-survival", "Gamma 3-6%")
        assert now == mezzanine(**given)
        assert now != before
        before = now
    market = replace(MARKET, recovery=settings["recovery"])
    curve = cdo.base_correlation(market, cdo.ShiftedGamma(settings["a"]), given["lgd"])
    plotted = drawn(tab, "explore-skew", "Market, in each model: Gamma")
    assert plotted == pytest.approx(100 * curve.correlations, abs=1e-3)


@pytest.mark.webgl
def test_a_drag_repaints_as_it_goes_and_ends_on_the_value_shown(tab):
    page = tab.open().page
    line = page.locator("#explore-loss .js-line").first
    start, track = line.get_attribute("d"), tab.slider("rho").bounding_box()
    y = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + 0.45 * track["width"], y)
    page.mouse.down()
    page.mouse.move(track["x"] + 0.1 * track["width"], y, steps=12)
    tab.settle()
    assert line.get_attribute("d") != start
    page.mouse.move(track["x"] + 0.8 * track["width"], y, steps=25)
    page.mouse.up()
    rho = shown(tab.settle(), "rho")
    assert rho > 70
    assert drawn(tab, "explore-survival", "Gamma 3-6%") == mezzanine(rho / 100)
    assert drawn(tab, "explore-skew", "Sliders, as a Gaussian skew: Gaussian") == pytest.approx(
        [rho] * 5
    )

    # Moving only the points must leave the same picture as drawing it afresh.
    paths = "lines => lines.map(line => line.getAttribute('d'))"
    moved = page.locator(".js-line").evaluate_all(paths)
    assert tab.open(f"/?rho={rho}").page.locator(".js-line").evaluate_all(paths) == moved


def test_the_link_restores_everything(new_tab):
    tab = new_tab().open()
    tab.choose("market", "quoted.itraxx-5y.2007-01-31").choose("models", "double_t")
    tab.set("rho", "22,5").set("horizon", 3).choose("show", "recovery").choose("surface", "gamma")
    tab.page.get_by_role("button", name="Copy link").click()
    tab.shows("#notices", "Link copied")
    address = tab.page.evaluate("navigator.clipboard.readText()")
    other = new_tab().open(address.removeprefix(tab.address))
    assert shown(other, "rho") == 22.5
    for chart in ("explore-loss", "explore-skew", "explore-survival", "explore-surface"):
        assert [t["y"] for t in other.traces(chart)] == [t["y"] for t in tab.traces(chart)]
    assert other.traces("explore-surface")[0]["name"] == tab.traces("explore-surface")[0]["name"]


def test_linked_sliders_limits_dimming_presets_and_reset(tab):
    tab.open("/?models=gaussian").set("recovery", 70)
    assert (shown(tab, "hazard"), shown(tab, "lgd_mean")) == (1.54, 30)
    assert "46.5 bp" in tab.field("hazard").inner_text()
    assert "Gamma is switched off" in tab.field("a").inner_text()

    tab.set("lgd_vol", 40).set("lgd_mean", 95)
    tab.page.wait_for_function("() => location.search.includes('lgd_vol=21')")
    assert shown(tab, "lgd_vol") == 21
    assert "from 0 to 21%" in tab.set("lgd_vol", 30).field("lgd_vol").inner_text()
    assert "from 0 to 100%" in tab.set("rho", "").field("rho").inner_text()
    assert (shown(tab, "lgd_vol"), shown(tab, "rho")) == (21, 45)

    tab.set("lgd_vol", 0).set("hazard", 9).choose("market", "quoted.itraxx-5y.2007-01-31")
    assert (shown(tab, "hazard"), shown(tab, "recovery")) == (0.38, 40)
    tab.page.get_by_label("Presets").select_option(label="Gamma fits the skew")
    assert drawn(tab.settle(), "explore-survival", "Gamma 3-6%") == mezzanine(0.63)
    tab.page.get_by_role("button", name="Reset").click()
    assert drawn(tab.settle(), "explore-survival", "Gamma 3-6%") == mezzanine()


@pytest.mark.webgl
def test_the_cameras_first_turn_survives_redraws_and_the_theme_asks_nothing_of_the_server(tab):
    page = tab.open().page
    eye = f"Object.values({SCENE}.getCamera().eye)"
    start, box = page.evaluate(eye), page.locator("#explore-surface .canvas").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 150)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 170, steps=4)
    page.mouse.up()
    tab.set("rho", 50)
    turned = page.evaluate(eye)
    assert turned != pytest.approx(start, abs=0.1)
    tab.choose("surface", "nig").choose("history", "botha.itraxx-5y")

    light, requests = tab.traces("explore-loss")[0]["line"]["color"], []
    page.on("request", requests.append)
    page.get_by_role("button", name="light and dark").click()
    assert tab.settle().traces("explore-loss")[0]["line"]["color"] != light
    assert [request for request in requests if request.method == "POST"] == []
    assert page.evaluate(eye) == pytest.approx(turned, abs=1e-3)


def test_without_webgl_the_surface_is_a_heat_map_and_a_bad_address_says_so(tab):
    tab.open("/?rho=500&a=2")
    assert tab.traces("explore-surface")[0]["type"] == "heatmap"
    assert "from 0 to 100%" in tab.page.locator("#address-notices").inner_text()
    assert (shown(tab, "rho"), shown(tab, "a")) == (45, 2)
    tab.page.get_by_role("button", name="Dismiss").click()
    assert tab.page.locator("#address-notices").inner_text() == ""


def test_a_chart_can_be_enlarged_and_saved(tab):
    page = tab.open().page

    def saved(name):
        with page.expect_download() as download:
            page.get_by_role("button", name=name).click()
        return download.value.path().read_bytes()

    rows = list(csv.reader(saved("Save Base correlation as CSV").decode("utf-8-sig").splitlines()))
    assert rows[0] == ["Series", "Detachment (%)", "Base correlation (%)"]
    assert float(rows[1][2]) == pytest.approx(47.437, abs=0.01)
    assert b"0-3%,500 bp,31.48%" in saved("Save Tranche prices as CSV")
    assert saved("Save Loss distribution as a picture").startswith(b"\x89PNG")

    page.get_by_role("button", name="Enlarge Loss distribution").click()
    page.wait_for_function(
        "() => document.querySelector('#explore-loss .main-svg').clientWidth > 1000"
    )
    page.keyboard.press("Escape")
    page.wait_for_function(
        "() => document.querySelector('#explore-loss .main-svg').clientWidth < 600"
    )


def test_a_lost_request_is_reported_and_sent_again(tab):
    page = tab.open().page
    page.route("**/_dash-update-component*", lambda route: route.abort())
    tab.slider("rho").press("ArrowRight")
    page.get_by_text("The server did not answer").wait_for()
    page.unroute("**/_dash-update-component*")
    assert drawn(tab.settle(), "explore-survival", "Gamma 3-6%") == mezzanine(0.46)
    assert page.locator("#notices").inner_text() == ""
    tab.problems.clear()


def test_an_answer_that_breaks_off_is_asked_for_again(tab):
    tab.page.add_init_script(
        """const send = fetch;
        const broken = () => new ReadableStream({start: (body) => body.error(new TypeError())});
        window.fetch = async (...request) =>
          window.cuts-- > 0 ? new Response(broken()) : send(...request);"""
    )
    tab.open().page.evaluate("window.cuts = 2")
    tab.slider("rho").press("ArrowRight")
    assert drawn(tab.settle(), "explore-survival", "Gamma 3-6%") == mezzanine(0.46)
    assert tab.page.evaluate("window.cuts") < 0
    tab.problems.clear()


@pytest.mark.webgl
def test_pin_match_and_the_surface_work_together_and_the_link_keeps_the_pin(new_tab):
    tab = new_tab().open()
    page = tab.page
    assert len(set(tab.traces("explore-surface")[0]["y"]) & QUOTED_DATES) == 19
    page.get_by_role("button", name="Pin", exact=True).click()
    page.get_by_label("Match the market").select_option("gamma")
    tab.shows("#notices", "Gamma fits best at ρ = 53.3%, a = 0.82")
    rho, a = shown(tab, "rho") / 100, shown(tab, "a")
    for each in (tab, new_tab().open("/?" + page.url.partition("?")[2])):
        assert drawn(each, "explore-survival", "Gamma 3-6%") == mezzanine(rho, a=a)
        assert drawn(each, "explore-survival", "Gamma 3-6%, pinned") == mezzanine()
    sheet = tab.traces("explore-surface")[0]
    expected = 100 * cdo.base_correlation(MARKET, cdo.ShiftedGamma(a)).correlations
    assert sheet["z"][sheet["y"].index("2008-07-31")] == pytest.approx(expected, abs=1e-3)

    page.get_by_label("Presets").select_option(label="Independent names")
    assert drawn(tab.settle(), "explore-survival", "Gamma 3-6%, pinned") == mezzanine()
    page.get_by_role("button", name="Unpin").click()
    assert not any("pinned" in t["name"] for t in tab.settle().traces("explore-survival"))

    # Sweep across the scene until the pointer finds a date, and click there.
    box = page.locator("#explore-surface .canvas").bounding_box()
    page.evaluate(f"() => void {PLOT}.on('plotly_hover', (e) => (window.date = e.points[0].y))")
    for step in range(20):
        page.mouse.move(box["x"] + box["width"] * (0.55 + step / 100), box["y"] + box["height"] / 2)
        tab.settle().page.wait_for_timeout(100)
        if date := page.evaluate("window.date"):
            break
    page.mouse.down()
    page.mouse.up()
    page.wait_for_function("() => location.search.includes('market=papers')")
    market = catalog.market(tab.settle().field("market").locator("select").input_value())
    assert str(market.date) == date[:10] != "2008-07-31"


def test_on_a_phone_the_first_chart_is_whole_above_the_controls(new_tab):
    tab = new_tab(width=375, height=667).open("/?pin=rho:20")
    chart, dock = (tab.page.locator(s).bounding_box() for s in ("#explore-loss", ".sidebar"))
    assert chart["y"] + chart["height"] <= dock["y"] <= tab.slider("rho").bounding_box()["y"] < 600
    assert tab.too_wide() == []


def test_a_slow_match_runs_as_a_job_and_holds_the_index_spread(tab):
    tab.open("/?models=gaussian&lgd_vol=20&market=quoted.itraxx-5y.2007-01-31&hazard=5")
    tab.page.get_by_label("Match the market").select_option("gaussian")
    tab.page.wait_for_function("() => location.search.includes('hold_spread=true')")
    market = catalog.market("quoted.itraxx-5y.2007-01-31")
    best = cdo.fit(market, cdo.Gaussian, cdo.FactorBetaLGD(0.6, 0.2))
    assert shown(tab.settle(), "rho") == pytest.approx(100 * best.rho, abs=0.01)
    assert f"{1e4 * market.index_spread:.1f} bp, held" in tab.field("hazard").inner_text()
