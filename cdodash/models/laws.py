"""Probability laws, described by their normal scores z = Φ⁻¹(F(x)).

Scores keep full precision in both tails and are close to linear in a well-chosen coordinate, so
a small table stands in for special functions that are too slow for a calibration's inner loop.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from cdodash.arrays import Array, floats
from cdodash.models.spline import Spline

CERTAIN = 40.0  # Φ(±40) is exactly 1 or 0 in floating point.
LOG_TINY = -690.0  # About the logarithm of the smallest normal float.
_SMALLEST_TAIL = 1e-30


class Law(ABC):
    """A law on the line. Shifting one changes no default, so its `mean` need not be zero."""

    mean: float = 0.0

    @abstractmethod
    def score(self, x: Array) -> Array:
        """Φ⁻¹(P(X ≤ x))."""

    @abstractmethod
    def quantile(self, z: Array) -> Array:
        """The x whose score is z."""

    def cdf(self, x: Array) -> Array:
        return floats(special.ndtr(self.score(x)))


@dataclass(frozen=True)
class Normal(Law):
    deviation: float
    mean: float = 0.0

    def score(self, x: Array) -> Array:
        return (x - self.mean) / self.deviation

    def quantile(self, z: Array) -> Array:
        return self.mean + z * self.deviation


class Zero(Law):
    """The common factor at ρ = 0, and the idiosyncratic factor at ρ = 1."""

    def score(self, x: Array) -> Array:
        return np.where(x >= 0, CERTAIN, -CERTAIN)

    def quantile(self, z: Array) -> Array:
        return np.zeros_like(z)


@dataclass(frozen=True)
class Scaled(Law):
    """A law of mean zero, times a constant."""

    law: Law
    scale: float

    def score(self, x: Array) -> Array:
        return self.law.score(x / self.scale)

    def quantile(self, z: Array) -> Array:
        return self.law.quantile(z) * self.scale


@dataclass(frozen=True)
class Coordinate:
    """A rising change of variable s(x), and its inverse."""

    of_x: Callable[[Array], Array]
    to_x: Callable[[Array], Array]


def sinh_coordinate(scale: float) -> Coordinate:
    """s = asinh(x/scale). It is written out, since numpy's hyperbolic functions are slow."""

    def of_x(x: Array) -> Array:
        size = np.minimum(np.abs(x / scale), 1e150)
        return floats(np.copysign(np.log(size + np.sqrt(size * size + 1)), x))

    def to_x(s: Array) -> Array:
        grown = np.exp(s)
        return (grown - 1 / grown) * (scale / 2)

    return Coordinate(of_x, to_x)


class Tabulated(Law):
    """A law known on a grid of s: the mass below and above each point, and the density in s."""

    def __init__(
        self,
        coordinate: Coordinate,
        s: Array,
        below: Array,
        above: Array,
        density: Array,
        mean: float = 0.0,
    ) -> None:
        tail = np.minimum(below, above)
        z = np.copysign(special.ndtri(tail), below - above)
        keep = (tail > _SMALLEST_TAIL) & (density > 0)
        s, z, density = s[keep], z[keep], density[keep]
        if not (z[1:] > z[:-1]).all():
            keep = np.append(True, z[1:] > np.maximum.accumulate(z)[:-1])
            s, z, density = s[keep], z[keep], density[keep]
        slope = density / normal_density(z)
        self.mean = mean
        self._coordinate = coordinate
        self._score = Spline(s, z, slope)
        self._position = Spline(z, s, 1 / slope)

    def score(self, x: Array) -> Array:
        return self._score(self._coordinate.of_x(x))

    def quantile(self, z: Array) -> Array:
        return self._coordinate.to_x(self._position(z))


def normal_density(z: Array) -> Array:
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def normal_score(probability: Array) -> Array:
    return floats(np.minimum(np.maximum(special.ndtri(probability), -CERTAIN), CERTAIN))


def sinh_grid(centre: float, width: float, low: float, high: float, points: int) -> Array:
    """Points from `low` to `high`, even within `width` of the centre and geometric beyond."""
    first, last = (math.asinh((end - centre) / width) for end in (low, high))
    steps = np.arange(points) * ((last - first) / (points - 1))
    return floats(centre + width * np.sinh(first + steps))
