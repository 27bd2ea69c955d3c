"""The one-factor Gaussian copula, which is the market's standard (Li 2000; Vasicek 2002).

Given the common factor W, a name defaults with probability Φ((Φ⁻¹(q) − W)/√(1 − ρ)).
"""

import math
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array
from cdodash.models.base import Model, Style
from cdodash.models.laws import Law, Normal


@dataclass(frozen=True)
class Gaussian(Model):
    """The Gaussian model: the common factor is N(0, ρ), and each idiosyncratic one N(0, 1 − ρ).

    Example:
        >>> import cdodash as cdo
        >>> value = cdo.price(cdo.Tranche(0.03, 0.06), cdo.Pool(0.01), cdo.Gaussian(), 0.3, 0.04)
        >>> round(1e4 * value.fair_spread, 1)
        473.0
    """

    key = "gaussian"
    name = "Gaussian"
    style = Style("#0072b2", "#56b4e9", dash="solid", marker="circle", pattern="")

    def law(self, variance: float) -> Law:
        return Normal(math.sqrt(variance))

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        return rng.normal(0.0, math.sqrt(variance), shape)
