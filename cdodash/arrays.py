"""The array type that every layer shares."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def frozen(values: ArrayLike) -> Array:
    """A read-only copy, safe to hand to a caller or to keep in a cache."""
    copy = np.array(values, dtype=np.float64)
    copy.flags.writeable = False
    return copy


def increments(values: ArrayLike) -> Array:
    """Each value less the one before, from zero. `np.diff` is slow with `prepend`."""
    steps = np.array(values, dtype=np.float64)
    steps[1:] -= floats(values)[:-1]
    return steps
