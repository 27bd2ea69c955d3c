"""Deterministic global searches: try a grid, then descend from its lowest hollows.

A sum of squares, Σ eᵢ², is minimised by scipy's trust-region reflective least squares. A range,
max vᵢ − min vᵢ, and a sum of absolute values, Σ |eᵢ|, have corners. They are minimised by
sequential linear programming inside a trust region (Madsen 1975).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import least_squares, linprog

from cdodash.arrays import Array, floats
from cdodash.models.parameters import Axis

Point = tuple[float, ...]
Values = Callable[[Point], Array]

_MOST_STEPS = 120
_STARTS = 4
# Wide enough that the quadrature's last digits do not show in a slope.
_SLOPE_STEP = 2e-5
_NO_BETTER = 1e-7
_NEAR_BOUND = 0.15
_CLEAR_OF_BOUND = 1e-3
_SETTLED = 3e-6


class FitError(ValueError):
    """The quotes give no fit: there are too few, or the search did not settle.

    Example:
        >>> import cdodash as cdo
        >>> market = cdo.Market("2008-07-31", "Mine", 5, 0.0093, [cdo.Quote(0.03, 0.06, 0.0356)])
        >>> try:
        ...     cdo.fit(market, cdo.ShiftedGamma)
        ... except ValueError as error:
        ...     print(type(error).__name__, error)
        FitError Too few quotes: Shifted gamma needs 2 for a and ρ, and the market has 1.
    """


@dataclass(frozen=True)
class _Found:
    point: Point
    cost: float
    settled: bool = True


def smallest_errors(errors: Values, axes: Sequence[Axis], *, interior: bool = False) -> Point:
    """The point with the least root mean square of `errors`, which may be infinite in places.

    With `interior`, any local minimum short of the last axis's upper bound beats that bound.
    """
    return _search(errors, axes, _root_mean_square, _descend_squares, interior)


def smallest_sum(errors: Values, axes: Sequence[Axis], *, interior: bool = False) -> Point:
    """The point with the least sum of absolute `errors`; otherwise as `smallest_errors`."""
    descend = partial(_descend_corners, _absolute_sum, _absolute_step)
    return _search(errors, axes, _absolute_sum, descend, interior)


def narrowest_range(values: Values, axes: Sequence[Axis]) -> Point:
    """The point where the highest of `values` is nearest to the lowest."""
    return _search(values, axes, _range, partial(_descend_corners, _range, _narrowing_step))


def _absolute_sum(errors: Array) -> float:
    return float(np.abs(errors).sum())


def _root_mean_square(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _range(values: Array) -> float:
    return float(np.ptp(values))


def _search(
    function: Values,
    axes: Sequence[Axis],
    measure: Callable[[Array], float],
    descend: Callable[[Values, Sequence[Axis], Point], tuple[Point, bool]],
    interior: bool = False,
) -> Point:
    if not axes:
        return ()
    values = cache(function)

    def cost(point: Point) -> float:
        return measure(values(point))

    def from_start(start: Point, pinned: int | None = None) -> _Found:
        free = [at for at in range(len(axes)) if at != pinned]

        def whole(part: Point) -> Point:
            moved = dict(zip(free, part, strict=True))
            return tuple(moved.get(at, x) for at, x in enumerate(start))

        if not free or not np.isfinite(cost(start)):
            return _Found(start, cost(start))
        part, settled = descend(
            lambda part: values(whole(part)),
            [axes[at] for at in free],
            tuple(start[at] for at in free),
        )
        return _Found(whole(part), cost(whole(part)), settled)

    minima = [from_start(start) for start in _starts(cost, axes)]
    top = axes[-1].bounds[1]
    inside = [each for each in minima if interior and each.point[-1] < top - _CLEAR_OF_BOUND]
    best = min(inside or minima, key=lambda found: found.cost)
    # A descent only creeps up on a bound, so try the bound itself.
    for at, axis in enumerate(axes[:-1] if inside else axes):
        bound = min(axis.bounds, key=lambda end: abs(end - best.point[at]))
        gap = abs(bound - best.point[at]) / np.ptp(axis.bounds)
        if gap < _NEAR_BOUND:
            start = (*best.point[:at], bound, *best.point[at + 1 :])
            there = _Found(start, cost(start), best.settled)
            if there.cost > best.cost + _NO_BETTER or not there.settled:
                there = from_start(start, pinned=at)
            best = there if there.cost <= best.cost + _NO_BETTER else best
    if not best.settled:
        raise FitError(f"The fit did not converge in {_MOST_STEPS} steps.")
    return best.point


def _starts(cost: Callable[[Point], float], axes: Sequence[Axis]) -> list[Point]:
    """The lowest points of the grid that are below their neighbours along every axis."""
    points = list(product(*(axis.grid for axis in axes)))
    costs = floats([cost(point) for point in points]).reshape([len(axis.grid) for axis in axes])
    if not np.isfinite(costs).any():
        raise FitError("The fit did not converge: no parameters give every quote a finite error.")
    around = np.min([minimum_filter(costs, 3, axes=[at]) for at in range(len(axes))], axis=0)
    hollows = np.flatnonzero((costs <= around) & np.isfinite(costs))
    return [points[at] for at in sorted(hollows, key=lambda at: costs.flat[at])[:_STARTS]]


def _slopes(values: Values, axes: Sequence[Axis], x: Array) -> Array:
    """Forward differences; or backward, at a bound or where the values stop being finite."""
    columns = np.zeros((len(axes), len(values(tuple(x)))))
    for at, axis in enumerate(axes):
        for step in (_SLOPE_STEP, -_SLOPE_STEP):
            moved = (*x[:at], x[at] + step, *x[at + 1 :])
            if axis.bounds[0] <= moved[at] <= axis.bounds[1] and np.isfinite(values(moved)).all():
                columns[at] = (values(moved) - values(tuple(x))) / step
                break
    return columns.T


def _descend_squares(errors: Values, axes: Sequence[Axis], start: Point) -> tuple[Point, bool]:
    result = least_squares(
        lambda x: errors(tuple(x)),
        start,
        lambda x: _slopes(errors, axes, x),
        bounds=np.transpose([axis.bounds for axis in axes]),
        ftol=1e-7,
        xtol=1e-7,
        gtol=1e-13,
        max_nfev=_MOST_STEPS,
    )
    return tuple(result.x.tolist()), bool(result.success)


def _descend_corners(
    measure: Callable[[Array], float],
    best_step: Callable[[Array, Array, Array, Array], tuple[Array, float]],
    values: Values,
    axes: Sequence[Axis],
    start: Point,
) -> tuple[Point, bool]:
    """`best_step` gives the step in a box with the least linearised `measure`, and that least."""
    lows, highs = np.transpose([axis.bounds for axis in axes])
    here, radius = start, 0.4

    def moved(step: Array) -> Point:
        return tuple(np.clip(here + step, lows, highs).tolist())

    for _ in range(_MOST_STEPS):
        x, now = floats(here), values(here)
        slopes = _slopes(values, axes, x)
        box = np.maximum(lows - x, -radius), np.minimum(highs - x, radius)
        step, least = best_step(now, slopes, *box)
        promised = measure(now) - least
        if promised < _SETTLED:
            return here, True
        there = moved(step)
        if promised / 2 > measure(now) - measure(values(there)) > -np.inf:
            # In a curved valley a straight step climbs the wall. Aim again, allowing for that.
            step, _ = best_step(values(there) - slopes @ step, slopes, *box)
            there = min(there, moved(step), key=lambda point: measure(values(point)))
        gained = measure(now) - measure(values(there))
        here = there if gained > 0 else here
        if gained < promised / 4:
            radius /= 3
        elif gained > promised / 2:
            radius = max(radius, 2 * np.abs(step).max())
    return here, False


def _narrowing_step(values: Array, slopes: Array, lows: Array, highs: Array) -> tuple[Array, float]:
    """The step that brings a floor and a ceiling around the values closest, and their distance."""
    one, zero = np.ones((len(values), 1)), np.zeros((len(values), 1))
    rows = np.block([[-slopes, one, zero], [slopes, zero, -one]])
    return _linear_program(floats([-1.0, 1.0]), rows, values, lows, highs)


def _absolute_step(errors: Array, slopes: Array, lows: Array, highs: Array) -> tuple[Array, float]:
    """The step with the least sum of limits tᵢ, where −tᵢ ≤ errorᵢ ≤ tᵢ, and that sum."""
    limits = np.eye(len(errors))
    rows = np.block([[-slopes, -limits], [slopes, -limits]])
    return _linear_program(np.ones(len(errors)), rows, errors, lows, highs)


def _linear_program(
    costs: Array, rows: Array, values: Array, lows: Array, highs: Array
) -> tuple[Array, float]:
    """The unknowns are a step between `lows` and `highs`, then one free variable for each cost."""
    result = linprog(
        np.append(np.zeros(len(lows)), costs),
        rows,
        np.append(values, -values),
        bounds=[*zip(lows, highs, strict=True), *[(None, None)] * len(costs)],
    )
    if not result.success:
        raise FitError("The fit did not converge: a step of the search could not be solved.")
    return result.x[: len(lows)], float(result.fun)
