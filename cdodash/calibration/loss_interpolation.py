"""Interpolation of base tranches' expected loss that is increasing and concave in the strike.

The slope of expected loss in strike is the chance that losses pass the strike. Its mean over each
quoted tranche is known, and here it falls through those means at maturity. A slice takes the same
share of its quoted tranche's loss at every date, so its loss cannot fall with time unless that
tranche's does.
"""

import numpy as np

from cdodash.arrays import Array, floats


class LossInterpolation:
    """`losses` is strikes × dates. `strikes` rise from 0 to the pool's greatest possible loss."""

    def __init__(self, strikes: Array, losses: Array) -> None:
        self._losses, self._by_tranche = losses, np.diff(losses, axis=0)
        at_maturity = np.maximum(self._by_tranche[:, -1], 1e-100)
        self._strikes = _with_room_at_the_top(strikes, at_maturity)
        widths = np.diff(self._strikes)
        self._means = means = at_maturity / widths
        # Geometric, since these chances fall by orders of magnitude.
        junior_weight = widths[1:] / (widths[:-1] + widths[1:])
        inner = means[:-1] ** junior_weight * means[1:] ** (1 - junior_weight)
        first = min(1.0, means[0] ** 2 / inner[0]) if len(inner) else 1.0
        # Earlier losses are worth more, so a senior tranche that has them starts a step lower.
        earliness = np.maximum(self._by_tranche.mean(axis=1) / at_maturity, 1e-9)
        step_down = np.sqrt(np.minimum(earliness[:-1] / earliness[1:], 1.0))
        starts = np.maximum(inner * step_down, (inner + means[1:]) / 2)
        self._starts, self._ends = np.append(first, starts), np.append(inner, 0.0)

    def __call__(self, strike: float) -> Array:
        if strike >= self._strikes[-1]:
            return floats(self._losses[-1])
        i = int(np.searchsorted(self._strikes, strike, side="right")) - 1
        x = (strike - self._strikes[i]) / (self._strikes[i + 1] - self._strikes[i])
        share = _share(x, self._starts[i], self._means[i], self._ends[i])
        return floats(self._losses[i] + share * self._by_tranche[i])


def _with_room_at_the_top(strikes: Array, tranche_losses: Array) -> Array:
    """Crisis quotes leave more loss above the last strike than a fixed recovery has room for.

    Such a market expects lower recoveries in a disaster, so that loss is spread further up.
    """
    if len(strikes) < 3:
        return strikes
    half_the_last_slope = tranche_losses[-2] / (strikes[-2] - strikes[-3]) / 2
    needed = strikes[-2] + tranche_losses[-1] / half_the_last_slope
    return np.append(strikes[:-1], np.clip(needed, strikes[-1], 1.0))


def _share(x: float, start: float, mean: float, end: float) -> float:
    """The integral to x of a power curve that falls from `start` to `end`, over its `mean`."""
    if not start > mean > end:
        return x
    power = (start - end) / (mean - end)
    return float((end * x + (mean - end) * (1 - (1 - x) ** power)) / mean)
