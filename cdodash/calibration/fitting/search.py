"""Deterministic global searches: try a grid, then descend from its most promising points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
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
_RANGE_SETTLED = 3e-6


class FitError(ValueError):
    """The quotes give no fit: there are too few, or the search did not settle."""


@dataclass(frozen=True)
class _Found:
    point: Point
    cost: float
    settled: bool = True


def smallest_errors(errors: Values, axes: Sequence[Axis]) -> Point:
    """The point with the least root mean square of `errors`, which may be infinite in places."""
    return _search(errors, axes, _root_mean_square, _descend_squares)


def narrowest_range(values: Values, axes: Sequence[Axis]) -> Point:
    """The point where the highest of `values` is nearest to the lowest."""
    return _search(values, axes, _range, _descend_range)


def _root_mean_square(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _range(values: Array) -> float:
    return float(np.ptp(values))


def _search(
    function: Values,
    axes: Sequence[Axis],
    measure: Callable[[Array], float],
    descend: Callable[[Values, Sequence[Axis], Point], tuple[Point, bool]],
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

    best = min(map(from_start, _starts(cost, axes)), key=lambda found: found.cost)
    # A descent only creeps up on a bound, so try the bound itself.
    for at, axis in enumerate(axes):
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
    pits = np.flatnonzero((costs <= around) & np.isfinite(costs))
    return [points[at] for at in sorted(pits, key=lambda at: costs.flat[at])[:_STARTS]]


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


def _descend_range(values: Values, axes: Sequence[Axis], start: Point) -> tuple[Point, bool]:
    """A range has corners, so take linear programming steps inside a trust region (Madsen 1975)."""
    lows, highs = np.transpose([axis.bounds for axis in axes])
    here, radius = start, 0.4

    def moved(step: Array) -> Point:
        return tuple(np.clip(here + step, lows, highs).tolist())

    for _ in range(_MOST_STEPS):
        x, now = floats(here), values(here)
        slopes = _slopes(values, axes, x)
        box = np.maximum(lows - x, -radius), np.minimum(highs - x, radius)
        step, promised = _narrowing_step(now, slopes, *box)
        if promised < _RANGE_SETTLED:
            return here, True
        there = moved(step)
        if _range(now) - _range(values(there)) < promised / 2:
            # In a curved valley a straight step climbs the wall. Aim again, allowing for that.
            step, _ = _narrowing_step(values(there) - slopes @ step, slopes, *box)
            there = min(there, moved(step), key=lambda point: _range(values(point)))
        gained = _range(now) - _range(values(there))
        here = there if gained > 0 else here
        if gained < promised / 4:
            radius /= 3
        elif gained > promised / 2:
            radius = max(radius, 2 * np.abs(step).max())
    return here, False


def _narrowing_step(values: Array, slopes: Array, lows: Array, highs: Array) -> tuple[Array, float]:
    """The step that brings a floor and a ceiling around the values closest, and by how much."""
    one, zero = np.ones((len(values), 1)), np.zeros((len(values), 1))
    result = linprog(
        np.append(np.zeros(len(lows)), [-1.0, 1.0]),
        np.block([[-slopes, one, zero], [slopes, zero, -one]]),
        np.append(values, -values),
        bounds=[*zip(lows, highs, strict=True), (None, None), (None, None)],
    )
    if not result.success:
        raise FitError("The fit did not converge: the search for a flatter curve broke down.")
    return result.x[:-2], _range(values) - result.fun
