"""Cubic Hermite interpolation, for tables that are built and read inside a solver's loop.

Between two knots the curve is the cubic with the given values and slopes at both. scipy's
CubicHermiteSpline gives the same values, but its checks cost more than building such a table, and
its search twice what `np.interp`'s does.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cdodash.arrays import Array, frozen


class Places(NamedTuple):
    """Each point's `cell` between two knots, and how far `along` it the point lies, from 0 to 1."""

    cell: NDArray[np.intp]
    along: Array

    @classmethod
    def among(cls, knots: Array, x: Array) -> "Places":
        """A point beyond the knots is placed at the nearest one."""
        position = np.interp(x, knots, _indices(len(knots)))
        whole = np.floor(position)
        return cls(whole.astype(np.intp), position - whole)


class Spline:
    """The curve with these values and slopes at the rising `knots`, and level beyond them.

    With rows of values and slopes, it is a family of curves.
    """

    __slots__ = ("_coefficients", "knots")

    def __init__(self, knots: Array, values: Array, slopes: Array) -> None:
        self.knots = knots
        step, rise = knots[1:] - knots[:-1], values[..., 1:] - values[..., :-1]
        # The last knot has a cell of its own, which holds only its value.
        coefficients = np.zeros((*values.shape, 4))
        coefficients[..., 3] = values
        coefficients[..., :-1, 2] = linear = slopes[..., :-1] * step
        bend = rise - linear
        coefficients[..., :-1, 0] = cubic = slopes[..., 1:] * step - rise - bend
        coefficients[..., :-1, 1] = bend - cubic
        self._coefficients = coefficients.reshape(-1, 4)

    def __call__(self, x: Array) -> Array:
        return self.at(Places.among(self.knots, x))

    def at(self, places: Places, row: NDArray[np.intp] | None = None) -> Array:
        """Splines on the same knots can share one search. `row` picks each point's curve."""
        cell, along = places
        found = self._coefficients.take(cell if row is None else cell + row * len(self.knots), 0)
        value: Array = found[..., 0] * along
        value += found[..., 1]
        value *= along
        value += found[..., 2]
        value *= along
        value += found[..., 3]
        return value


def local_polynomial(knots: Array, values: Array, x: Array, points: int = 6) -> Array:
    """Lagrange interpolation through the knots around each x, for a curve with unknown slopes."""
    points = min(points, len(knots))
    first = np.minimum(np.maximum(knots.searchsorted(x) - points // 2, 0), len(knots) - points)
    near = first + np.arange(points).reshape(-1, *[1] * x.ndim)
    at, table = knots[near], values[near]
    # Neville's scheme: each pass raises the degree by one.
    gaps = x - at
    for span in range(1, points):
        table = (gaps[:-span] * table[1:] - gaps[span:] * table[:-1]) / (at[span:] - at[:-span])
    return np.asarray(table[0])


@lru_cache(maxsize=64)
def _indices(count: int) -> Array:
    return frozen(np.arange(count))
