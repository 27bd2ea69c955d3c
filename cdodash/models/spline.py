"""Cubic Hermite interpolation, for tables that are built and read inside a solver's loop.

scipy's CubicHermiteSpline gives the same values, but its checks cost more than such a table, and
its search twice what `np.interp`'s does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cdodash.arrays import Array, floats


@dataclass(frozen=True, eq=False)
class Places:
    """Each point's `cell` between two knots, and how far `along` it the point lies, from 0 to 1."""

    cell: NDArray[np.intp]
    along: Array

    @classmethod
    def among(cls, knots: Array, x: Array) -> "Places":
        """A point beyond the knots is placed at the nearest one."""
        position = np.interp(x, knots, np.arange(float(len(knots))))
        whole = np.floor(position)
        return cls(whole.astype(np.intp), position - whole)


class Spline:
    """The curve with these values and slopes at the rising `knots`, and level beyond them.

    With rows of values and slopes, it is a family of curves.
    """

    def __init__(self, knots: Array, values: Array, slopes: Array) -> None:
        self.knots = knots
        # The last knot has a cell of its own, which holds only its value.
        coefficients = np.zeros((4, *values.shape))
        coefficients[3] = values
        cubic, square, linear = coefficients[:3, ..., :-1]
        step, rise = knots[1:] - knots[:-1], values[..., 1:] - values[..., :-1]
        linear[:] = slopes[..., :-1] * step
        cubic[:] = linear + slopes[..., 1:] * step - 2 * rise
        square[:] = rise - linear - cubic
        self._coefficients = coefficients.reshape(4, -1)

    def __call__(self, x: Array) -> Array:
        return self.at(Places.among(self.knots, x))

    def at(self, places: Places, row: NDArray[np.intp] | None = None) -> Array:
        """Splines on the same knots can share one search. `row` picks each point's curve."""
        cell = places.cell if row is None else places.cell + row * len(self.knots)
        value, *rest = self._coefficients.take(cell, axis=1)
        for coefficient in rest:
            value *= places.along
            value += coefficient
        return floats(value)
