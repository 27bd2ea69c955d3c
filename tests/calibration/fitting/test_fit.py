import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import cdodash as cdo
from cdodash.calibration.fitting import common_factor, search
from cdodash.calibration.fitting.batch import Recipe, attempts, next_date_error
from cdodash.calibration.fitting.fit import fit
from cdodash.calibration.fitting.verdict import verdict
from cdodash.storage import catalog
from tests.calibration.model_markets import (
    CRISIS,
    all_upfront,
    errors,
    itraxx,
    priced_by,
    with_quote,
)

best_fit = cache(fit)

# From a brute-force calculation: date, model, root mean square error, parameters.
BEST_FITS = [
    ("2005-04-29", cdo.Gaussian, 0.451, {"rho": 0.168}),
    ("2005-04-29", cdo.ShiftedGamma, 0.131, {"rho": 0.150, "a": 3.54}),
    ("2005-04-29", cdo.NIG, 0.104, {"rho": 0.171, "alpha": 1.59, "beta": 1.07}),
    ("2008-07-31", cdo.Gaussian, 0.785, {}),
    ("2008-07-31", cdo.ShiftedGamma, 0.203, {"rho": 0.533, "a": 0.82}),
    ("2008-07-31", cdo.NIG, 0.218, {"alpha": 50}),
]


def rms(values):
    return math.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(("date", "kind", "error", "parameters"), BEST_FITS)
def test_does_as_well_as_brute_force(date, kind, error, parameters):
    best = best_fit(itraxx(date), kind)
    assert best.rms_error <= error + 0.001
    assert best.errors == pytest.approx(errors(itraxx(date), best.model, best.rho), abs=1e-9)
    assert best.rms_error == pytest.approx(rms(best.errors))
    for name, value in parameters.items():
        assert best.parameters[name] == pytest.approx(value, abs=0.001 if name == "rho" else 0.01)


def test_a_fit_at_full_correlation_names_the_ordinary_fit_that_it_beat():
    best = best_fit(CRISIS, cdo.Gaussian)
    assert (best.rho, best.at_bound) == (1, ("rho",))
    assert "ρ = 27.3%, with an error of 78.5%" in best.notes[-1]


@pytest.mark.parametrize("market", catalog.markets("quoted"), ids=lambda market: market.label)
def test_no_point_of_a_dense_grid_is_better(market):
    on_grid = [rms(errors(market, cdo.Gaussian(), rho)) for rho in np.linspace(0, 1, 101)]
    assert fit(market, cdo.Gaussian).rms_error <= min(on_grid) + 1e-7


@pytest.mark.parametrize(
    ("model", "rho", "lgd"),
    [
        (cdo.ShiftedGamma(0.3), 0.08, None),
        (cdo.NIG(0.7, -0.2), 0.8, None),
        (cdo.NIG(2.0, 1.2), 0.35, None),
        (cdo.DoubleT(3.5), 0.4, None),
        (cdo.ShiftedGamma(2.0), 0.4, cdo.BetaLGD(0.5, 0.2)),
        (cdo.ShiftedGamma(2.0), 0.4, cdo.FactorBetaLGD(0.6, 0.2)),
        (cdo.Gaussian(), 0.6, cdo.MarkdownLGD(0.1)),
    ],
    ids=str,
)
def test_recovers_the_model_that_priced_the_market(model, rho, lgd):
    best = fit(priced_by(model, rho, lgd), type(model), lgd)
    assert best.rms_error < 1e-5
    assert best.parameters == pytest.approx({"rho": rho, **vars(model)}, rel=2e-3)
    assert best.at_bound == best.notes == ()


def test_fits_negative_upfronts_in_a_large_pool():
    like = all_upfront(replace(CRISIS, names=None), coupon=0.05)
    market = priced_by(cdo.ShiftedGamma(1.5), 0.5, like=like)
    assert market.quotes[-1].upfront < -0.15
    best = fit(market, cdo.ShiftedGamma)
    assert best.parameters == pytest.approx({"rho": 0.5, "a": 1.5}, rel=1e-3)
    assert best.levels == pytest.approx([quote.upfront for quote in market.quotes], abs=1e-6)


def test_gives_the_same_answer_every_time():
    first, again = best_fit(CRISIS, cdo.NIG), fit(CRISIS, cdo.NIG)
    assert (first.model, first.rho) == (again.model, again.rho)


def test_says_when_a_parameter_ends_on_a_bound():
    best = best_fit(CRISIS, cdo.NIG)
    assert (best.at_bound, best.notes) == (("alpha",), ("α = 50.00 is on a bound of the search.",))
    assert fit(priced_by(cdo.Gaussian(), 0.3), cdo.ShiftedGamma).at_bound == ("a",)
    assert fit(priced_by(cdo.Gaussian(), 0.0), cdo.Gaussian).rho == 0


@pytest.mark.parametrize("fixed", [{"beta": 0.0}, {"beta": -3.0}, {"alpha": 1.0, "rho": 0.6}])
def test_holds_parameters_and_fits_the_rest(fixed):
    best = fit(CRISIS, cdo.NIG, fixed=fixed)
    assert fixed.items() <= best.parameters.items()
    assert best.rms_error > best_fit(CRISIS, cdo.NIG).rms_error
    for name in best.parameters.keys() - fixed.keys():
        for step in (-0.01, 0.01):
            moved = best.parameters | {name: best.parameters[name] + step}
            model = cdo.NIG(moved["alpha"], moved["beta"])
            assert rms(errors(CRISIS, model, moved["rho"])) > best.rms_error


def test_a_model_in_place_of_its_class_holds_its_shape():
    best = fit(CRISIS, cdo.ShiftedGamma(3.0))
    assert best.rho == fit(CRISIS, cdo.ShiftedGamma, fixed={"a": 3.0}).rho
    assert best.model == cdo.ShiftedGamma(3.0)


def test_equity_objective_matches_equity_and_no_other_shape_does_better():
    best = fit(CRISIS, cdo.ShiftedGamma, objective="equity")
    assert best.levels[0] == pytest.approx(0.3148, abs=1e-7)
    for a in np.geomspace(0.1, 30, 25):
        model = cdo.ShiftedGamma(a)
        rho = cdo.base_correlation(CRISIS, model).correlations[0]
        assert rms(errors(CRISIS, model, rho)) >= best.rms_error


def test_flatness_objective_beats_every_shape_on_a_grid():
    best = fit(CRISIS, cdo.ShiftedGamma, objective="flatness")
    shapes = [*np.geomspace(0.1, 30, 25), 0.99 * best.model.a, 1.01 * best.model.a]
    others = [cdo.base_correlation(CRISIS, cdo.ShiftedGamma(a)).flatness for a in shapes]
    assert best.score == cdo.base_correlation(CRISIS, best.model).flatness < np.nanmin(others)
    assert best.rho == fit(CRISIS, best.model).rho


def test_flatness_objective_recovers_both_of_nigs_parameters():
    best = fit(priced_by(cdo.NIG(1.2, -0.5), 0.4), cdo.NIG, objective="flatness")
    assert best.flatness < 1e-4
    assert best.parameters == pytest.approx({"rho": 0.4, "alpha": 1.2, "beta": -0.5}, rel=0.01)


@pytest.mark.parametrize("change", [{"running": None}, {"running": 0.0}, {"upfront": -0.5}])
def test_a_quote_with_no_relative_error_is_left_out_with_a_note(change):
    best = fit(with_quote(CRISIS, 2, **change), cdo.ShiftedGamma)
    without = fit(replace(CRISIS, quotes=CRISIS.quotes[:2] + CRISIS.quotes[3:]), cdo.ShiftedGamma)
    assert math.isnan(best.errors[2]) and "6-9%" in best.notes[0]
    assert best.rms_error == pytest.approx(without.rms_error)


def test_flatness_stops_at_the_first_missing_quote():
    best = fit(with_quote(CRISIS, 2, running=None), cdo.Gaussian)
    assert best.flatness == pytest.approx(0.59296 - 0.47437, abs=1e-4)


TWO_QUOTES = replace(CRISIS, quotes=CRISIS.quotes[:2])
WHOLE_POOL = replace(CRISIS, quotes=[CRISIS.quotes[0], cdo.Quote(0.03, 1, 0.006)])


@pytest.mark.parametrize(
    ("market", "kind", "options", "message"),
    [
        (TWO_QUOTES, cdo.NIG, {}, "Too few quotes: NIG needs 3 .* has 2"),
        (WHOLE_POOL, cdo.ShiftedGamma, {}, "Too few quotes.*top tranche does not count"),
        (with_quote(CRISIS, 1, running=None), cdo.NIG, {"objective": "flatness"}, "Too few"),
        (with_quote(CRISIS, 0, running=None), cdo.NIG, {"objective": "equity"}, "no usable quote"),
        (with_quote(CRISIS, 0, upfront=0.95), cdo.NIG, {"objective": "equity"}, "can reach"),
        (replace(CRISIS, index_spread=0.018), cdo.Gaussian, {"objective": "flatness"}, "12-22%"),
        (replace(CRISIS, quotes=[cdo.Quote(0.7, 1, 0.001)]), cdo.Gaussian, {}, "does not move"),
        (CRISIS, cdo.Gaussian, {"lgd": cdo.BetaLGD(0.02, 0.01)}, "LGD is too low"),
        (CRISIS, cdo.NIG, {"objective": "best"}, "objective must be one of"),
        (CRISIS, cdo.NIG, {"fixed": {"a": 1}}, "fixed parameter of NIG must be one of"),
        (CRISIS, cdo.NIG, {"fixed": {"alpha": -1}}, "alpha must be"),
        (CRISIS, cdo.NIG, {"fixed": {"alpha": 1, "beta": 2}}, "beta must be"),
        (CRISIS, cdo.NIG, {"fixed": {"rho": 30}}, "rho must be"),
        (CRISIS, cdo.NIG, {"fixed": ["beta"]}, "fixed must be a dictionary"),
        (CRISIS, cdo.NIG, {"fixed": {"rho": 0.3}, "objective": "equity"}, "must not hold rho"),
        (CRISIS, "nig", {}, "model must be a class"),
        ([CRISIS], cdo.NIG, {}, "market must be a Market"),
    ],
)
def test_refuses_with_the_reason(market, kind, options, message):
    with pytest.raises(ValueError, match=message):
        fit(market, kind, **options)


@pytest.mark.parametrize("objective", ["rms", "equity", "flatness"])
def test_a_search_that_does_not_converge_is_not_a_fit(monkeypatch, objective):
    monkeypatch.setattr(search, "_MOST_STEPS", 1)
    with pytest.raises(ValueError, match="did not converge"):
        fit(CRISIS, cdo.ShiftedGamma, objective=objective)


def test_warns_when_there_are_as_many_parameters_as_quotes():
    assert "as many parameters as quotes" in fit(TWO_QUOTES, cdo.ShiftedGamma).notes[-1]


def test_frame_has_market_beside_model():
    best = best_fit(CRISIS, cdo.ShiftedGamma)
    equity, mezzanine = best.to_frame().to_dict("records")[:2]
    assert (equity["quoted_as"], equity["market"]) == ("upfront", 0.3148)
    assert mezzanine["model"] / mezzanine["market"] - 1 == pytest.approx(mezzanine["error"])


def test_prices_the_next_date_from_its_own_index_spread():
    best, later = best_fit(CRISIS, cdo.ShiftedGamma), itraxx("2009-01-30")
    assert next_date_error(best, later) == pytest.approx(rms(errors(later, best.model, best.rho)))
    assert math.isnan(next_date_error("No fit.", later))


def test_one_failure_in_a_batch_loses_no_other():
    [[bad], [good]] = attempts([TWO_QUOTES, CRISIS], [Recipe("nig", None, "rms", {})])
    assert "Too few quotes" in bad
    assert good.rho == best_fit(CRISIS, cdo.NIG).rho


@pytest.mark.parametrize(
    ("scores", "objective", "words"),
    [
        (
            {"A": 0.5, "B": 0.2, "C": 0.3},
            "rms",
            r"^B explains .* 20.0% .* 30.0% for C and 50.0% for A",
        ),
        ({"A": 0.2, "B": 0.2001, "C": None}, "rms", "^A and B .* equally well.*; C could not be"),
        ({"A": 0.05}, "flatness", r"^A fits .* 5.0 points\.$"),
        ({"A": None}, "equity", "^No model could be fitted"),
    ],
)
def test_verdict_follows_the_numbers(scores, objective, words):
    assert re.search(words, verdict(scores, objective))


@pytest.mark.parametrize("model", [cdo.Gaussian(), cdo.ShiftedGamma(1), cdo.NIG(1, -0.4)], ids=str)
def test_factor_density_has_mean_zero_and_unit_variance(model):
    edges = np.linspace(-30, 15, 9001)
    masses = common_factor.factor_density(model, 0.5, edges) * np.diff(edges)
    middles = (edges[1:] + edges[:-1]) / 2
    assert [masses @ middles**power for power in range(3)] == pytest.approx([1, 0, 1], abs=1e-3)


@pytest.mark.parametrize("model", [cdo.Gaussian(), cdo.ShiftedGamma(1), cdo.DoubleT(8)], ids=str)
def test_lgd_correlation_with_the_factor_agrees_with_simulation(model):
    lgd, draws = cdo.FactorBetaLGD(0.6, 0.2), 200_000
    factor = np.sort(model.draw(np.random.default_rng(1), 0.4, (draws,)))
    severity = np.sort(np.random.default_rng(2).beta(*lgd.shapes, draws))[::-1]
    simulated = np.corrcoef(factor, severity)[0, 1]
    assert common_factor.lgd_factor_correlation(model, 0.4, lgd) == pytest.approx(
        simulated, abs=0.005
    )


@pytest.mark.parametrize("lgd", [None, cdo.FactorBetaLGD(0.5, 0.25), cdo.MarkdownLGD()], ids=str)
def test_fitted_loss_distribution_keeps_the_index_expected_loss(lgd):
    model = cdo.ShiftedGamma(1)
    pool = common_factor.pool_as_calibrated(CRISIS.pool(lgd), model, 0.5, 5)
    expected = 0.6 * -math.expm1(-5 * CRISIS.hazard)
    assert cdo.loss_distribution(pool, model, 0.5, 5).mean == pytest.approx(expected, rel=1e-4)
