"""The normal inverse Gaussian (NIG) model.

A factor of variance t is NIG(α, β, μt, δt), with γ = √(α² − β²), δ = γ³/α² and μ = −δβ/γ. Its
density is proportional to e^(βx)·K₁(α·r)/r, where r = √((δt)² + x²) and x is measured from μt. The
distribution function has no formula, so the density is integrated by Lobatto's rule (Liu 2007).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array
from cdodash.models.base import Model, Style
from cdodash.models.laws import Law, Tabulated, sinh_coordinate
from cdodash.models.parameters import Axis, Parameter, Values

_TAIL_EXPONENT = 50.0
_GRID = np.linspace(-1.0, 1.0, 129)
_STEP = _GRID[1] - _GRID[0]
# The four-point Lobatto rule: each cell's two ends, and two points inside it.
_POINTS = np.concatenate(
    [_GRID, *(_GRID[:-1] + _STEP * (1 + x) / 2 for x in (-(5**-0.5), 5**-0.5))]
)


@dataclass(frozen=True)
class NIG(Model):
    """The NIG model: X(t) is NIG(α, β, μt, δt), with δ and μ set for mean 0 and variance t.

    Args:
        alpha: The tails, from 0.001 to 10,000. Small values are heavy, and large ones approach
            the Gaussian model.
        beta: The skew, strictly between −alpha and alpha. Below 0, the lower tail is the longer.

    Example:
        >>> import cdodash as cdo
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), cdo.NIG(1, -0.4), 0.3, 0.04)
        >>> round(1e4 * value.fair_spread, 1)
        212.4
    """

    alpha: float = Parameter(
        "NIG α",
        0.05,
        100,
        slider=(0.2, 50),
        log=True,
        heading="Tails α",
        term="nig",
        help="The weight of NIG's tails. Small values are heavy; large ones approach the Gaussian.",
    ).field(1.0)
    beta: float = Parameter(
        "NIG β",
        -100,
        100,
        heading="Skew β",
        term="nig",
        help="The skew of NIG, between −α and α. Below zero, bad times are more extreme "
        "than good ones.",
    ).field(0.0)

    key = "nig"
    name = "NIG"
    style = Style("#009e73", "#2fc99b", dash="2px,2px", marker="diamond", pattern=".")

    def __post_init__(self) -> None:
        alpha = checks.number("alpha", self.alpha, 1e-3, 1e4)
        beta = checks.number("beta", self.beta, -alpha, alpha, open_low=True, open_high=True)
        checks.settle(self, alpha=alpha, beta=beta)

    @classmethod
    def search_axes(cls, held: Values) -> tuple[Axis, ...]:
        return (
            _alpha_axis(abs(held.get("beta", 0.0))),
            Axis("beta", (-4.0, 4.0), (-2.4, -1.5, -0.7, 0.0, 1.0, 2.2), _beta_for_skewness),
        )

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
        ends, (left, right) = density[: len(_GRID)], density[len(_GRID) :].reshape(2, -1)
        cells = ends[:-1] + ends[1:] + 5 * (left + right)
        below, above = np.zeros((2, len(_GRID)))
        below[1:], above[:-1] = cells.cumsum(), cells[::-1].cumsum()[::-1]
        total = below[-1]
        return Tabulated(
            sinh_coordinate(delta),
            s=centre + reach * _GRID,
            below=below / total,
            above=above / total,
            density=ends * (12 / (total * reach * _STEP)),
            mean=delta * self.beta / self._gamma,
        )

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        delta = self._delta(variance)
        clock = rng.wald(delta / self._gamma, delta**2, shape)
        return self.beta * clock + np.sqrt(clock) * rng.standard_normal(shape)


def _alpha_axis(least: float) -> Axis:
    """Logarithmic near the `least` α that β allows, and like 1/α far above it, as prices are."""
    low, high = 0.05, 50.0
    start, end, *tries = (-math.log1p(2 / above) for above in (low, high, 0.25, 0.8, 2.5, 20))
    exact = {start: low, end: high}
    return Axis(
        "alpha", (start, end), tuple(tries), lambda x, _: least + exact.get(x, 2 / math.expm1(-x))
    )


def _beta_for_skewness(x: float, values: Values) -> float:
    """NIG's skewness, sinh(x), is 3β/(α² − β²). It hardly moves as a fit runs to a large α."""
    product = math.sinh(x) * values["alpha"]
    return 2 * product * values["alpha"] / (3 + math.sqrt(9 + 4 * product**2))
