"""A loading for each name, and sectors."""

import numpy as np
import pytest
from scipy import special

import cdodash as cdo
from cdodash.loss.base_tranches import BaseTranches
from cdodash.loss.loadings import checked_one_factor
from cdodash.models.copulas import SectorCorrelation
from cdodash.models.lgd import DiscreteLGD
from cdodash.pricing.baskets import price_basket
from tests.reference import BETA, FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, NIG

HAZARDS = np.geomspace(0.005, 0.08, 20)
STRIKES, YEARS = [0.03, 0.1, 0.3], np.array([1.0, 5.0])
MEZZANINE = cdo.Tranche(0.05, 0.25, 2)


@pytest.mark.parametrize(
    "betas",
    [np.linspace(0.1, 0.9, 20), np.linspace(-0.8, 0.99, 20), np.resize([0, 0.5, 0.9995], 20)],
)
def test_loadings_agree_with_a_recursion(betas):
    factor = np.linspace(-8, 8, 4001)
    counts = np.eye(21, 1) * np.exp(-(factor**2) / 2)
    for hazard, beta in zip(HAZARDS, betas, strict=True):
        gap = special.ndtri(-np.expm1(-5 * hazard)) - beta * factor
        moving = counts * special.ndtr(gap / np.sqrt(1 - beta**2))
        counts -= moving
        counts[1:] += moving[:-1]
    exact = np.minimum.outer(STRIKES, 0.03 * np.arange(21)) @ counts.sum(axis=1) / counts.sum()
    found = BaseTranches(cdo.Pool(HAZARDS), GAUSSIAN, YEARS).at(cdo.FactorLoadings(betas), STRIKES)
    assert found.loss[:, -1] == pytest.approx(exact, rel=2e-6)


@pytest.mark.parametrize("lgd", [None, BETA, FACTOR_BETA, MARKDOWN, DiscreteLGD()])
@pytest.mark.parametrize("rho", [0, 0.3, 1])
def test_equal_loadings_are_one_correlation(lgd, rho):
    bases = BaseTranches(cdo.Pool(0.03, size=20, lgd=lgd), GAUSSIAN, YEARS)
    found = bases.at(cdo.FactorLoadings([rho**0.5] * 20), STRIKES)
    assert found.loss == pytest.approx(bases.at(rho, STRIKES).loss, rel=3e-4)


def test_a_basket_with_loadings_agrees_with_simulation():
    basket, pool = cdo.NthToDefault(2), cdo.Pool(HAZARDS[10::2], weights=[4, 3, 2, 1, 1])
    loadings = cdo.FactorLoadings([0.9, -0.3, 0.5, 0.1, 0.8])
    simulated = cdo.simulate(basket, pool, GAUSSIAN, loadings, paths=200_000)
    spread = price_basket(basket, pool, GAUSSIAN, loadings, 0.03).fair_spread
    assert abs(simulated.fair_spread - spread) < 3.5 * simulated.standard_error


def test_the_formula_refuses_other_models_and_more_factors():
    with pytest.raises(ValueError, match=r"model must be Gaussian\(\) when rho gives a loading"):
        BaseTranches(cdo.Pool(HAZARDS), NIG, YEARS).at(cdo.FactorLoadings([0.5] * 20), STRIKES)
    with pytest.raises(ValueError, match="use simulate for more factors"):
        checked_one_factor(cdo.FactorLoadings([[0.5, 0.1]] * 20))


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG])
@pytest.mark.parametrize(("sectors", "rho"), [(["all"] * 20, 0.6), (range(20), 0.2)])
def test_one_sector_or_one_for_each_name_is_one_factor(model, sectors, rho):
    pool = cdo.Pool(0.05, size=20)
    simulated = cdo.simulate(MEZZANINE, pool, model, SectorCorrelation(0.2, 0.4, sectors))
    spread = cdo.price(MEZZANINE, pool, model, rho).fair_spread
    assert abs(simulated.fair_spread - spread) < 3.5 * simulated.standard_error


def test_two_independent_nig_sectors_convolve():
    half = cdo.loss_distribution(cdo.Pool(0.05, size=10), NIG, 0.7, 0.25).probabilities
    wanted = np.clip((0.03 * np.arange(21) - 0.1) / 0.3, 0, 1) @ np.convolve(half, half)
    terms = cdo.Tranche(0.1, 0.4, 0.25), cdo.Pool(0.05, size=20), NIG
    simulated = cdo.simulate(*terms, SectorCorrelation(0, 0.7, [1, 2] * 10), 0.0, paths=300_000)
    assert simulated.protection == pytest.approx(wanted, rel=0.06)


def test_sectors_are_refused_in_a_model_that_is_not_levy_or_for_other_names():
    pool = cdo.Pool(0.05, size=3)
    with pytest.raises(ValueError, match="with sectors, not DoubleT"):
        cdo.simulate(MEZZANINE, pool, cdo.DoubleT(), SectorCorrelation(0.2, 0.1, [1, 1, 2]))
    with pytest.raises(ValueError, match="one for each of the 3 names"):
        cdo.simulate(MEZZANINE, pool, NIG, SectorCorrelation(0.2, 0.1, [1, 2]))
