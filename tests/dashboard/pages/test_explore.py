import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.batch import calibrate_history
from cdodash.dashboard.pages.explore.layout import PRESETS, layout
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state import codec
from cdodash.storage import catalog, store
from tests.dashboard.live_callbacks import CALLBACK, callbacks_following, error_in

LANES = callbacks_following("explore", "market", paused=True)
CORNERS = [
    {"rho": 0, "hazard": 0.05, "recovery": 0, "a": 0.2},
    {"rho": 99, "hazard": 15, "recovery": 90, "a": 20, "maturity": 30, "log": False},
    {"rho": 100, "names": 1, "horizon": 0.25, "models": ["double_t"], "nu": 2.1},
    {"large": True, "show": "recovery", "recovery": 0, "rate": -2},
    {"names": 2000, "alpha": 50, "beta": -49.9999},
    {"lgd_mean": 5, "lgd_vol": 48, "models": ["gaussian"]},
    {"lgd": "beta", "lgd_mean": 95, "lgd_vol": 21, "models": ["gamma"]},
    {"market": "quoted.itraxx-5y.2025-03-28", "lgd": "markdown", "models": ["gaussian"]},
]


def curves(figure):
    return {t["meta"]["series"]: t["y"] for t in figure["data"] if "series" in t.get("meta", {})}


def as_json(components):
    return json.dumps(components, ensure_ascii=False, default=lambda c: c.to_plotly_json())


def test_both_views_of_base_correlation_match_the_reference(ask):
    figure = ask("explore", "skew", {"rho": 63})["explore-skew"]["figure"]
    expected = {
        "Market, in each model: Gaussian": [47.437, 59.296, 65.956, 71.490, 85.947],
        "Market, in each model: Gamma": [64.877, 63.708, 62.837, 63.177, 69.047],
        "Sliders, as a Gaussian skew: Gaussian": [63] * 5,
        "Sliders, as a Gaussian skew: Gamma": [45.20, 58.54, 66.13, 71.34, 81.79],
    }
    for name, points in expected.items():
        assert curves(figure)[name] == pytest.approx(points, abs=0.01)
    assert dict(figure["readout"])["Flatness, market"]["Gaussian"] == "38.5 pts"


def test_the_markets_view_keeps_its_own_spread_whatever_the_hazard_slider_says(ask):
    moved, still = (
        ask("explore", "skew", s)["explore-skew"]["figure"] for s in ({"hazard": 5}, {})
    )
    name = "Market, in each model: NIG"
    assert curves(moved)[name] == curves(still)[name]


def test_the_atoms_and_prices_match_the_reference(ask):
    sliders = {"rho": 30, "hazard": 1}
    loss = ask("explore", "pool", sliders)["explore-loss"]["figure"]
    none, every = (cells for _, cells in loss["readout"])
    assert (none["Gaussian"], none["Gamma"], every["Gamma"]) == ("21.9%", "2.61%", "0.634%")
    tables = as_json(ask("explore", "figures", sliders))
    assert all(f'"{cell}"' in tables for cell in ("473.0 bp", "222.6 bp", "60.3 bp", "2.93%"))


def test_a_point_with_no_solution_is_a_marked_gap_with_its_reason(ask):
    wide = replace(catalog.market(catalog.DEFAULT_MARKET), index_spread=0.018)
    [entry] = catalog.market_entries(store.save_markets("Wide", [wide]).id)
    sliders = {"market": entry.id, "models": ["gaussian"]}
    figure = ask("explore", "skew", sliders)["explore-skew"]["figure"]
    assert curves(figure)["Market, in each model: Gaussian"][-1] is None
    crosses = next(trace for trace in figure["data"] if trace["name"] == "No solution")
    assert crosses["x"] == [22]
    assert "above 100%" in figure["notes"][0]


def test_an_imported_history_and_its_stored_surface_are_offered(ask):
    day = catalog.market(catalog.DEFAULT_MARKET)
    markets = [replace(day, date=day.date + dt.timedelta(n), index="<b>Mine") for n in range(3)]
    saved = store.save_markets("Desk", markets)
    entry = catalog.market_entries(saved.id)[1]
    assert entry.id in as_json(layout(Explore()))
    assert "message" in ask("explore", "surface", {"market": entry.id})["explore-surface"]["figure"]

    store.save_calibrations(
        saved.id, calibrate_history(catalog.markets(saved.id), [cdo.DoubleT(4)])
    )
    sheet = ask("explore", "surface", {"market": entry.id})["explore-surface"]["figure"]["data"][0]
    expected = 100 * cdo.base_correlation(day, cdo.DoubleT(4)).correlations
    assert np.array(sheet["z"]) == pytest.approx(np.tile(expected, (3, 1)), abs=1e-3)


@pytest.mark.parametrize(
    "quotes",
    [
        [cdo.Quote(0, 1, 0.0093)],
        [cdo.Quote(0.03, 0.06, 0.03), cdo.Quote(0.09, 0.12, None)],
        [cdo.Quote(k / 100, (k + 2) / 100, 0.1 / (k + 1)) for k in range(0, 14, 2)],
    ],
)
def test_odd_markets_are_drawn_or_explained(ask, quotes):
    market = cdo.Market("2020-01-02", "Odd", 5, 0.0093, quotes, names=None, recovery=0.95)
    [entry] = catalog.market_entries(store.save_markets("Odd", [market]).id)
    assert [error_in(ask("explore", lane, {"market": entry.id})) for lane in LANES] == [None] * 5


@pytest.mark.parametrize("sliders", CORNERS + [codec.write(Explore, p) for p in PRESETS.values()])
def test_no_slider_position_or_preset_is_an_error(ask, sliders):
    assert [error_in(ask("explore", lane, sliders)) for lane in LANES] == [None] * 5


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        ({"names": 10**6}, "Names (names) must be a whole number from 1 to 2,000, not 1000000."),
        ({"maturity": 500}, "Maturity (maturity) must be a number from 0.25 to 30 Y, not 500."),
        ({"rho": None}, "Correlation (rho) must be a number from 0 to 100%, not None."),
        ({"models": [{}]}, "Models (models) must be one or more of"),
        ([1], "The settings must be a table"),
    ],
)
def test_a_bad_payload_gets_a_message_and_leaves_the_charts_alone(ask, sent, message):
    answer = ask("explore", "pool", sent)
    assert error_in(answer).startswith(message)
    assert list(answer) == ["explore-lane-pool"]


@pytest.mark.parametrize("body", [{}, [], {"output": "nothing.here"}, {"output": 3, "inputs": 3}])
def test_a_malformed_request_is_refused_without_a_traceback(client, caplog, body):
    assert client.post(CALLBACK, json=body).status_code == 400
    assert "Traceback" not in caplog.text


def test_a_moved_index_is_priced_and_called_a_what_if(ask):
    settings = {"index": 180, "models": ["gaussian"]}
    moved = replace(catalog.market(catalog.DEFAULT_MARKET), index_spread=0.018)
    drawn = curves(ask("explore", "skew", settings)["explore-skew"]["figure"])
    *solved, gap = drawn["Market, in each model: Gaussian"]
    expected = 100 * cdo.base_correlation(moved, cdo.Gaussian()).correlations[:-1]
    assert solved == pytest.approx(expected, abs=1e-3) and gap is None
    sentence = ask("explore", "pool", settings)["explore-sentence"]["text"]
    assert sentence.startswith("A what-if: the index is at 180.0 bp, not its quoted 93.0 bp.")
    assert f"{moved.hazard:.2%}" in sentence


@pytest.mark.parametrize(
    ("settings", "is_empty"),
    [({"names": 1}, True), ({"rho": 100}, True), ({"rho": 99}, False), ({"names": 2}, False)],
)
def test_a_loss_chart_with_no_curve_says_why(ask, settings, is_empty):
    notes = ask("explore", "pool", settings)["explore-loss"]["figure"]["notes"]
    assert any("either no name defaults or all do" in note for note in notes) == is_empty
