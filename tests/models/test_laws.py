import numpy as np
import pytest
from scipy import integrate, special, stats

import cdodash as cdo
from cdodash.models.catalog import lgd_from_spec, model_from_spec, to_spec

SCORES = np.linspace(-5, 5, 21)


@pytest.mark.parametrize("a", [0.2, 1, 20, 1e4])
@pytest.mark.parametrize("variance", [0.3, 1])
def test_gamma_table_matches_the_incomplete_gamma_function(a, variance):
    law = cdo.ShiftedGamma(a).law(variance)
    x = law.quantile(SCORES)
    exact = special.ndtri(special.gammaincc(a * variance, -np.sqrt(a) * x))
    assert exact == pytest.approx(SCORES, abs=3e-5)
    assert law.score(x) == pytest.approx(exact, abs=3e-5)


@pytest.mark.parametrize(("alpha", "beta"), [(1, 0), (1, -0.4), (0.3, 0.2), (50, -45)])
def test_nig_table_matches_its_integrated_density(alpha, beta):
    gamma = np.sqrt(alpha**2 - beta**2)
    delta = 0.3 * gamma**3 / alpha**2
    density = stats.norminvgauss(alpha * delta, beta * delta, scale=delta).pdf
    x = cdo.NIG(alpha, beta).law(0.3).quantile(SCORES)
    masses = [integrate.quad(density, x[i], x[i + 1])[0] for i in range(len(x) - 1)]
    assert masses == pytest.approx(np.diff(special.ndtr(SCORES)), rel=2e-4)


@pytest.mark.parametrize(
    "model", [cdo.Gaussian(), cdo.ShiftedGamma(2), cdo.NIG(2, -1), cdo.DoubleT(9)]
)
def test_each_factor_has_the_variance_asked_for(model):
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    law, weights = model.law(0.3), weights / weights.sum()
    x = law.quantile(z)
    assert weights @ x == pytest.approx(law.mean, abs=1e-5)
    assert weights @ (x - law.mean) ** 2 == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize(("mean", "vol"), [(0.6, 0.2), (0.05, 0.2), (0.6, 0.48), (0.95, 0.001)])
def test_beta_law_has_its_quantiles(mean, vol):
    law = cdo.FactorBetaLGD(mean, vol)
    exact = special.betaincinv(*law.shapes, special.ndtr(-SCORES))
    assert law.at_score(SCORES) == pytest.approx(exact, abs=1e-6)


def test_specs_rebuild_models_and_laws():
    assert model_from_spec(to_spec(cdo.NIG(2, -1))) == cdo.NIG(2, -1)
    assert lgd_from_spec(to_spec(cdo.BetaLGD(0.5, 0.1))) == cdo.BetaLGD(0.5, 0.1)
    assert lgd_from_spec(to_spec(None)) is None
    with pytest.raises(ValueError, match="parameter of ShiftedGamma"):
        model_from_spec({"key": "gamma", "nu": 3})
