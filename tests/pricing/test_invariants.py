import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdodash as cdo
from cdodash.loss.base_tranches import BaseTranches
from tests.reference import GAMMA, GAUSSIAN, NIG, tranches
from tests.strategies import hazards, models, pools, recoveries, rhos

WIDTHS = np.array([tranche.width for tranche in tranches()])


@settings(max_examples=150)
@given(pools(), models, rhos)
def test_survival_is_ordered_and_tranche_losses_add_up(pool, model, rho):
    values = cdo.price_tranches(tranches(maturity=2), pool, model, rho)
    survival = np.array([value.survival for value in values])
    assert survival.min() >= 0
    assert survival.max() <= 1
    assert np.diff(survival, axis=1).max() <= 1e-8
    assert np.diff(survival, axis=0).min() >= -1e-8
    whole = cdo.price(cdo.Tranche(0, 1, 2), pool, model, rho)
    assert WIDTHS @ survival == pytest.approx(whole.survival, abs=1e-9 if pool.size else 1e-6)


@settings(max_examples=150)
@given(pools(), models, rhos)
def test_distributions_are_probabilities_with_the_exact_mean(pool, model, rho):
    losses = cdo.loss_distribution(pool, model, rho, 5)
    recovered = cdo.recovery_distribution(pool, model, rho, 5)
    for each in losses, recovered:
        assert each.probabilities.min() >= 0
        assert each.probabilities.sum() == pytest.approx(1, abs=1e-12)
        assert np.all(np.diff(each.levels) > 0)
        assert 0 <= each.levels[0] <= each.levels[-1] <= 1 + 1e-12
        assert each.expected_shortfall(0.99) >= max(each.value_at_risk(0.99), each.mean - 1e-12)
        assert np.isfinite(each.density()[1]).all()
    defaulted = pool.name_weights * pool.default_probabilities(np.array([5.0]))[:, 0]
    assert losses.mean + recovered.mean == pytest.approx(defaulted.sum(), rel=1e-8, abs=1e-10)
    if not pool.driven_lgd:
        assert losses.mean == pytest.approx(defaulted @ pool.name_lgds, rel=1e-8, abs=1e-10)


@settings(max_examples=60)
@given(pools(), models, rhos)
def test_the_distribution_and_the_pricer_agree(pool, model, rho):
    losses = cdo.loss_distribution(pool, model, rho, 1)
    value = cdo.price(cdo.Tranche(0, 0.1, 1), pool, model, rho)
    expected = np.minimum(losses.levels, 0.1) @ losses.probabilities / 0.1
    assert 1 - value.survival[-1] == pytest.approx(expected, rel=2e-3, abs=1e-7)


@settings(max_examples=40)
@given(hazards, recoveries, models, rhos, st.sampled_from([1, 125, None]))
def test_the_whole_pool_prices_as_the_index(hazard, recovery, model, rho, size):
    value = cdo.price(cdo.Tranche(0, 1), cdo.Pool(hazard, recovery, size), model, rho, 0.04)
    assert value.fair_spread == pytest.approx(cdo.index_spread(hazard, recovery, 5, 0.04), rel=1e-9)


@settings(max_examples=60)
@given(pools(), models, rhos)
def test_calibration_holds_the_expected_loss_under_any_law(pool, model, rho):
    times = np.array([0.25, 1.0])
    wanted = (pool.name_weights * (1 - pool.name_recoveries)) @ pool.default_probabilities(times)
    try:
        bases = BaseTranches(pool, model, times, hold_loss=True)
    except ValueError as error:
        assert "LGD is too low" in str(error)
        assert (
            pool.default_probabilities(times)[:, 1] * (1 - pool.name_recoveries)
        ).max() > pool.lgd.mean
    else:
        assert bases.pool_loss(rho) == pytest.approx(wanted, rel=1e-7, abs=1e-12)


def spreads(pool, model, rho=0.3):
    return [value.fair_spread for value in cdo.price_tranches(tranches(), pool, model, rho)]


@pytest.mark.parametrize("law", [cdo.BetaLGD, cdo.FactorBetaLGD])
@pytest.mark.parametrize("hazard", [0.01, np.linspace(0.005, 0.03, 30)], ids=["like", "unlike"])
def test_a_beta_law_becomes_the_fixed_lgd_smoothly(law, hazard):
    fixed = spreads(cdo.Pool(hazard), GAMMA)
    assert spreads(cdo.Pool(hazard, lgd=law(0.6, 0)), GAMMA) == fixed
    for vol in 1e-9, 1e-5, 4e-4, 1e-3:
        found = spreads(cdo.Pool(hazard, lgd=law(0.6, vol)), GAMMA)
        assert found == pytest.approx(fixed, rel=10 * vol + 2e-4)


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG])
@pytest.mark.parametrize("lgd", [None, cdo.BetaLGD(), cdo.FactorBetaLGD(), cdo.MarkdownLGD(0.1)])
def test_the_lattice_agrees_with_the_binomial(model, lgd):
    nearly_alike = cdo.Pool(0.02 * (1 + 1e-9 * np.arange(40)), lgd=lgd)
    alike = spreads(cdo.Pool(0.02, size=40, lgd=lgd), model)
    assert spreads(nearly_alike, model) == pytest.approx(alike, rel=2e-3)


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG, cdo.DoubleT(4)])
@pytest.mark.parametrize(("end", "near"), [(0, 1e-9), (1, 1 - 1e-11)])
def test_prices_are_continuous_at_both_ends_of_correlation(model, end, near):
    pool = cdo.Pool(0.02)
    assert spreads(pool, model, near) == pytest.approx(
        spreads(pool, model, end), rel=1e-4, abs=1e-9
    )


def test_pricing_many_names_a_few_dates_at_a_time_changes_nothing():
    pool = cdo.Pool(np.geomspace(0.003, 0.05, 400))
    in_parts, at_once = (cdo.price(cdo.Tranche(0.03, 0.06, t), pool, NIG, 0.3) for t in (5, 2))
    assert in_parts.survival[:8] == pytest.approx(at_once.survival, abs=1e-7)
