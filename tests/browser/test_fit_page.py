from pathlib import Path

import pytest

import cdodash as cdo
from cdodash.calibration.fitting.fit import fit
from cdodash.storage import catalog
from tests.browser.driving import serving
from tests.calibration.model_markets import CRISIS, itraxx


@pytest.fixture
def gated(browser, home, tmp_path):
    """A server's address, and a file that holds its long jobs back until it is deleted."""
    gate = tmp_path / "gate"
    gate.touch()
    env = {"PYTHONPATH": str(Path(__file__).with_name("gate")), "JOB_GATE": str(gate)}
    with serving(home, env=env) as address:
        yield address, gate
        gate.unlink(missing_ok=True)


def plotted(tab, chart, name):
    return next(trace for trace in tab.traces(chart) if trace["name"] == name)


def test_verdict_charts_and_roots_follow_the_market(tab):
    tab.open("/fit")
    tab.shows("#fit-verdict", "Gamma explains this market best, missing its quotes by 20.3%")
    best = fit(CRISIS, cdo.ShiftedGamma)
    assert plotted(tab, "fit-errors", "Gamma")["y"] == pytest.approx(100 * best.errors, abs=1e-3)
    curve = 100 * best.curve.correlations
    assert plotted(tab, "fit-base", "Gamma")["y"] == pytest.approx(curve, abs=1e-3)
    tab.shows("#fit-notes", "α = 50.00 is on a bound")
    tab.shows("#fit-price", "4.6%, 96.9%")
    assert tab.accessibility_faults() == []

    tab.choose("tranche", "1")
    tab.shows("#fit-price", "47.4%")
    assert plotted(tab, "fit-price", "Market")["y"] == pytest.approx([31.48, 31.48])

    tab.choose("market", "quoted.itraxx-5y.2005-04-29")
    tab.shows("#fit-verdict", "NIG explains this market best, missing its quotes by 10.4%")
    tab.shows("#fit-copulas", "161.5 bp")


def test_one_click_puts_a_fit_on_explores_sliders(tab):
    tab.open("/fit?models=nig")
    best = fit(CRISIS, cdo.NIG)
    tab.page.click("#fit-explore-nig")
    tab.shows("#explore-prices", f"{1e4 * best.levels[1]:.1f} bp")
    assert float(tab.box("rho").input_value()) == pytest.approx(100 * best.rho, abs=0.5)


def test_a_click_on_the_error_map_opens_explore_at_that_point(tab):
    page = tab.open("/fit?models=gamma").page
    page.wait_for_selector("#fit-map-gamma .js-plotly-plot")
    cells, best = tab.settle().traces("fit-map-gamma")
    assert (best["x"][0], best["y"][0]) == pytest.approx((53.26, 0.8225), abs=0.01)
    area = page.locator("#fit-map-gamma .nsewdrag")
    size = area.bounding_box()
    area.click(position={"x": 0.3 * size["width"], "y": size["height"] / 2})
    page.wait_for_selector("#explore-loss .js-plotly-plot")
    rho, a = (float(tab.settle().box(name).input_value()) for name in ("rho", "a"))
    assert (rho, a) == pytest.approx((30, (0.05 * 200) ** 0.5), rel=1e-5)
    error = fit(CRISIS, cdo.ShiftedGamma(a), fixed={"rho": 0.3}).rms_error
    assert cells["text"][8][7] == f"{error:.1%}"


def test_holding_a_parameter_and_a_slow_objective_with_its_progress(gated, new_tab):
    address, gate = gated
    tab = new_tab(address, width=390, height=844, color_scheme="dark")
    tab.open("/fit?models=gamma&hold_a=true").set("a", 3)
    tab.shows("#fit-verdict", f"{fit(CRISIS, cdo.ShiftedGamma(3)).rms_error:.1%}")

    tab.choose("objective", "flatness")
    tab.page.wait_for_selector("#fit-progress progress")
    gate.unlink()
    flatness = cdo.base_correlation(CRISIS, cdo.ShiftedGamma(3)).flatness
    tab.shows("#fit-verdict", f"base correlations that span {100 * flatness:.1f} points")
    tab.page.wait_for_selector("#fit-map-gamma .js-plotly-plot")
    assert tab.too_wide() == []
    assert tab.accessibility_faults() == []


def test_every_date_of_a_history(tab):
    tab.open("/fit?models=gaussian&history=quoted.itraxx-5y").page.click("#fit-dates-start")
    tab.shows("#fit-dates-summary", "6 of 6 dates")
    tab.page.wait_for_selector("#fit-dates-carried .js-plotly-plot")
    tab.settle()
    rhos = [100 * fit(day, cdo.Gaussian).rho for day in catalog.markets("quoted.itraxx-5y")]
    drawn = plotted(tab, "fit-dates-correlation", "Gaussian")["y"]
    assert [rho for rho in drawn if rho is not None] == pytest.approx(rhos)
    carried = plotted(tab, "fit-dates-carried", "Gaussian")
    expected = fit(CRISIS, cdo.Gaussian).reprice(itraxx("2009-01-30")).rms_error
    assert carried["y"][carried["x"].index("2009-01-30")] == pytest.approx(100 * expected)

    tab.choose("objective", "equity")
    tab.shows("#fit-dates-summary", "Not yet fitted with these settings")


def test_a_slow_fit_can_be_cancelled_and_follows_a_change_of_market(gated, new_tab):
    address, gate = gated
    tab = new_tab(address)
    tab.open("/fit?models=nig&objective=flatness&lgd_vol=20")
    tab.page.get_by_role("button", name="Cancel").press("Enter")
    tab.shows("#fit-progress", "Cancelled.")
    tab.shows("#fit-verdict", "Still to be fitted: NIG.")
    tab.page.get_by_role("button", name="Fit now").press("Enter")
    tab.page.get_by_role("button", name="Cancel").press("Enter")
    tab.shows("#fit-progress", "Cancelled.")

    tab.open("/fit?models=gamma&objective=flatness").page.wait_for_selector("#fit-progress .job")
    tab.choose("market", "quoted.itraxx-5y.2005-04-29")
    gate.unlink()
    best = fit(itraxx("2005-04-29"), cdo.ShiftedGamma, objective="flatness")
    tab.shows("#fit-verdict", f"span {100 * best.flatness:.1f} points")
