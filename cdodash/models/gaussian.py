"""The market standard: Brownian motion."""

import math
from dataclasses import dataclass

import numpy as np

from cdodash.arrays import Array
from cdodash.models.base import Model, Style
from cdodash.models.laws import Law, Normal


@dataclass(frozen=True)
class Gaussian(Model):
    """W ~ N(0, ρ) and Y ~ N(0, 1 − ρ)."""

    key = "gaussian"
    name = "Gaussian"
    style = Style("#0072b2", "#56b4e9", dash="solid", marker="circle", pattern="")

    def law(self, variance: float) -> Law:
        return Normal(math.sqrt(variance))

    def draw(self, rng: np.random.Generator, variance: float, shape: tuple[int, ...]) -> Array:
        return rng.normal(0.0, math.sqrt(variance), shape)
