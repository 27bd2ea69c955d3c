"""The corners of the sliders, against adaptive quadrature that shares no code with the pricer."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import cdodash as cdo


def conditional_default(a, rho, q):
    """As a function of the factor's rank, and the rank below which everything changes."""
    if a is None:
        level = special.ndtri(q)
        return (
            lambda u: special.ndtr((level - np.sqrt(rho) * special.ndtri(u)) / np.sqrt(1 - rho)),
            special.ndtr(level / np.sqrt(rho)),
        )
    level = special.gammainccinv(a, q)
    return (
        lambda u: special.gammaincc(
            a * (1 - rho), max(level - special.gammainccinv(a * rho, u), 0)
        ),
        special.gammaincc(a * rho, level),
    )


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize("a", [None, 0.2, 20])
@pytest.mark.parametrize("rho", [0.01, 0.5, 0.99])
@pytest.mark.parametrize(("hazard", "recovery"), [(0.0005, 0), (0.15, 0.4), (0.02, 0.9)])
@pytest.mark.parametrize("size", [125, None])
def test_expected_tranche_loss(a, rho, hazard, recovery, size):
    default, turn = conditional_default(a, rho, -np.expm1(-5 * hazard))
    shares = np.arange(126) / 125
    ways = stats.binom.logpmf(np.arange(126), 125, 0.5) + 125 * np.log(2)

    def tranche_loss(u):
        p = default(u)
        if size is None:
            return np.clip((p * (1 - recovery) - 0.03) / 0.03, 0, 1)
        chances = np.exp(
            ways + special.xlogy(125 * shares, p) + special.xlog1py(125 * shares[::-1], -p)
        )
        return chances @ np.clip((shares * (1 - recovery) - 0.03) / 0.03, 0, 1)

    breaks = np.clip(turn + np.outer([turn, -turn], np.geomspace(1e-4, 100, 13)), 1e-15, 1 - 1e-15)
    exact = integrate.quad(
        tranche_loss,
        0,
        1,
        points=[turn, *breaks.ravel(), *np.geomspace(1e-9, 0.1, 17)],
        limit=400,
        epsabs=1e-9,
    )[0]
    model = cdo.ShiftedGamma(a) if a else cdo.Gaussian()
    value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(hazard, recovery, size), model, rho)
    assert 1 - value.survival[-1] == pytest.approx(exact, rel=1e-4, abs=1e-7)
