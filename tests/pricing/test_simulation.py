import tracemalloc

import numpy as np
import pytest
from scipy import stats

import cdodash as cdo
from cdodash.loss.default_times import DefaultTimes
from tests.reference import BETA, FACTOR_BETA, GAMMA, GAUSSIAN, MARKDOWN, NIG

MEZZANINE = cdo.Tranche(0.03, 0.12)
HAZARDS = np.geomspace(0.005, 0.08, 20)


def assert_agrees(simulated, spread):
    assert simulated.standard_error < 0.03 * spread
    assert abs(simulated.fair_spread - spread) < 3.5 * simulated.standard_error


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA, NIG, cdo.DoubleT(4)])
@pytest.mark.parametrize("lgd", [None, BETA, FACTOR_BETA, MARKDOWN])
@pytest.mark.parametrize("hazard", [0.03, HAZARDS], ids=["homogeneous", "heterogeneous"])
def test_every_model_and_law_agrees_with_simulation(model, lgd, hazard):
    weights = None if np.isscalar(hazard) else np.linspace(1, 2.3, 20)
    pool = cdo.Pool(hazard, size=20, weights=weights, lgd=lgd)
    for tranche in MEZZANINE, cdo.Tranche(0.25, 1):
        simulated = cdo.simulate(tranche, pool, model, 0.5, paths=60_000)
        assert_agrees(simulated, cdo.price(tranche, pool, model, 0.5).fair_spread)


@pytest.mark.parametrize("model", [GAUSSIAN, GAMMA])
@pytest.mark.parametrize(
    "pool",
    [
        cdo.Pool(HAZARDS[::4], recovery=[0.9, 0.6, 0.4, 0.2, 0.0]),
        cdo.Pool(0.04, size=5, lgd=FACTOR_BETA),
        cdo.Pool(0.04, size=5, lgd=BETA),
        cdo.Pool(HAZARDS[::4], weights=[5, 4, 1, 2, 0.5]),
        cdo.Pool(HAZARDS[::4], weights=[0.5, 1, 1, 2, 6], lgd=FACTOR_BETA),
    ],
)
@pytest.mark.parametrize("n", [1, 3])
def test_baskets_agree_with_simulation(model, pool, n):
    simulated = cdo.simulate(cdo.NthToDefault(n), pool, model, 0.4, paths=300_000)
    assert_agrees(simulated, cdo.price(cdo.NthToDefault(n), pool, model, 0.4).fair_spread)


@pytest.mark.parametrize(
    ("model", "rho"),
    [
        (GAUSSIAN, 0.3 + 0.7 * np.eye(20)),
        (GAUSSIAN, cdo.FactorLoadings([[0.1**0.5, 0.2**0.5]] * 20)),
        (cdo.StudentT(1e5), 0.3),
    ],
)
def test_other_copulas_reduce_to_the_gaussian(model, rho):
    pool = cdo.Pool(HAZARDS)
    exact = cdo.price(MEZZANINE, pool, GAUSSIAN, 0.3).fair_spread
    assert_agrees(cdo.simulate(MEZZANINE, pool, model, rho), exact)


def test_the_t_copula_keeps_the_index_and_moves_risk_to_the_seniors():
    pool, senior = cdo.Pool(0.01), cdo.Tranche(0.22, 1)
    assert_agrees(
        cdo.simulate(cdo.Tranche(0, 1), pool, cdo.StudentT(3), 0.3), cdo.index_spread(0.01)
    )
    heavy = cdo.simulate(senior, pool, cdo.StudentT(3), 0.3)
    assert heavy.fair_spread > 3 * cdo.price(senior, pool, GAUSSIAN, 0.3).fair_spread


def test_default_times_are_exponential():
    times = DefaultTimes(cdo.Pool(0.2, size=1), NIG, 0.3, np.array([1.0, 5.0]), hold_loss=False)
    [batch] = times.batches(20_000, np.random.default_rng(1))
    assert stats.kstest(batch.time, stats.truncexpon(1, scale=5).cdf).pvalue > 0.01


def test_the_standard_error_is_the_scatter_between_seeds():
    runs = [
        cdo.simulate(MEZZANINE, cdo.Pool(HAZARDS), GAMMA, 0.3, paths=2000, seed=s)
        for s in range(100)
    ]
    scatter = np.std([run.fair_spread for run in runs])
    assert scatter == pytest.approx(np.mean([run.standard_error for run in runs]), rel=0.2)
    again = cdo.simulate(MEZZANINE, cdo.Pool(HAZARDS), GAMMA, 0.3, paths=2000, seed=0)
    assert again.to_frame().equals(runs[0].to_frame())


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        cdo.simulate(MEZZANINE, cdo.Pool(0.01), GAUSSIAN, 0.3, paths=paths)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100_000) < 1.5 * peak(10_000)
