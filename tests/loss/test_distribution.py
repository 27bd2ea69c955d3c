import itertools

import numpy as np
import pytest
from scipy import special, stats

import cdodash as cdo
from tests.reference import BETA, FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, STANDARD_POOL


def test_var_and_shortfall_take_only_the_needed_part_of_an_atom():
    losses = cdo.loss_distribution(cdo.Pool(-np.log(0.97), size=1), GAUSSIAN, 0.3, 1)
    assert losses.value_at_risk(0.95) == losses.value_at_risk(0.97) == 0
    assert losses.value_at_risk(0.98) == pytest.approx(0.6)
    assert losses.expected_shortfall(0.95) == pytest.approx(0.6 * 0.03 / 0.05)


def test_independent_unlike_names_match_enumeration():
    hazards, recoveries, weights = [0.01, 0.05, 0.2], [0.4, 0.2, 0.0], [0.5, 0.25, 0.25]
    q, lost = -np.expm1(-5 * np.array(hazards)), np.array(weights) * (1 - np.array(recoveries))
    losses = cdo.loss_distribution(cdo.Pool(hazards, recoveries, weights=weights), GAMMA, 0, 5)
    for defaulted in itertools.product([False, True], repeat=3):
        found = losses.probabilities[np.isclose(losses.levels, lost @ defaulted)].sum()
        assert found == pytest.approx(np.where(defaulted, q, 1 - q).prod())


def test_default_correlation_is_the_bivariate_normal_one_and_differs_between_models():
    q = -np.expm1(-0.05)
    both = stats.multivariate_normal(cov=[[1, 0.3], [0.3, 1]]).cdf([special.ndtri(q)] * 2)
    gaussian = cdo.default_correlation(STANDARD_POOL, GAUSSIAN, 0.3, 5)
    assert gaussian == pytest.approx((both - q * q) / (q * (1 - q)), abs=1e-6)
    assert cdo.default_correlation(STANDARD_POOL, GAMMA, 0.3, 5) > gaussian + 0.05
    assert cdo.default_correlation(cdo.Pool([0.01, 0.01, 0]), GAUSSIAN, 0.3, 5) == pytest.approx(
        gaussian
    )


@pytest.mark.parametrize("lgd", [None, BETA, FACTOR_BETA, MARKDOWN])
@pytest.mark.parametrize("size", [125, None])
def test_the_plotted_curve_has_no_ripple(lgd, size):
    x, y = cdo.loss_distribution(cdo.Pool(0.02, size=size, lgd=lgd), GAUSSIAN, 0.4, 5).density()
    tail = np.log(y[(x > 0.06) & (x < 0.45)])
    assert np.all(np.diff(tail) < 0)
    assert np.abs(np.diff(tail, 2)).max() < 0.02


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA])
@pytest.mark.parametrize(
    "lgd", [FACTOR_BETA, cdo.FactorBetaLGD(0.3, 0.3), MARKDOWN, cdo.BetaLGD(0.6, 0.48)]
)
def test_a_random_lgd_leaves_no_sawtooth_in_the_tail(model, lgd):
    losses = cdo.loss_distribution(cdo.Pool(0.0154, lgd=lgd), model, 0.45, 5)
    x, y = losses.density()
    # A marked-down gamma has a true corner at 34%, where the all-default states begin.
    assert np.abs(np.diff(np.log(y[(x > 0.1) & (x < 0.3)]), 2)).max() < 0.08
    assert y[x > 0.1].sum() * x[0] == pytest.approx(
        losses.probabilities[losses.levels > 0.1].sum(), rel=0.05
    )


@pytest.mark.parametrize("model", [GAUSSIAN, cdo.NIG()])
@pytest.mark.parametrize(
    ("recovery", "rho", "lgd"),
    [(0.85, 0.99, MARKDOWN), (0.85, 0.5, MARKDOWN), (0.4, 0.9, cdo.FactorBetaLGD(0.15, 0.3))],
)
def test_the_states_leave_no_ripple_where_nearly_all_default(model, recovery, rho, lgd):
    x, y = cdo.loss_distribution(cdo.Pool(0.15, recovery, lgd=lgd), model, rho, 5).density()
    assert np.abs(np.diff(np.log(y[(x > 0.1) & (x < 0.9)]), 2)).max() < 0.02


def test_nothing_is_lost_at_horizon_zero():
    losses = cdo.loss_distribution(STANDARD_POOL, GAMMA, 0.3, 0)
    assert (losses.no_default, losses.value_at_risk(0.999)) == (1, 0)
    assert list(losses.to_frame()) == ["level", "probability"]
