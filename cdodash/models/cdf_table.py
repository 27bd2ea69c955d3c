"""A law's distribution function at very many points, with no search and no special function.

The leading bits of a float are its sign, its exponent and the start of its mantissa. They number
cells that widen in step with |x|, which suits a spike or a cusp at zero as well as a heavy tail.
Each cell holds the parabola through three exact values. A cell whose parabola misses a fourth
value, or that lies beyond the table, holds NaN, and its points go to the law itself.
"""

from functools import lru_cache

import numpy as np

from cdodash.arrays import Array
from cdodash.models.laws import Law

_BITS = 5  # Of the mantissa: 32 cells for each doubling of |x|.
_SHIFT = 23 - _BITS
_SMALLEST, _LARGEST = 2.0**-16, 2.0**7
_TOLERANCE = 5e-7


def _cell_of(x: Array) -> np.ndarray:
    return np.right_shift(x.astype(np.float32).view(np.uint32), _SHIFT, dtype=np.intp)


class CDFTable:
    """Call it as `law.cdf`. It is within about 5e-7 of that, with errors of both signs."""

    def __init__(self, law: Law) -> None:
        first, last = _cell_of(np.array([_SMALLEST, _LARGEST]))
        cells = np.arange(first, last) + np.array([[0], [1 << (31 - _SHIFT)]])
        start, end = (
            ((cells + step) << _SHIFT).astype(np.uint32).view(np.float32).astype(np.float64)
            for step in (0, 1)
        )
        half = (end - start) / 2
        centre = start + half
        low, middle, high, check = law.cdf(np.array([start, centre, end, centre + half / 2]))
        slope, bend = (high - low) / 2, (high + low) / 2 - middle
        is_close = np.abs(middle + slope / 2 + bend / 4 - check) < _TOLERANCE
        slope, bend = slope / half, bend / half**2
        self._law = law
        self._square, self._linear, self._constant = np.zeros((3, 1 << (32 - _SHIFT)))
        self._square[cells], self._linear[cells] = bend, slope - 2 * bend * centre
        self._constant[:] = np.nan
        self._constant[cells] = np.where(
            is_close, middle - (slope - bend * centre) * centre, np.nan
        )

    @staticmethod
    @lru_cache(maxsize=4)
    def of(law: Law) -> "CDFTable":
        return CDFTable(law)

    def __call__(self, x: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            cell = _cell_of(x)
            value = self._square.take(cell, mode="wrap")
            value *= x
            value += self._linear.take(cell, mode="wrap")
            value *= x
            value += self._constant.take(cell, mode="wrap")
        outside = np.flatnonzero(np.isnan(value))
        if len(outside):
            value.put(outside, self._law.cdf(x.take(outside)))
        return value.clip(0.0, 1.0, out=value)
