"""A discount curve from the par rates of swaps, by bootstrapping.

A swap at its par rate S is worth nothing, so with accruals δᵢ and discount factors D,

    S · Σ δᵢ D(tᵢ) + D(T) = 1.

Shortest first, each swap gives D(T). Between maturities the forward rate is flat, as it is in
`DiscountCurve`, so the curve reprices every swap. This is the bootstrap of Hull, *Options,
Futures, and Other Derivatives*, with the conventions of overnight index swaps: ACT/360, paid once
up to a year and yearly beyond, with any short period first.
"""

import math
from collections.abc import Sequence

import numpy as np

from cdodash import checks
from cdodash.arrays import increments
from cdodash.instruments.curves import DiscountCurve
from cdodash.pricing.legs import ACCRUAL_PER_YEAR

_SHORTEST_PERIOD = 1e-6
_MOST_STEPS = 50


def curve_from_par_rates(times: Sequence[float], rates: Sequence[float]) -> DiscountCurve:
    """The curve that reprices swaps which mature at `times`, in years, at these par `rates`."""
    knots, log_factors = [0.0], [0.0]
    for maturity, rate in zip(checks.rising_times("times", times), rates, strict=True):
        log_factors.append(_log_factor(knots, log_factors, maturity, rate))
        knots.append(maturity)
    return DiscountCurve(times, [-log / t for log, t in zip(log_factors[1:], times, strict=True)])


def _log_factor(knots: list[float], logs: list[float], maturity: float, rate: float) -> float:
    """ln D(maturity), by Newton's method. Each ln D(tᵢ) is linear in it."""
    payments = maturity - np.arange(math.ceil(maturity - _SHORTEST_PERIOD))[::-1]
    cash = rate * ACCRUAL_PER_YEAR * increments(payments)
    cash[-1] += 1
    known = np.interp(payments, knots, logs)
    weights = np.maximum(payments - knots[-1], 0) / (maturity - knots[-1])
    change = 0.0
    # If the coupons that are already discounted are worth par, no discount factor is low enough.
    solvable = cash[-1] > 0 and (cash * np.exp(known))[weights == 0].sum() < 1
    for _ in range(_MOST_STEPS if solvable else 0):
        values = cash * np.exp(known + weights * change)
        error = values.sum() - 1
        if abs(error) < 1e-14:
            return logs[-1] + change
        change -= float(error / (values @ weights))
    raise ValueError(f"no discount factor fits the par rate of {rate:.4%} at {maturity:g} years")
