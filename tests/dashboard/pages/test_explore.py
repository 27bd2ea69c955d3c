import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import cdodash as cdo
from cdodash.calibration.batch import calibrate_history
from cdodash.dashboard.jobs import slices
from cdodash.dashboard.pages.explore import match
from cdodash.dashboard.pages.explore.layout import PRESETS, layout
from cdodash.dashboard.pages.explore.state import Explore
from cdodash.dashboard.state import codec
from cdodash.storage import catalog, store
from tests.calibration.model_markets import priced_by, traded
from tests.dashboard.live_callbacks import CALLBACK, callbacks_following, error_in

MARKET = catalog.market(catalog.DEFAULT_MARKET)
CALLBACKS = callbacks_following("explore", "market", paused=True)
CORNERS = [
    {"rho": 0, "hazard": 0.05, "recovery": 0, "a": 0.2},
    {"rho": 99, "hazard": 15, "recovery": 90, "a": 20, "maturity": 30, "log": False},
    {"rho": 100, "names": 1, "horizon": 0.25, "models": ["double_t"], "nu": 2.1},
    {"large": True, "show": "recovery", "recovery": 0, "rate": -2},
    {"names": 2000, "alpha": 50, "beta": -49.9999},
    {"lgd_mean": 5, "lgd_vol": 48, "models": ["gaussian"]},
    {"lgd": "beta", "lgd_mean": 95, "lgd_vol": 21, "models": ["gamma"]},
    {"market": "quoted.itraxx-5y.2025-03-28", "lgd": "markdown", "models": ["gaussian"]},
    {"lgd": "discrete", "show": "tail", "log": False, "defaults": 45, "models": ["gamma"]},
    {"lgd_mean": 5, "hazard": 15, "hold_spread": True, "show": "factor", "pin": "rho:0,names:1"},
    {"market": "quoted.itraxx-5y.2025-03-28", "defaults": 124, "maturity": 2, "pin": "rho:45"},
]


def curves(figure):
    return {t["meta"]["series"]: t["y"] for t in figure["data"] if "series" in t.get("meta", {})}


def surface(ask, settings):
    while "explore-surface" not in (answer := ask("explore", "surface", settings)):
        assert answer["explore-lane-surface"]["answer"] == {"again": True}
    return answer["explore-surface"]["figure"]


def as_json(components):
    return json.dumps(components, ensure_ascii=False, default=lambda c: c.to_plotly_json())


def test_both_views_of_base_correlation_match_the_reference(ask):
    figure = ask("explore", "skew", {"rho": 63})["explore-skew"]["figure"]
    figure["data"] += ask("explore", "pool", {"rho": 63})["explore-skew"]["overlay"]["data"]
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


def test_an_imported_history_and_its_stored_surface_are_offered(ask, client):
    day = catalog.market(catalog.DEFAULT_MARKET)
    markets = [replace(day, date=day.date + dt.timedelta(n), index="<b>Mine") for n in range(3)]
    saved = store.save_markets("Desk", markets)
    entry = catalog.market_entries(saved.id)[1]
    with client.application.test_request_context():
        assert entry.id in as_json(layout(Explore()))
    gaussian = 100 * cdo.base_correlation(day, cdo.Gaussian()).correlations
    assert surface(ask, {"market": entry.id})["data"][0]["z"][2] == pytest.approx(gaussian, 1e-5)

    store.save_calibrations(
        saved.id, calibrate_history(catalog.markets(saved.id), [cdo.DoubleT(4)])
    )
    sheet = surface(ask, {"market": entry.id})["data"][0]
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
    assert [error_in(ask("explore", name, {"market": entry.id})) for name in CALLBACKS] == [
        None
    ] * len(CALLBACKS)


@pytest.mark.parametrize("sliders", CORNERS + [codec.write(Explore, p) for p in PRESETS.values()])
def test_no_slider_position_or_preset_is_an_error(ask, sliders):
    assert [error_in(ask("explore", name, sliders)) for name in CALLBACKS] == [None] * len(
        CALLBACKS
    )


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


def rows_of(table):
    """The texts of each row of the table that a callback sent."""
    body = table["children"][0]["props"]["children"]["props"]["children"][1]["props"]["children"]
    return [[cell["props"]["children"] for cell in row["props"]["children"]] for row in body]


def saved(market):
    return catalog.market_entries(store.save_markets("Mine", [market]).id)[0].id


def test_the_atoms_are_drawn_and_the_tail_is_the_binomials_for_independent_names(ask):
    drawn = ask("explore", "pool", {})["explore-loss"]["figure"]["data"]
    [atoms] = [t for t in drawn if t.get("meta", {}).get("series") == "Gamma, exactly"]
    assert atoms["x"] == [0, 60] and atoms["y"] == pytest.approx([1.66, 1.91], abs=0.005)

    settings = {"rho": 0, "hazard": 4, "names": 10, "show": "tail", "models": ["gaussian"]}
    [tail] = ask("explore", "pool", settings)["explore-loss"]["figure"]["data"]
    assert tail["x"] == pytest.approx(6 * np.arange(11))
    expected = 100 * stats.binom.sf(np.arange(10), 10, 1 - np.exp(-0.2))
    assert tail["y"][:10] == pytest.approx(expected, rel=1e-5)


def test_the_tails_cross(ask):
    gaussian, gamma, _ = ask("explore", "pool", {"show": "tail"})["explore-loss"]["figure"]["data"]
    assert gaussian["y"][25] > gamma["y"][25] and gaussian["y"][100] < gamma["y"][100]
    assert gamma["y"][-1] == pytest.approx(1.91, abs=0.005)


def test_recovery_against_the_factor_is_drawn_for_every_law(ask):
    settings = {"show": "factor", "lgd_vol": 20, "models": ["gaussian"]}
    drawn = ask("explore", "pool", settings)["explore-loss"]["figure"]["data"]
    driven, independent, markdown, discrete, fixed = (np.array(t["y"], float) for t in drawn)
    scores = np.array(drawn[0]["x"])
    assert driven == pytest.approx(100 * stats.beta.ppf(stats.norm.cdf(scores), 2, 3), abs=0.01)
    assert independent == pytest.approx(40) and fixed == pytest.approx(40)
    assert 0 < markdown[0] < 40 < markdown[-1] and 10 < discrete[0] < 40 < discrete[-1] < 70


def test_the_spread_shown_is_the_models_own_and_can_be_held(ask):
    settings = {"lgd_vol": 20, "models": ["gaussian"]}
    pool = MARKET.pool(cdo.FactorBetaLGD(0.6, 0.2))
    spread = cdo.price(cdo.Tranche(0, 1, 5), pool, cdo.Gaussian(), 0.45, 0.04).fair_spread
    note = ask("explore", "pool", settings)["explore-hazard"]["live"]["note"]
    assert note == f"Index spread {1e4 * spread:.1f} bp" and spread > 0.012

    for law in ({"lgd_vol": 20}, {"lgd": "beta", "lgd_mean": 30, "lgd_vol": 10}):
        held = law | {"hold_spread": True}
        assert "spread 93.0 bp" in ask("explore", "pool", held)["explore-hazard"]["live"]["note"]
        assert rows_of(ask("explore", "figures", held)["explore-prices"])[-1][2:] == ["93.0 bp"] * 4


def test_a_pin_is_the_curves_of_its_settings_and_the_tables_give_the_change(ask):
    then, now = {"rho": 30, "a": 2}, {"rho": 60, "pin": "rho:30,a:2"}
    ghosts = ask("explore", "ghosts", now)
    for chart in ("explore-loss", "explore-survival"):
        was = ask("explore", "pool", then)[chart]["figure"]["data"]
        drawn = [trace["y"] for trace in ghosts[chart]["ghost"]["data"]]
        assert drawn == [trace["y"] for trace in was if trace["name"] != "Atoms"]
    assert curves(ghosts["explore-skew"]["ghost"])[
        "Sliders, as a Gaussian skew: Gaussian, pinned"
    ] == pytest.approx([30] * 5)
    assert any("pinned" in trace.get("name", "") for trace in surface(ask, now | {"a": 3})["data"])

    def senior(rho, a):
        tranche, model = cdo.Tranche(0.12, 0.22, 5), cdo.ShiftedGamma(a)
        return 1e4 * cdo.price(tranche, MARKET.pool(), model, rho, 0.04).fair_spread

    change = rows_of(ask("explore", "figures", now)["explore-prices"])[9]
    assert change[0] == "change" and change[4] == f"{senior(0.6, 1) - senior(0.3, 2):+.1f} bp"


def test_a_drag_asks_nothing_for_the_pin_or_the_surface():
    assert callbacks_following("explore", "rho") == callbacks_following("explore", "hazard")
    assert callbacks_following("explore", "rho") == ["pool"]
    assert callbacks_following("explore", "lgd_vol") == ["pool", "skew"]


@pytest.mark.parametrize("text", ["rho:500", "rho", "pin:rho:1", "colour:1", "", "market:gone"])
def test_a_bad_pin_falls_back_with_a_notice(text):
    state, [notice] = codec.from_query(Explore, f"a=2&pin={text}")
    assert state == Explore(a=2) and "Pin (pin) must be" in notice


def test_a_bare_address_opens_the_quoted_history_and_a_link_what_it_did():
    def dates(query):
        return len(catalog.history(codec.from_query(Explore, query)[0].chosen_history()).dates)

    assert (dates(""), dates("rho=63")) == (19, 14)
    assert dates(codec.to_query(replace(Explore.at_bare_address(), rho=0.63))) == 19


def test_the_surface_follows_the_sliders_a_slice_at_a_time(ask, monkeypatch):
    monkeypatch.setattr(slices, "SLICE_SECONDS", 0)
    settings = {"a": 2.5, "recovery": 30, "lgd_mean": 50}
    first = ask("explore", "surface", settings)
    assert "explore-surface" not in first
    sheet = surface(ask, settings)["data"][0]
    market, law = replace(MARKET, recovery=0.3), cdo.FactorBetaLGD(0.5, 0)
    expected = cdo.base_correlation(market, cdo.ShiftedGamma(2.5), law).correlations
    assert sheet["z"][sheet["y"].index("2008-07-31")] == pytest.approx(100 * expected, abs=1e-3)
    assert "explore-surface" in ask("explore", "surface", settings)


def test_defaults_eat_a_tranche_and_then_the_next(ask):
    settings = {"defaults": 7, "models": ["gaussian"]}
    answer = ask("explore", "pool", settings)
    assert answer["explore-sentence"]["text"].startswith("After *7 defaults*, *88%* of the 3-6%")
    assert "market pays" not in answer["explore-sentence"]["text"]
    drawn = curves(answer["explore-survival"]["figure"])
    # Seven of 125 names have lost 3.36% of the pool, so 2.64% is left below the 6% strike.
    tranche, survivors = cdo.Tranche(0, 0.0264 / 0.944, 5), cdo.Pool(MARKET.hazard, size=118)
    value = cdo.price(tranche, survivors, cdo.Gaussian(), 0.45, 0.04)
    assert drawn["Gaussian 3-6%"] == pytest.approx([88, *(88 * value.survival)], abs=1e-3)
    assert drawn["Gaussian 0-3%"] == [0] * 21
    gone, next_up, *_ = rows_of(ask("explore", "figures", settings)["explore-prices"])
    assert (gone[0], gone[3]) == ("0-3% (gone)", "–")
    assert next_up[3] == f"{1e4 * value.fair_spread:,.1f} bp"
    assert "from 0 to 45, not 46" in codec.from_query(Explore, "defaults=46")[1][0]


def test_a_seasoned_standard_market_on_its_curves_is_matched_by_the_model_that_priced_it(ask):
    state = {"market": saved(traded(cdo.ShiftedGamma(1), 0.45)), "models": ["gamma"]}
    tables = ask("explore", "figures", state)["explore-prices"]
    assert [row[3] for row in rows_of(tables)] == [row[2] for row in rows_of(tables)]
    assert "standard contract, series 43" in as_json(tables)
    drawn = curves(ask("explore", "skew", state)["explore-skew"]["figure"])
    assert drawn["Market, in each model: Gamma"] == pytest.approx([45] * 3, abs=1e-3)
    for moved in ({"hazard": 9, "recovery": 20}, {"large": True}, {"maturity": 2, "defaults": 0}):
        assert [error_in(ask("explore", n, state | moved)) for n in CALLBACKS] == [None] * 6


def test_match_the_market_finds_the_model_that_priced_it_and_undoes_the_what_ifs():
    market = saved(priced_by(cdo.ShiftedGamma(2), 0.3))
    state = Explore(market=market, models=("nig",), hazard=0.05, defaults=3)
    moved = replace(state, **match.changes(state, match.best_fit(state, "gamma")))
    assert (moved.rho, moved.a) == pytest.approx((0.3, 2), rel=1e-3)
    assert (moved.models, moved.hazard, moved.defaults) == (("gamma", "nig"), None, None)
    inside = match.best_fit(Explore(), "gaussian")
    assert inside["parameters"]["rho"] == pytest.approx(0.273, abs=1e-3)
    assert "at ρ = 100%" in inside["summary"]
