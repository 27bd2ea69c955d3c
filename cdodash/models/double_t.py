"""The double t model (Hull and White 2004; Liu 2007).

W = √ρ·M and Y = √(1 − ρ)·Z, where M and Z are Student t with unit variance. Their sum is not
Student t, so its law, P(W + Y ≤ x) = E[F_Y(x − W)], is found by quadrature at each correlation.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array
from cdodash.models.base import Factors, Model, Style
from cdodash.models.laws import Law, Scaled, Tabulated, normal_density, sinh_coordinate
from cdodash.models.parameters import Axis, Parameter, Values, log_axis
from cdodash.models.quadrature import FACTOR_EDGES, normal_nodes

_IDIOSYNCRATIC_SCORES = np.linspace(-7.5, 7.5, 21)
_SUM_POINTS = 48
_SUM_LOWEST_SCORE = -6.8


@dataclass(frozen=True)
class DoubleT(Model):
    """The double t model: both factors are Student t, scaled to variances of ρ and 1 − ρ.

    Args:
        nu: The degrees of freedom, above 2. Few give heavy tails.

    Example:
        >>> import cdodash as cdo
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), cdo.DoubleT(5), 0.3, 0.04)
        >>> round(1e4 * value.fair_spread, 1)
        356.9
    """

    nu: float = Parameter(
        "Double t ν",
        2.01,
        200,
        slider=(2.1, 50),
        log=True,
        digits=1,
        heading="Freedom ν",
        flag="--t-nu",
        term="double-t",
        help="The degrees of freedom of both Student t factors. Few give heavy tails.",
    ).field(5.0)

    key = "double_t"
    name = "Double t"
    style = Style("#b5589a", "#e39bcb", dash="8px,3px,2px,3px", marker="triangle-up", pattern="x")

    def __post_init__(self) -> None:
        checks.settle(self, nu=checks.number("nu", self.nu, 2, 1e6, open_low=True))

    @classmethod
    def search_axes(cls, held: Values) -> tuple[Axis, ...]:
        return (log_axis("nu", 2.05, 100, (2.1, 2.5, 3.3, 5, 10, 40), origin=2),)

    def _scale(self, variance: float) -> float:
        return math.sqrt(variance * (self.nu - 2) / self.nu)

    def law(self, variance: float) -> Law:
        return Scaled(_student(self.nu), self._scale(variance))

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        return self._scale(variance) * rng.standard_t(self.nu, shape)

    def total_law(self, common: Law, own: Law) -> Law:
        """A sum of t laws has no formula: integrate its lower half, and mirror that."""
        unit = self.law(1.0)
        coordinate = sinh_coordinate(self._scale(1.0))
        lowest = coordinate.of_x(unit.quantile(np.array(_SUM_LOWEST_SCORE)))
        # Crowded towards zero, where the score bends most.
        s = lowest * np.sinh(np.linspace(2.0, 0.0, _SUM_POINTS + 1)[:-1]) / math.sinh(2.0)
        x = coordinate.to_x(s)[:, None]
        factors = Factors(common, own, unit)
        nodes, weights = normal_nodes(FACTOR_EDGES, factors.score_at(x, _IDIOSYNCRATIC_SCORES))
        lower = (weights * factors.conditional_default(x, nodes)).sum(axis=1)

        # Loaded here, since only this model needs it and it delays the first page.
        from scipy.interpolate import CubicSpline

        s, z = _mirrored(s), _mirrored(special.ndtri(lower))
        density = CubicSpline(s, z)(s, 1) * normal_density(z)
        return Tabulated(coordinate, s, special.ndtr(z), special.ndtr(-z), density)


def _mirrored(negative_half: Array) -> Array:
    return np.concatenate([negative_half, [0.0], -negative_half[::-1]])


@lru_cache(maxsize=16)
def _student(nu: float) -> Law:
    reach = math.asinh(-special.stdtrit(nu, 1e-19))
    s = np.linspace(-reach, reach, 301)
    x = np.sinh(s)
    log_density = -(nu + 1) / 2 * np.log1p(x * x / nu) - special.betaln(nu / 2, 0.5)
    below = special.stdtr(nu, x)
    density = np.exp(log_density) * np.cosh(s) / math.sqrt(nu)
    return Tabulated(sinh_coordinate(1.0), s, below, below[::-1], density)
