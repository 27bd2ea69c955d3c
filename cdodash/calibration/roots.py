"""The root of a falling function on [0, 1], in as few evaluations as possible.

The method is inverse interpolation, guarded by bisection: the next trial is x(0), where x(v) is the
polynomial through the trials whose values v are nearest zero. Brent's method must start from both
ends and takes about ten evaluations. A bootstrap already has trials from the strike below, and from
those this needs one to three more.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

_GRID = 64
_FREE_STEPS = 12
_POINTS = 5
_LONGEST_UNTRIED_STEP = 1e-4
# Quadrature makes a price ripple a little, so other trials give its slope no better than this.
_SLOPE_ERROR = 1.5e-3


class Root(NamedTuple):
    """The root `x`, as a sum of trials with these `weights`.

    The same weights give any other smooth function of x there, with no more evaluations.
    """

    x: float
    weights: dict[float, float]


def falling_root(
    function: Callable[[float], float],
    guesses: Iterable[float],
    tolerance: float = 1e-11,
    first_step: float = 0.1,
) -> Root:
    """An x where `function` is within `tolerance` of zero; or 0 or 1, if the root is beyond it."""
    trials: list[tuple[float, float, float]] = []
    low = high = None
    fresh = list(guesses)
    while True:
        for x in fresh:
            value = function(x)
            trials.append((abs(value), value, x))
            if value > 0 and (low is None or x > low):
                low = x
            elif value < 0 and (high is None or x < high):
                high = x
        trials.sort()
        miss, value, best = trials[0]
        left, right = low or 0.0, 1.0 if high is None else high
        if miss <= tolerance / 10 or (
            right - left < 1e-13 and low is not None and high is not None
        ):
            return Root(best, {best: 1.0})
        if low == 1 or high == 0:
            return Root(float(low == 1), {float(low == 1): 1.0})

        x, error, used = _interpolated(trials[:_POINTS])
        step = abs(x - best)
        # The function's slope is miss / step, which turns an error in x into one in its value.
        is_close = max(error, _SLOPE_ERROR * step) * miss < tolerance * step
        if is_close and step < _LONGEST_UNTRIED_STEP and left < x < right:
            return Root(x, _weights(trials[:used]))
        if len(trials) == 1:
            x = best + math.copysign(first_step, value)
        elif error > 4 / _GRID and math.isfinite(x):
            # A rough trial may as well be a round number, whose tables another search has made.
            x = round(x * _GRID) / _GRID
        # Every other step bisects once interpolation has had its chance, so this always ends.
        stalling = len(trials) > _FREE_STEPS and len(trials) % 2 == 0
        if stalling or not left < x < right:
            x = 0.0 if low is None else 1.0 if high is None else (left + right) / 2
        fresh = [x]


def _interpolated(trials: list[tuple[float, float, float]]) -> tuple[float, float, int]:
    """x(0) in Newton's form, an estimate of its error, and the number of trials that it used.

    Terms are added for as long as they shrink, so that a distant trial does no harm.
    """
    differences: list[float] = []
    found, last, error, product = 0.0, math.inf, math.inf, 1.0
    for count, (_, value, x) in enumerate(trials):
        difference = x
        for (_, earlier, _), known in zip(trials, differences, strict=False):
            if value == earlier:
                return (found if count > 1 else math.nan), error, count
            difference = (difference - known) / (value - earlier)
        term = difference * product
        if count > 1 and abs(term) >= last:
            return found, abs(term), count
        differences.append(difference)
        found, product = found + term, -product * value
        if count:
            # One term can be small by chance, so the one before it counts too.
            error = abs(term) if count == 1 else max(abs(term), last * (0.1 if count > 2 else 1e-4))
            last = abs(term)
    return found, error, len(trials)


def _weights(trials: list[tuple[float, float, float]]) -> dict[float, float]:
    values = [value for _, value, _ in trials]
    return {
        x: math.prod([other / (other - value) for other in values if other != value])
        for _, value, x in trials
    }
