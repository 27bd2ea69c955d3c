"""The root of a falling function on [0, 1], in as few evaluations as possible.

Brent's method must start from both ends and takes about ten evaluations. A bootstrap already has
good guesses from the strike below, and from those interpolation needs three or four.
"""

import math
from collections.abc import Callable, Iterable

_FIRST_STEP = 0.08
_FREE_STEPS = 10


def falling_root(
    function: Callable[[float], float], guesses: Iterable[float], tolerance: float = 1e-11
) -> float:
    """An x where `function` is within `tolerance` of zero; or 0 or 1, if the root is beyond it."""
    values = {x: function(x) for x in guesses}
    while True:
        best = sorted(values, key=lambda x: abs(values[x]))[:3]
        low = max((x for x, value in values.items() if value > 0), default=None)
        high = min((x for x, value in values.items() if value < 0), default=None)
        if abs(values[best[0]]) <= tolerance:
            return best[0]
        if low == 1 or high == 0:
            return float(low == 1)
        left, right = low or 0.0, 1.0 if high is None else high
        if right - left < 1e-13 and low is not None and high is not None:
            return best[0]

        x = _interpolated({x: values[x] for x in best})
        # Every other step bisects once interpolation has had its chance, so this always ends.
        stalling = len(values) > _FREE_STEPS and len(values) % 2 == 0
        if stalling or not left < x < right:
            x = 0.0 if low is None else 1.0 if high is None else (left + right) / 2
        values[x] = function(x)


def _interpolated(values: dict[float, float]) -> float:
    """Where the polynomial x(value) through these points has value zero."""
    if len(values) == 1:
        [(x, value)] = values.items()
        return x + math.copysign(_FIRST_STEP, value)
    if len(set(values.values())) < len(values):
        return math.nan
    return sum(
        x * math.prod(other / (other - value) for other in values.values() if other != value)
        for x, value in values.items()
    )
