"""The normal inverse Gaussian model."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array
from cdodash.models.base import Model
from cdodash.models.laws import Law, Tabulated, sinh_coordinate
from cdodash.models.quadrature import gauss_legendre

_TAIL_EXPONENT = 50.0
_GRID = np.linspace(-1.0, 1.0, 129)
_ORDER = 3
_NODES, _WEIGHTS = gauss_legendre(_GRID, _ORDER)
_POINTS = np.append(_GRID, _NODES)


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

        offsets = reach * _POINTS
        bessel = special.k1e(self.alpha * delta * np.cosh(centre + offsets))
        density = bessel * np.exp(-2 * steepness * np.sinh(offsets / 2) ** 2)
        # Sums from each end keep their own tail's precision.
        cells, below, above = np.zeros((3, len(_GRID)))
        cells[1:] = density[len(_GRID) :].reshape(-1, _ORDER) @ _WEIGHTS[:_ORDER]
        below[:], above[:-1] = cells.cumsum(), cells[:0:-1].cumsum()[::-1]
        total = below[-1]
        return Tabulated(
            sinh_coordinate(delta),
            s=centre + reach * _GRID,
            below=below / total,
            above=above / total,
            density=density[: len(_GRID)] / (total * reach),
            mean=delta * self.beta / self._gamma,
        )

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        delta = self._delta(variance)
        clock = rng.wald(delta / self._gamma, delta**2, shape)
        return self.beta * clock + np.sqrt(clock) * rng.standard_normal(shape)
