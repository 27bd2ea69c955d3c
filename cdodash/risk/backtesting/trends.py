"""Lines and power laws through past dates, for the backtest's methods that learn from them."""

import math
from collections.abc import Callable
from statistics import linear_regression

import numpy as np
from numpy.typing import ArrayLike

from cdodash.arrays import floats

FEWEST_PAST_DATES = 3

Trend = Callable[[float], float]


def straight_line(xs: ArrayLike, ys: ArrayLike) -> Trend:
    """Least squares through the points that are not NaN."""
    usable = np.isfinite(floats(ys))
    x, y = floats(xs)[usable], floats(ys)[usable]
    if len(x) < FEWEST_PAST_DATES:
        raise ValueError(
            f"It needs {FEWEST_PAST_DATES} past dates to learn from, and has {len(x)}."
        )
    if np.ptp(x) <= 1e-9 * np.abs(x).max():
        raise ValueError("The index spread is the same on every past date, so there is no slope.")
    slope, intercept = linear_regression(x.tolist(), y.tolist())
    return lambda at: float(intercept + slope * at)


def power_law(xs: ArrayLike, ys: ArrayLike) -> Trend:
    """y = a·xᵇ, by least squares on the logarithms."""
    y = floats(ys)
    line = straight_line(np.log(floats(xs)), np.log(np.where(y > 0, y, np.nan)))

    def law(at: float) -> float:
        try:
            return math.exp(line(math.log(at)))
        except OverflowError:
            return math.inf

    return law
