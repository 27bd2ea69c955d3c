"""A fit's error over a grid of correlations and shapes, through the best fit.

A model with several shape parameters is cut along its first. The others keep the best fit's
coordinates in the search, so NIG keeps its skewness while α moves.
"""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq

from cdodash.arrays import Array, floats, frozen
from cdodash.calibration.fitting.objectives import price_errors
from cdodash.calibration.fitting.space import Space, shape_of
from cdodash.calibration.repricing import QuotedTranches
from cdodash.models.base import Model
from cdodash.models.parameters import Axis, Values

RHOS = frozen(np.arange(2, 99, 4) / 100)
_SHAPES = 17


def shapes_through(best: Model, fixed: Mapping[str, float]) -> list[Model]:
    """Models along the first shape parameter's range; or `best` alone, if it has no shape."""
    kind, shape = type(best), shape_of(best)
    if not (sliders := kind.sliders()):
        return [best]
    name = next(iter(sliders))
    held = {key: value for key, value in fixed.items() if key != name}
    first, *others = Space(kind, held).shape_axes
    coordinates = [_coordinate(axis, shape) for axis in others]
    low, high = (first.value(end, held) for end in first.bounds)
    spaced = np.geomspace if sliders[name].log else np.linspace
    return [
        Space(kind, held | {name: value}).model(coordinates)
        for value in spaced(low, high, _SHAPES).tolist()
    ]


def errors_along(tranches: QuotedTranches, model: Model, *, absolute: bool) -> Array:
    """The size of each usable quote's error and then the overall one, by a column for each ρ.

    They are relative errors and their root mean square, or `absolute` ones and their sum.
    """
    bases, columns = tranches.bases(model), []
    for rho in RHOS.tolist():
        prices = tranches.repricing(tranches.legs_at(bases, rho))
        sizes = np.abs(price_errors(prices) if absolute else prices.errors[tranches.usable])
        columns.append([*sizes, sizes.sum() if absolute else prices.rms_error])
    return floats(columns).T


def _coordinate(axis: Axis, shape: Values) -> float:
    """Where a parameter lies on its axis. A fitted one is within the bounds, up to rounding."""

    def excess(x: float) -> float:
        return axis.value(x, shape) - shape[axis.name]

    low, high = axis.bounds
    if excess(low) * excess(high) >= 0:
        return min(low, high, key=lambda end: abs(excess(end)))
    return float(brentq(excess, low, high))
