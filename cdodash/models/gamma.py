"""The shifted gamma model (Botha et al. 2007, section 4.3).

A factor of variance t is X(t) = √a·t − G, with G gamma of shape a·t and rate √a. It is bounded
above, so once the common factor is low enough, every name defaults. Its law is tabulated in log G
from the incomplete gamma function.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from cdodash import checks
from cdodash.arrays import Array
from cdodash.models.base import Model, Style
from cdodash.models.laws import CERTAIN, LOG_TINY, Coordinate, Law, Tabulated, sinh_grid
from cdodash.models.parameters import Parameter

_TAIL_EXPONENT = 45.0
_POINTS = 112


@dataclass(frozen=True)
class ShiftedGamma(Model):
    """The shifted gamma model: X(t) = √a·t − G, with G gamma of shape a·t and rate √a.

    Args:
        a: The shape, from 0.02 up. Small values give a heavy lower tail, and large ones approach
            the Gaussian model.

    Example:
        >>> import cdodash as cdo
        >>> model = cdo.ShiftedGamma(1)
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), model, 0.3, 0.04)
        >>> round(1e4 * value.fair_spread, 1)
        222.6
    """

    a: float = Parameter(
        "Gamma parameter",
        0.02,
        1000,
        slider=(0.2, 20),
        search=(0.05, 0.1, 0.3, 0.8, 2, 5, 15, 80, 200),
        log=True,
        heading="Shape a",
        term="shifted-gamma",
        help="The shape of the gamma model. Small values make sudden crashes likely; "
        "large ones approach the Gaussian.",
    ).field(1.0)

    key = "gamma"
    name = "Shifted gamma"
    label = "Gamma"
    style = Style("#d55e00", "#f5913e", dash="7px,3px", marker="square", pattern="/")
    threshold_shares = (0.001, 0.04, 0.3, 0.7, 0.93, 0.99)

    def __post_init__(self) -> None:
        # Below 0.02, thresholds for likely defaults underflow.
        checks.settle(self, a=checks.number("a", self.a, 0.02, 1e6))

    def law(self, variance: float) -> Law:
        return _MinusGamma(self.a * variance, math.sqrt(self.a))

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        return -rng.gamma(self.a * variance, 1 / math.sqrt(self.a), shape)


class _MinusGamma(Tabulated):
    """−G. The shift is left out: adding it would round away the mass that crowds near G = 0."""

    def __init__(self, shape: float, rate: float) -> None:
        reach = math.sqrt(2 * _TAIL_EXPONENT * shape)
        lowest = max(LOG_TINY, (math.lgamma(shape + 1) - _TAIL_EXPONENT) / shape)
        if shape > reach:
            lowest = max(lowest, math.log(shape - reach))
        highest = math.log(shape + reach + _TAIL_EXPONENT)
        width = 2 / math.sqrt(shape + 1)
        log_g = sinh_grid(math.log(shape + 1), width, highest, lowest, _POINTS)
        g = np.exp(log_g)
        above = special.gammainc(shape, g)
        # The complement is slow for small shapes, so it is computed only where 1 − above rounds.
        below, is_tail = 1 - above, above > 1 - 1e-4
        below[is_tail] = special.gammaincc(shape, g[is_tail])
        tiny = math.exp(LOG_TINY)
        super().__init__(
            Coordinate(
                lambda x: -np.log(np.maximum(-rate * x, tiny)), lambda s: np.exp(-s) / -rate
            ),
            s=-log_g,
            below=below,
            above=above,
            density=np.exp(shape * log_g - g - math.lgamma(shape)),
            mean=-shape / rate,
        )

    def score(self, x: Array) -> Array:
        return np.where(x >= 0, CERTAIN, super().score(x))
