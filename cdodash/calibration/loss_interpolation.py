"""Interpolation of base tranches' expected loss that is increasing and concave in the strike.

The slope of expected loss in strike is the chance that losses pass the strike. Its mean over each
quoted tranche is known, and here it falls continuously through those means at maturity. A slice
takes the same share of its quoted tranche's loss at every date, so its loss cannot fall with time
unless that tranche's does.
"""

import numpy as np

from cdodash.arrays import Array, floats


def interpolated_loss(strikes: Array, losses: Array, strike: float) -> Array:
    """`losses` is strikes × dates. `strikes` rise from 0 to the greatest possible loss."""
    if strike >= strikes[-1]:
        return floats(losses[-1])
    widths = np.diff(strikes)
    means = np.diff(losses[:, -1]) / widths
    slopes = _slopes_at_strikes(widths, np.clip(means, 1e-300, 1.0))
    i = int(np.searchsorted(strikes, strike, side="right")) - 1
    share = _share((strike - strikes[i]) / widths[i], slopes[i], means[i], slopes[i + 1])
    return floats(losses[i] + share * (losses[i + 1] - losses[i]))


def _slopes_at_strikes(widths: Array, means: Array) -> Array:
    """Geometric interpolation, since these chances fall by orders of magnitude."""
    junior_weight = widths[1:] / (widths[:-1] + widths[1:])
    inner = means[:-1] ** junior_weight * means[1:] ** (1 - junior_weight)
    first = min(1.0, means[0] ** 2 / inner[0]) if len(inner) else 1.0
    return np.concatenate([[first], inner, [0.0]])


def _share(x: float, left: float, mean: float, right: float) -> float:
    """The integral to x of a power curve that falls from `left` to `right`, over its `mean`."""
    if not left > mean > right:
        return x
    power = (left - right) / (mean - right)
    return float((right * x + (mean - right) * (1 - (1 - x) ** power)) / mean)
