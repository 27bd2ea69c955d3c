import pytest
from playwright.sync_api import expect

import cdodash as cdo
from cdodash.dashboard.pages.price.state import VIEWS
from cdodash.plotting import formats
from cdodash.storage import catalog
from tests.browser.driving import serving

MARKET = catalog.market(catalog.DEFAULT_MARKET)
CURVE = cdo.base_correlation(MARKET, cdo.Gaussian())
SPREADS = {"Alder": 50, "<i>Birch</i>": 120, "Cedar": 300, "cedar": 80}
LIST = "Company,Recovery,Spread_5Y\n" + "".join(f"{n},500,{bp}\n" for n, bp in SPREADS.items())


def spread_of(attach, detach, *arguments):
    return formats.basis_points(CURVE.price(cdo.Tranche(attach, detach), *arguments).fair_spread)


def spread_on_the_list(recovery):
    hazards = [
        cdo.hazard_from_spread(bp / 1e4, recovery, 5, MARKET.rate) for bp in SPREADS.values()
    ]
    return spread_of(0.04, 0.08, cdo.Pool(hazards, recovery), "tlp")


def upload(tab, content=LIST):
    file = {"name": "trees.csv", "mimeType": "text/csv", "buffer": content.encode()}
    tab.page.locator("#price-file").set_input_files(file)


def test_the_price_follows_the_strikes_and_the_link_restores_it(tab):
    tab.open("/price")
    tab.shows("#price-level", "263.5 bp")
    tab.slider("detach").press("ArrowRight")
    tab.shows("#price-level", spread_of(0.04, 0.085))
    tab.set("attach", 9)
    tab.shows("#price-ticket", "crossed")
    expect(tab.page.locator("#price-level")).to_have_count(0)
    tab.set("attach", 1).choose("interpolation", "expected_loss").choose("view", "thin")
    tab.page.wait_for_url("**view=thin*")
    tab.settle().page.reload()
    tab.shows("#price-level", spread_of(0.01, 0.085, None, "none", "expected_loss"))
    tab.shows("#price-ticket .warning", "Extrapolated")
    assert [trace["name"] for trace in tab.settle().traces("price-thin")][:2] == [
        "Linear",
        "Expected loss",
    ]


def test_a_section_is_worked_out_when_opened_and_catches_up(tab):
    tab.open("/price").set("notional", 20)
    expect(tab.page.locator("#price-risk")).to_be_empty()
    tab.choose("view", "risk")
    tab.shows("#price-risk", "Sell 69.02m")
    tab.choose("view", "overview").choose("side", "sell").choose("view", "risk")
    tab.shows("#price-risk", "Buy 69.02m")


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (390, "dark")])
def test_every_section_is_accessible_and_fits(new_tab, width, scheme):
    tab = new_tab(width=width, color_scheme=scheme)
    tab.open("/price?pool=alike&names=12&attach=1&seed=1&paths=1000&models=gaussian")
    for view in VIEWS:
        tab.choose("view", view)
        expect(tab.page.locator(f"#price-view-{view} .js-plotly-plot").first).to_be_visible()
        assert tab.accessibility_faults() == []
        assert tab.too_wide() == []


def test_a_list_is_questioned_saved_priced_and_deleted(new_tab, tmp_path):
    with serving(tmp_path) as address:
        tab = new_tab(address).open("/price?view=bespoke")
        page = tab.page
        upload(tab, "Name,Spread,Weight\nA,50,1\nB,60,-1\n")
        tab.shows("#price-reading", "a weight cannot be negative")
        expect(page.locator("#price-keep")).to_be_disabled()
        page.click("#price-discard")
        upload(tab)
        question = page.locator('[data-question="recovery"]')
        expect(question).to_contain_text("cannot be a recovery")
        tab.shows("#price-reading", "listed more than once")
        assert tab.accessibility_faults() == []
        question.locator("input").fill("30")
        question.locator("input").press("Enter")
        tab.shows("#price-reading", "Recovery 30%")
        page.click("#price-keep")
        tab.shows("#price-level", spread_on_the_list(0.3))
        tab.choose("view", "names")
        page.get_by_role("button", name="Name", exact=True).click()
        tab.shows("#price-names tbody tr:first-child", "<i>Birch</i>")
        page.wait_for_url("**view=names*")
        link = page.url.removeprefix(address).replace("view=names", "view=bespoke")
        tab.leave()
    with serving(tmp_path) as tab.address:
        tab.open(link)
        tab.shows("#price-level", spread_on_the_list(0.3))
        tab.confirm(page.locator("#price-delete").click)
        tab.shows("#price-level", "263.5 bp")
        expect(tab.settle().field("pool")).not_to_contain_text("trees")
        tab.leave()


def test_a_read_only_server_prices_a_list_without_saving_it(new_tab, tmp_path):
    with serving(tmp_path, "--allow-host", "localhost") as address:
        tab = new_tab(address).open("/price?view=bespoke")
        days = {"2008-07-30": 1, str(MARKET.date): 0, "2008-08-01": 2}
        rows = [f"{day},{n},{bp + more}" for day, more in days.items() for n, bp in SPREADS.items()]
        upload(tab, "\n".join(["Date,Name,Spread", *rows]))
        expect(tab.page.get_by_label("The date to take")).to_have_value(str(MARKET.date))
        tab.page.get_by_role("button", name="Price without saving").click()
        tab.shows("#price-level", spread_on_the_list(0.4))
        expect(tab.settle().page.locator("#price-delete")).to_be_hidden()
        expect(tab.open("/price").field("pool")).not_to_contain_text("trees")
        tab.leave()


def test_the_simulation_closes_in_on_the_formula(tab):
    tab.open("/price?view=simulation").page.click("#price-simulate")
    tab.shows("#price-estimate", "they agree")
    low, high, estimate, formula = (trace["y"] for trace in tab.settle().traces("price-paths"))
    assert formula[-1] == pytest.approx(263.5, abs=0.05)
    assert high[-1] - low[-1] < (high[0] - low[0]) / 10
    assert abs(estimate[-1] - formula[-1]) < 0.75 * (high[-1] - low[-1])


@pytest.mark.parametrize(("motion", "uncovered"), [("no-preference", 3), ("reduce", 0)])
def test_the_estimate_and_its_band_are_uncovered_unless_motion_is_unwanted(
    new_tab, motion, uncovered
):
    tab = new_tab(reduced_motion=motion)
    tab.page.add_init_script(
        """const animate = Element.prototype.animate;
        window.animated = [];
        Element.prototype.animate = function (...rest) {
          animated.push(this.closest(".chart").id);
          return animate.apply(this, rest);
        };"""
    )
    tab.open("/price?view=simulation&seed=1&paths=1000")
    tab.page.get_by_role("button", name="light and dark").click()
    assert tab.settle().page.evaluate("animated") == ["price-paths"] * uncovered


def test_a_cdx_market_is_dispersed_with_cdx_names(tab):
    cdx = next(entry for entry in catalog.market_entries() if "CDX" in entry.index)
    tab.open("/price?view=bespoke")
    tab.shows("#price-dispersion .legend", "iTraxx")
    tab.choose("market", cdx.id).shows("#price-dispersion .legend", "CDX")


def test_a_pasted_matrix_is_checked_simulated_and_kept_by_the_link(tab):
    page = tab.open("/price?view=simulation&contract=basket&size=2&copula=matrix&seed=1").page
    page.fill("#price-matrix-text", "1\t0.6\n0.5\t1")
    page.click("#price-matrix-use")
    tab.shows("#notices", "not symmetric")
    page.fill("#price-matrix-text", "1\t0.6\n0.6\t1")
    page.click("#price-matrix-use")
    page.wait_for_url("**matrix=matrix-*")
    tab.settle().page.reload()
    value = cdo.price(
        cdo.NthToDefault(2), cdo.Pool(MARKET.hazard, size=2), cdo.Gaussian(), 0.6, MARKET.rate
    )
    tab.shows("#price-estimate", f"gives {formats.basis_points(value.fair_spread)}")


def test_long_work_runs_as_a_job(tab):
    page = tab.open("/price?view=simulation&seed=1&paths=400000").page
    tab.shows("#price-paths", "Work it out")
    page.click("#price-work")
    tab.shows("#price-estimate", "400,000 paths")
    expect(page.locator("#price-waiting")).to_be_hidden()


def test_a_list_dropped_on_any_section_is_read(tab):
    tab.open("/price").page.evaluate(
        """text => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([text], "trees.csv"));
          dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        "Name,Spread\nAlder,50\nBirch,120\n",
    )
    expect(tab.page.get_by_text("trees.csv holds 2 names")).to_be_visible()


def test_the_page_comes_back_when_an_enlarged_chart_is_put_away(tab):
    page = tab.open("/price?view=thin").page
    page.get_by_role("button", name="Enlarge Thin tranches").click()
    expect(tab.field("view")).to_be_hidden()
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("#price-skew")).to_be_visible()
