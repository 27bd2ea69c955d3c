"""The normal inverse Gaussian model."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array, floats
from cdodash.models.base import Model
from cdodash.models.laws import Law, Tabulated, sinh_coordinate
from cdodash.models.quadrature import gauss_legendre

_TAIL_EXPONENT = 50.0
_GRID = np.linspace(-1.0, 1.0, 129)
_NODES, _WEIGHTS = gauss_legendre(_GRID, order=3)


@dataclass(frozen=True)
class NIG(Model):
    """X(t) is NIG(α, β, μt, δt), with δ and μ set for mean 0 and variance t.

    Small `alpha` gives heavy tails, and negative `beta` a long tail of bad states.
    """

    alpha: float = 1.0
    beta: float = 0.0

    key = "nig"
    name = "NIG"

    def __post_init__(self) -> None:
        alpha = checks.number("alpha", self.alpha, 1e-3, 1e4)
        beta = checks.number("beta", self.beta, -alpha, alpha, open_low=True, open_high=True)
        checks.settle(self, alpha=alpha, beta=beta)

    @property
    def _gamma(self) -> float:
        return math.sqrt((self.alpha - self.beta) * (self.alpha + self.beta))

    def _delta(self, variance: float) -> float:
        return variance * self._gamma**3 / self.alpha**2

    def law(self, variance: float) -> Law:
        """Integrate the density in s = asinh(x/δ), where its tails die doubly exponentially."""
        delta = self._delta(variance)
        steepness = delta * self._gamma
        centre = math.atanh(self.beta / self.alpha)
        reach = 2 * math.asinh(math.sqrt(_TAIL_EXPONENT / (2 * steepness)))

        def density(grid: Array) -> Array:
            bessel = special.k1e(self.alpha * delta * np.cosh(centre + reach * grid))
            return floats(bessel * np.exp(-2 * steepness * np.sinh(reach * grid / 2) ** 2))

        cells = (density(_NODES) * _WEIGHTS).reshape(len(_GRID) - 1, -1).sum(axis=1)
        total = cells.sum()
        return Tabulated(
            sinh_coordinate(delta),
            s=centre + reach * _GRID,
            below=np.append(0.0, np.cumsum(cells)) / total,
            above=np.append(np.cumsum(cells[::-1])[::-1], 0.0) / total,
            density=density(_GRID) / (total * reach),
            mean=delta * self.beta / self._gamma,
        )

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        delta = self._delta(variance)
        clock = rng.wald(delta / self._gamma, delta**2, shape)
        return self.beta * clock + np.sqrt(clock) * rng.standard_normal(shape)
